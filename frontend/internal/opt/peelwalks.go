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

// step names the cells that a walk tests before and after an iteration.
type step struct{ from, to int }

// peeled takes a node as it was, and as it has become.
func (r reverser) peeled(walk, rest ir.Node) ir.Node {
	if effects := ir.EffectsOf(walk); r.fewest == 0 || effects.Size > r.limits.PeeledWalk || effects.Has(ir.Inspects|ir.Resumes) {
		return rest
	}
	branch, ok := r.firstIteration(walk)
	if !ok {
		return rest
	}
	tested, _ := branch.OnCell()
	first := reverser{optimizer: r.optimizer, fewest: fewestInLoop, step: &step{tested, tested + strideOf(walk)}, tested: []int{tested}}.list(branch.Then)
	if later, _ := ir.Children(rest); branchesIn(first) == branchesIn(later) {
		return rest
	}
	return ir.WithChildren(branch, append(first, withRare(rest, false)), nil)
}

// firstIteration is that of a walk whose hints do not stand in the way.
func (r reverser) firstIteration(walk ir.Node) (branch *ir.If, ok bool) {
	switch n := walk.(type) {
	case *ir.Sweep:
		branch = ir.When(n.Origin, r.g.Cell(n.Cell), append(slices.Clip(n.Body), &ir.Move{Origin: n.Origin, By: n.Stride})...)
		branch.Rare, ok = n.Rare, !n.MayStopShort()
	case *ir.Loop:
		branch = ir.When(n.Origin, r.g.Cell(n.Cell), n.Body...)
		branch.Rare, ok = n.Rare, !n.BacksOff && n.Arrays == nil && usualStride(n) != 0
	default:
	}
	return branch, ok
}

// branchOnRemainder is for a counted walk, which hands on what is left of its count. If the cell
// ahead is zero, the branch is as easy to predict as the walk's end. Otherwise it may miss, as it does at -O1.
func (r reverser) branchOnRemainder(block *ir.Block) ([]ir.Node, bool) {
	i, ok := block.Stores.Search(r.step.to)
	if !ok || r.bare.Has(block.Stores[i].Span) {
		return nil, false
	}
	remainder := r.g.Sub(block.Stores[i].Value, r.g.Cell(r.step.to))
	if count, ok := remainder.AsCellPlusConst(); !ok || count != r.step.from || remainder.Const == 0 {
		return nil, false
	}
	group, rest := r.partition(block, func(s ir.Store) *ir.Expr {
		if s.Cell == r.step.to {
			return nil
		}
		return s.Value
	})
	return r.beside(rest, group.Stores, ir.When(block.Origin, remainder, group))
}
