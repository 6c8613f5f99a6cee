package e2e

import (
	"fmt"
	"testing"

	corev1 "k8s.io/api/core/v1"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"

	"rtfit.dev/rtfit/api/v1alpha1"
)

func TestIdleSetsCauseNoWritesAndARestartRedoesNothing(t *testing.T) {
	t.Parallel()
	c := installedCluster(t)
	const budget, noDelay = "--admission-budget=1000", "--shutdown-delay=0s"
	operator, namespace, node := c.startOperator(t, budget, noDelay), c.namespace(t, "warn"), poolNode("node", "edge", "8")
	must(t, c.client.Create(t.Context(), node))
	var sets []*v1alpha1.RealTimeTaskSet
	for i, spec := range []string{specEndless(0), specFeasible, specInfeasible, specOnPool("edge", 2)} {
		sets = append(sets, c.awaitSettled(t, c.createSet(t, namespace, fmt.Sprint("set-", i), spec)))
	}
	c.awaitCondition(t, sets[3], v1alpha1.ConditionNodesFit, metav1.ConditionTrue)
	before := c.awaitIdle(t, operator, 0)
	writes := c.statusWrites(t)

	// The last node is news, and comes down the same watch after the heartbeats.
	for range 20 {
		node.Status.Conditions = []corev1.NodeCondition{{Type: corev1.NodeReady, Status: corev1.ConditionTrue, Message: node.ResourceVersion, LastHeartbeatTime: metav1.Now()}}
		must(t, c.client.Status().Update(t.Context(), node))
	}
	must(t, c.client.Create(t.Context(), poolNode("unrelated", "other", "1")))
	c.awaitMetric(t, operator, before.sum(allReconciles)+1, allReconciles)

	c.kubectl(t, "", "label", "rtts", "--all", "--namespace", namespace, "team=motion")
	c.awaitIdle(t, operator, before.reconciles()+float64(len(sets)))

	stopReplica(t, operator)
	operator = c.startOperator(t, budget, noDelay)
	if analyses := c.awaitIdle(t, operator, float64(len(sets))).sum("rtfit_analysis_cache_requests_total"); analyses != 0 {
		t.Errorf("a restart asks for %v analyses", analyses)
	}
	if more := c.statusWrites(t) - writes; more != 0 {
		t.Errorf("%v writes for heartbeats, labels and a restart", more)
	}

	stopReplica(t, operator)
	c.startOperator(t, budget, "--background-budget=5000")
	c.awaitStatus(t, sets[0], func(status v1alpha1.RealTimeTaskSetStatus) bool { return status.Analysis.Budget == 5000 })
}
