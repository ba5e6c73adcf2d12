package native

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"bfx/asm"
	. "bfx/asm/x86"
)

// loopOf has so many bytes before a branch, in the code that it skips, and after that. Each jump takes two more.
func loopOf(before, skipped, after int) []Inst {
	p := asm.NewProgram()
	nops := func(count int) { p.Text = append(p.Text, slices.Repeat([]Inst{NewInst(NOP)}, count)...) }
	top, over := p.Here("top"), p.Label("over")
	nops(before)
	p.Jump(JZ, over)
	nops(skipped)
	p.Place(over)
	nops(after)
	p.Jump(JNZ, top)
	return p.Text
}

func TestWhereATightLoopStarts(t *testing.T) {
	for name, c := range map[string]struct {
		code         []Inst
		first, count int
	}{
		"anywhere that it fits a line":      {loopOf(10, 6, 10), 0, 35},
		"at the start of one that it fills": {loopOf(20, 20, 20), 0, 1},
		// The next line then begins at one of the skipped bytes, 42 to 51, or just after them.
		"so that it crosses in skipped code": {loopOf(40, 10, 30), 12, 11},
		// A start before 21 would do for the first crossing, and one after 32 takes a third line.
		"in no more lines than it needs": {loopOf(20, 21, 51), 21, 12},
	} {
		first, count := bestStarts(crossingCosts(c.code))
		require.Equal(t, []int{c.first, c.count}, []int{first, count}, name)
	}
}
