package endtoend

// Compiled programs against real descriptors that misbehave.

import (
	"bytes"
	"crypto/sha256"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"os/exec"
	"regexp"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"golang.org/x/sys/unix"

	"bfx"
	"bfx/internal/test/testkit"
)

const (
	cat     = ",[.,]"
	forever = "+[.]"
	letterA = "++++++++[>++++++++<-]>+."
)

// builder compiles a program to a file, and returns its path.
type builder func(text string) string

// eachRuntime runs a test on every implementation of the I/O contract.
func eachRuntime(t *testing.T, test func(t *testing.T, build builder)) {
	for name, options := range map[string]bfx.Options{
		"fast": {}, "plain": {Level: bfx.O0}, "compact": {Level: bfx.Os}, "C": {Format: bfx.C},
		"fast unbuffered": {Unbuffered: true}, "compact unbuffered": {Level: bfx.Os, Unbuffered: true},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			test(t, func(text string) string {
				if options.Format == bfx.C {
					return testkit.Write(t, t.TempDir(), "p", throughC(t, "gcc", text, options))
				}
				return testkit.Write(t, t.TempDir(), "p", compile(t, text, options))
			})
		})
	}
}

func shell(t *testing.T, script string, args ...string) string {
	output, err := exec.Command("sh", append([]string{"-c", script, "sh"}, args...)...).CombinedOutput()
	require.NoError(t, err, "%s", output)
	return string(output)
}

func TestIOErrors(t *testing.T) {
	eachRuntime(t, func(t *testing.T, build builder) {
		printer, reader, endless := build(letterA), build(cat), build(forever)
		for _, c := range []struct{ script, program, want string }{
			{`"$1" >/dev/full; echo $?`, printer, "write error\n4\n"},
			{`"$1" >/dev/full; echo $?`, endless, "write error\n4\n"},
			{`"$1" >&-; echo $?`, printer, "write error\n4\n"},
			{`"$1" >&- 2>&-; echo $?`, printer, "4\n"},
			{`"$1" <&-; echo $?`, reader, "read error\n4\n"},
			{`"$1" </; echo $?`, reader, "read error\n4\n"},
			{`{ "$1"; echo $? >&2; } | true`, endless, "141\n"},
			{`trap '' PIPE; { "$1"; echo $? >&2; } | true`, endless, "write error\n4\n"},
		} {
			require.Equal(t, c.want, shell(t, c.script, c.program), c.script)
		}
		require.Equal(t, "write error\n4\n", shell(t, `"$1" >/dev/full; echo $?`, build(letterA+"<<.")), "lost output outranks a fault")
	})
}

func TestSilentProgramNeedsNoStdout(t *testing.T) {
	for _, level := range allLevels {
		silent := testkit.Write(t, t.TempDir(), "p", compile(t, "+", bfx.Options{Level: level}))
		require.Equal(t, "0\n", shell(t, `"$1" >&-; echo $?`, silent), level)
	}
}

func TestUnusedInputIsGivenBack(t *testing.T) {
	input := testkit.Write(t, t.TempDir(), "input", []byte("abc"+strings.Repeat("d", 100_000)))
	for text, want := range map[string]string{",+.": "bbcd", ",,<+": "cddd", "+": "abcd", strings.Repeat(",", 70_000): "dddd"} {
		built := map[string][]byte{
			"-O0": compile(t, text, bfx.Options{Level: bfx.O0}), "-O2": compile(t, text, bfx.Options{}),
			"object": throughLinker(t, "bfd", callOnce, compile(t, text, bfx.Options{Format: bfx.Object})),
		}
		if len(text) < 100 {
			built["C"] = throughC(t, "gcc", text, bfx.Options{})
		}
		for name, executable := range built {
			output := shell(t, `{ "$1" 2>/dev/null; cat; } <"$2"`, testkit.Write(t, t.TempDir(), "p", executable), input)
			require.Equal(t, want, output[:4], name)
			require.Len(t, output, 100_003-strings.Count(text, ",")+strings.Count(text, "."), name)
		}
	}
	const callTwice = "int main(void) { return bf_main() + bf_main(); }"
	twice := testkit.Write(t, t.TempDir(), "p", throughLinker(t, "bfd", callTwice, compile(t, ",.", bfx.Options{Format: bfx.Object})))
	require.Equal(t, "abcab", shell(t, `{ "$1"; head -c1; } <"$2"; printf abc | "$1"`, twice, input))
}

