package native

// Branches, loops and tape checks. A loop is rotated: its test stands before it
// and again at its foot, so that an iteration takes one jump.

import (
	"math"

	. "bfx/asm/x86"
	"bfx/internal/core/ir"
	"bfx/internal/core/source"
	"bfx/runtime"
)

const noCell = math.MinInt32

// flagState remembers that an instruction left the zero flag describing a cell.
type flagState struct {
	cell  int // counted from rbx
	after int // the length of Text just after that instruction; 0 for none
}

func (gen *generator) flagsHold(cell int) bool {
	return gen.flags.cell == cell+gen.bias && gen.flagsIntact()
}

func (gen *generator) flagsIntact() bool {
	const furthestBack = 8
	since := gen.Text[gen.flags.after:]
	if gen.Plain || gen.flags.after == 0 || len(since) > furthestBack {
		return false
	}
	for i := range since {
		if op := since[i].Op; op != MOV && op != MOVZX && op != LEA {
			return false
		}
	}
	return true
}

// compareCell sets the zero flag if cell holds value.
func (gen *generator) compareCell(cell int, value uint64) {
	switch operand := gen.cell(cell); {
	case value != 0:
		gen.Do(CMP, operand, gen.immediate(value))
	case gen.flagsHold(cell):
	case operand.Kind == Register:
		gen.Do(TEST, operand, operand)
	default:
		gen.Do(CMP, operand, zero.As(gen.cellSize))
	}
}

func (gen *generator) jumpOnCell(cell int, jump Op, target Label) {
	gen.compareCell(cell, 0)
	gen.Jump(jump, target)
}

// jumpUnless jumps when test fails.
func (gen *generator) jumpUnless(test ir.Test, target Label) {
	if cell, ok := test.Value.AsCellPlusConst(); ok {
		gen.compareCell(cell, -test.Value.Const&gen.g.Mask)
	} else {
		gen.compareWithZero(test.Value)
	}
	if test.Zero {
		gen.Jump(JNZ, target)
	} else {
		gen.Jump(JZ, target)
	}
}

func (gen *generator) jumpIfOffTape(bounds ir.Bounds, target Label) {
	bounds.Range = bounds.Shift(gen.bias)
	gen.rt.JumpIfOffTape(pointer, bounds, target)
}

// check tests the whole range at once. Only when that fails does cold code go
// through the accesses in order, to name the first that is off the tape.
func (gen *generator) check(n *ir.Check) {
	gen.about(n, source.At(int(n.Steps[0].At)), n.Steps[0].Cell)
	fault := gen.Label("fault")
	gen.jumpIfOffTape(n.Bounds(), fault)
	gen.later(fault, func() {
		gen.cold = true
		for _, step := range n.Steps {
			gen.about(n, source.At(int(step.At)), step.Cell)
			gen.Do(LEA, RDX, gen.address(step.Cell).Indexed(runtime.NegatedTape, 1))
			gen.Do(MOV, RAX, Imm(gen.rt.Position(step.At)))
			gen.Jump(CALL, gen.rt.CheckEdges(n.Edges))
		}
		gen.NeverReturns()
	})
}

func (gen *generator) guard(n *ir.Guard) {
	gen.about(n, n.Span, 0)
	slow := gen.Label("near_edge")
	gen.jumpIfOffTape(n.Bounds, slow)
	rejoin := gen.detour(slow, gen.Label("guarded"), func() {
		gen.cold = true
		gen.list(n.Slow)
	})
	gen.list(n.Fast)
	rejoin()
}

