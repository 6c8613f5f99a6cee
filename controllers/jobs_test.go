package controllers

import (
	"context"
	"fmt"
	"testing"
	"testing/synctest"
	"time"

	"k8s.io/apimachinery/pkg/types"

	"rtfit.dev/rtfit/internal/taskset"
)

func TestMarginsBeyondTheLimitWaitByNameAndAllGetTheirTurn(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		const sets = 4 * mostMargins
		queue := make(chan types.NamespacedName, 2*sets)
		j := newJobs(t.Context(), func(name types.NamespacedName) { queue <- name })
		wanted := map[types.NamespacedName]bool{}
		slowly := func(context.Context) (taskset.Findings, error) {
			time.Sleep(time.Minute)
			return taskset.Findings{Message: "found"}, nil
		}
		reconcile := func(name types.NamespacedName) {
			defer j.recall()
			if !wanted[name] {
				return
			}
			if findings, _ := j.pursue(name, goal{margin: true}, 0, taskset.Findings{}, slowly); findings.Message != "" {
				delete(wanted, name)
			}
		}
		for i := range sets {
			name := types.NamespacedName{Name: fmt.Sprint(i)}
			wanted[name] = true
			reconcile(name)
		}
		if len(j.bySet) != mostMargins {
			t.Errorf("%d jobs were started", len(j.bySet))
		}
		// Nearly all of the postponed sets are deleted, and must pass their turn on.
		for i := mostMargins + 10; i < sets; i++ {
			delete(wanted, types.NamespacedName{Name: fmt.Sprint(i)})
		}
		for len(wanted) > 0 {
			select {
			case name := <-queue:
				reconcile(name)
			case <-time.After(time.Hour):
				t.Fatalf("%d sets are forgotten", len(wanted))
			}
		}
	})
}
