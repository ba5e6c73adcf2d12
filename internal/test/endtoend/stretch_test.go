package endtoend

import (
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"bfx"
	"bfx/internal/core/config"
	"bfx/internal/core/machine"
	"bfx/internal/test/generate"
	"bfx/internal/test/testkit"
)

// A paced array has records of three cells: the column, and two values. Record 0 is empty but for a count.
const (
	pacedRecords = 14
	pacedCells   = 3 * (pacedRecords + 8)
	scanOut      = ">>>[>>>]"
	scanHome     = "<<<[<<<]"
	sweepOut     = ">>>[>+>>]"
	sweepHome    = "<<<[>[->>>+<<<]<<<<]"
	seekOut      = ">>>-[+>>>-]+" // for a marker of 1
	seekHome     = "<<<-[+<<<-]+"
	remembers    = "\nnew_stretch"
)

// pacing reads a tape, runs a pass so many times as the count says, and shows the tape.
func pacing(pass string, mirrored bool) string {
	text := strings.Repeat(",>", pacedCells-1) + "," + left(pacedCells-1) + "[>]" + right(7) + "[-<" + pass + ">]" + left(4) + strings.Repeat(".>", pacedCells-3)
	if mirrored {
		return right(pacedCells-1) + mirror(text)
	}
	return text
}

// pacedTape has so many records between two stops, and input to follow for a pass that reads.
func pacedTape(records int, stop byte) []byte {
	tape := make([]byte, pacedCells)
	if tape[6], tape[7] = stop, 5; 9+3*records < pacedCells {
		tape[9+3*records] = stop
	}
	for i := 9; i < min(pacedCells, 9+3*records); i += 3 {
		tape[i], tape[i+1] = 3, byte(i%2)
	}
	return append(tape, 1, 1, 0, 1, 0, 0, 1)
}

// pacedPasses change the column between two walks over it, in each way that a stretch must allow for.
var pacedPasses = map[string]string{
	"nothing":            scanOut + "." + sweepOut + sweepHome + scanHome + sweepOut + scanHome,
	"grows":              scanOut + "+>>>[-]<<<" + sweepHome,
	"shrinks":            scanOut + "<<<[-]" + sweepHome,
	"sum at the far end": scanOut + left(18) + "-" + right(18) + sweepHome + sweepOut + scanHome,
	"sum at home":        right(18) + "-" + left(18) + sweepOut + scanHome,
	"two sums":           right(12) + "-" + right(12) + "--" + left(24) + sweepOut + left(6) + "-" + left(6) + "--" + right(12) + sweepHome,
	"read":               right(18) + "," + left(18) + sweepOut + scanHome,
	"in an if":           ">>,[[-]" + right(16) + "[-]" + left(16) + "]<<" + sweepOut + scanHome,
	"in registers":       ">>,[.-" + right(17) + "-->++>>-->-->-" + left(22) + "]<<" + sweepOut + scanHome,
	"many values":        sweepOut + scanHome + right(28) + strings.Repeat("[->+>>+<<<]<<<", 9) + "<" + sweepOut + scanHome,
	"between two loops":  ">>++[-<<" + scanOut + sweepHome + ">>]>>>[>]" + right(13) + "-" + left(18),
	"in a fallback":      scanOut + "." + scanHome + right(17) + "[-]+<[>-]>[>>>>-<<<<->]" + left(18) + sweepOut + scanHome, // it may end in another column
	"carried sum":        scanOut + "<<<[>[-<<<+>>>]<<<<]>.<",
	"after a move":       ">>,[[-]>>>]" + right(16) + "-" + left(18) + sweepOut + scanHome,
}

var markedPasses = map[string]string{
	"marker moves out":  seekOut + "[-]>>>[-]+" + seekHome,
	"marker moves in":   seekOut + "[-]<<<[-]+" + seekHome,
	"new marker":        seekOut + left(18) + "[-]+" + right(18) + seekHome + seekHome + seekOut + seekHome,
	"sum":               right(18) + "-" + left(18) + seekOut + seekHome,
	"zeros in the way":  seekOut + "<<<<<<[-]>>>>>>" + seekHome + scanOut + seekHome,
	"zeros to stop for": scanOut + seekHome + seekHome,
}

func TestPacedArrays(t *testing.T) { requirePacing(t, pacedPasses, 0) }

func TestPacedArraysBetweenMarkers(t *testing.T) { requirePacing(t, markedPasses, 1) }

