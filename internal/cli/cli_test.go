package cli_test

import (
	"fmt"
	"os"
	"strings"
	"testing"

	"rtfit.dev/rtfit/internal/cli"
)

type outcome struct {
	status         cli.Status
	stdout, stderr string
}

// run runs rtfit in this process.
func run(t testing.TB, stdin string, args ...string) outcome {
	t.Helper()
	var stdout, stderr strings.Builder
	status := cli.Run(t.Context(), append([]string{"rtfit"}, args...), cli.Streams{In: strings.NewReader(stdin), Out: &stdout, Err: &stderr})
	return outcome{status: status, stdout: stdout.String(), stderr: stderr.String()}
}

// document returns a manifest of 9 lines, whose two tasks are on the last two.
func document(name, fast, slow string) string {
	return fmt.Sprintf(`apiVersion: rtfit.dev/v1alpha1
kind: RealTimeTaskSet
metadata: {name: %s}
spec:
  scheduler: DeadlineMonotonic
  nodeGroup: {processors: [{name: cpu}]}
  tasks:
  - {name: fast, %s}
  - {name: slow, %s}
`, name, fast, slow)
}

// Sets with each verdict.
var (
	feasibleSet   = document("fits", "period: 10ms, wcet: 4ms", "period: 15ms, wcet: 3ms")
	infeasibleSet = document("misses", "period: 10ms, wcet: 5ms", "period: 15ms, wcet: 6ms")
	invalidSet    = document("typo", "period: 10ms, wcet: 4ms", "period: 15ms, wcet: 3ms, dedline: 5ms")
	// Only the offset keeps these tasks apart, which no bound sees; the third makes the hyperperiod days long.
	undecidedSet = document("open", "period: 10ms, wcet: 2ms, deadline: 2ms", "period: 10ms, wcet: 2ms, deadline: 2ms, offset: 5ms") +
		"  - {name: odd, period: 100000007ns, wcet: 1ms}\n"
)

// smallBudget decides all of these but undecidedSet.
const smallBudget = "--budget=10k"

func stream(documents ...string) string { return strings.Join(documents, "---\n") }

// enterFolder makes the working directory a folder of these files.
func enterFolder(t testing.TB, files map[string]string) {
	t.Helper()
	t.Chdir(t.TempDir())
	for name, text := range files {
		if err := os.WriteFile(name, []byte(text), 0o644); err != nil {
			t.Fatal(err)
		}
	}
}

func requireMentions(t testing.TB, text string, phrases ...string) {
	t.Helper()
	for _, phrase := range phrases {
		if !strings.Contains(text, phrase) {
			t.Errorf("%q is missing from:\n%s", phrase, text)
		}
	}
}
