package e2e

import (
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
)

var updateTutorial = flag.Bool("update-tutorial", false, "write what the tutorial's commands print into docs/tutorial.md")

var (
	// tutorialStep is a console block: one command, which may go on after a backslash, and what it prints.
	tutorialStep = regexp.MustCompile("(?s)```console\n\\$ ((?:[^\n]*\\\\\n)*[^\n]*)\n(.*?)```")
	ageColumn    = regexp.MustCompile(`(?m)   (\d+[ms])+$`)
)

func TestTheTutorialLeadsFromADenialToReady(t *testing.T) {
	c := sharedCluster(t)
	namespace, bin := c.namespace(t, ""), t.TempDir()
	if output, err := c.Command(t.Context(), "go", "build", "-o", bin, "./cmd/rtfit").CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, output)
	}
	must(t, os.WriteFile(filepath.Join(bin, "kubectl"), fmt.Appendf(nil, "#!/bin/sh\nexec %q --namespace %s \"$@\"\n", c.KubectlPath, namespace), 0o755))

	path := filepath.Join(c.Root, "docs", "tutorial.md")
	written, err := os.ReadFile(path)
	must(t, err)
	var transcript strings.Builder
	actual := tutorialStep.ReplaceAllStringFunc(string(written), func(block string) string {
		line := tutorialStep.FindStringSubmatch(block)[1]
		if strings.HasPrefix(line, "kubectl get") {
			// A reader takes longer to type this than the operator does to add the margin.
			c.awaitSettled(t, newSet(t, namespace, "sorter", "{}"))
		}
		command := c.Command(t.Context(), "sh", "-c", line)
		command.Env = append(command.Env, "PATH="+bin+string(os.PathListSeparator)+os.Getenv("PATH"), "COLUMNS=100")
		output, _ := command.CombinedOutput() // Some steps are meant to fail, and the output of each is compared.
		transcript.Write(output)
		return fmt.Sprintf("```console\n$ %s\n%s```", line, ageColumn.ReplaceAll(output, []byte("   5s")))
	})
	mustMention(t, transcript.String(), "misses its deadline", `"rtfit explain"`, "sorter created", "condition met")

	if *updateTutorial {
		must(t, os.WriteFile(path, []byte(actual), 0o644))
	} else if diff := cmp.Diff(string(written), actual); diff != "" {
		t.Errorf("the tutorial is out of date; run go test ./test/e2e -run Tutorial -update-tutorial\n%s", diff)
	}
}
