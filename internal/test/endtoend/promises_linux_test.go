package endtoend

// What a host, a sandbox or another user could count on in an earlier release.

import (
	"context"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/stretchr/testify/require"
	"golang.org/x/sys/unix"

	"bfx"
	"bfx/internal/core/machine"
	"bfx/internal/test/testkit"
)

var runners = map[string]runner{"Run": bfx.Run, "RunPortable": bfx.RunPortable, "Interpret": bfx.Interpret}

// The test runs itself as the host, since only a real stdout raises the signal.
func TestHostOutlivesItsReader(t *testing.T) {
	if run := runners[os.Getenv("BFX_HOST")]; run != nil {
		status, err := run(context.Background(), []byte(forever), bfx.Options{}, bfx.Streams{Out: os.Stdout})
		fmt.Fprintln(os.Stderr, status, err)
		os.Exit(0)
	}
	t.Parallel()
	self, err := os.Executable()
	require.NoError(t, err)
	for name := range runners {
		require.Equal(t, "4 <nil>\n", shell(t, `cd internal/test/endtoend; BFX_HOST=$2 "$1" -test.run=TestHostOutlivesItsReader | head -c1 >/dev/null`, self, name), name)
	}
}

func TestStreamsThatBecomeNonBlocking(t *testing.T) {
	t.Parallel()
	for name, run := range runners {
		stdin, feed := pipe(t)
		drain, stdout := pipe(t)
		for _, end := range []*os.File{stdin, stdout} { // behind the back of package os
			require.NoError(t, unix.SetNonblock(int(end.Fd()), true))
		}
		data := nonZeroBytes(40_000)
		echoed := make(chan []byte)
		go func() {
			all := make([]byte, 1, len(data))
			_, _ = feed.Write(data[:1])
			_, _ = io.ReadFull(drain, all) // so the next read finds nothing
			go func() { _, _ = feed.Write(data[1:]); _ = feed.Close() }()
			rest, _ := io.ReadAll(drain)
			echoed <- append(all, rest...)
		}()
		status, err := run(t.Context(), []byte(cat), bfx.Options{}, bfx.Streams{In: stdin, Out: stdout})
		require.NoError(t, err)
		require.Zero(t, status, name)
		require.NoError(t, stdout.Close())
		require.True(t, slices.Equal(data, <-echoed), name)
	}
}

func TestRebuildingAnotherUsersFile(t *testing.T) {
	t.Parallel()
	if os.Getuid() != 0 {
		testkit.Missing(t, "the right to act as another user")
	}
	folder, err := os.MkdirTemp("", "shared")
	require.NoError(t, err)
	t.Cleanup(func() { _ = os.RemoveAll(folder) })
	require.NoError(t, os.Chmod(folder, 0o777))
	command, output := testkit.Write(t, folder, "bfx", testkit.Read(t, buildCommand(t, "0"))), filepath.Join(folder, "p")
	for _, c := range []struct {
		old, want os.FileMode
		says      bool
	}{{0o755, 0o755, false}, {0o644, 0o755, false}, {0o775, 0o755, false}, {0o750, 0o700, true}, {0o705, 0o700, true}, {0o700, 0o700, true}} {
		_ = os.Remove(output)
		require.NoError(t, os.Chmod(testkit.Write(t, folder, "p", nil), c.old))
		build := exec.Command(command, "build", "-e", letterA, "-o", output)
		build.SysProcAttr = &syscall.SysProcAttr{Credential: &syscall.Credential{Uid: 4321, Gid: 4321}}
		said, err := build.CombinedOutput()
		require.NoError(t, err, "%s", said)
		require.Equal(t, c.says, strings.Contains(string(said), "some who could read it may not"), "%o: %s", c.old, said)
		info, err := os.Stat(output)
		require.NoError(t, err)
		require.Equal(t, c.want, info.Mode().Perm(), "%o", c.old)
	}
}

// guardable has so many checks that guarded code is smallest. It outputs, and then waits for input.
var guardable = letterA + strings.Repeat(",[.>,]<[<]>>,[>+<-]>>>", 40)

