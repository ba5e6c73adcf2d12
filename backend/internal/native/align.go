package native

// A processor fetches from one cache line a cycle. So a tight loop that straddles two can take twice as
// long as the same loop elsewhere, and where it happens to lie would decide which level is the faster.

import (
	"slices"

	"bfx/asm"
	. "bfx/asm/x86"
	"bfx/internal/core/ir"
)

const cacheLine = 64

// aligned pads before the loop that generate makes. A tight one gets as few cache lines as can hold it.
// Another inner loop starts on a fetch boundary, and a small nest on a line.
func (e *emitter) aligned(n ir.Node, generate func()) {
	const fetch, mostPadding, tightLoop, smallNest = 32, 18, 24, 48
	body, _ := ir.Children(n)
	switch isInnermost, size := !ir.EffectsOf(body...).Has(ir.Repeats), ir.EffectsOf(n).Size; {
	case e.Plain:
	case isInnermost && size <= tightLoop && !e.measuring:
		e.AlignCode(cacheLine, 0)
		start := len(e.Text)
		e.measuring = true
		defer func() {
			e.measuring, e.Text[start-1].Args[1] = false, Imm((lengthOf(e.Text[start:])-1)%cacheLine)
		}()
	case isInnermost || isWalk(n):
		e.AlignCode(fetch, mostPadding)
	case size <= smallNest:
		e.AlignCode(cacheLine, cacheLine-1)
	}
	generate()
}

// lengthOf is in bytes. It takes a jump to be short if it stays within the code.
func lengthOf(code []Inst) (length int) {
	const longerIfNear = 4
	for i := range code {
		inst := &code[i]
		if inst.Op == LABEL || inst.Op == REMARK {
			continue
		}
		length += len(asm.Encode(*inst))
		isTarget := func(other Inst) bool { return other.Op == LABEL && other.Args[0].Label == inst.Args[0].Label }
		if inst.IsJump() && !slices.ContainsFunc(code, isTarget) {
			length += longerIfNear
		}
	}
	return length
}
