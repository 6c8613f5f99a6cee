package cli

import (
	"context"
	"time"
)

// tidyingTime is how long an interrupted command may take to erase its progress. Only one that is
// blocked on a full pipe takes that long.
const tidyingTime = 2 * time.Second

// unlessCancelled runs work that may block where no context reaches, as on a read or a write.
// Once ctx is done it waits for no longer than grace, and returns the context's error.
func unlessCancelled[T any](ctx context.Context, grace time.Duration, work func() (T, error)) (T, error) {
	var result, nothing T
	var err error
	done := make(chan struct{})
	go func() {
		defer close(done)
		result, err = work()
	}()
	select {
	case <-done:
		return result, err
	case <-ctx.Done():
	}
	select {
	case <-done:
	case <-time.After(grace):
	}
	return nothing, ctx.Err()
}
