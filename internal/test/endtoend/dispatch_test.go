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
)

// dispatches spell a switch on cell 0, given how it counts and what its cases do. Each case starts on cell 0, and ends there.
var dispatches = map[string]func(steps, cases []string) string{
	"chain": func(steps, cases []string) (text string) {
		for i := range cases {
			text += ">+<[>-]>[-<" + cases[i] + ">>]<<" + steps[i]
		}
		return text
	},
	"nest": func(steps, cases []string) (text string) {
		text = "[-]>-<"
		for i := len(cases) - 1; i >= 0; i-- {
			text = "[" + steps[i] + text + "]>[-<" + cases[i] + ">]<"
		}
		return ">+<" + text
	},
}

// Every value meets each form on both sides of the bound. Some values have no case, and some cases pick a later one.
func TestDispatchByComparingAndByTable(t *testing.T) {
	limits := config.DefaultLimits()
	var everyValue []byte
	for value := range 256 {
		everyValue = append(everyValue, 1, byte(value))
	}
	inputs := slices.Collect(slices.Chunk(everyValue, 32)) // so that each run is short enough for the interpreter
	for name, spell := range dispatches {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			for count, hasTable := range map[int]bool{limits.FewestCases + 2: false, limits.ComparedCases: false, limits.ComparedCases + 2: true, 40: true} {
				for _, step := range []string{"-", "+"} {
					var steps, cases []string
					for i := range count {
						steps = append(steps, strings.Repeat(step, 1+i%5/4))
						cases = append(cases, ">>>"+strings.Repeat("+", 1+i)+".<<<")
						if name == "chain" && i%3 == 0 {
							cases[i] += strings.Repeat(map[string]string{"-": "+", "+": "-"}[step], 1+i%4)
						}
					}
					text := ",[>," + spell(steps, cases) + ".<,]"
					require.Contains(t, string(compile(t, text, bfx.Options{Format: bfx.IR})), " 7 ", text)
					require.Equal(t, hasTable, strings.Contains(assemblyOf(t, text, bfx.Options{}, limits), "\ncases"), text)
					for _, bits := range []int{8, 64} {
						c := generate.Case{Source: text, Machine: machine.Machine{Bits: bits, Tape: 8}}
						if bits == 8 || name == "chain" { // in a nest, a count that passes zero would take for ever to clear
							require.Equal(t, make([]int, len(inputs)), requireCaseAgrees(t, c, limits, inputs...), text)
						}
					}
				}
			}
		})
	}
}