const strictKernel = "ulimit -d 60000; "

func TestSentSIGSEGVIsNoStepOffTheTape(t *testing.T) {
	t.Parallel()
	for _, options := range []bfx.Options{{Level: bfx.Os}, {Unbounded: true}} {
		stdin, _ := pipe(t)
		drain, stdout := pipe(t)
		command := start(t, "sh", stdin, stdout, "-c", strictKernel+`ulimit -c 0; exec "$0"`, testkit.Write(t, t.TempDir(), "p", compile(t, guardable, options)))
		expect(t, drain, "A")
		require.Regexp(t, `SigCgt:\s+0+400\n`, string(testkit.Read(t, fmt.Sprintf("/proc/%d/status", command.Process.Pid))))
		require.NoError(t, command.Process.Signal(syscall.SIGSEGV))
		require.ErrorContains(t, command.Wait(), "segmentation fault")
	}
}

func TestUnboundedTapeByParts(t *testing.T) {
	t.Parallel()
	build := func(text string, noSignals bool) string {
		return testkit.Write(t, t.TempDir(), "p", compile(t, text, bfx.Options{Unbounded: true, NoSignals: noSignals}))
	}
	require.Equal(t, "A", shell(t, strictKernel+`env --block-signal=SEGV "$1" </dev/null`, build(","+letterA, false)))
	require.Equal(t, machine.MemoryError+"4\n", shell(t, strictKernel+`"$1" </dev/null; echo $?`, build(","+letterA, true)))
	require.Equal(t, "A", shell(t, `"$1" </dev/null`, build(","+letterA, true)))
	// This writes to every other page of half the tape, which is twice as many mappings as Linux allows.
	require.Contains(t, shell(t, `ulimit -d 900000; "$1" </dev/null; echo " $?"`, build(",+["+right(8192)+"+]", false)), "right edge")
}

// The table in docs/size.md says which calls each level may make.
func TestSystemCallsAreAsDocumented(t *testing.T) {
	t.Parallel()
	folder, page, names := t.TempDir(), string(testkit.Read(t, "docs/size.md")), regexp.MustCompile(`(?m)^(\w+)\(`)
	for row, all := range map[string][]bfx.Options{
		"`-O0`, `-O1`, `-O2`": {{Level: bfx.O0}, {Level: bfx.O1}, {}},
		"`-Os --no-signals`":  {{Level: bfx.Os, NoSignals: true}},
		"`-Os`":               {{Level: bfx.Os}},
		"`-Oz`":               {{Level: bfx.Oz}},
	} {
		_, allowed, found := strings.Cut(page, "\n| "+row+" | `read`")
		require.True(t, found, row)
		allowed, _, _ = strings.Cut("`execve` `read`"+allowed, "\n")
		for _, options := range all {
			path := testkit.Write(t, folder, "p", compile(t, ">>"+guardable+right(29_000)+"+.", options))
			shell(t, `"$1" -o "$2.log" "$2" <"$2" >/dev/null`, testkit.Need(t, "strace"), path)
			calls := names.FindAllStringSubmatch(string(testkit.Read(t, path+".log")), -1)
			require.Greater(t, len(calls), 3)
			for _, call := range calls {
				require.Contains(t, allowed, "`"+call[1]+"`", row)
			}
		}
	}
}

func TestSmallCodeWithNoSignalsRunsUnderValgrind(t *testing.T) {
	t.Parallel()
	text := guardable + right(29_000) + "+++.>++." + left(29_000) + "+."
	options := bfx.Options{Level: bfx.Os, NoSignals: true}
	want := testkit.Run(t, compile(t, text, options), nil).Stdout
	folder := t.TempDir()
	testkit.Write(t, folder, "p", compile(t, text, options))
	for _, tool := range []string{"callgrind", "memcheck"} {
		require.Equal(t, want, testkit.Tool(t, folder, "valgrind", "-q", "--tool="+tool, "./p").Stdout)
	}
}
