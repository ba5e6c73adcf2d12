package endtoend

// Where hot code lies in its cache lines.

import (
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"bfx"
	"bfx/internal/core/config"
)

const cacheLine = 64

// addressesIn returns, for each match in a program's listing, the addresses that a pattern captures.
func addressesIn(t *testing.T, limits config.Limits, text, pattern string) (matches [][]int) {
	listing := string(compileUnder(t, limits, text, bfx.Options{Format: bfx.Listing}))
	for _, match := range regexp.MustCompile(pattern).FindAllStringSubmatch(listing, -1) {
		var addresses []int
		for _, digits := range match[1:] {
			address, err := strconv.ParseInt(digits, 16, 32)
			require.NoError(t, err)
			addresses = append(addresses, int(address))
		}
		matches = append(matches, addresses)
	}
	return matches
}

func TestTightLoopsStraddleNoCacheLine(t *testing.T) {
	t.Parallel()
	const sweeps = 70
	var text strings.Builder
	for i := range sweeps {
		text.WriteString(",[>,]" + strings.Repeat(".", i%7) + "<[" + strings.Repeat(">+", 1+i%4) + left(20) + "]")
	}
	loops := addressesIn(t, config.DefaultLimits(), text.String(), `(?s)\nsweep_\d+_\d+:\n(\w{8}) .*?\n(\w{8})  75 \w\w +jnz sweep_`)
	require.Len(t, loops, sweeps)
	for i, loop := range loops {
		require.Equal(t, loop[0]/cacheLine, (loop[1]+1)/cacheLine, "sweep %d", i)
	}
}

// Short ones would reach the faults of so small a program, and the loop would not lie as it was fitted.
func TestJumpsOutOfATightLoopAreNear(t *testing.T) {
	t.Parallel()
	require.Regexp(t, `(?s)\nloop_1_2:.*jge near fault.*jne short loop_1_2`, assemblyOf(t, ",[>,]", bfx.Options{}, config.DefaultLimits()))
}

func TestFallbackThatLoopsByItselfTakesTwoCacheLines(t *testing.T) {
	t.Parallel()
	usual, unfitted := config.DefaultLimits(), config.DefaultLimits()
	unfitted.TightLoop = 0
	for limits, fits := range map[config.Limits]bool{usual: true, unfitted: false} {
		most := 0
		for filler := range 12 {
			text := ",[>,]" + strings.Repeat(",", filler) + "<[>[-" + left(99) + "+" + right(99) + "]>>+>>+<<<<<<<]" + strings.Repeat(">.", filler)
			loops := addressesIn(t, limits, text, `(?s)\nnear_edge_\d+:\n(\w{8}) .*?\n(\w{8})  [\w ]+ jmp loop_`)
			require.Len(t, loops, 1)
			most = max(most, 1+(loops[0][1]-1)/cacheLine-loops[0][0]/cacheLine)
		}
		require.Equal(t, fits, most == 2, "%d lines", most)
	}
}

func TestShortIterationSkipsToTheFirstPartOfALine(t *testing.T) {
	t.Parallel()
	const latest = cacheLine - 28
	for walks, isShort := range map[int]bool{8: true, 80: false} {
		var body strings.Builder
		for i := range walks {
			body.WriteString("[" + strings.Repeat(".", 1+i%5) + ">>]<")
		}
		landings := addressesIn(t, config.DefaultLimits(), ",[>,],[>"+body.String()+",]", `\nend_loop_\d+:\n(\w{8}) `)
		require.Len(t, landings, 1+walks)
		furthest := 0
		for _, landing := range landings[1:] {
			furthest = max(furthest, landing[0]%cacheLine)
		}
		require.Equal(t, isShort, furthest <= latest, "%d walks", walks)
	}
}

func TestRoutinesThatLoopsCallStartACacheLine(t *testing.T) {
	t.Parallel()
	for filler := range 8 {
		text := strings.Repeat(",>", filler) + ",[.[>>]<,[-[->>+<<]>>]>[-]+.+.,]"
		starts := addressesIn(t, config.DefaultLimits(), text, `\n(?:get|put|print|scan_right_2_for_0|zeros_right_2_kind_\d+):\n(?:\w+:\n)?(\w{8}) `)
		require.Len(t, starts, 5)
		for _, start := range starts {
			require.Zero(t, start[0]%cacheLine, "after %d reads", filler)
		}
	}
}
