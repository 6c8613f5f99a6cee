package taskset

import (
	"fmt"
	"slices"

	"rtfit.dev/rtfit/api/v1alpha1"
)

// warnings gives one line per kind, so that a large set does not bury the user.
func (c *compiler) warnings() []string {
	if c.spec.Scheduler == v1alpha1.FixedPriority {
		return nil
	}
	first := slices.IndexFunc(c.spec.Tasks, func(t v1alpha1.Task) bool { return t.Priority != nil })
	if first < 0 {
		return nil
	}
	return []string{fmt.Sprintf("spec.tasks[%d].priority: priorities are ignored under %s; only FixedPriority uses them", first, c.spec.Scheduler)}
}
