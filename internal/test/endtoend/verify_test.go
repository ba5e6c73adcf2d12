package endtoend

import (
	"bytes"
	"testing"

	"github.com/stretchr/testify/require"

	"bfx"
	"bfx/internal/test/corpus"
	"bfx/internal/test/testkit"
)

// Every other test verifies too, but on fewer tapes, and only small programs.
func TestVerifyChangesNothing(t *testing.T) {
	check := func(t *testing.T, _ corpus.Case, text string, options bfx.Options) {
		plain, err := bfx.Compile([]byte(text), options)
		require.NoError(t, err)
		options.Verify = true
		verified, err := bfx.Compile([]byte(text), options)
		require.NoError(t, err, "%#v", err)
		require.True(t, bytes.Equal(plain.Output, verified.Output))
	}
	eachCase(t, check)
	for _, sibling := range []corpus.Sibling{corpus.Field, corpus.Ties, corpus.Cliffs} {
		t.Run(string(sibling), func(t *testing.T) {
			for _, c := range testkit.Beside(t, sibling) {
				t.Run(c.Name, func(t *testing.T) {
					t.Parallel()
					options, err := c.Options()
					require.NoError(t, err)
					check(t, c, string(testkit.Read(t, c.Path)), options)
				})
			}
		})
	}
}

// The loop never runs, so the guard leaves out its far cell. The fallback still has it.
func TestVerifyAllowsForADeadLoopInAFallback(t *testing.T) {
	t.Parallel()
	for _, text := range []string{",[>,]>[<][<<<<+>>>>-]>[<].", ",[>,]<[>][>>>>+<<<<-]<[>]."} {
		_, err := bfx.Compile([]byte(text), bfx.Options{Tape: 3, Verify: true})
		require.NoError(t, err, text)
	}
}

// The scans never move, so the fallback is sure to check the far cell. On a tape that cannot occur, they take it elsewhere and back.
func TestVerifyAllowsForDeadScansInAFallback(t *testing.T) {
	t.Parallel()
	text := "+[[[]>]" + left(8) + "[]" + right(8) + "[>>]" + left(80) + "-" + right(72) + "[<<]]"
	_, err := bfx.Compile([]byte(text), bfx.Options{Tape: 218, EvalSteps: bfx.NoEval, Verify: true})
	require.NoError(t, err)
}

// Evaluation reads far past the end of the program's own input, and finds nothing there.
func TestVerifyMakesUpNoInputAfterABang(t *testing.T) {
	t.Parallel()
	_, err := bfx.Compile([]byte("-[>-[>,[->+<]<-]<-]>>>.!ab"), bfx.Options{Bang: true, Verify: true})
	require.NoError(t, err)
}
