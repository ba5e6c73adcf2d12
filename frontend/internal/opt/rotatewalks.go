package opt

// rotateWalks lets a walk test its markers, instead of a flag that each iteration makes from them.
// That is how a program scans for a number that takes several cells:
//
//	loop p[0] { p[0] += 1, p[4] = nz(p[3])*nz(p[5]) - nz(p[3]) - nz(p[5]); move +4 }
//	=> if p[0] + 1 == 0 and p[3] { p[0] = 0; sweep p[3] by +4 { p[4] = 0 }; p[0] = -1 }
//	   loop p[0] { ... }
//
// While one digit is not zero, the flag is raised to a constant, only for the next iteration to
// lower it. So it can stay down until the sweep ends. The loop stays, for the iterations after that.

import (
	"slices"

	"bfx/internal/core/ir"
)

func (o *optimizer) rotateWalks(nodes []ir.Node) []ir.Node {
	return o.rewriteLoops(nodes, ir.Rotated, "it tests its markers, not the flag that it makes from them", func(loop *ir.Loop) (made []ir.Node, ok bool) {
		w, ok := flaggedWalkOf(loop)
		if !ok {
			return nil, false
		}
		for _, digit := range w.nextFlag().Cells {
			if len(made) < o.limits.Accelerated {
				made = append(made, o.whileDigit(w, digit)...)
			}
		}
		return append(made, loop), made != nil
	})
}

// flaggedWalk is a walk whose usual iteration is one assignment, which sets the next one's test.
type flaggedWalk struct {
	*ir.Loop
	stride int
	stores ir.Stores
	// An iteration is usual if cells are on the tape, and tests hold.
	cells ir.Range
	tests []ir.Test
}

func (w flaggedWalk) nextFlag() *ir.Expr { return w.stores.Value(w.Cell + w.stride) }

func flaggedWalkOf(loop *ir.Loop) (w flaggedWalk, ok bool) {
	if w = (flaggedWalk{Loop: loop, stride: usualStride(loop), cells: ir.NoCells}); w.stride == 0 || len(loop.Body) == 1 {
		return w, false
	}
	work := loop.Body[:len(loop.Body)-1]
	switch first := work[0].(type) {
	case *ir.Check:
		w.cells, work = first.Bounds().Range, work[1:]
	case *ir.Guard:
		w.cells, work = first.Bounds.Range, slices.Concat(first.Fast, work[1:])
	case *ir.If:
		if first.Speculative {
			w.cells, w.tests, work = first.Bounds.Range, first.Tests, slices.Concat(first.Then, work[1:])
		}
	default:
	}
	block, ok := lastOf(work).(*ir.Block)
	if !ok || len(work) != 1 {
		return w, false
	}
	w.stores, w.cells = block.Stores, w.cells.Union(ir.EffectsOf(block).Cells).With(loop.Cell)
	return w, w.nextFlag() != nil
}

// whileDigit is the iterations in which a cell is not zero, or nil if that does not settle the flag.
func (o *optimizer) whileDigit(w flaggedWalk, digit int) []ir.Node {
	g, flag, next := o.g, w.Cell, w.Cell+w.stride
	isSet := g.NonZero(g.Cell(digit)).AsAtom()
	stores := w.stores.Map(func(s ir.Store) *ir.Expr { return g.Replace(s.Value, isSet, g.Const(1)) })
	raised := g.After(stores, g.Cell(next))
	if !raised.IsConst() || raised.Is(0) || digit == flag {
		return nil
	}
	lowered := g.ReplaceCell(g.After(stores, g.Cell(flag)), flag, raised)
	tests, cells := []ir.Test{{Value: g.Sub(g.Cell(flag), raised), Zero: true}, {Value: g.Cell(digit)}}, w.cells
	var zeros []int
	for _, test := range w.tests {
		if cell, ok := test.Value.AsCell(); ok && test.Zero && cell != flag {
			zeros, tests, cells = append(zeros, cell), append(tests, test), cells.With(cell)
		} else if test != tests[0] {
			return nil
		}
	}
	stores = stores.Map(func(s ir.Store) *ir.Expr {
		value := g.ReplaceCell(s.Value, flag, raised)
		if s.Cell == next {
			value = lowered
		}
		if s.Cell == flag || value.Is(0) && slices.Contains(zeros, s.Cell) {
			return nil
		}
		return value
	})
	sweep, ok := o.plainSweep(&ir.Loop{Origin: w.Origin, Cell: digit}, g.Block(w.Origin, stores), w.stride).(*ir.Sweep)
	if !ok || !lowered.IsConst() {
		return nil
	}
	bounds := o.boundsOf(cells)
	sweep.Within, sweep.Zeros = ir.Bounds{Range: cells, Edges: bounds.Edges & ir.LeadingEdge(w.stride)}, zeros
	then := slices.Concat(o.assign(w.Origin, flag, lowered), list(sweep), o.assign(w.Origin, flag, raised))
	return list(&ir.If{Origin: w.Origin, Bounds: bounds, Tests: tests, Then: then})
}
