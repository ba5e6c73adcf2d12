package native

// Branches, loops and tape checks. A loop is rotated: its test stands before it
// and again at its foot, so that an iteration takes one jump.

import (
	"slices"

	. "bfx/asm/x86"
	"bfx/internal/core/ir"
	"bfx/internal/core/source"
	"bfx/runtime"
)

// jumpUnless jumps when test fails.
func (gen *generator) jumpUnless(test ir.Test, target Label) {
	if x, y, ok := gen.g.AsExcess(test.Value); ok {
		if gen.blocks.compare(x, y); test.Zero {
			gen.Jump(JA, target)
		} else {
			gen.Jump(JBE, target)
		}
		return
	}
	if cell, ok := test.Value.AsCellPlusConst(); ok {
		gen.compareCell(cell, -test.Value.Const&gen.g.Mask)
	} else {
		gen.blocks.compare(test.Value, gen.g.Const(0))
	}
	if test.Zero {
		gen.Jump(JNZ, target)
	} else {
		gen.Jump(JZ, target)
	}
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

func (gen *generator) branch(n *ir.If) {
	if cases, ok := gen.g.Nest(n); ok && !gen.Plain {
		newJumpTable(gen, cases).nest()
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
	case onCell && len(n.Else) == 0 && !slices.ContainsFunc(firstStores(n.Then), gen.blocks.isWanted):
		gen.unlessCellIs(cell, 0, n.Rare, done, then)
		return
	case onCell && n.Rare:
		enter := gen.Label("then")
		gen.jumpOnCell(cell, JNZ, enter)
		rejoin := gen.aside(enter, done, then)
		gen.list(n.Else)
		rejoin()
		return
	case n.Speculative:
		gen.usuallyFirstArm(n)
		return
	case onCell && len(gen.blocks.wanted) > 0:
		gen.keepingCarried(n, cell, then)
		return
	case len(n.Else) == 0:
		otherwise = done
	}
	if loop, ok := n.ElseLoop(); ok && loop.CountsBy != 0 && ir.IsShortcut(n) {
		gen.compareWithBrief(loop)
		gen.Jump(JBE, otherwise)
	}
	gen.jumpUnlessAll(n, otherwise)
	then()
	if len(n.Else) > 0 {
		gen.Jump(JMP, done)
		gen.land(otherwise)
		gen.list(n.Else)
	}
	gen.land(done)
}

// keepingCarried is a branch on a cell, through which a walk's carried cells stay in their registers.
func (gen *generator) keepingCarried(n *ir.If, cell int, then func()) {
	done := gen.Label("end_if")
	otherwise := done
	if len(n.Else) > 0 {
		otherwise = gen.Label("else")
	} else {
		gen.blocks.loadWanted(firstStores(n.Then))
	}
	gen.jumpOnCell(cell, JZ, otherwise)
	carried := gen.blocks.needed(nil)
	if len(n.Else) == 0 && firstStores(n.Then).Value(cell) != nil && !slices.Contains(gen.blocks.wanted, cell) {
		carried.drop(cell + gen.bias) // it has been handed on, and is not worth loading again
	}
	then()
	if gen.restore(carried); len(n.Else) > 0 {
		gen.Jump(JMP, done)
		gen.land(otherwise)
		gen.registers = carried
		gen.list(n.Else)
		gen.restore(carried)
	}
	gen.land(done)
	gen.registers = carried
}

func (gen *generator) jumpUnlessAll(n *ir.If, target Label) {
	for _, test := range n.Tests {
		gen.jumpUnless(test, target)
	}
	gen.jumpIfOffTape(n.Bounds, target)
}

// unlessCellIs generates code that runs only if cell does not hold value, out
// of line if that is rare. The code may end early by jumping to done.
func (gen *generator) unlessCellIs(cell int, value uint64, rare bool, done Label, generate func()) {
	entered := func() {
		if value == 0 {
			gen.nonZero = cell + gen.bias
		}
		generate()
	}
	if value == 0 && gen.isNonZero(cell) {
		entered()
		gen.join(done)
		return
	}
	gen.compareCell(cell, value)
	switch copies := gen.blocks.needed(firstStores(gen.upcoming)); {
	case rare:
		enter := gen.Label("enter")
		gen.Jump(JNE, enter)
		gen.aside(enter, gen.Label("skipped"), func() { entered(); gen.join(done) })()
	case copies == registerFile{}:
		gen.Jump(JE, done)
		entered()
		gen.land(done)
	default: // the code loads them again as it ends, so that skipping it need not wait for memory
		skipped := gen.Label("skipped")
		gen.Jump(JE, skipped)
		entered()
		gen.join(done)
		gen.restore(copies)
		gen.land(skipped)
		gen.registers = copies
	}
}

// firstStores are those that nodes usually begin with, after any tests of the tape.
func firstStores(nodes []ir.Node) ir.Stores {
	for _, n := range nodes {
		switch n := n.(type) {
		case *ir.Block:
			return n.Stores
		case *ir.Guard:
			return firstStores(n.Fast)
		case *ir.Check, *ir.Trim, *ir.Bookmark:
		default:
			return nil
		}
	}
	return nil
}

func (gen *generator) loop(n *ir.Loop) {
	if _, stride, _ := ir.FixedStride(n.Body); isWalk(n) && !gen.Plain {
		newWalk(gen, n, "loop", n.Cell, stride).loop(n)
		return
	}
	gen.about(n, n.Span, n.Cell)
	gen.unlessCellIs(n.Cell, 0, n.Rare, gen.Label("end"), func() {
		outer := gen.context
		gen.inLoop, gen.walkStride, gen.nodesAround = true, 0, 0
		for _, array := range n.Arrays {
			gen.hasEnds = gen.hasEnds || array.IsInRegisters()
			gen.emptyEnds(array)
		}
		if n.Promoted != nil {
			gen.promote(n.Promoted)
		}
		if n.BacksOff {
			gen.backingOff(n)
		} else {
			gen.iterations(n, func(top Label) {
				gen.iterate(n.Body, top, func() {
					gen.about(n, closing(n), n.Cell)
					gen.compareCell(n.Cell, 0)
				})
			})
		}
		if _, ok := ir.LeadingShortcut(n.Body); ok && !ir.EffectsOf(n).Has(ir.Moves) {
			gen.assign(n.Cell, Imm(0)) // it is zero already, but whatever reads it next would wait for the shortcut's arithmetic
		}
		if n.Promoted != nil {
			gen.promote(outer.promoted)
		}
		gen.context = outer
	})
}

// iterations places the top of a loop, where its cell is not zero.
func (gen *generator) iterations(n *ir.Loop, fromTop func(top Label)) {
	gen.aligned(n, func() {
		top := gen.loopLabel("loop", n)
		gen.join(top)
		gen.nonZero = n.Cell + gen.bias
		fromTop(top)
	})
}

// closing is the span of a loop's `]`.
func closing(n ir.Node) source.Span { return source.At(int(n.Source().End) - 1) }

func (gen *generator) resumeHere(n *ir.Resume) {
	gen.about(n, n.Span, 0)
	if gen.promoted == nil && !gen.hasEnds {
		gen.join(gen.resume)
		return
	}
	loaded := gen.Label("resumed")
	gen.join(loaded)
	gen.later(gen.resume, func() {
		promoted := gen.promoted
		gen.promoted = nil
		gen.promote(promoted)
		if gen.hasEnds {
			gen.emptyEnds(&ir.Array{Slot: 0}) // the others are variables, which start empty
		}
		gen.Jump(JMP, loaded)
	})
}