func (gen *generator) branch(n *ir.If) {
	if cases, ok := gen.g.Nest(n); ok && !gen.Plain {
		gen.nest(cases)
		return
	}
	cell, onCell := n.OnCell()
	gen.about(n, n.Span, cell)
	otherwise, done := gen.Label("else"), gen.Label("end_if")
	then := func() {
		if onCell {
			gen.nonZero = cell + gen.bias
		}
		gen.list(n.Then)
	}
	switch {
	case onCell && len(n.Else) == 0:
		gen.unlessCellIs(cell, 0, rarelyEntered(n), done, then)
		return
	case onCell && rarelyEntered(n):
		enter := gen.Label("then")
		gen.jumpOnCell(cell, JNZ, enter)
		rejoin := gen.detour(enter, done, then)
		gen.list(n.Else)
		rejoin()
		return
	case n.Speculative:
		gen.speculation(n, otherwise, done)
		return
	case len(n.Else) == 0:
		otherwise = done
	}
	for _, test := range n.Tests {
		gen.jumpUnless(test, otherwise)
	}
	gen.jumpIfOffTape(n.Bounds, otherwise)
	then()
	if len(n.Else) > 0 {
		gen.Jump(JMP, done)
		gen.join(otherwise)
		gen.list(n.Else)
	}
	gen.join(done)
}

// speculation tests the range first: unlike a loop's shortcut, it may be reached far off the tape.
func (gen *generator) speculation(n *ir.If, wrong, done Label) {
	gen.jumpIfOffTape(n.Bounds, wrong)
	for _, test := range n.Tests {
		gen.jumpUnless(test, wrong)
	}
	rejoin := gen.detour(wrong, done, func() {
		gen.cold = gen.cold || n.Trips.Entered == n.Trips.Reached
		gen.list(n.Else)
	})
	gen.list(n.Then)
	rejoin()
}

func (gen *generator) knownNonZero(cell int) bool { return !gen.Plain && gen.nonZero == cell+gen.bias }

// unlessCellIs generates code that runs only if cell does not hold value, out
// of line if that is rare. The code may end early by jumping to done.
func (gen *generator) unlessCellIs(cell int, value uint64, rare bool, done Label, generate func()) {
	entered := func() {
		if value == 0 {
			gen.nonZero = cell + gen.bias
		}
		generate()
		gen.join(done)
	}
	if value == 0 && gen.knownNonZero(cell) {
		entered()
		return
	}
	gen.compareCell(cell, value)
	if !rare {
		gen.Jump(JE, done)
		entered()
		return
	}
	enter := gen.Label("enter")
	gen.Jump(JNE, enter)
	gen.detour(enter, gen.Label("skipped"), entered)()
}

func (gen *generator) loop(n *ir.Loop) {
	gen.about(n, n.Span, n.Cell)
	done := gen.Label("end")
	work, stride, fixed := ir.FixedStride(n.Body)
	gen.unlessCellIs(n.Cell, 0, rarelyEntered(n), done, func() {
		if fixed && stride != 0 && !gen.Plain {
			gen.reach = max(gen.reach, stride, -stride)
			gen.repeat(walk{n, "loop", n.Cell, stride, 0, work, done}, ir.Bounds{})
		} else {
			gen.pace(n, func() { gen.iterations(n, done) })
		}
	})
	if fixed && stride != 0 {
		gen.followPointer(ir.LeadingEdge(stride))
	}
}

// iterations generates a loop that is known to be entered.
func (gen *generator) iterations(n *ir.Loop, done Label) {
	pins := gen.choosePins(n)
	if pins != nil {
		gen.pinned = pins
		gen.loadPins()
	}
	if ir.EffectsOf(n.Body...).Has(ir.Repeats) {
		gen.alignOuterLoop(n)
	} else {
		gen.alignLoop()
	}
	top := gen.loopLabel("loop", n)
	gen.join(top)
	gen.nonZero = n.Cell + gen.bias
	gen.list(n.Body)
	gen.about(n, closing(n), n.Cell)
	gen.jumpOnCell(n.Cell, JNZ, top)
	if pins != nil {
		gen.storePins()
		gen.pinned = nil
	}
}

// closing is the span of a loop's `]`.
func closing(n ir.Node) source.Span { return source.At(int(n.Source().End) - 1) }

func (gen *generator) resumeHere(n *ir.Resume) {
	gen.about(n, n.Span, 0)
	if gen.pinned == nil && !gen.stretch.exists() {
		gen.join(gen.resume)
		return
	}
	loaded := gen.Label("resumed")
	gen.join(loaded)
	gen.later(gen.resume, func() {
		gen.loadPins()
		if gen.stretch.exists() {
			gen.emptyStretch()
		}
		gen.Jump(JMP, loaded)
	})
}
