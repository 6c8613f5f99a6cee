package e2e

import (
	"bytes"
	"encoding/json"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	corev1 "k8s.io/api/core/v1"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"sigs.k8s.io/controller-runtime/pkg/client"
)

// mustAdmitPodAsRestricted creates the Deployment's Pod, as its ReplicaSet would.
func (c *cluster) mustAdmitPodAsRestricted(t testing.TB) {
	t.Helper()
	template := c.deployment(t).Spec.Template
	pod := &corev1.Pod{
		ObjectMeta: metav1.ObjectMeta{Namespace: c.OperatorNamespace, Name: "rtfit-operator", Labels: template.Labels},
		Spec:       template.Spec,
	}
	// The refusal of a laxer Pod shows that the profile is in force.
	lax := pod.DeepCopy()
	lax.Spec.Containers[0].SecurityContext.Capabilities = nil
	eventually(t, func() error {
		return refusedWith(c.client.Create(t.Context(), lax.DeepCopy(), client.DryRunAll), `violates PodSecurity "restricted`)
	})
	must(t, c.client.Create(t.Context(), pod, client.DryRunAll))
}

func TestPodPassesRestrictedAdmission(t *testing.T) {
	sharedCluster(t).mustAdmitPodAsRestricted(t)
}

// The webhook is left pointing at its Service here, so no task set is sent to it.
func TestGitOpsSeesNoDrift(t *testing.T) {
	c := emptyCluster(t)
	c.kubectl(t, "", "apply", "-k", "config/default")
	c.kubectl(t, "", "wait", "--for=condition=Established", "crd/"+crdName)
	replica := c.launchOperator(t)
	must(t, replica.AwaitReady(t.Context()))
	caBundle := c.caBundle(t)
	_, err := servedUnder(replica, caBundle)
	must(t, err)
	replica.Kill() // It would repair what an apply broke.

	for _, mode := range []string{"--server-side=false", "--server-side"} {
		c.kubectl(t, "", "apply", mode, "-k", "config/default")
		c.kubectl(t, "", "diff", mode, "-k", "config/default")
		if !bytes.Equal(c.caBundle(t), caBundle) {
			t.Errorf("apply %s changed the caBundle", mode)
		}
	}
}

func TestKustomizeUninstallKeepsTaskSets(t *testing.T) {
	c := installedCluster(t)
	replica := c.startOperator(t)
	namespace := c.namespace(t, "")
	set := c.awaitSettled(t, c.createSet(t, namespace, "kept", specFeasible))
	replica.Kill()
	c.kubectl(t, "", "delete", "-k", "config/operator")
	if stored := c.stored(t, set); stored.ResourceVersion != set.ResourceVersion {
		t.Errorf("the set became %+v", stored)
	}
	eventually(t, func() error { return c.client.Create(t.Context(), newSet(t, namespace, "unjudged", specFeasible)) })
}

// moduleDir fetches a Go module for the files in it.
func moduleDir(t testing.TB, moduleAtVersion string) string {
	t.Helper()
	command := exec.CommandContext(t.Context(), "go", "mod", "download", "-json", moduleAtVersion)
	command.Dir = t.TempDir()
	output, err := command.Output()
	if err != nil {
		t.Fatalf("fetching %s: %v\n%s", moduleAtVersion, err, output)
	}
	var module struct{ Dir string }
	must(t, json.Unmarshal(output, &module))
	return module.Dir
}

func TestOptionalObjectsFitTheirOwnersSchemas(t *testing.T) {
	certManager := filepath.Join(moduleDir(t, "github.com/cert-manager/cert-manager@v1.21.3"), "deploy/crds")
	prometheus := filepath.Join(moduleDir(t, "github.com/prometheus-operator/prometheus-operator@v0.89.0"), "example/prometheus-operator-crd")
	crds := "--filename=" + strings.Join([]string{
		filepath.Join(certManager, "cert-manager.io_issuers.yaml"),
		filepath.Join(certManager, "cert-manager.io_certificates.yaml"),
		filepath.Join(prometheus, "monitoring.coreos.com_servicemonitors.yaml"),
		filepath.Join(prometheus, "monitoring.coreos.com_prometheusrules.yaml"),
	}, ",")
	c := emptyCluster(t)
	c.kubectl(t, "", "create", crds)
	c.kubectl(t, "", "wait", "--for=condition=Established", crds)
	objects := kustomizeOverlay(t, allOverlay)
	eventually(t, func() error { // Discovery follows a moment later.
		applied, err := c.Kubectl(t.Context(), objects, "apply", "--validate=strict", "-f", "-")
		if strings.Contains(applied, "Warning") {
			t.Fatalf("the API server warns:\n%s", applied)
		}
		return err
	})
}
