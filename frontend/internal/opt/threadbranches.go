package opt

// threadBranches is jump threading. It keeps what is known on the path that skips a moving If:
//
//	p[1] = 0; if p[0] { ...moves... }; if p[1] { rest }
//	=> p[1] = 0; if p[0] { ...moves...; if p[1] { rest } }
//
// Where the two paths meet, the move makes every cell unknown. So the nodes
// that follow go into both arms, for as long as that lets the skipping arm drop
// a branch or fold a store. Each path still runs the same nodes in the same order.

import (
	"slices"

	"bfx/internal/core/ir"
)

func (o *optimizer) threadBranches(nodes []ir.Node) []ir.Node {
	return o.fromStart(propagator{optimizer: o, thread: true}.list, nodes)
}

// threadedBranch returns the If that replaces the first `used` nodes, which start with an If.
func (p propagator) threadedBranch(nodes []ir.Node) (branch *ir.If, used int) {
	first := nodes[0].(*ir.If)
	test, ok := first.OnlyTest()
	if !p.thread || !ok || len(first.Else) > 0 || !ir.EffectsOf(first).Has(ir.Moves) {
		return first, 1
	}
	var kept, otherwise []ir.Node
	used = 1
	p.aside(func() {
		p.tape.Assume(test, false)
		for i, n := range nodes[1:min(len(nodes), 1+p.limits.Threaded)] {
			drops, folds := p.gainsFrom(n)
			if !drops {
				if kept = append(kept, n); !isStraight(n) || ir.EffectsOf(kept...).Size > p.limits.Duplicated {
					break
				}
				p.StepOver(list(n), p.tape)
			}
			if drops || folds {
				used, otherwise = i+2, slices.Clone(kept)
			}
		}
	})
	return ir.WithChildren(first, slices.Concat(first.Then, nodes[1:used]), otherwise).(*ir.If), used
}

func isStraight(n ir.Node) bool {
	switch n.(type) {
	case *ir.Block, *ir.Check:
		return true
	default:
		return false
	}
}

// gainsFrom reports whether the tape shows that n does nothing, or lets part of it fold.
func (p propagator) gainsFrom(n ir.Node) (drops, folds bool) {
	switch n := n.(type) {
	case *ir.Loop:
		return p.tape.Get(n.Cell).IsZero(), false
	case *ir.If:
		cell, ok := n.OnCell()
		return ok && len(n.Else) == 0 && p.tape.Get(cell).IsZero(), false
	case *ir.Block:
		return false, slices.ContainsFunc(n.Stores, func(s ir.Store) bool { return p.Fold(s.Value, p.tape) != s.Value })
	default:
		return false, false
	}
}
