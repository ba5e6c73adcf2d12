package endtoend

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"bfx"
	"bfx/internal/test/corpus"
	"bfx/internal/test/testkit"
)

func TestFieldPrograms(t *testing.T) {
	quick := []string{"aes", "bfi", "gol", "sudoku", "prime-double"} // even with no loop closed
	for _, c := range testkit.Beside(t, corpus.Field) {
		t.Run(c.Name, func(t *testing.T) {
			t.Parallel()
			options, err := c.Options()
			require.NoError(t, err)
			text := string(testkit.Read(t, c.Path))
			requireExpected(t, c, compile(t, text, options), "-O2")
			requireExpectedOf(t, c, bfx.RunPortable)
			bare := options
			bare.Unchecked, bare.BaselineCPU, bare.EvalSteps = true, true, bfx.NoEval
			requireExpected(t, c, compile(t, text, bare), "unchecked, SSE2, no evaluation")
			if slices.Contains(quick, c.Name) {
				requireExpected(t, c, compileUnder(t, failingSpeculation(), text, options), "every speculation fails")
			}
			for _, options.Level = range []bfx.Level{bfx.O0, bfx.O1, bfx.Os, bfx.Oz} {
				if slices.Contains(quick, c.Name) {
					requireExpected(t, c, compile(t, text, options), options.Level.String())
				}
			}
		})
	}
}
