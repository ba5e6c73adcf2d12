package endtoend

import (
	"context"
	"testing"

	"github.com/stretchr/testify/require"

	"bfx"
	"bfx/frontend"
	"bfx/internal/core/config"
	"bfx/internal/test/corpus"
	"bfx/internal/test/generate"
	"bfx/internal/test/testkit"
)

// finishes returns what each head start makes of a program. Its input comes a byte at a time.
func finishes(t *testing.T, limits config.Limits, text string, options bfx.Options, input []byte) (all []*frontend.Finish) {
	ctx := config.With(context.Background(), func(s *config.Settings) { s.Limits = limits })
	options.EvalSteps = 1
	c, err := options.Config(ctx)
	require.NoError(t, err)
	src, err := frontend.Read([]byte(text), c)
	require.NoError(t, err)
	var offered []frontend.HeadStart
	_, err = frontend.OptimizeWithHeadStarts(ctx, src, c, nil, func(run frontend.HeadStart) { offered = append(offered, run) })
	require.NoError(t, err)
	for _, run := range offered {
		all = append(all, run(ctx, func(beyond int) ([]byte, bool) { return input[:min(beyond+1, len(input))], true }))
	}
	return all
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
		for i, finish := range finishes(t, limits, c.Source, optionsOf(c), c.Input) {
			if finish != nil && ended {
				require.Equal(t, testkit.Outcome{Stdout: string(finish.Output)}, want, "%d: %+v", i, c)
				require.LessOrEqual(t, finish.Read, len(c.Input))
				finished[i]++
			}
		}
	}
	require.Greater(t, min(finished[0], finished[1]), *programs/4)
}

func TestHeadStartsFinishShortRealPrograms(t *testing.T) {
	by := map[string]int{"rump": 0, "lostkng": 0, "go-roman": 1}
	for _, c := range append(testkit.Beside(t, corpus.Ties), testkit.Corpus(t)...) {
		if which, ok := by[c.Name]; ok {
			t.Run(c.Name, func(t *testing.T) {
				t.Parallel()
				options, err := c.Options()
				require.NoError(t, err)
				finish := finishes(t, config.DefaultLimits(), string(testkit.Read(t, c.Path)), options, testkit.Read(t, c.Input))[which]
				require.NotNil(t, finish)
				require.Equal(t, string(c.Expected), string(finish.Output))
			})
		}
	}
}
