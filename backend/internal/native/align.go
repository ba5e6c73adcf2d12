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

// aligned pads before the loop that generate makes. A tight one is fitted.
// Another inner loop starts on a fetch boundary, and a small nest on a line. The top of any other is a landing.
func (e *emitter) aligned(n ir.Node, generate func()) {
	const fetch, mostPadding, smallNest = 32, 18, 48
	body, _ := ir.Children(n)
	switch isInnermost, size := !ir.EffectsOf(body...).Has(ir.Repeats), ir.EffectsOf(n).Size; {
	case e.Plain:
	case isInnermost && size <= e.g.Limits.TightLoop && !e.measuring:
		e.fitted(generate)
		return
	case isInnermost || isWalk(n):
		e.AlignCode(fetch, mostPadding)
	case size <= smallNest:
		e.AlignCode(cacheLine, cacheLine-1)
	default:
		e.alignLanding(len(body))
	}
	generate()
}

// land is join for a landing: a label that a loop may jump to in every iteration.
func (c *cellMap) land(label Label) {
	if c.inLoop {
		c.alignLanding(c.nodesAround)
	}
	c.join(label)
}

// alignLanding keeps the few instructions up to the next jump in one line. A long
// iteration is left alone: it has luck of both kinds, and gains more by being compact.
func (e *emitter) alignLanding(nodesAround int) {
	const checkAndTest = 28 // bytes, with their jumps
	if nodesAround <= e.g.Limits.ShortIteration && !e.measuring && !e.Plain {
		e.AlignCode(cacheLine, checkAndTest-1)
	}
}

// fitted gives a loop as few cache lines as can hold it, and has it go from one to the next in code that it may skip.
func (e *emitter) fitted(generate func()) {
	e.AlignCode(cacheLine, 0)
	start := len(e.Text)
	e.measuring = true
	generate()
	lengthenExits(e.Text[start:])
	first, count := bestStarts(crossingCosts(e.Text[start:]))
	e.measuring, e.Text[start-1].Args[1], e.Text[start-1].Args[2] = false, Imm(cacheLine-count), Imm(first)
}

// lengthenExits fixes the length of the jumps out of a loop. It would otherwise depend on what comes to lie nearby.
func lengthenExits(code []Inst) {
	for i := range code {
		code[i].Near = code[i].IsJump() && targetOf(&code[i], code) < 0
	}
}

// targetOf is the index of a jump's label, or -1.
func targetOf(jump *Inst, code []Inst) int {
	return slices.IndexFunc(code, func(inst Inst) bool { return inst.Op == LABEL && inst.Args[0].Label == jump.Args[0].Label })
}

// crossingCosts says, for each place in a cache line, what it costs a loop to start there.
// It takes a jump to be short if it stays within the code.
func crossingCosts(code []Inst) (costs [cacheLine]int) {
	const always, unlessSkipped = 2, 1
	at, skippedTo := 0, -1 // the offset in bytes, and the index of the furthest label that a jump has named
	for i := range code {
		inst := &code[i]
		if inst.Op == LABEL || inst.Op == REMARK {
			continue
		}
		length := len(asm.Encode(*inst))
		target := -1
		if inst.IsJump() {
			target = targetOf(inst, code)
		}
		for k := range length {
			switch start := -at & (cacheLine - 1); {
			case at == 0:
			case i < skippedTo || k == 0 && followsOnlyLabels(code, skippedTo, i):
				costs[start] += unlessSkipped
			default:
				costs[start] += always
			}
			at++
		}
		skippedTo = max(skippedTo, target)
	}
	return costs
}

func followsOnlyLabels(code []Inst, from, to int) bool {
	return from >= 0 && !slices.ContainsFunc(code[from:to], func(inst Inst) bool { return inst.Op != LABEL && inst.Op != REMARK })
}

// bestStarts is the longest run of places that cost least. It may go round the line's end.
func bestStarts(costs [cacheLine]int) (first, count int) {
	least, run := slices.Min(costs[:]), 0
	for i := range 2 * cacheLine {
		if run++; costs[i%cacheLine] > least {
			run = 0
		}
		if run > count && run <= cacheLine {
			first, count = (i+1-run)%cacheLine, run
		}
	}
	return first, count
}
