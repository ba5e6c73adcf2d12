package endtoend

// `bfx run` against the executable that `bfx build` writes.

import (
	"fmt"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"bfx"
	"bfx/internal/test/testkit"
)

// buildCommand builds cmd/bfx. It learns what it inherits in one way with cgo, and in another without.
func buildCommand(t *testing.T, cgo string) (path string) {
	path = filepath.Join(t.TempDir(), "bfx")
	testkit.Tool(t, "", "env", "CGO_ENABLED="+cgo, "go", "build", "-o", path, "bfx/cmd/bfx")
	return path
}

func TestRunBehavesAsTheExecutable(t *testing.T) {
	for _, cgo := range []string{"0", "1"}[:testkit.Effort(1, 2)] { // the second compiles the standard library again
		t.Run("cgo "+cgo, func(t *testing.T) {
			t.Parallel()
			testkit.Need(t, "gcc")
			command, folder := buildCommand(t, cgo), t.TempDir()
			input := testkit.Write(t, folder, "input", []byte("abc"))
			unreached := ">>>>++[->+>[-]<<]>--[" + strings.Repeat(",[>+<[.>-]>[<+.>->]<,]", 800) + "]"
			for _, c := range []struct{ script, text, want string }{
				{`$1 >&-; echo $?`, "+.", "write error\n4\n"},
				{`$1 <&-; echo $?`, cat, "read error\n4\n"},
				{`$1 <&- >&- 2>&-; echo $?`, "+.", "4\n"},
				{`$1 <&- >&- 2>&-; echo $?`, "+", "0\n"},
				{`$1 <>/dev/null 1<>/dev/null; echo $?`, ",.", "0\n"},
				{`{ $1; echo $? >&2; } | true`, forever, "141\n"},
				{`trap '' PIPE; { $1; echo $? >&2; } | true`, forever, "write error\n4\n"},
				{`{ $1; cat; } <"$2"`, ",+.", "bbc"},
				// These end long before they are compiled.
				{`{ $1; cat; } <"$2"`, ",+." + unreached, "bbc"},
				{`$1 >&-; echo $?`, "+." + unreached, "write error\n4\n"},
				{`$1 <&-; echo $?`, "," + unreached, "read error\n4\n"},
				{`{ printf a; sleep 0.02; printf b; } | $1`, ",[.,]" + unreached, "ab"},
			} {
				source := testkit.Write(t, folder, "p.b", []byte(c.text))
				built := testkit.Write(t, folder, "p", compile(t, c.text, bfx.Options{}))
				for _, way := range []string{built, command + " run " + source, command + " run --interpret " + source, command + " run --portable " + source} {
					require.Equal(t, c.want, shell(t, c.script, way, input), "%s with %s", c.script, way)
				}
			}
			require.Contains(t, shell(t, `"$1" build -S -e + -o - >&-; echo $?`, command), "bad file descriptor\n1\n")

			status := processStatus(t, command, "run", testkit.Write(t, folder, "waiting.b", []byte(letterA+",")))
			want := processStatus(t, testkit.Write(t, folder, "waiting.b", compile(t, letterA+",", bfx.Options{})))
			require.Equal(t, want, status)
			require.Equal(t, "waiting.b", status["Name"])
		})
	}
}

// processStatus starts a command with some signals ignored and some blocked, and
// returns what the kernel says of it once it waits for input.
func processStatus(t *testing.T, args ...string) map[string]string {
	stdin, _ := pipe(t)
	drain, stdout := pipe(t)
	command := start(t, "env", stdin, stdout, append([]string{"--ignore-signal=TERM,QUIT,USR1,HUP", "--block-signal=INT,USR2"}, args...)...)
	expect(t, drain, "A")
	status := map[string]string{}
	for line := range strings.Lines(string(testkit.Read(t, fmt.Sprintf("/proc/%d/status", command.Process.Pid)))) {
		if name, value, _ := strings.Cut(line, ":"); slices.Contains([]string{"Name", "SigBlk", "SigIgn", "SigCgt"}, name) {
			status[name] = strings.TrimSpace(value)
		}
	}
	return status
}

func TestRunNeedsNoProc(t *testing.T) {
	t.Parallel()
	withoutProc := []string{"-rm", "sh", "-c", `mount -t tmpfs none /proc && exec "$@"`, "sh"}
	if exec.Command(testkit.Need(t, "unshare"), append(withoutProc, "true")...).Run() != nil {
		testkit.Missing(t, "the right to make a mount namespace")
	}
	require.Equal(t, "A", testkit.Tool(t, "", "unshare", append(withoutProc, buildCommand(t, "0"), "run", "-e", letterA)...).Stdout)

	library := filepath.Join(t.TempDir(), "library.test")
	testkit.Tool(t, "", "go", "test", "-c", "-o", library, "bfx")
	said := testkit.Tool(t, "", "unshare", append(withoutProc, library, "-test.v", "-test.run=TestRunAndInterpretTreatStreamsAlike/^Run$/In_fails")...)
	require.Contains(t, said.Stdout, "--- PASS: TestRunAndInterpretTreatStreamsAlike/Run/In_fails")
}
