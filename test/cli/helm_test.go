package cli

import (
	"strings"
	"testing"

	"rtfit.dev/rtfit/hack/toolbox"
)

func TestHelmTemplateOnStandardInput(t *testing.T) {
	t.Parallel()
	helm := tool(t, toolbox.Helm)
	s := newShell(t, map[string]string{
		"chart/Chart.yaml":           "apiVersion: v2\nname: app\nversion: 1.0.0\n",
		"chart/values.yaml":          "wcet: 4ms\n",
		"chart/templates/a-set.yaml": "{{- if .Values.wcet }}\n" + strings.Replace(feasibleSet, "4ms", "{{ .Values.wcet }}", 1) + "{{- end }}\n",
		"chart/templates/empty.yaml": "# Only a comment.\n",
		"chart/templates/other.yaml": "apiVersion: v1\nkind: ConfigMap\nmetadata: {name: other}\ndata:\n  a: |\n    ---\n",
	})
	check := func(flags ...string) outcome {
		rendered := s.run(helm, append([]string{"template", "chart"}, flags...)...).expect(0)
		return s.feeding(rendered).run(rtfit, "check", "-")
	}
	check().expect(0, "1 feasible. Skipped 1 other document.")
	check("--set", "wcet=9ms").expect(1, `task "slow" misses its deadline`)
	check("--set", "wcet=null").expect(2, "no RealTimeTaskSet was found")

	s.run(rtfit, "check", "chart").expect(2, "a-set.yaml:", "--exclude")
	s.run(rtfit, "check", "--exclude", "templates", "--allow-empty", "chart").expect(0, "Excluded 1 path")
}
