package opt

// A short walk in a loop meets the same few cells each time, so a move without a branch would wait for its own last
// store. A long one is better off without. So the first iteration is peeled, if it then gets a branch that the rest do not:
//
//	sweep p[0] by +3 { p[1] = 0, p[2] += p[1] }
//	=> if p[0] { if p[1] { p[1] = 0, p[2] += p[1] }; move +3; sweep p[0] by +3 { ... } }

import (
	"slices"

	"bfx/internal/core/ir"
)

// peeled takes a node as it was, and as it has become.
func (r reverser) peeled(walk, rest ir.Node) ir.Node {
	if effects := ir.EffectsOf(walk); r.fewest == 0 || effects.Size > r.limits.PeeledWalk || effects.Has(ir.Inspects|ir.Resumes) {
		return rest
	}
	iteration, cell, ok := firstIteration(walk)
	if !ok {
		return rest
	}
	first := reverser{r.optimizer, fewestInLoop}.list(iteration)
	if later, _ := ir.Children(rest); branchesIn(first) == branchesIn(later) {
		return rest
	}
	return ir.When(ir.Origin{Span: walk.Source()}, r.g.Cell(cell), append(first, rest)...)
}

// firstIteration is that of a walk whose hints do not stand in the way, and the cell that it tests.
func firstIteration(walk ir.Node) (iteration []ir.Node, cell int, ok bool) {
	switch n := walk.(type) {
	case *ir.Sweep:
		return append(slices.Clip(n.Body), &ir.Move{Origin: n.Origin, By: n.Stride}), n.Cell, !n.Rare && n.Vector == nil && !n.MayStopShort()
	case *ir.Loop:
		return n.Body, n.Cell, !n.Rare && !n.BacksOff && n.Arrays == nil && usualStride(n) != 0
	default:
		return nil, 0, false
	}
}
