package native

// A loop that backs off (see ir.Loop) has a second way in, past its shortcuts. Once those
// have failed a few times in a row, most iterations start there.

import (
	"slices"

	. "bfx/asm/x86"
	"bfx/internal/core/ir"
)

// tries is a schedule. Each iteration shifts a bit out of its top, and tests the shortcuts if
// that is 1. It only steers, so any value is safe.
var tries = EBP

// A schedule that forgives tests in the next four iterations. After those it is one in 32, which bounds what backing off can waste.
const forgiving, backedOff = -1 << 28, 1

func (gen *generator) forgiveMisses() { gen.Do(MOV, tries, Imm(forgiving)) }

// compareWithBrief compares what is left of a division's loop with ir.BriefLoop.
func (gen *generator) compareWithBrief(n *ir.Loop) {
	gen.blocks.compare(gen.g.Scale(gen.g.Cell(n.Cell), uint64(-n.CountsBy)), gen.g.Const(ir.BriefLoop))
}

// backingOff generates a loop from its first iteration on.
func (gen *generator) backingOff(n *ir.Loop) {
	unaided := gen.Label("past_shortcuts")
	if n.CountsBy == 0 {
		gen.forgiveMisses()
		if n.IsCounted() { // one iteration is quicker than its shortcut
			gen.compareCell(n.Cell, 1)
			gen.Jump(JE, unaided)
		}
	} else {
		gen.compareWithBrief(n)
		gen.Do(MOV, tries, Imm(backedOff))
		gen.Do(MOV, EAX, Imm(forgiving))
		gen.Do(CMOVA, tries, EAX) // a jump on the count could miss where the loop's own tests do not
		gen.Jump(JMP, unaided)
	}
	gen.iterations(n, func(top Label) { gen.scheduledIteration(n, top, unaided) })
}

// scheduledIteration generates an iteration that starts at top, and the jumps back.
func (gen *generator) scheduledIteration(n *ir.Loop, top, unaided Label) {
	exit := gen.Label("end_backoff")
	gen.pastShortcuts(n.Cell, n.Body, unaided)
	gen.about(n, closing(n), n.Cell)
	gen.jumpOnCell(n.Cell, JZ, exit)
	gen.Do(ADD, tries, tries)
	gen.Jump(JNC, unaided)
	gen.Jump(JNZ, top)
	gen.Do(INC, tries)
	gen.Jump(JMP, top)
	gen.land(exit)
}

// pastShortcuts generates nodes, with a label where they go on once the leading shortcuts have all failed.
func (gen *generator) pastShortcuts(tested int, nodes []ir.Node, unaided Label) {
	n, ok := ir.LeadingShortcut(nodes)
	if !ok {
		gen.pastRetest(tested, nodes, unaided)
		return
	}
	failed := gen.Label("else")
	gen.about(n, n.Span, 0)
	weaker, ok := ir.LeadingShortcut(n.Else)
	if !ok || !hasTestsOf(n, weaker) {
		gen.jumpUnlessAll(n, failed)
		gen.takeShortcut(nodes, failed, func(rest []ir.Node) { gen.pastShortcuts(tested, rest, unaided) })
		return
	}
	// A division and the countdown behind it share most of their tests, so those are made once.
	bothFailed := gen.Label("else")
	gen.jumpUnlessAll(weaker, bothFailed)
	for _, test := range n.Tests {
		if !slices.Contains(weaker.Tests, test) {
			gen.jumpUnless(test, failed)
		}
	}
	gen.takeShortcut(nodes, failed, func(rest []ir.Node) {
		gen.takeShortcut(rest, bothFailed, func(rest []ir.Node) { gen.pastShortcuts(tested, rest, unaided) })
	})
}

func hasTestsOf(n, other *ir.If) bool {
	return n.Bounds == other.Bounds && !slices.ContainsFunc(other.Tests, func(test ir.Test) bool { return !slices.Contains(n.Tests, test) })
}

// takeShortcut generates nodes from where the tests of the first have passed. It leaves what follows a failure to onFailure.
func (gen *generator) takeShortcut(nodes []ir.Node, failed Label, onFailure func([]ir.Node)) {
	n, done := nodes[0].(*ir.If), gen.Label("end_if")
	gen.about(n, n.Span, 0)
	gen.forgiveMisses()
	if gen.list(n.Then); len(n.Else) == 0 {
		gen.join(failed)
		onFailure(nodes[1:])
		return
	}
	gen.Jump(JMP, done)
	gen.join(failed)
	onFailure(n.Else)
	gen.join(done)
	gen.list(nodes[1:])
}

// pastRetest also puts the label past a test that the shortcuts have not ended the loop.
func (gen *generator) pastRetest(tested int, nodes []ir.Node, unaided Label) {
	if n, ok := ir.Retest(tested, nodes); ok {
		gen.about(n, n.Span, tested)
		gen.unlessCellIs(tested, 0, false, gen.Label("end_if"), func() {
			gen.join(unaided)
			gen.list(n.Then)
		})
		return
	}
	gen.join(unaided)
	gen.list(nodes)
}
