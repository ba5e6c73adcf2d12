package endtoend

import (
	"os/exec"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"bfx"
	"bfx/internal/core/machine"
	"bfx/internal/test/testkit"
)

// A limit on data refuses a writable mapping, as a kernel that never overcommits does.
func TestUnboundedTapeUnderAStrictKernel(t *testing.T) {
	t.Parallel()
	const limited = `ulimit -d 60000; "$1" </dev/null; echo " $?"`
	wander := ",+++[" + strings.Repeat("<", 5000) + "-]"
	for _, options := range []bfx.Options{{}, {Level: bfx.O0}, {Level: bfx.Os}, {CellBits: 64}} {
		options.Unbounded = true
		build := func(text string) string { return testkit.Write(t, t.TempDir(), "p", compile(t, text, options)) }
		require.Equal(t, "AA 0\n", shell(t, limited, build(","+letterA+left(1<<20)+letterA)))
		require.Equal(t, "A"+machine.MemoryError+" 4\n", shell(t, limited, build(","+letterA+wander)))
	}
}

func TestUnboundedTapeHasFarEdges(t *testing.T) {
	t.Parallel()
	for edge, stride := range map[string]string{"left": left(1 << 20), "right": right(1 << 20)} {
		for _, level := range allLevels[:4] {
			got := testkit.Run(t, compile(t, "+[."+stride+"+]", bfx.Options{Unbounded: true, Level: level}), nil)
			require.Len(t, got.Stdout, map[string]int{"left": 513, "right": 512}[edge])
			require.True(t, strings.HasSuffix(got.Stderr, edge+machine.FaultSuffix), got.Stderr)
		}
	}
}

func TestRunSaysOnceThatInputHasEnded(t *testing.T) {
	t.Parallel()
	command := buildCommand(t, "0")
	const readsOften = "-[>-[>,<-]<-]"
	notice, _ := machine.Machine{}.EOFNotice()
	for _, flag := range []string{"-O2", "-Os", "--portable", "--interpret", "--bang"} {
		for text, want := range map[string]string{readsOften: notice, ",,,": ""} {
			control, terminal := openTerminal(t)
			run := exec.Command(command, "run", flag, "-e", text+"!")
			run.Stderr = terminal
			require.NoError(t, run.Run())
			_, err := terminal.WriteString("end")
			require.NoError(t, err)
			expect(t, control, want+"end")
		}
		require.Empty(t, shell(t, `"$@" </dev/null`, command, "run", flag, "-e", readsOften))
	}
}
