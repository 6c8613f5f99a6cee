package cli_test

import (
	"os"
	"testing"

	"rtfit.dev/rtfit/internal/cli"
)

func TestReportWritesThePageWhateverTheVerdicts(t *testing.T) {
	enterFolder(t, map[string]string{"sets.yaml": stream(feasibleSet, infeasibleSet), "broken.yaml": "kind: RealTimeTaskSet\nspec: {"})
	for file, test := range map[string]struct {
		args   []string
		status cli.Status
		shows  string
	}{
		"report.html": {[]string{"sets.yaml"}, cli.StatusInfeasible, "1 Infeasible, 1 Feasible"},
		"warn.html":   {[]string{"--enforce=warn", "-o", "warn.html", "sets.yaml"}, cli.StatusOK, "1 Infeasible, 1 Feasible"},
		"unread.html": {[]string{"-o", "unread.html", "."}, cli.StatusError, "broken.yaml"},
		"empty.html":  {[]string{"--allow-empty", "-o", "empty.html", "-"}, cli.StatusOK, "No task set was found"},
	} {
		got := run(t, "", append([]string{"report"}, test.args...)...)
		page, err := os.ReadFile(file)
		if err != nil || got.status != test.status {
			t.Errorf("%s: %v after %+v", file, err, got)
		}
		requireMentions(t, got.stdout, "Wrote "+file)
		requireMentions(t, string(page), test.shows)
	}
}

func TestReportRefusesAnOutputThatIsNoPage(t *testing.T) {
	enterFolder(t, map[string]string{"a.yaml": feasibleSet, "b.yaml": feasibleSet})
	for output, hint := range map[string]string{
		"json":           "explain -o json",
		"a.yaml":         "would be overwritten",
		".":              "is a folder",
		"nowhere/a.html": "a folder that exists",
	} {
		got := run(t, "", "report", "-o", output, "b.yaml")
		if requireMentions(t, got.stderr, hint); got.status != cli.StatusError {
			t.Errorf("-o %s ends with status %d", output, got.status)
		}
	}
	if kept, err := os.ReadFile("a.yaml"); err != nil || string(kept) != feasibleSet {
		t.Errorf("the manifest is now %q: %v", kept, err)
	}
}
