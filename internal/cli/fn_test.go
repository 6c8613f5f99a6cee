package cli_test

import (
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"sigs.k8s.io/yaml"

	"rtfit.dev/rtfit/internal/cli"
)

func resourceList(config string, items ...string) string {
	list := "apiVersion: config.kubernetes.io/v1\nkind: ResourceList\nfunctionConfig: " + config + "\nitems:\n"
	for _, item := range items {
		list += "- " + strings.ReplaceAll(strings.TrimSpace(item), "\n", "\n  ") + "\n"
	}
	return list
}

func TestFnReturnsItsInputWithResults(t *testing.T) {
	located := strings.Replace(infeasibleSet, "misses", `misses, namespace: edge, annotations: {internal.config.kubernetes.io/path: sets.yaml, internal.config.kubernetes.io/index: "1"}`, 1)
	input := resourceList("{}", "kind: ConfigMap # kept\ndata: {a: 'on', b: \"010\"}", feasibleSet, located)
	got := run(t, input, "fn")
	if got.status != cli.StatusInfeasible {
		t.Fatalf("got %+v, want status 1", got)
	}
	requireText(t, got.stderr, "error: edge/misses: Infeasible: "+missMessage+"\n")
	requireMentions(t, got.stdout, "# kept")

	var output, want any
	if err := yaml.Unmarshal([]byte(got.stdout), &output); err != nil {
		t.Fatal(err)
	}
	if err := yaml.Unmarshal([]byte(input+`results:
- message: 'Infeasible: `+missMessage+`'
  severity: error
  resourceRef: {apiVersion: rtfit.dev/v1alpha1, kind: RealTimeTaskSet, name: misses, namespace: edge}
  field: {path: "spec.tasks[1]"}
  file: {path: sets.yaml, index: 1}
`), &want); err != nil {
		t.Fatal(err)
	}
	if diff := cmp.Diff(want, output); diff != "" {
		t.Errorf("output (-want +got):\n%s", diff)
	}
}

func TestFnStatus(t *testing.T) {
	for name, test := range map[string]struct {
		input  string
		status cli.Status
		says   string
	}{
		"feasible":        {resourceList("null", feasibleSet), 0, ""},
		"no set":          {resourceList("null"), 0, ""},
		"invalid":         {resourceList("null", invalidSet), 2, `did you mean "deadline"?`},
		"budget":          {resourceList("{data: {budget: 10k}}", undecidedSet), 3, "error: open: Undecided"},
		"enforce":         {resourceList("{data: {enforce: warn}}", infeasibleSet), 0, "warning: misses: Infeasible"},
		"unknown key":     {resourceList("{data: {enfroce: warn}}", feasibleSet), 2, `unknown key "enfroce"`},
		"bad value":       {resourceList("{data: {enforce: never}}", feasibleSet), 2, "data.enforce: use one of"},
		"spec":            {resourceList("{spec: {enforce: warn}}", feasibleSet), 2, "data of a ConfigMap"},
		"misnamed items":  {strings.Replace(resourceList("null", infeasibleSet), "items", "Items", 1), 2, `named "items"`},
		"plain manifests": {feasibleSet, 2, "rtfit check -"},
		"nothing":         {"", 2, "not one ResourceList"},
	} {
		if got := run(t, test.input, "fn"); got.status != test.status || !strings.Contains(got.stderr, test.says) {
			t.Errorf("%s: got %+v, want status %d and %q", name, got, test.status, test.says)
		}
	}
}
