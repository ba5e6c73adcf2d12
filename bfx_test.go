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
	"bfx/internal/core/config"
	"bfx/internal/test/generate"
	"bfx/internal/test/testkit"
)

var allLevels = []bfx.Level{bfx.O0, bfx.O1, bfx.O2, bfx.Os, bfx.Oz}

func TestConcurrentCompilesGiveTheSameBytes(t *testing.T) {
	for seed := range uint64(testkit.Effort(1, 10)) {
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
			_, err := bfx.CompileContext(ctx, []byte(">+[[>]<[<]>]"), bfx.Options{EvalSteps: 1 << 60, DisabledPasses: []string{"branches", "values", "thread-branches"}})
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

func TestEvaluationBudget(t *testing.T) {
	for _, c := range []struct {
		options        bfx.Options
		toBuild, toRun int
	}{
		{bfx.Options{}, 4_000_000, 250_000},
		{bfx.Options{EvalSteps: 900_000}, 900_000, 900_000},
		{bfx.Options{EvalSteps: bfx.NoEval}, bfx.NoEval, bfx.NoEval},
		{bfx.Options{Debug: true}, 0, 0},
	} {
		for atOnce, want := range map[bool]int{false: c.toBuild, true: c.toRun} {
			got, err := c.options.Config(config.With(t.Context(), func(s *config.Settings) { s.RunsAtOnce = atOnce }))
			require.NoError(t, err)
			require.Equal(t, want, got.EvalSteps, "%+v", c.options)
		}
	}
}
