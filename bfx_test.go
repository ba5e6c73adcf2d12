package bfx_test

import (
	"context"
	"fmt"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"bfx"
	"bfx/internal/testkit"
	"bfx/internal/testkit/generate"
)

var allLevels = []bfx.Level{bfx.O0, bfx.O1, bfx.O2, bfx.Os, bfx.Oz}

func TestConcurrentCompilesGiveTheSameBytes(t *testing.T) {
	for seed := range uint64(10) {
		for _, level := range allLevels {
			var results [4]*bfx.Result
			var group sync.WaitGroup
			for i := range results {
				// Neither the folder nor asking for dumps may change the output.
				options := bfx.Options{Level: level, Name: fmt.Sprint("folder", i, "/p.b"), DumpAfter: []string{"all"}[:i%2]}
				group.Go(func() { results[i], _ = bfx.Compile([]byte(generate.New(seed).Source), options) })
			}
			group.Wait()
			for _, result := range results {
				require.Equal(t, results[0].Output, result.Output)
			}
		}
	}
}

func TestCancelling(t *testing.T) {
	endless := []byte("+[>+[>+<-].<]")
	for name, work := range map[string]func(context.Context) error{
		"compile": func(ctx context.Context) error {
			_, err := bfx.CompileContext(ctx, []byte(">+[[>]<[<]>]"), bfx.Options{EvalSteps: 1 << 60, DisabledPasses: []string{"branches", "values", "threads"}})
			return err
		},
		"run": func(ctx context.Context) error {
			_, err := bfx.Run(ctx, endless, bfx.Options{}, bfx.Streams{})
			return err
		},
		"interpret": func(ctx context.Context) error {
			_, err := bfx.Interpret(ctx, endless, bfx.Options{}, bfx.Streams{})
			return err
		},
	} {
		ctx, cancel := context.WithTimeout(t.Context(), 100*time.Millisecond)
		require.ErrorIs(t, work(ctx), context.DeadlineExceeded, name)
		cancel()
	}
}

func TestBadOptions(t *testing.T) {
	for _, options := range []bfx.Options{
		{CellBits: 12}, {Tape: -1}, {Tape: 1<<30 + 1}, {Level: 9}, {Format: 9}, {Symbol: "a b"}, {Encoding: "klingon"},
		{DisabledPasses: []string{"all"}}, {DumpAfter: []string{"x"}}, {Level: bfx.Oz, Debug: true}, {Level: bfx.Oz, Format: bfx.Object},
	} {
		_, err := bfx.Compile(nil, options)
		require.ErrorIs(t, err, bfx.ErrOptions, "%+v", options)
	}
}

func TestFaultNamesPositionAndEdge(t *testing.T) {
	for text, want := range map[string]string{
		",+\n <<+>+":         "p.b:2:4: error: off the left edge of the tape\n",
		",>+>+>+\n>+>+.":     "p.b:2:4: error: off the right edge of the tape\n",
		",>,>,>,>,<<<<\n[>]": "p.b:2:3: error: off the right edge of the tape\n",
		",\n[-<+>]":          "p.b:2:4: error: off the left edge of the tape\n",
	} {
		for _, level := range allLevels[:3] {
			got := testkit.Run(t, compile(t, text, bfx.Options{Name: "dir/p.b", Tape: 5, Level: level}), []byte("abcde"))
			require.Equal(t, testkit.Outcome{Stderr: want, Status: 3}, got, "%s at %s", text, level)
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
	const depth = 1_000_000
	text := "," + strings.Repeat("[", depth) + ".-" + strings.Repeat("]", depth)
	require.Equal(t, "\x02\x01", testkit.Run(t, compile(t, text, bfx.Options{}), []byte{2}).Stdout)
}

func TestSizeReportAddsUp(t *testing.T) {
	for _, level := range allLevels {
		result, err := bfx.Compile([]byte(strings.Repeat(",[.-]", 300)), bfx.Options{Level: level})
		require.NoError(t, err)
		total := 0
		for _, part := range result.Size.Parts {
			require.GreaterOrEqual(t, part.Bytes, 0)
			total += part.Bytes
		}
		require.Len(t, result.Output, total)
		require.Less(t, result.Size.Parts[0].Bytes, 700, "headers")
		for _, candidate := range result.Size.Candidates {
			require.GreaterOrEqual(t, candidate.Bytes, total)
		}
	}
}
