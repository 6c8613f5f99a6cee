package e2e

import (
	"regexp"
	"strings"
	"testing"

	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"

	"rtfit.dev/rtfit/api/v1alpha1"
)

// The two commands are read from the page, which someone will be pasting from during an outage.
func TestDocumentedWayPastADownWebhook(t *testing.T) {
	commands := regexp.MustCompile(`kubectl (patch validatingwebhookconfiguration .*) \\\n +--patch '(.*)'`).
		FindAllStringSubmatch(readCheckout(t, "docs/troubleshooting.md"), -1)
	if len(commands) != 2 {
		t.Fatalf("want a command that lifts the check and one that restores it, got %q", commands)
	}
	c := installedCluster(t)
	run := func(command []string) { c.kubectl(t, "", append(strings.Fields(command[1]), "--patch", command[2])...) }
	namespace := c.namespace(t, "")
	dryRun := func(name string) error {
		_, err := c.Kubectl(t.Context(), setManifest(namespace, name, specFeasible), "create", "--dry-run=server", "-f", "-")
		return err
	}
	const down = `failed calling webhook "feasibility.rtfit.dev"`
	eventually(t, func() error { return refusedWith(dryRun("before"), down) })

	run(commands[0])
	unjudged := newSet(t, namespace, "unjudged", specInfeasible)
	eventually(t, func() error { return c.client.Create(t.Context(), unjudged) })
	run(commands[1])
	eventually(t, func() error { return refusedWith(dryRun("after"), down) })

	c.startOperator(t)
	c.awaitCondition(t, unjudged, v1alpha1.ConditionFeasible, metav1.ConditionFalse)
}
