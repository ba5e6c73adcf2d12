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

func right(n int) string { return strings.Repeat(">", n) }
func left(n int) string  { return strings.Repeat("<", n) }

func mirror(text string) string { return strings.NewReplacer("<", ">", ">", "<").Replace(text) }

// drag moves the current cell by so many to the right, or if that is negative, to the left.
func drag(by int) string {
	if by < 0 {
		return "[-" + left(-by) + "+" + right(-by) + "]"
	}
	return "[-" + right(by) + "+" + left(by) + "]"
}

// Records are: index, inner index, value, marker, inner marker, element.
func outerTrip(stride int, access string) string {
	return "[-" + drag(stride) + ">" + drag(stride) + ">" + drag(stride) + ">" + right(stride) + "+<<<]" + access +
		">>>[-<" + drag(-stride) + ">" + left(stride) + "]<<<"
}

func innerTrip(access string) string {
	return ">[-" + drag(6) + ">" + drag(6) + ">>" + right(6) + "+<<<]<" + access + ">>>>[-<<" + drag(-6) + ">>" + left(6) + "]<<<<"
}

const loadElement = ">>>>>[-<<<+<<+>>>>>]<<<<<[->>>>>+<<<<<]"

// speculations are code that the optimizer makes an assumption about. It starts on its
// index, with a second value after that, and uses so many cells if the index is 9.
var speculations = []struct {
	name, shows, code string
	cells             int
}{
	{"scratch cells", "p[13] == 0", ">[-]+<[.>-]>[<+>->]<<", 8},
	{"scratch cells of a loop that may be skipped", "if p[11] {\n  if on tape", "<+>[->>+<[.>-]>[<+.>->]<<<]<.+>>>>>[>]<<<<", 8},
	{"scratch cells that have a region each", "if p[11] {\n  if on tape", "[->>+<[.>-]>[<+.>->]<<<]>>>>>+<[.>-]>[->]>[>]<<<<", 10},
	{"countdown", "min(", ">[-]+++++<[->-[>]<<]<[>>-<]", 8},
	{"counted walk", "over zeros", "[-" + drag(5) + ">" + drag(5) + ">" + drag(5) + right(5) + "+<<]>>>>+<<[-" + drag(-5) + left(5) + "]", 60},
	{"lasting markers", "; leave", "[-" + drag(2) + "+>>]>+<<<[<<]", 30},
	{"deferred markers", "defer markers 0", outerTrip(6, loadElement), 70},
	{"access beside the markers", "defer markers 0", outerTrip(6, left(9)+"+.[-]"+right(9)), 70},
	{"access that speculates", "materialize markers 0\n", outerTrip(8, ">>>>>+<[>-]>[<+>->]"+left(6)), 90},
	{"round trip inside another", "defer markers 1", outerTrip(18, innerTrip(loadElement)), 230},
	{"shifting walk", "; shift p", "[->>>" + drag(-4) + "<<" + drag(1) + "<" + drag(1) + ">]", 40},
	{"dispatch", "p[11] - 8 == 0", strings.Repeat(">[-]+<[>-]>[->>+.<]<<-", 10), 8},
}

// margin is the cells before a speculation's index, for a walk that comes back too far.
const margin = 11

// staged reads every cell, hides where the pointer is, runs code, and shows every cell.
func staged(code string, cells int, mirrored bool) string {
	text := strings.Repeat(",>", cells-1) + "," + left(cells-1) + "[>]" + right(margin) + code + "." + left(margin) + strings.Repeat(".>", cells)
	if mirrored {
		text = right(cells-1) + mirror(text)
	}
	return text
}

func requireAgreement(t *testing.T, text string, tape int, limits config.Limits, inputs ...[]byte) (statuses []int) {
	return requireCaseAgrees(t, generate.Case{Source: text, Machine: machine.Machine{Bits: 8, Tape: tape}}, limits, inputs...)
}

func requireCaseAgrees(t *testing.T, c generate.Case, limits config.Limits, inputs ...[]byte) (statuses []int) {
	options := optionsOf(c)
	executable := compileUnder(t, limits, c.Source, options)
	for _, c.Input = range inputs {
		if want, ended := reference(t, c, false); ended {
			agree(t, c, options, want, testkit.Run(t, executable, c.Input))
			statuses = append(statuses, want.Status)
		}
	}
	return statuses
}

func TestFalseAssumptions(t *testing.T) {
	for _, s := range speculations {
		t.Run(s.name, func(t *testing.T) {
			t.Parallel()
			cells := margin + s.cells
			require.Contains(t, string(compile(t, staged(s.code, cells, false), bfx.Options{Format: bfx.IR})), s.shows)
			with := func(index byte) []byte {
				input := make([]byte, cells)
				input[margin], input[margin+1] = index, 9
				return input
			}
			var inputs [][]byte
			for _, index := range []byte{0, 1, 7, 8, 9, 10, 200} {
				inputs = append(inputs, with(index))
			}
			for cell := 1; cell < cells; cell++ { // a dirty column, a scratch cell that is not zero, a false marker
				for _, dirt := range []byte{1, 255} {
					inputs = append(inputs, slices.Replace(with(9), cell, cell+1, dirt))
				}
			}
			for i, limits := range []config.Limits{config.DefaultLimits(), inSections()} {
				statuses := requireAgreement(t, staged(s.code, cells, i == 1), cells, limits, inputs...)
				require.Greater(t, len(statuses), len(inputs)/2)
				for shorter := cells - 1; shorter > margin+1; shorter -= 1 + s.cells/30 { // off the edge that it heads for
					statuses = append(statuses, requireAgreement(t, staged(s.code, shorter, i == 0), shorter, limits, with(9)[:shorter])...)
				}
				require.Contains(t, statuses, machine.StatusOffTape)
			}
		})
	}
}

// Each record has a marker, a number for an if/else, and one for a loop that shares a cell with it.
func TestAPauseChangesNothing(t *testing.T) {
	t.Parallel()
	const stride, records, flag = 8, 400, 6
	walk := "[>>+<[.>-]>[->]>[-<<<+>>>>>+<[.>-]>[<+.>->]<<<]>>>>]"
	text := strings.Repeat(",>", stride*records) + left(stride*records) + "[>]" + right(stride) + walk + strings.Repeat("<.", stride*records)
	require.Contains(t, string(compile(t, text, bfx.Options{Format: bfx.IR})), "(back off)")
	var inputs [][]byte
	for _, dirty := range []int{1, 2, 33, 130, 260} { // one record in so many fails the test
		input := make([]byte, stride*records)
		for k := 1; k < records; k++ {
			record := input[stride*k:]
			if record[0], record[1] = 1, byte(k%3); k%dirty == 0 {
				record[flag] = 1
			} else if k%50 == 0 {
				record[4] = 2
			}
		}
		inputs = append(inputs, input)
	}
	require.Equal(t, make([]int, len(inputs)), requireAgreement(t, text, stride*(records+1), config.DefaultLimits(), inputs...))
}

func TestSpeculationFarOffTheTape(t *testing.T) {
	text := ",[>,]" + right(40<<20) + ">+<[.>-]>[<+>->]"
	require.Equal(t, machine.StatusOffTape, testkit.Run(t, compile(t, text, bfx.Options{}), []byte("a")).Status)
}
