package controllers

import (
	"context"
	"sync"
	"time"

	"k8s.io/apimachinery/pkg/types"

	"rtfit.dev/rtfit/internal/taskset"
)

// retryPause is how long a failed job stands before another is started.
const retryPause = time.Minute

// mostMargins bounds the memory of the jobs that wait for the background lane. Further sets wait by name alone.
const mostMargins = 512

// goal is what a job finds out: the verdict of a spec, or its margin.
type goal struct {
	set    taskset.Key
	margin bool
}

type job struct {
	goal     goal
	cancel   context.CancelFunc
	done     chan struct{}
	findings taskset.Findings
	err      error
}

// jobs runs at most one analysis for each set outside the reconciler's workers, so that a long one delays no other set.
type jobs struct {
	// ctx ends when this replica stops leading.
	ctx context.Context
	// wake has a set reconciled.
	wake func(types.NamespacedName)

	mutex sync.Mutex
	bySet map[types.NamespacedName]*job
	// margins counts the unfinished jobs for a margin, and postponed holds the sets that found no room for one.
	margins   int
	postponed map[types.NamespacedName]struct{}
}

func newJobs(ctx context.Context, wake func(types.NamespacedName)) *jobs {
	return &jobs{ctx: ctx, wake: wake, bySet: map[types.NamespacedName]*job{}, postponed: map[types.NamespacedName]struct{}{}}
}

type work func(context.Context) (taskset.Findings, error)

// pursue returns the findings of the set's job for a goal, or interim until there are some. If there is no such job,
// it starts one in place of any other, and waits for it at most so long. Calls for one set must not overlap.
func (j *jobs) pursue(name types.NamespacedName, goal goal, wait time.Duration, interim taskset.Findings, work work) (taskset.Findings, error) {
	current := j.current(name)
	if current == nil || current.goal != goal {
		j.drop(name)
		if current = j.start(name, goal, work); current == nil {
			return interim, nil
		}
		select {
		case <-current.done:
		case <-time.After(wait):
		}
	}
	select {
	case <-current.done:
	default:
		return interim, nil
	}
	if current.err != nil {
		return interim, current.err
	}
	return current.findings, nil
}

// start returns nil if it postpones the job.
func (j *jobs) start(name types.NamespacedName, goal goal, work work) *job {
	j.mutex.Lock()
	defer j.mutex.Unlock()
	if goal.margin {
		if j.margins == mostMargins {
			j.postponed[name] = struct{}{}
			return nil
		}
		j.margins++
	}
	ctx, cancel := context.WithCancel(j.ctx)
	started := &job{goal: goal, cancel: cancel, done: make(chan struct{})}
	j.bySet[name] = started
	go j.run(ctx, name, started, work)
	return started
}

func (j *jobs) run(ctx context.Context, name types.NamespacedName, job *job, work work) {
	job.findings, job.err = work(ctx)
	close(job.done)
	if job.goal.margin {
		j.mutex.Lock()
		j.margins--
		j.mutex.Unlock()
		j.recall()
	}
	if ctx.Err() != nil {
		return
	}
	j.wake(name)
	if job.err != nil {
		time.AfterFunc(retryPause, func() {
			j.forget(name, job)
			j.wake(name)
		})
	}
}

// recall wakes one postponed set if there is room. Each reconcile must end with it, as that set may not use the room.
func (j *jobs) recall() {
	if name, found := j.takePostponed(); found {
		j.wake(name)
	}
}

func (j *jobs) takePostponed() (_ types.NamespacedName, found bool) {
	j.mutex.Lock()
	defer j.mutex.Unlock()
	if j.margins < mostMargins {
		for name := range j.postponed {
			delete(j.postponed, name)
			return name, true
		}
	}
	return types.NamespacedName{}, false
}

func (j *jobs) current(name types.NamespacedName) *job {
	j.mutex.Lock()
	defer j.mutex.Unlock()
	return j.bySet[name]
}

// drop cancels and forgets the set's job, if it has one.
func (j *jobs) drop(name types.NamespacedName) {
	if dropped := j.current(name); dropped != nil {
		j.forget(name, dropped)
	}
}

func (j *jobs) forget(name types.NamespacedName, job *job) {
	job.cancel()
	j.mutex.Lock()
	defer j.mutex.Unlock()
	if j.bySet[name] == job {
		delete(j.bySet, name)
	}
}