func pipe(t *testing.T) (r, w *os.File) {
	var ends [2]int
	require.NoError(t, unix.Pipe2(ends[:], unix.O_CLOEXEC))
	_, err := unix.FcntlInt(uintptr(ends[0]), unix.F_SETPIPE_SZ, 4096)
	require.NoError(t, err)
	r, w = os.NewFile(uintptr(ends[0]), "r"), os.NewFile(uintptr(ends[1]), "w")
	t.Cleanup(func() { _, _ = r.Close(), w.Close() })
	return r, w
}

func start(t *testing.T, path string, stdin, stdout *os.File, args ...string) *exec.Cmd {
	command := exec.Command(path, args...)
	command.Stdin, command.Stdout = stdin, stdout
	require.NoError(t, command.Start())
	// Killing it also ends any read that would otherwise wait for good.
	watchdog := time.AfterFunc(2*time.Minute, func() { _ = command.Process.Kill() })
	t.Cleanup(func() {
		watchdog.Stop()
		_, _ = command.Process.Kill(), command.Wait()
	})
	_, _ = stdin.Close(), stdout.Close()
	return command
}

func expect(t *testing.T, from io.Reader, want string) {
	got := make([]byte, len(want))
	_, err := io.ReadFull(from, got)
	require.NoError(t, err)
	require.Equal(t, want, string(got))
}

// requireAsleep waits for a process to block, which one that spins never does.
func requireAsleep(t *testing.T, command *exec.Cmd) {
	require.Eventually(t, func() bool {
		return strings.Contains(string(testkit.Read(t, fmt.Sprintf("/proc/%d/stat", command.Process.Pid))), ") S ")
	}, time.Minute, time.Millisecond)
}

func nonZeroBytes(n int) []byte {
	data := make([]byte, n)
	for i := range data {
		data[i] = byte(1 + rand.IntN(255))
	}
	return data
}

// A small non-blocking pipe makes writes short, and both directions fail with EAGAIN.
func TestNonBlockingPipes(t *testing.T) {
	eachRuntime(t, func(t *testing.T, build builder) {
		stdin, feed := pipe(t)
		drain, stdout := pipe(t)
		_, err := unix.FcntlInt(feed.Fd(), unix.F_SETPIPE_SZ, 1<<16)
		require.NoError(t, err)
		require.NoError(t, unix.SetNonblock(int(stdin.Fd()), true))
		require.NoError(t, unix.SetNonblock(int(stdout.Fd()), true))
		command := start(t, build(cat), stdin, stdout)
		requireAsleep(t, command)

		data := nonZeroBytes(150_000)
		_, err = feed.Write(data[:50_000])
		require.NoError(t, err)
		expect(t, drain, string(data[:1]))
		requireAsleep(t, command)
		go func() { _, _ = feed.Write(data[50_000:]); _ = feed.Close() }()
		rest, err := io.ReadAll(drain)
		require.NoError(t, err)
		require.True(t, bytes.Equal(data[1:], rest))
		require.NoError(t, command.Wait())
	})
}

func TestInterruptedCallsAreRetried(t *testing.T) {
	strace := testkit.Need(t, "strace")
	eachRuntime(t, func(t *testing.T, build builder) {
		const script = `printf hello | "$1" -o /dev/null -P /dev/stdin -P /dev/stdout -e inject=read,write:error=EINTR:when=1+2 "$2" 2>/dev/null | cat`
		require.Equal(t, "hello", shell(t, script, strace, build(cat)))
	})
}

