package endtoend

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"bfx"
	"bfx/internal/core/config"
)

// A division has its dividend, divisor, remainder and quotient in cells 0 to 3, and scratch cells after them.
const (
	divisionCells = 8
	// resetAtZero starts a new cycle if the divisor has run out.
	resetAtZero = ">>>>+<<<[>>>-<<<[->>>>+<<<<]]>>>>[-<<<<+>>>>]<[-<<[-<+>]>+>]<<<<"
	// countIfSum tests divisor + remainder. That stays the same, and at the start of a cycle it is the period.
	countIfSum = ">[->>>>+>+<<<<<]>>>>[-<<<<+>>>>]<<<[->>>+>+<<<<]>>>[-<<<+>>>]>[>+<[-]]<<<<<<"
)

var divisions = map[string]string{
	"by moving":          "[->-[>+>>]>[+[-<+>]>+>>]<<<<<]",
	"remainder from one": ">>+<<[->-[>+>>]>[[-<+>]+>+>>]<<<<<]",
	"by flags":           "[->->+<<" + resetAtZero + "]",
	"upwards":            "[+>->+<<" + resetAtZero + "]",
	"tests its period":   ">>>>[-]>[-]>[-]<<<<<<[->->+<<" + countIfSum + resetAtZero + "]",
}

// dividing reads all the cells, divides and shows them, for as long as the input says.
func dividing(code string) string {
	return right(9) + ",[>" + strings.Repeat(",>", divisionCells) + left(divisionCells) + code + strings.Repeat(".>", divisionCells) + left(divisionCells+1) + ",]"
}

// The dividends lie on either side of a brief division, and a divisor of 0 never ends a cycle.
func TestDivisionsAtTheEdges(t *testing.T) {
	edges := []byte{0, 1, 2, 3, 4, 5, 6, 128, 250, 251, 252, 254, 255}
	var inputs [][]byte
	for _, rest := range [][]byte{{0, 7}, {1, 7}, {255}, {0, 0, 1}, {0, 0, 0, 1}} {
		for _, divisor := range edges {
			var input []byte
			for _, dividend := range edges {
				input = append(input, padded(1+divisionCells, append([]byte{1, dividend, divisor}, rest...)...)...)
			}
			inputs = append(inputs, append(input, 0))
		}
	}
	for name, code := range divisions {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			require.Contains(t, string(compile(t, dividing(code), bfx.Options{Format: bfx.IR})), "div(")
			require.GreaterOrEqual(t, len(requireAgreement(t, dividing(code), 60, config.DefaultLimits(), inputs...)), len(edges))
		})
	}
}

func TestDivisionByZeroNeedsNoLoop(t *testing.T) {
	t.Parallel()
	require.NotContains(t, string(compile(t, ",>,<"+divisions["remainder from one"]+">.>.>.", bfx.Options{Format: bfx.IR})), "loop")
}

func TestBriefDivisionSkipsEvenASingleTest(t *testing.T) {
	t.Parallel()
	text := dividing(">>[-]>[-]>[-]>[-]<<<<<" + divisions["by moving"])
	require.Regexp(t, `if p\[\d+\] - 1 \(shortcut\) {\s+if .* min`, string(compile(t, text, bfx.Options{Format: bfx.IR})))
	require.Regexp(t, `, 4\n\s+jbe \w+ else`, assemblyOf(t, text, bfx.Options{}, config.DefaultLimits()))
	var input []byte
	for i := range byte(7 * 7) {
		input = append(input, padded(1+divisionCells, 1, i/7, 2+i%7)...)
	}
	require.Len(t, requireAgreement(t, text, 60, config.DefaultLimits(), append(input, 0)), 1)
}

// Once for the division before the loop, and once for the loop's own shortcuts.
func TestBriefDivisionSkipsItsTests(t *testing.T) {
	t.Parallel()
	for name, hint := range map[string]string{"by flags": "counts by -1", "upwards": "counts by +1"} {
		text := dividing(divisions[name])
		require.Contains(t, string(compile(t, text, bfx.Options{Format: bfx.IR})), hint)
		require.Regexp(t, `(?s), 4\n([^\n]*\n)?\s+jbe \w+ else.*, 4\n([^\n]*\n){2,3}\s+cmova ebp`, assemblyOf(t, text, bfx.Options{}, config.DefaultLimits()))
	}
}
