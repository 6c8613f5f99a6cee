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
}

func newJobs(ctx context.Context, wake func(types.NamespacedName)) *jobs {
	return &jobs{ctx: ctx, wake: wake, bySet: map[types.NamespacedName]*job{}}
}

type work func(context.Context) (taskset.Findings, error)

// pursue returns the findings of the set's job for a goal, or interim until there are some. If there is no such job,
// it starts one in place of any other, and waits for it at most so long. Calls for one set must not overlap.
func (j *jobs) pursue(name types.NamespacedName, goal goal, wait time.Duration, interim taskset.Findings, work work) (taskset.Findings, error) {
	current := j.current(name)
	if current == nil || current.goal != goal {
		j.drop(name)
		current = j.start(name, goal, work)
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

func (j *jobs) start(name types.NamespacedName, goal goal, work work) *job {
	ctx, cancel := context.WithCancel(j.ctx)
	started := &job{goal: goal, cancel: cancel, done: make(chan struct{})}
	j.mutex.Lock()
	defer j.mutex.Unlock()
	j.bySet[name] = started
	go func() {
		started.findings, started.err = work(ctx)
		close(started.done)
		if ctx.Err() != nil {
			return
		}
		j.wake(name)
		if started.err != nil {
			time.AfterFunc(retryPause, func() {
				j.forget(name, started)
				j.wake(name)
			})
		}
	}()
	return started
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
