package explain

import (
	"context"
	"slices"

	"rtfit.dev/rtfit/internal/analysis"
	"rtfit.dev/rtfit/internal/model"
	"rtfit.dev/rtfit/internal/trace"
)

// Limits on what is replayed for a set.
const (
	surveyedJobs = 500_000
	windowSlices = 4 * model.MaxTasks
)

// Certainty says how a response time relates to the task's true worst.
type Certainty string

// The certainties.
const (
	Exact   Certainty = "exact"
	AtMost  Certainty = "atMost"  // a proved bound
	AtLeast Certainty = "atLeast" // the longest seen in a schedule that ends in a miss, or was not followed to its end
	Missed  Certainty = "missed"  // longer than the deadline
	Unknown Certainty = "unknown"
)

// Response is what is known of a task's worst response time.
type Response struct {
	Certainty Certainty
	// Time is the deadline for Missed, and zero for Unknown.
	Time     model.Duration
	Deadline model.Duration
}

// Slack is the time that is left until the deadline.
func (r Response) Slack() model.Duration { return r.Deadline - r.Time }

// Load is how long a processor was busy between two instants.
type Load struct {
	trace.Processor
	Busy     model.Duration
	From, To model.Instant
	// Steady is set if the load stays so forever: the time is a whole cycle, or no task can use the processor.
	Steady bool
}

// Focus is the job that misses, or else the one with the least slack, and the schedule of its group around it.
type Focus struct {
	Job trace.Job
	// Worst is set if the job completes, and no other is ever closer to its deadline.
	Worst  bool
	Story  trace.Story
	Window trace.Window
	Tasks  []model.TaskID
	Pools  []model.PoolID
}

// replay fills in the responses, the loads and the focus.
func (e *Explanation) replay(ctx context.Context) error {
	schedules := trace.Schedules(e.Set, e.Result)
	e.Responses = make([]Response, len(e.Set.Tasks))
	surveys := make([]*trace.Survey, len(e.Set.Pools))
	slowest := make([]trace.Completion, len(e.Set.Tasks))
	for _, schedule := range schedules {
		survey, err := schedule.Survey(ctx, int64(surveyedJobs*len(schedule.Tasks())/len(e.Set.Tasks)))
		if err != nil {
			return err
		}
		for _, id := range schedule.Tasks() {
			e.Responses[id], slowest[id] = e.response(id, survey)
		}
		for _, pool := range schedule.Pools() {
			surveys[pool] = &survey
		}
	}
	for i, pool := range e.Set.Pools {
		for unit := range pool.Count {
			load := Load{Processor: trace.Processor{Pool: model.PoolID(i), Unit: unit}, Steady: true}
			if survey := surveys[i]; survey != nil {
				load.Busy, load.From, load.To, load.Steady = survey.Busy[load.Processor], survey.From, survey.To, survey.Steady
			}
			e.Loads = append(e.Loads, load)
		}
	}

	job, found := e.focusJob(slowest)
	if !found {
		return nil
	}
	schedule := schedules[slices.IndexFunc(schedules, func(s trace.Schedule) bool { return slices.Contains(s.Tasks(), job.Task) })]
	_, least, known := e.LeastSlack()
	e.Focus = &Focus{Job: job, Worst: known && job.Slack() == least, Tasks: schedule.Tasks(), Pools: schedule.Pools()}
	var err error
	if e.Focus.Story, err = schedule.Story(ctx, job); err != nil {
		return err
	}
	e.Focus.Window, err = schedule.Window(ctx, job, windowSlices)
	return err
}

// response returns the best that is known of a task, and its slowest known job.
func (e *Explanation) response(id model.TaskID, survey trace.Survey) (Response, trace.Completion) {
	seen, deadline := survey.Slowest[id], e.Set.Tasks[id].Deadline
	var proved model.Response
	if e.Result.Responses != nil {
		proved = e.Result.Responses[id]
	}
	if proved.Job > 0 {
		seen = trace.Completion{Job: proved.Job, Response: proved.Worst}
	}
	switch {
	case e.Result.Miss != nil && e.Result.Miss.Task == id:
		return Response{Missed, deadline, deadline}, seen
	case proved.Worst > 0 && proved.Exact:
		return Response{Exact, proved.Worst, deadline}, seen
	case proved.Worst > 0:
		return Response{AtMost, proved.Worst, deadline}, seen
	case survey.Steady:
		// The set is Infeasible by another group, and the analysis gives no responses then.
		return Response{Exact, seen.Response, deadline}, seen
	case seen.Job > 0:
		return Response{AtLeast, seen.Response, deadline}, seen
	default:
		return Response{Unknown, 0, deadline}, seen
	}
}

// focusJob picks the job that misses, or else that with the least slack in the groups that gave the verdict.
func (e *Explanation) focusJob(slowest []trace.Completion) (job trace.Job, found bool) {
	if miss := e.Result.Miss; miss != nil {
		return trace.MissedJob(miss), true
	}
	var candidates []model.TaskID
	for _, group := range e.Result.Groups {
		if group.Reason.Verdict() == analysis.Verdict(e.Verdict) {
			candidates = append(candidates, group.Tasks...)
		}
	}
	slices.Sort(candidates)
	for _, id := range candidates {
		if slowest[id].Job > 0 && (!found || e.Set.Tasks[id].Deadline-slowest[id].Response < job.Slack()) {
			job, found = trace.CompletedJob(e.Set, id, slowest[id]), true
		}
	}
	return job, found
}