func TestOutputArrivesBeforeWaiting(t *testing.T) {
	eachRuntime(t, func(t *testing.T, build builder) {
		for _, wait := range []string{",", "[]", ",[]"} {
			stdin, _ := pipe(t)
			drain, stdout := pipe(t)
			command := start(t, build(letterA+wait), stdin, stdout)
			expect(t, drain, "A")
			requireAsleep(t, command)
		}
	})
}

func openTerminal(t *testing.T) (control, terminal *os.File) {
	control, err := os.OpenFile("/dev/ptmx", os.O_RDWR|syscall.O_NOCTTY, 0)
	require.NoError(t, err)
	t.Cleanup(func() { _ = control.Close() })
	require.NoError(t, unix.IoctlSetPointerInt(int(control.Fd()), unix.TIOCSPTLCK, 0))
	number, err := unix.IoctlGetInt(int(control.Fd()), unix.TIOCGPTN)
	require.NoError(t, err)
	terminal, err = os.OpenFile(fmt.Sprint("/dev/pts/", number), os.O_RDWR|syscall.O_NOCTTY, 0)
	require.NoError(t, err)
	modes, err := unix.IoctlGetTermios(int(terminal.Fd()), unix.TCGETS)
	require.NoError(t, err)
	modes.Lflag, modes.Oflag = modes.Lflag&^unix.ECHO, modes.Oflag&^unix.OPOST
	require.NoError(t, unix.IoctlSetTermios(int(terminal.Fd()), unix.TCSETS, modes))
	return control, terminal
}

func TestTerminalInputGoesOnAfterCtrlD(t *testing.T) {
	eachRuntime(t, func(t *testing.T, build builder) {
		control, terminal := openTerminal(t)
		command := start(t, build(",+.,.,."), terminal, terminal)
		_, err := control.WriteString("\x04")
		require.NoError(t, err)
		expect(t, control, "\x01")
		_, err = control.WriteString("x\n")
		require.NoError(t, err)
		expect(t, control, "x\n")
		require.NoError(t, command.Wait())
	})
}

func TestSystemCallCounts(t *testing.T) {
	strace := testkit.Need(t, "strace")
	writes := func(options bfx.Options, stdout *os.File) int {
		folder := t.TempDir()
		command := exec.Command(strace, "-o", folder+"/log", testkit.Write(t, folder, "p", compile(t, ",.,.,.,.,.", options)))
		command.Stdin, command.Stdout = strings.NewReader("a\nb\nc"), stdout
		require.NoError(t, command.Run())
		return len(regexp.MustCompile(`(?m)^write\(1,`).FindAll(testkit.Read(t, folder, "log"), -1))
	}
	_, toPipe := pipe(t)
	_, terminal := openTerminal(t)
	for _, level := range []bfx.Level{bfx.O2, bfx.Os} {
		require.Equal(t, 1, writes(bfx.Options{Level: level}, toPipe))
		require.Equal(t, 3, writes(bfx.Options{Level: level}, terminal))
		require.Equal(t, 5, writes(bfx.Options{Level: level, Unbuffered: true}, toPipe))
	}
}

func TestLongStreamInConstantMemory(t *testing.T) {
	t.Parallel()
	for _, level := range []bfx.Level{bfx.O2, bfx.Os} {
		path := testkit.Write(t, t.TempDir(), "p", compile(t, cat, bfx.Options{Level: level}))
		block, sent, received := nonZeroBytes(1_000_003), sha256.New(), sha256.New()
		blocks := make([]io.Reader, testkit.Effort(50, 1000))
		for i := range blocks {
			blocks[i] = bytes.NewReader(block)
		}
		command := exec.Command("sh", "-c", `ulimit -v 16384 && exec "$0"`, path)
		command.Stdin, command.Stdout = io.TeeReader(io.MultiReader(blocks...), sent), received
		require.NoError(t, command.Run())
		require.Equal(t, sent.Sum(nil), received.Sum(nil))
	}
}
