package e2e

import (
	"fmt"
	"testing"

	"k8s.io/apimachinery/pkg/api/meta"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"sigs.k8s.io/controller-runtime/pkg/client"
	"sigs.k8s.io/yaml"

	"rtfit.dev/rtfit/api/v1alpha1"
)

// Specs, in YAML's flow style, with a known verdict.
const (
	specFeasible = `{scheduler: RateMonotonic, nodeGroup: {processors: [{name: cpu}]},
  tasks: [{name: fast, period: 10ms, wcet: 4ms}, {name: slow, period: 15ms, wcet: 3ms}]}`
	// Job 1 of slow still needs 1ms at 15ms.
	specInfeasible = `{scheduler: RateMonotonic, nodeGroup: {processors: [{name: cpu}]},
  tasks: [{name: fast, period: 10ms, wcet: 5ms}, {name: slow, period: 15ms, wcet: 6ms}]}`
	// The schema admits it, and the webhook does not.
	specInvalid = `{scheduler: RateMonotonic, nodeGroup: {processors: [{name: cpu}]},
  tasks: [{name: fast, period: 10ms, wcet: 4ms, runsOn: [{processor: gpu}]}]}`
)

// specEndless is Undecided within any budget that a test could wait for: only the offsets keep the first two
// tasks apart, which no bound can see, and the hyperperiod has 10^18 jobs. Each variant is another set to the cache.
func specEndless(variant int) string {
	return fmt.Sprintf(`{scheduler: DeadlineMonotonic, nodeGroup: {processors: [{name: cpu}]}, tasks: [
  {name: even, period: 10ms, wcet: 2ms, deadline: 2ms}, {name: odd, period: 10ms, wcet: 2ms, deadline: 2ms, offset: 5ms},
  {name: a, period: 100000007ns, wcet: %dns}, {name: b, period: 100000037ns, wcet: 1ms}, {name: c, period: 100000039ns, wcet: 1ms}]}`, 1000+variant)
}

func setManifest(namespace, name, spec string) string {
	return fmt.Sprintf("apiVersion: rtfit.dev/v1alpha1\nkind: RealTimeTaskSet\nmetadata: {namespace: %q, name: %q}\nspec: %s\n", namespace, name, spec)
}

func newSet(t testing.TB, namespace, name, spec string) *v1alpha1.RealTimeTaskSet {
	t.Helper()
	set := &v1alpha1.RealTimeTaskSet{}
	must(t, yaml.UnmarshalStrict([]byte(setManifest(namespace, name, spec)), set))
	return set
}

func (c *cluster) createSet(t testing.TB, namespace, name, spec string) *v1alpha1.RealTimeTaskSet {
	t.Helper()
	set := newSet(t, namespace, name, spec)
	must(t, c.client.Create(t.Context(), set))
	return set
}

// stored reads a set afresh.
func (c *cluster) stored(t testing.TB, set *v1alpha1.RealTimeTaskSet) *v1alpha1.RealTimeTaskSet {
	t.Helper()
	stored := &v1alpha1.RealTimeTaskSet{}
	must(t, c.client.Get(t.Context(), client.ObjectKeyFromObject(set), stored))
	return stored
}

// awaitStatus returns the set once its status is that of its current spec and passes the check.
func (c *cluster) awaitStatus(t testing.TB, set *v1alpha1.RealTimeTaskSet, check func(v1alpha1.RealTimeTaskSetStatus) bool) *v1alpha1.RealTimeTaskSet {
	t.Helper()
	eventually(t, func() error {
		set = c.stored(t, set)
		if set.Status.ObservedGeneration == set.Generation && check(set.Status) {
			return nil
		}
		status, err := yaml.Marshal(set.Status)
		must(t, err)
		return fmt.Errorf("generation %d of %s has the status:\n%.4000s", set.Generation, set.Name, status)
	})
	return set
}

// awaitCondition waits until a condition has a status.
func (c *cluster) awaitCondition(t testing.TB, set *v1alpha1.RealTimeTaskSet, condition string, want metav1.ConditionStatus) {
	t.Helper()
	c.awaitStatus(t, set, func(status v1alpha1.RealTimeTaskSetStatus) bool {
		return meta.IsStatusConditionPresentAndEqual(status.Conditions, condition, want)
	})
}

// awaitSettled returns the set once the operator has nothing more to write: the margin comes last.
func (c *cluster) awaitSettled(t testing.TB, set *v1alpha1.RealTimeTaskSet) *v1alpha1.RealTimeTaskSet {
	t.Helper()
	return c.awaitStatus(t, set, settled)
}

func settled(status v1alpha1.RealTimeTaskSetStatus) bool {
	return status.MaxWCETPercent != nil || status.Verdict == v1alpha1.VerdictInvalid
}
