//go:build unix

package cli

import (
	"os"
	"os/exec"
	"strings"
	"testing"
	"time"

	"github.com/creack/pty"
)

const (
	ctrlC     = "\x03"
	eraseLine = "\r\x1b[K"
	green     = "\x1b[32m"
	// endlessBudget would keep rtfit busy with endlessSet for hours.
	endlessBudget = "--budget=1e12"
)

// terminal is a program on a pseudo-terminal.
type terminal struct {
	t        *testing.T
	command  *exec.Cmd
	keyboard *os.File
	// screen is all that was written so far.
	screen string
}

func (s shell) onTerminal(columns uint16, program string, args ...string) *terminal {
	s.t.Helper()
	s.environment = append([]string{"TERM=xterm", "NO_COLOR="}, s.environment...)
	command := s.command(program, args...)
	keyboard, err := pty.StartWithSize(command, &pty.Winsize{Rows: 24, Cols: columns})
	must(s.t, err)
	// Only a failure takes this long.
	watchdog := time.AfterFunc(2*time.Minute, func() { _ = command.Process.Kill() })
	s.t.Cleanup(func() {
		watchdog.Stop()
		keyboard.Close()
	})
	return &terminal{t: s.t, command: command, keyboard: keyboard}
}

// read reports false once the program has ended.
func (t *terminal) read() bool {
	buffer := make([]byte, 4096)
	count, err := t.keyboard.Read(buffer)
	t.screen += string(buffer[:count])
	return err == nil
}

func (t *terminal) await(phrase string) {
	t.t.Helper()
	for !strings.Contains(t.screen, phrase) {
		if !t.read() {
			t.t.Fatalf("%q never appeared in %q", phrase, t.screen)
		}
	}
}

func (t *terminal) press(keys string) {
	t.t.Helper()
	_, err := t.keyboard.WriteString(keys)
	must(t.t, err)
}

// finish waits for the exit status, and returns the screen.
func (t *terminal) finish(status int) string {
	t.t.Helper()
	for more := true; more; {
		more = t.read()
	}
	if err := t.command.Wait(); t.command.ProcessState.ExitCode() != status {
		t.t.Fatalf("ended with %v, want exit status %d, after %q", err, status, t.screen)
	}
	return t.screen
}

func TestCtrlCEndsALongAnalysisAndErasesItsProgress(t *testing.T) {
	t.Parallel()
	s := newShell(t, map[string]string{"sets.yaml": feasibleSet + "---\n" + endlessSet})
	terminal := s.onTerminal(80, rtfit, "check", endlessBudget, "sets.yaml")
	terminal.await("Analysing endless (1 of 2 done, ")
	terminal.press(ctrlC)
	if screen := terminal.finish(130); !strings.HasSuffix(screen, eraseLine) || strings.Contains(screen, "\n") {
		t.Errorf("the terminal is left with %q, want no verdict and the progress erased", screen)
	}
}

func TestProgressFitsANarrowTerminalAndStaysOutOfTheOutput(t *testing.T) {
	t.Parallel()
	s := newShell(t, map[string]string{"set.yaml": endlessSet})
	terminal := s.onTerminal(20, "sh", "-c", "exec rtfit check -o json "+endlessBudget+" set.yaml >out.json")
	terminal.await(eraseLine + "Analysing endless (" + eraseLine)
	terminal.press(ctrlC)
	terminal.finish(130)
	if output, err := os.ReadFile(s.path("out.json")); err != nil || len(output) > 0 {
		t.Errorf("standard output got %q, %v; want nothing", output, err)
	}
}

func TestCtrlCEndsAWaitForInput(t *testing.T) {
	t.Parallel()
	s := newShell(t, nil)
	s.run("mkfifo", "pipe").expect(0)
	terminal := s.onTerminal(80, rtfit, "check", "pipe")
	// Opening a pipe returns once its reader has opened it too.
	pipe, err := os.OpenFile(s.path("pipe"), os.O_WRONLY, 0)
	must(t, err)
	defer pipe.Close()
	terminal.press(ctrlC)
	terminal.finish(130)
}

func TestColour(t *testing.T) {
	t.Parallel()
	s := newShell(t, map[string]string{"set.yaml": feasibleSet})
	for commandLine, want := range map[string]bool{
		"rtfit check set.yaml":                           true,
		"NO_COLOR=1 rtfit check set.yaml":                false,
		"NO_COLOR=1 rtfit check --color=always set.yaml": true,
		"TERM=dumb rtfit check set.yaml":                 false,
		"rtfit check --color=never set.yaml":             false,
		"rtfit check set.yaml | cat":                     false,
		"rtfit check -o json set.yaml":                   false,
	} {
		screen := s.onTerminal(80, "sh", "-c", commandLine).finish(0)
		if !strings.Contains(screen, "Feasible") || strings.Contains(screen, green) != want {
			t.Errorf("%s shows %q; want colour: %t", commandLine, screen, want)
		}
	}
}
