package endtoend

import (
	"bytes"
	"testing"

	"github.com/stretchr/testify/require"

	"bfx"
	"bfx/backend"
	"bfx/frontend"
	"bfx/internal/core/config"
	"bfx/internal/core/ir"
	"bfx/internal/test/corpus"
	"bfx/internal/test/generate"
	"bfx/internal/test/testkit"
	"bfx/internal/tools/launch"
)

type finish struct {
	output string
	read   int
}

// finishes returns what each head start makes of a program, by the script and by the draft; nil if it is given up.
func finishes(t *testing.T, limits config.Limits, text string, options bfx.Options, input []byte) (both [2]*finish) {
	ctx := config.With(t.Context(), func(s *config.Settings) { s.Limits = limits })
	options.EvalSteps = 1
	c, err := options.Config(ctx)
	require.NoError(t, err)
	src, err := frontend.Read([]byte(text), c)
	require.NoError(t, err)
	c.Relayed = true
	finished := func(output []byte, read int, ok bool) *finish {
		if !ok {
			return nil
		}
		return &finish{string(output), read}
	}
	_, err = frontend.OptimizeWithHeadStarts(ctx, src, c, nil, frontend.HeadStarts{
		OnScript: func(run frontend.HeadStart) {
			both[0] = finished(run(ctx, func(beyond int) ([]byte, bool) { return input[:min(beyond+1, len(input))], true }))
		},
		OnDraft: func(draft *ir.Program) {
			out, err := backend.Emit(ctx, src, draft, c)
			require.NoError(t, err)
			both[1] = finished(launch.Try(ctx, out.Bytes, launch.NewPreview(bytes.NewReader(input)), limits.EvalOutput))
		},
	})
	require.NoError(t, err)
	return both
}

func TestHeadStartsAgreeWithInterpreter(t *testing.T) {
	t.Parallel()
	limits := config.DefaultLimits()
	limits.LongRegion, limits.HeadStart = 0, 200
	var finished [2]int
	for seed := *firstSeed; seed < *firstSeed+uint64(*programs*2); seed++ {
		c := caseOf(seed)
		if seed%4 == 0 {
			var input func() []byte
			c, input = generate.OverMarkers(seed)
			c.Input = input()
		}
		want, ended := reference(t, c, false)
		if !ended {
			continue
		}
		both := finishes(t, limits, c.Source, optionsOf(c), c.Input)
		for i, finish := range both {
			if finish != nil {
				require.Equal(t, want, testkit.Outcome{Stdout: finish.output}, "%d: %+v", i, c)
				finished[i]++
			}
		}
		if both[0] != nil && both[1] != nil {
			require.Equal(t, both[0].read, both[1].read, "%+v", c)
		}
	}
	require.Greater(t, min(finished[0], finished[1]), *programs/4)
}

func TestHeadStartsFinishShortRealPrograms(t *testing.T) {
	by := map[string]int{"rump": 0, "lostkng": 0, "go-roman": 1, "combinators": 1}
	for _, c := range append(testkit.Beside(t, corpus.Ties), testkit.Corpus(t)...) {
		if which, ok := by[c.Name]; ok {
			t.Run(c.Name, func(t *testing.T) {
				t.Parallel()
				options, err := c.Options()
				require.NoError(t, err)
				finish := finishes(t, config.DefaultLimits(), string(testkit.Read(t, c.Path)), options, testkit.Read(t, c.Input))[which]
				require.NotNil(t, finish)
				require.Equal(t, string(c.Expected), finish.output)
			})
		}
	}
}
