package endtoend

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"bfx"
	"bfx/internal/core/config"
	"bfx/internal/core/machine"
	"bfx/internal/test/generate"
	"bfx/internal/test/testkit"
)

// meddlers are ways to soil the middle of a way that a trip has just found clear. Each starts
// and ends on the index. The first records have a rail, in their cell 6, for loops to follow.
func meddlers(stride, records int) map[string]string {
	middle := records*stride + 2
	along := func(work string) string { return right(6) + "[" + work + right(stride) + "]" + left(stride) }
	back := "[-" + left(stride) + "]" + right(stride) + left(6)
	scanBack := "[" + left(stride) + "]"
	counted := "[-" + drag(stride) + ">" + drag(stride) + "<" + right(stride)
	index := strings.Repeat("+", records)
	readZero := "," + strings.Repeat("-", records)
	negated := strings.NewReplacer("+<<<]", "-<<<]", ">>>[-<", ">>>[+<") // such markers cancel the next trip's
	home := ">[-" + drag(-stride) + left(stride) + "]<"
	unmark := right(3) + strings.Repeat("[-]"+right(stride), 9) + left(9*stride+3) // dirt at an end would be seen anyway
	return map[string]string{
		"nothing":   "",
		"far store": right(middle) + "+" + left(middle),
		"far read":  right(middle) + "," + left(middle),
		"fallback":  "[" + left(2*stride) + "+" + right(2*stride) + "[-]]" + right(middle) + "+" + left(middle),
		"move":      ",[[-]>[>]<" + right(middle-2) + "]>>+<<" + ",[[-]" + left(middle-2) + "]",
		"broken markers": ",++++++++++++" + negated.Replace(outerTrip(stride, left(2*stride-3)+readZero+right(2*stride-3))) + left(8*stride) + unmark + right(8*stride) +
			">,++++++++++<" + home + unmark,
		"far sweep":       along(right(3*stride+4)+"+"+left(3*stride+4)) + back,
		"scan":            along("") + "<<<<+>>>>" + back,
		"before a rescan": along("") + "<<<<+>>>>" + scanBack + right(stride) + left(6),
		"short rescan":    along("") + right(3*stride) + scanBack + left(3*stride) + "<<<<+>>>>" + back,
		"sweep":           along("<<<<+>>>>") + back,
		"moving loop":     along(".") + "<<<<+>>>>" + back,
		"access":          index + outerTrip(stride, "+"),
		"lasting markers": ",>,<" + counted + ">>+<<]" + home,
		"counted walk":    ",>,<" + counted + "]>>+<<" + home,
		"another origin":  "<," + index + outerTrip(stride, ".>.>.<<") + ">",
	}
}

func TestZerosThatWereCached(t *testing.T) {
	const records = 30
	near, sectioned := config.DefaultLimits(), inSections()
	near.Nearby, sectioned.Nearby = 8, 8
	for _, at := range []struct {
		stride int
		limits config.Limits
	}{{8, near}, {8, sectioned}, {64, near}, {320, config.DefaultLimits()}}[:testkit.Effort(2, 4)] {
		for name, meddle := range meddlers(at.stride, records) {
			t.Run(name, func(t *testing.T) {
				t.Parallel()
				cells := (2*records + 4) * at.stride
				rail := right(6) + strings.Repeat(","+right(at.stride), records) + left(records*at.stride+6)
				trip := "," + outerTrip(at.stride, ".>.>.<<"+loadElement) + ">>.[-]<<"
				aside := right(records*at.stride-1) + "+" + left(records*at.stride-1) // in the way only from another origin
				text := right(at.stride) + aside + rail + ",[>]" + trip + meddle + trip + left(at.stride) + strings.Repeat(".>", cells)
				input := append([]byte(strings.Repeat("\x01", records)), 0, 2*records)
				input = append(input, strings.Repeat(string(rune(records)), strings.Count(meddle, ","))...)
				input = append(input, 2*records)
				for _, text := range []string{text, right(cells) + mirror(text)} {
					require.Contains(t, assemblyOf(t, text, bfx.Options{Tape: cells + 1}, at.limits), "_cache_0")
					require.Len(t, requireAgreement(t, text, cells+1, at.limits, input), 1)
				}
				// On a circular tape there is another way to each cell.
				around := generate.Case{Source: strings.Replace(text, trip+meddle, trip+left(cells+1)+"+-"+meddle, 1), Machine: machine.Machine{Bits: 8, Tape: cells + 1, Circular: true}}
				requireCaseAgrees(t, around, at.limits, input)
			})
		}
	}
}
