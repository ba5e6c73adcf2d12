package endtoend

// The debugger and the prompt on a terminal. cmd/internal/cli/testdata has them through a pipe.

import (
	"os"
	"os/exec"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"golang.org/x/sys/unix"
)

type conversation struct {
	*testing.T
	control, terminal *os.File
	command           *exec.Cmd
	screen            string // since the last thing that was awaited
}

func converse(t *testing.T, args ...string) *conversation {
	return converseWith(t, buildCommand(t, "0"), args...)
}

func converseWith(t *testing.T, program string, args ...string) *conversation {
	control, terminal := openTerminal(t)
	command := exec.Command(program, args...)
	command.Stdin, command.Stdout, command.Stderr = terminal, terminal, terminal
	command.SysProcAttr = &syscall.SysProcAttr{Setsid: true, Setctty: true}
	require.NoError(t, command.Start())
	t.Cleanup(func() { _ = command.Process.Kill() })
	return &conversation{T: t, control: control, terminal: terminal, command: command}
}

// press types keys, and then waits for each text in turn.
func (c *conversation) press(keys string, awaited ...string) {
	c.Helper()
	// A long paste ends only once its echo has been read.
	typed := make(chan error, 1)
	go func() {
		_, err := c.control.WriteString(keys)
		typed <- err
	}()
	giveUp := time.AfterFunc(time.Minute, func() { _ = c.command.Process.Kill(); _ = c.terminal.Close() })
	defer giveUp.Stop()
	for _, text := range awaited {
		for buffer := make([]byte, 4096); !strings.Contains(c.screen, text); {
			n, err := c.control.Read(buffer)
			require.NoError(c, err, "after %q, no %q in %q", keys, text, c.screen)
			c.screen += string(buffer[:n])
		}
		_, c.screen, _ = strings.Cut(c.screen, text)
	}
	require.NoError(c, <-typed)
}

const ctrlC, ctrlD, upArrow, leftArrow = "\x03", "\x04", "\x1b[A", "\x1b[D"

func TestDebuggerOnATerminal(t *testing.T) {
	t.Parallel()
	c := converse(t, "debug", "-e", "++++++++++.[]")
	c.press("", "(bfx) ")
	c.press("stp"+leftArrow+"e\x05 2\r", "1:3: step 2", "(bfx) ")
	c.press("\r", "1:5: step 4", "(bfx) ")
	c.press("back\r", "step 3", "(bfx) ")
	c.press(upArrow+upArrow+"\r", "step 5", "(bfx) ")
	c.press("quit"+ctrlC, "(bfx) ")
	c.press("continue\r", "continue\r\n", "\n")
	c.press(ctrlC, "Interrupted.", "1:13", "(bfx) ")
	c.press("rc\r", "1:1: step 0", "(bfx) ")
	c.press("re\t\t", "reverse-continue  reverse-step")
	c.press(ctrlC, "(bfx) ")
	c.press("rw\t0 \t> 9\r", "Read watch 1 on cell 0 if > 9.", "(bfx) ")
	c.press(ctrlD)
	require.NoError(t, c.command.Wait())
}

func TestPromptOnATerminal(t *testing.T) {
	t.Parallel()
	c := converse(t, "repl")
	c.press("", "bf: ")
	c.press("+++++[\r", "... ")
	c.press("->++<]>\r", "#1: 0 [10]", "bf: ")
	c.press("+[\r", "... ")
	c.press(ctrlC, "bf: ")
	c.press(".+[]\r", "[]\r\n", "\n")
	c.press(ctrlC, "undone", "#1: 0 [10]", "bf: ")
	c.press(".>,\r", ",\r\n", "\n")
	c.press(ctrlC, "undone", "bf: ")
	c.press(".>,\r", ",\r\n", "\n")
	c.press("A+\n", "#2: 0 10 [65]", "bf: ")
	c.press("\t+\r", "[66]", "bf: ")
	c.press(":u\t\r", ":undo", "[65]", "bf: ")
	c.press(":quit\r")
	require.NoError(t, c.command.Wait())
}

func TestRunWarnsOfTyposOnATerminal(t *testing.T) {
	t.Parallel()
	const text = "read a letter, and print the next\n,+.  >–< +[-][+]"
	command := buildCommand(t, "0")
	for _, flag := range []string{"-O2", "--portable"} {
		c := converseWith(t, command, "run", flag, "-e", text, "--input-text", "xY")
		c.press("", "1:14:", "this ',' looks like part of a comment", "2:7:", "looks like '-'", "type it again\nZ")
		require.NoError(t, c.command.Wait())
	}
	c := converseWith(t, "sh", "-c", `echo begin; "$0" run -w -e "$1" --input-text xY; "$0" run -e "$1" --input-text xY 2>&1 | cat`, command, text)
	c.press("", "begin\nZZ")
}

func TestPastedLinesOfAnyLength(t *testing.T) {
	t.Parallel()
	c := converse(t, "repl", "--cell-bits=32")
	c.press("", "bf: ")
	long := strings.Repeat("+", 9000) + strings.Repeat("é+", 3000) + "\r"
	c.press(long+"+\r"+long, "[12000]", "[12001]", "[24001]", "bf: ")
	c.press(upArrow+leftArrow+"++\r", "[36003]")
}

func (c *conversation) isRaw() bool {
	raw, err := c.control.SyscallConn()
	require.NoError(c, err)
	var modes *unix.Termios
	require.NoError(c, raw.Control(func(descriptor uintptr) { modes, err = unix.IoctlGetTermios(int(descriptor), unix.TCGETS) }))
	require.NoError(c, err)
	return modes.Lflag&(unix.ICANON|unix.ECHO) == 0
}

func TestSignalAtAPromptRestoresTheTerminal(t *testing.T) {
	t.Parallel()
	for i, fatal := range []syscall.Signal{syscall.SIGTERM, syscall.SIGHUP, syscall.SIGINT} {
		c := converse(t, [][]string{{"repl"}, {"debug", "-e", "+"}}[i%2]...)
		c.press("", []string{"bf: ", "(bfx) "}[i%2])
		require.True(t, c.isRaw())
		require.NoError(t, c.command.Process.Signal(fatal))
		require.EqualError(t, c.command.Wait(), "signal: "+fatal.String())
		require.False(t, c.isRaw(), fatal)
	}
}

// This shell does not put the terminal right after a job.
func TestSuspendingAPrompt(t *testing.T) {
	t.Parallel()
	c := converseWith(t, "sh", "-mc", `"$0" repl; echo stopped; read -r line; fg`, buildCommand(t, "0"))
	c.press("", "bf: ")
	c.press("++\x1a", "stopped")
	require.False(t, c.isRaw())
	c.press("\n", "bf: ++")
	c.press("+\r", "[3]", "bf: ")
	c.press(ctrlD)
	require.NoError(t, c.command.Wait())
}
