package cli

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"sigs.k8s.io/yaml"

	"rtfit.dev/rtfit/hack/toolbox"
)

// overlay is a feasible base, and an overlay that sets a field of its second task and lists rtfit under a key.
func overlay(t *testing.T, key, field, value string) shell {
	t.Helper()
	return newShell(t, map[string]string{
		"base/set.yaml":           feasibleSet,
		"base/kustomization.yaml": "resources: [set.yaml]\nconfigMapGenerator: [{name: other, literals: [a=on, b=010]}]\n",
		"overlay/rtfit.yaml":      shipped(t, "integrations/kustomize/rtfit.yaml"),
		"overlay/kustomization.yaml": fmt.Sprintf(`namespace: edge
resources: [../base]
patches:
- target: {kind: RealTimeTaskSet}
  patch: '[{"op": "add", "path": "/spec/tasks/1/%s", "value": "%s"}]'
%s
`, field, value, key),
	})
}

func TestKustomizeFunction(t *testing.T) {
	t.Parallel()
	kustomize := tool(t, toolbox.Kustomize)
	build := func(s shell) outcome {
		return s.run(kustomize, "build", "--enable-alpha-plugins", "--enable-exec", "overlay")
	}
	const transformer, validator = "transformers: [rtfit.yaml]", "validators: [rtfit.yaml]"
	const miss = `edge/fits: Infeasible: task "slow" misses its deadline`

	s := overlay(t, transformer, "wcet", "6ms")
	rendered := build(s).expect(0, "wcet: 6ms", `a: "on"`, `b: "010"`)
	if unchecked := build(overlay(t, "", "wcet", "6ms")).expect(0); rendered != unchecked {
		t.Errorf("the function changed the build from:\n%s\nto:\n%s", unchecked, rendered)
	}
	s.feeding(rendered).run(rtfit, "check", "-").expect(0, "edge/fits", "1 feasible", "Skipped 1 other document")

	for _, key := range []string{transformer, validator} {
		if output := build(overlay(t, key, "wcet", "8ms")).expect(1, miss); output != "" {
			t.Errorf("a failed build printed:\n%s", output)
		}
		build(overlay(t, key, "dedline", "5ms")).expect(1, "spec.tasks[1].dedline", `did you mean "deadline"?`)
	}
	// Without the flags the function is not run, and the build must not pass.
	overlay(t, transformer, "wcet", "8ms").run(kustomize, "build", "overlay").expect(1)

	s = overlay(t, transformer, "wcet", "8ms")
	s.write("overlay/rtfit.yaml", strings.Replace(shipped(t, "integrations/kustomize/rtfit.yaml"), "strict", "warn", 1))
	rendered = build(s).expect(0, "wcet: 8ms", "warning: "+miss)
	s.feeding(rendered).run(rtfit, "check", "-").expect(1, "misses its deadline")

	// This is why the manual says "transformers". Once kustomize lets cat pass, it can say "validators".
	s = overlay(t, validator, "wcet", "6ms")
	s.write("overlay/rtfit.yaml", strings.NewReplacer("path: rtfit", "path: cat", "[fn]", "[]").Replace(shipped(t, "integrations/kustomize/rtfit.yaml")))
	build(s).expect(1, "validator shouldn't modify the resource map")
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
