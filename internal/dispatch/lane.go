package dispatch

import (
	"context"
	"errors"
	"time"

	"rtfit.dev/rtfit/internal/metrics"
)

// How long work may hold an express slot. The clock decides only where work runs, never its result.
const (
	cheapJobs = 200_000
	cheapTurn = 250 * time.Millisecond
	// A set with a long hyperperiod still gets a turn, since a bound or an early miss often settles it at once.
	costlyTurn = 50 * time.Millisecond
)

// lane limits how many analyses run at once. Each first gets a short turn in an express slot, and only
// what does not finish there queues for a slow one. So expensive work never holds up cheap work for long.
type lane struct {
	express, slow *slots
	metrics       metrics.Lane
}

func newLane(concurrency int, metrics metrics.Lane) *lane {
	return &lane{express: &slots{size: concurrency}, slow: &slots{size: concurrency}, metrics: metrics}
}

// run calls work until one call is not interrupted, or ctx ends.
func (l *lane) run(ctx context.Context, rank rank, work func(context.Context) error) error {
	turn := costlyTurn
	if rank.jobs <= cheapJobs {
		turn = cheapTurn
	}
	err := l.attempt(ctx, l.express, rank, func(ctx context.Context) error {
		ctx, cancel := context.WithTimeout(ctx, turn)
		defer cancel()
		return work(ctx)
	})
	for interrupted(err) && ctx.Err() == nil {
		err = l.attempt(ctx, l.slow, rank, func(ctx context.Context) error {
			// Urgent work that got this far outlives its caller, and the retry finds the answer. Otherwise,
			// under overload, each analysis would start late and be cancelled, and none would ever finish.
			if rank.urgency == urgent {
				ctx = context.WithoutCancel(ctx)
			}
			return work(ctx)
		})
	}
	return err
}

func (l *lane) attempt(ctx context.Context, slots *slots, rank rank, work func(context.Context) error) error {
	ctx, evict := context.WithCancel(ctx)
	defer evict()
	l.metrics.Waiting.Inc()
	release, err := slots.acquire(ctx, rank, evict)
	l.metrics.Waiting.Dec()
	if err != nil {
		return err
	}
	defer release()
	l.metrics.Running.Inc()
	defer l.metrics.Running.Dec()

	start := time.Now()
	if err := work(ctx); err != nil {
		return err
	}
	l.metrics.Duration.Observe(time.Since(start).Seconds())
	return nil
}

func interrupted(err error) bool {
	return errors.Is(err, context.Canceled) || errors.Is(err, context.DeadlineExceeded)
}
