package opt

// layout marks the walks, and the branches around them, that compile-time evaluation seldom entered:
//
//	if p[0] { scan p[0] by +2 for 0 }   =>   if p[0] (rare) { scan p[0] by +2 for 0 }
//
// Their code goes out of line, so that skipping them takes no jump. The rest of a run may be nothing
// like its start, and then each costs two jumps. So a loop gets only a few, in proportion to its quickest iteration.

import (
	"cmp"

	"bfx/frontend/internal/eval"
	"bfx/internal/core/ir"
)

func (o *optimizer) layout(nodes []ir.Node) []ir.Node { return o.layOut(nodes, new(0)) }

func (o *optimizer) layOut(nodes []ir.Node, allowed *int) []ir.Node {
	const costForEach = 10
	return mapNodes(nodes, func(n ir.Node) ir.Node {
		if first, _ := ir.Children(n); first != nil && !ir.EffectsOf(n).Has(ir.Moves) {
			return n
		}
		inside := allowed
		if *allowed > 0 && o.isSeldomEntered(n) {
			if rare := withRare(n, true); rare != nil {
				n, *allowed = rare, *allowed-1
			}
		}
		if loop, ok := n.(*ir.Loop); ok {
			quickest, _ := costsOf(loop.Body)
			inside = new(quickest / costForEach)
		}
		return mapChildren(n, func(inner []ir.Node) []ir.Node { return o.layOut(inner, inside) })
	})
}

func (o *optimizer) isSeldomEntered(n ir.Node) bool {
	const enough, oneIn = 16, 8
	counts := cmp.Or(o.profile[n], &eval.Counts{})
	return (counts.Reached >= enough && counts.Entered*oneIn < counts.Reached) != o.limits.FailsSpeculation
}

// withRare returns nil for a node that cannot be rare.
func withRare(n ir.Node, rare bool) ir.Node {
	switch n := n.(type) {
	case *ir.Scan:
		return edited(n, func(n *ir.Scan) { n.Rare = rare })
	case *ir.Sweep:
		return edited(n, func(n *ir.Sweep) { n.Rare = rare })
	case *ir.Loop:
		return edited(n, func(n *ir.Loop) { n.Rare = rare })
	case *ir.If:
		if _, onCell := n.OnCell(); onCell {
			return edited(n, func(n *ir.If) { n.Rare = rare })
		}
	default:
	}
	return nil
}