func requirePacing(t *testing.T, passes map[string]string, stop byte) {
	inputs := [][]byte{pacedTape(pacedCells, stop)[:pacedCells]}
	for _, records := range []int{0, 1, 3, 4, 5, 8, pacedRecords, pacedCells} {
		inputs = append(inputs, pacedTape(records, stop))
	}
	for cell := 9; cell < 9+3*pacedRecords; cell += 3 { // a stop, and cells that become one
		for _, value := range []byte{stop, 2, 4} {
			inputs = append(inputs, slices.Replace(pacedTape(pacedRecords, stop), cell, cell+1, value))
		}
	}
	for name, pass := range passes {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			for i, bits := range []int{8, 8, 64} {
				c := generate.Case{Source: pacing(pass, i == 1), Machine: machine.Machine{Bits: bits, Tape: pacedCells}}
				require.Contains(t, assemblyOf(t, c.Source, optionsOf(c), config.DefaultLimits()), remembers)
				statuses := requireCaseAgrees(t, c, config.DefaultLimits(), inputs...)
				require.Contains(t, statuses, machine.StatusOK)
				require.Contains(t, statuses, machine.StatusOffTape)
			}
		})
	}
}

func TestPacingAcrossFallbacks(t *testing.T) {
	t.Parallel()
	limits := failingGuesses()
	text := pacing(pacedPasses["in a fallback"], false)
	require.Contains(t, assemblyOf(t, text, bfx.Options{Tape: pacedCells}, limits), remembers)
	require.Len(t, requireAgreement(t, text, pacedCells, limits, pacedTape(3, 0), pacedTape(8, 0), pacedTape(pacedRecords, 0)), 3)
}

func TestLoopsThatRememberNothing(t *testing.T) {
	t.Parallel()
	usual, small := config.DefaultLimits(), config.DefaultLimits()
	small.Paced = 4
	for name, c := range map[string]struct {
		pass    string
		options bfx.Options
		limits  config.Limits
	}{
		"one way":          {scanOut + ".", bfx.Options{}, usual},
		"another column":   {scanOut + ".<[<]" + sweepHome, bfx.Options{}, usual},
		"sweep that wipes": {scanOut + ".<<<[-<<<]", bfx.Options{}, usual},
		"on some passes":   {">>,[<<" + scanOut + sweepHome + ">>[-]]<<", bfx.Options{}, usual},
		"long sweep":       {">>>[>+>+>>+>+>>+>+<<<<<]" + scanHome, bfx.Options{}, usual},
		"dump":             {scanOut + "#" + sweepHome, bfx.Options{HashDump: true}, usual},
		"circular":         {scanOut + sweepHome, bfx.Options{Circular: true}, usual},
		"too large":        {scanOut + sweepHome, bfx.Options{}, small},
	} {
		require.NotContains(t, assemblyOf(t, pacing(c.pass, false), c.options, c.limits), remembers, name)
	}
}

// Evaluation may stop anywhere in a pass. The code then starts with nothing remembered, whatever its caller left in the registers.
func TestResumingInAPacedLoop(t *testing.T) {
	t.Parallel()
	const widestStretch = `__asm__(".globl main; main: push %r12; push %r13; push %r13; xor %r12, %r12; or $-1, %r13;"
		"call bf_main; pop %r13; pop %r13; pop %r12; ret");`
	var text strings.Builder
	for _, value := range pacedTape(pacedRecords, 0)[:pacedCells] {
		text.WriteString(strings.Repeat("+", int(value)) + ">")
	}
	text.WriteString(left(pacedCells-7) + strings.Repeat("+", 35) + "[->" + strings.Repeat("+", 40) + "[.-]<<" + pacedPasses["sum at home"] + ">]" + left(7) + strings.Repeat(".>", pacedCells))
	c := generate.Case{Source: text.String(), Machine: machine.Machine{Bits: 8, Tape: pacedCells}}
	want, ended := reference(t, c, false)
	require.True(t, ended)
	inside := 0
	for steps := 64; steps < 400; steps += 11 {
		options := optionsOf(c)
		options.EvalSteps = steps
		if listing := assemblyOf(t, c.Source, options, config.DefaultLimits()); strings.Contains(listing, remembers) && strings.Contains(listing, "\nresumed") {
			inside++
			options.Format = bfx.Object
			agree(t, c, options, want, testkit.Run(t, throughLinker(t, "bfd", widestStretch, compile(t, c.Source, options)), nil))
		}
	}
	require.Greater(t, inside, 5)
}

func TestRandomProgramsPace(t *testing.T) {
	t.Parallel()
	scans, sweeps := 0, 0
	const enough = 5
	for seed := uint64(0); seed < 600 && min(scans, sweeps) < enough; seed++ {
		c := generate.New(seed)
		listing := assemblyOf(t, c.Source, optionsOf(c), config.DefaultLimits())
		counted := strings.Count(listing, "\ncounted_")
		scans, sweeps = scans+strings.Count(listing, remembers)-counted, sweeps+counted
	}
	require.GreaterOrEqual(t, min(scans, sweeps), enough)
}
