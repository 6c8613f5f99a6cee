// Package cli tests the rtfit program from outside: on a terminal, under the tools that call it, and as it is shipped.
package cli

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"rtfit.dev/rtfit/hack/toolbox"
)

// root is the top of the checkout. rtfit is the program built from it, and is first on the PATH.
var root, rtfit string

func TestMain(m *testing.M) {
	folder, err := os.MkdirTemp("", "rtfit-cli-")
	if err == nil {
		err = install(folder)
	}
	status := 1
	if err == nil {
		status = m.Run()
	} else {
		fmt.Fprintln(os.Stderr, err)
	}
	_ = os.RemoveAll(folder) // A leftover in the temporary folder does no harm.
	os.Exit(status)
}

func install(folder string) (err error) {
	if root, err = toolbox.Root(); err != nil {
		return err
	}
	rtfit = filepath.Join(folder, "rtfit")
	if output, err := exec.Command("go", "build", "-C", root, "-o", rtfit, "./cmd/rtfit").CombinedOutput(); err != nil {
		return fmt.Errorf("building rtfit: %w\n%s", err, output)
	}
	return os.Setenv("PATH", folder+string(os.PathListSeparator)+os.Getenv("PATH"))
}

// taskSet returns a manifest of 9 lines, whose two tasks are on the last two.
func taskSet(name, fast, slow string) string {
	return "apiVersion: rtfit.dev/v1alpha1\nkind: RealTimeTaskSet\nmetadata: {name: " + name + "}\n" +
		"spec:\n  scheduler: DeadlineMonotonic\n  nodeGroup: {processors: [{name: cpu}]}\n  tasks:\n" +
		"  - {name: fast, " + fast + "}\n  - {name: slow, " + slow + "}\n"
}

var (
	feasibleSet   = taskSet("fits", "period: 10ms, wcet: 4ms", "period: 15ms, wcet: 3ms")
	infeasibleSet = taskSet("misses", "period: 10ms, wcet: 5ms", "period: 15ms, wcet: 6ms")
	// Only the offset keeps the first two tasks apart, which no bound sees, and the hyperperiod has 10^18 jobs.
	endlessSet = taskSet("endless", "period: 10ms, wcet: 2ms, deadline: 2ms", "period: 10ms, wcet: 2ms, deadline: 2ms, offset: 5ms") +
		"  - {name: a, period: 100000007ns, wcet: 1ms}\n  - {name: b, period: 100000037ns, wcet: 1ms}\n  - {name: c, period: 100000039ns, wcet: 1ms}\n"
)

const missMessage = `task "slow" misses its deadline: job 1, released at 0s, still needs 1ms at 15ms`

// shell runs programs in a folder outside the checkout.
type shell struct {
	t      *testing.T
	folder string
	// environment is added to the test's own.
	environment []string
	stdin       string
}

// newShell returns a shell in a new folder of these files.
func newShell(t *testing.T, files map[string]string) shell {
	t.Helper()
	s := shell{t: t, folder: t.TempDir()}
	for name, text := range files {
		s.write(name, text)
	}
	return s
}

func (s shell) path(name string) string { return filepath.Join(s.folder, name) }

func (s shell) write(name, text string) {
	s.t.Helper()
	must(s.t, os.MkdirAll(filepath.Dir(s.path(name)), 0o755))
	must(s.t, os.WriteFile(s.path(name), []byte(text), 0o644))
}

func (s shell) with(variables ...string) shell {
	s.environment = append(append([]string(nil), s.environment...), variables...)
	return s
}

func (s shell) feeding(stdin string) shell {
	s.stdin = stdin
	return s
}

func (s shell) command(program string, args ...string) *exec.Cmd {
	command := exec.CommandContext(s.t.Context(), program, args...)
	command.Dir, command.Env = s.folder, append(os.Environ(), s.environment...)
	return command
}

type outcome struct {
	t              *testing.T
	commandLine    string
	status         int
	stdout, stderr string
}

func (s shell) run(program string, args ...string) outcome {
	s.t.Helper()
	var stdout, stderr strings.Builder
	command := s.command(program, args...)
	command.Stdin, command.Stdout, command.Stderr = strings.NewReader(s.stdin), &stdout, &stderr
	err := command.Run()
	if exit, ok := errors.AsType[*exec.ExitError](err); err != nil && (!ok || !exit.Exited()) {
		s.t.Fatalf("%s: %v", command, err)
	}
	return outcome{s.t, command.String(), command.ProcessState.ExitCode(), stdout.String(), stderr.String()}
}

// expect requires an exit status, and each phrase on one of the two streams. It returns standard output.
func (o outcome) expect(status int, phrases ...string) string {
	o.t.Helper()
	output := o.stdout + o.stderr
	if o.status != status {
		o.t.Fatalf("%s: exit status %d, want %d:\n%.4000s", o.commandLine, o.status, status, output)
	}
	for _, phrase := range phrases {
		if !strings.Contains(output, phrase) {
			o.t.Errorf("%s: %q is missing from:\n%.4000s", o.commandLine, phrase, output)
		}
	}
	return o.stdout
}

func tool(t *testing.T, name toolbox.Tool) string {
	t.Helper()
	path, err := toolbox.Path(t.Context(), name)
	must(t, err)
	return path
}

// shipped returns a file of the checkout.
func shipped(t *testing.T, name string) string {
	t.Helper()
	data, err := os.ReadFile(filepath.Join(root, name))
	must(t, err)
	return string(data)
}

// gitEnvironment keeps the user's configuration, such as commit signing, out of the tests' repositories.
var gitEnvironment = []string{
	"GIT_CONFIG_GLOBAL=" + os.DevNull, "GIT_CONFIG_NOSYSTEM=1",
	"GIT_AUTHOR_NAME=test", "GIT_AUTHOR_EMAIL=test@example.com", "GIT_COMMITTER_NAME=test", "GIT_COMMITTER_EMAIL=test@example.com",
}

// publish commits the checkout as it stands to a new repository, and returns that one's URL and commit.
func publish(t *testing.T) (url, commit string) {
	t.Helper()
	s := newShell(t, nil).with(gitEnvironment...)
	s.run("git", "init", "--quiet").expect(0)
	s.run("git", "--work-tree", root, "add", "--all").expect(0)
	s.run("git", "commit", "--quiet", "--message", "Publish").expect(0)
	return "file://" + s.folder, strings.TrimSpace(s.run("git", "rev-parse", "HEAD").expect(0))
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
