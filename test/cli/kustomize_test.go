package cli

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"sigs.k8s.io/yaml"

	"rtfit.dev/rtfit/hack/toolbox"
)

// overlay is a feasible base, and an overlay that patches one task and has rtfit as its validator.
func overlay(t *testing.T, path, value string) shell {
	t.Helper()
	return newShell(t, map[string]string{
		"base/set.yaml":           feasibleSet,
		"base/kustomization.yaml": "resources: [set.yaml]\nconfigMapGenerator: [{name: other, literals: [a=on, b=010]}]\n",
		"overlay/rtfit.yaml":      shipped(t, "integrations/kustomize/rtfit.yaml"),
		"overlay/kustomization.yaml": "namespace: edge\nresources: [../base]\nvalidators: [rtfit.yaml]\n" +
			"patches:\n- target: {kind: RealTimeTaskSet}\n  patch: '[{\"op\": \"add\", \"path\": \"" + path + "\", \"value\": \"" + value + "\"}]'\n",
	})
}

func TestKustomizeValidator(t *testing.T) {
	t.Parallel()
	kustomize := tool(t, toolbox.Kustomize)
	build := func(s shell) outcome {
		return s.run(kustomize, "build", "--enable-alpha-plugins", "--enable-exec", "overlay")
	}
	const wcet = "/spec/tasks/1/wcet"

	s := overlay(t, wcet, "6ms")
	rendered := build(s).expect(0, "wcet: 6ms", `a: "on"`, `b: "010"`)
	s.feeding(rendered).run(rtfit, "check", "-").expect(0, "edge/fits", "1 feasible", "Skipped 1 other document")

	s = overlay(t, wcet, "8ms")
	if output := build(s).expect(1, `edge/fits: Infeasible: task "slow" misses its deadline`); output != "" {
		t.Errorf("a failed build printed:\n%s", output)
	}
	s.write("overlay/rtfit.yaml", strings.Replace(shipped(t, "integrations/kustomize/rtfit.yaml"), "strict", "warn", 1))
	rendered = build(s).expect(0, "wcet: 8ms", "warning: edge/fits: Infeasible")
	s.feeding(rendered).run(rtfit, "check", "-").expect(1, "misses its deadline")

	build(overlay(t, "/spec/tasks/1/dedline", "5ms")).expect(1, `spec.tasks[1].dedline`, `did you mean "deadline"?`)
}

func TestArgoCDComponent(t *testing.T) {
	t.Parallel()
	s := newShell(t, map[string]string{
		"argocd.yaml":        "apiVersion: v1\nkind: ConfigMap\nmetadata: {name: argocd-cm}\ndata: {url: kept}\n",
		"kustomization.yaml": "namespace: argocd\nresources: [argocd.yaml]\ncomponents: [rtfit]\n",
	})
	must(t, os.CopyFS(s.path("rtfit"), os.DirFS(filepath.Join(root, "integrations", "argocd"))))
	var config struct {
		Metadata struct{ Name string }
		Data     map[string]string
	}
	must(t, yaml.Unmarshal([]byte(s.run(tool(t, toolbox.Kustomize), "build").expect(0)), &config))
	script := config.Data["resource.customizations.health.rtfit.dev_RealTimeTaskSet"]
	if config.Metadata.Name != "argocd-cm" || config.Data["url"] != "kept" || script != shipped(t, "integrations/argocd/health.lua") {
		t.Errorf("got %+v, want argocd-cm with the script added", config)
	}
}
