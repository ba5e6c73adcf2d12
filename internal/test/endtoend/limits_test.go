package endtoend

import (
	"context"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"bfx"
	"bfx/internal/core/machine"
	"bfx/internal/test/testkit"
)

var allLevels = []bfx.Level{bfx.O0, bfx.O1, bfx.O2, bfx.Os, bfx.Oz}

func TestFaultNamesPositionAndEdge(t *testing.T) {
	for text, want := range map[string]string{
		",+\n <<+>+":         "p.b:2:4: error: off the left edge of the tape\n",
		",>+>+>+\n>+>+.":     "p.b:2:4: error: off the right edge of the tape\n",
		",>,>,>,>,<<<<\n[>]": "p.b:2:3: error: off the right edge of the tape\n",
		",\n[-<+>]":          "p.b:2:4: error: off the left edge of the tape\n",
	} {
		for _, level := range allLevels[:3] {
			got := testkit.Run(t, compile(t, text, bfx.Options{Name: "dir/p.b", Tape: 5, Level: level}), []byte("abcde"))
			require.Equal(t, testkit.Outcome{Stderr: want + machine.Machine{}.Advice(), Status: 3}, got, "%s at %s", text, level)
		}
	}
}

func TestFaultNamesTheEdgeThatComesFirst(t *testing.T) {
	right, left := strings.Repeat(">", 30), strings.Repeat("<", 30)
	for want, body := range map[string]string{"right": right + "+" + left + left + "+" + right, "left": left + "+" + right + right + "+" + left} {
		for _, move := range []string{"", ">>>>", "<<<<"} {
			for _, level := range allLevels[:3] {
				executable := compile(t, ">>>>>>>>,[>,]<[-"+body+move+"]", bfx.Options{Tape: 20, Level: level})
				require.Contains(t, testkit.Run(t, executable, []byte{1}).Stderr, want, "moving by %q at %s", move, level)
			}
		}
	}
}

// The tables of guarded code hold a line and a column in 30 bits, and the second source needs 35.
func TestFaultFarIntoASource(t *testing.T) {
	for _, size := range []int{1 << 12, 1 << 17} {
		text := strings.Repeat(",[.-]>,[>+<-]>.,[.>,]", 200) + strings.Repeat("\n", size) + strings.Repeat(" ", size) + "+[<<+]"
		got := testkit.Run(t, compile(t, text, bfx.Options{Name: "p.b", Level: bfx.Os}), nil)
		require.Equal(t, fmt.Sprintf("p.b:%d:%d: error: off the left edge of the tape\n", size+1, size+5), got.Stderr)
	}
}

func TestSeamOfAHugeCircularTape(t *testing.T) {
	crossesOften := "<<<,[>,]<[.<]>[>]+++++[" + drag(-8) + left(8) + "-.]" + right(34) + "[.>]"
	options := bfx.Options{Tape: 1 << 30, Circular: true, CellBits: 64}
	const want = "fedcba\x04\x03\x02\x01\x00abcdef"
	require.Equal(t, testkit.Outcome{Stdout: want}, testkit.Run(t, compile(t, crossesOften, options), []byte("abcdef")))
	var stdout strings.Builder
	status, err := bfx.RunPortable(t.Context(), []byte(crossesOften), options, bfx.Streams{In: strings.NewReader("abcdef"), Out: &stdout})
	require.NoError(t, err)
	require.Equal(t, testkit.Outcome{Stdout: want}, testkit.Outcome{Stdout: stdout.String(), Status: status})
}

func TestLargestTapeAtWidestCell(t *testing.T) {
	for _, level := range allLevels {
		options := bfx.Options{Level: level, Tape: 1 << 30, CellBits: 64}
		got := testkit.Run(t, compile(t, ">,[>,]<[.<]<+", options), []byte("ab"))
		require.Equal(t, "ba", got.Stdout, level)
		require.Equal(t, level != bfx.Oz, got.Status == 3, level)
	}
}

// Past 512 MiB the tape's addresses no longer fit an instruction.
func TestFarEdgeOfAHugeTape(t *testing.T) {
	t.Parallel()
	const stride, tape = 1 << 20, 300<<20 + 1
	options := bfx.Options{Tape: tape, CellBits: 64}
	got := testkit.Run(t, compile(t, ",[."+strings.Repeat(">", stride)+"+]", options), []byte{1})
	require.Len(t, got.Stdout, 301)
	require.Contains(t, got.Stderr, "right edge")
}

func TestOffsetsOfMillions(t *testing.T) {
	t.Parallel()
	out, back := strings.Repeat(">", 3_000_000), strings.Repeat("<", 3_000_000)
	text := back + out + ",[-" + out + "++" + back + "]" + out + "."
	for _, level := range allLevels[1:4] {
		require.Equal(t, testkit.Outcome{Stdout: "\x06"}, testkit.Run(t, compile(t, text, bfx.Options{Level: level, Tape: 3_000_001}), []byte{3}), level)
		require.Equal(t, 3, testkit.Run(t, compile(t, text, bfx.Options{Level: level, Tape: 3_000_000}), []byte{3}).Status, level)
	}
}

func TestFarExcursionToTheLeft(t *testing.T) {
	t.Parallel()
	text := strings.Repeat("<", 5_000_000) + strings.Repeat(">", 4_200_000) + " " + strings.Repeat(">", 800_000) + "+."
	for _, level := range allLevels[1:] {
		options := bfx.Options{Level: level, CellBits: 64, Unchecked: true, EvalSteps: bfx.NoEval}
		require.Equal(t, testkit.Outcome{Stdout: "\x01"}, testkit.Run(t, compile(t, text, options), nil), level)
	}
}

func TestEndlessLoopsNeverEnd(t *testing.T) {
	t.Parallel()
	for _, text := range []string{"+[]", ",[>+<]", ",[-->+<]", ",[>,[-]<]", ",[>[-]+[<]>]", ",>+<[>[->+<]<]"} {
		for _, level := range allLevels {
			_, err := testkit.TryRun(compile(t, ">"+text, bfx.Options{Level: level}), []byte{3}, 50*time.Millisecond)
			require.ErrorIs(t, err, context.DeadlineExceeded, "%s at %s", text, level)
		}
	}
}

func TestDeepestNesting(t *testing.T) {
	t.Parallel()
	depth := testkit.Effort(50_000, 1_000_000)
	text := "," + strings.Repeat("[", depth) + ".-" + strings.Repeat("]", depth)
	result, err := bfx.Compile([]byte(text), bfx.Options{}) // verifying a million brackets would take a minute
	require.NoError(t, err)
	require.Equal(t, "\x02\x01", testkit.Run(t, result.Output, []byte{2}).Stdout)
}
