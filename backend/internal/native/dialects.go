package native

// What only the dialects need: a tape that wraps, and commands that are counted or may overflow.

import (
	. "bfx/asm/x86"
	"bfx/internal/core/ir"
	"bfx/runtime"
)

// stepsLeft counts down from --max-steps. Code that counts is Plain, and has no other use for it.
var stepsLeft = R14

func (gen *generator) wrap(n *ir.Wrap) {
	gen.about(n, n.Span, n.Cell)
	off := gen.Label("past_edge")
	gen.jumpIfOffTape(ir.Bounds{Range: ir.NoCells.With(n.Cell), Edges: ir.BothEdges}, off)
	gen.forget()
	gen.aside(off, gen.Label("wrapped"), func() {
		gen.Do(LEA, RDX, gen.address(n.Cell).Indexed(runtime.NegatedTape, 1))
		gen.Jump(CALL, gen.rt.Wrap())
	})()
}

// stopInRun stops the program at the command of n that comes after the first rcx.
func (gen *generator) stopInRun(n ir.Node, routine Label) {
	gen.cold = true
	gen.about(n, n.Source(), 0)
	gen.Do(MOV, RAX, Imm(gen.rt.Position(n.Source().Start)))
	gen.Do(ADD, RAX, RCX)
	gen.Jump(CALL, routine)
	gen.NeverReturns()
}

func (gen *generator) tick(n *ir.Tick) {
	gen.about(n, n.Span, 0)
	spent := gen.Label("spent")
	gen.Do(SUB, stepsLeft, Imm(n.Count))
	gen.Jump(JB, spent)
	gen.later(spent, func() {
		gen.Do(LEA, RCX, Mem(Unsized, stepsLeft, n.Count))
		gen.stopInRun(n, gen.rt.OutOfSteps())
	})
}

func (gen *generator) trap(n *ir.Trap) {
	gen.about(n, n.Span, 0)
	full := gen.Label("overflows")
	switch count := uint64(max(n.Amount, -n.Amount)); {
	case count > gen.g.Mask:
		gen.Jump(JMP, full)
	case n.Amount < 0:
		gen.Do(CMP, gen.cell(0), gen.immediate(count))
		gen.Jump(JB, full)
	default:
		gen.Do(CMP, gen.cell(0), gen.immediate(gen.g.Mask-count))
		gen.Jump(JA, full)
	}
	gen.later(full, func() {
		if gen.rt.LoadCell(RCX, gen.cell(0)); n.Amount > 0 {
			gen.Do(NOT, RCX.As(gen.cellSize))
		}
		gen.stopInRun(n, gen.rt.Overflow(n.Amount))
	})
}
