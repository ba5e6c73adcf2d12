package opt

// layout marks the walks, and the branches around them, that compile-time evaluation seldom entered:
//
//	if p[0] { scan p[0] by +2 for 0 }   =>   if p[0] (rare) { scan p[0] by +2 for 0 }
//
// Their code goes out of line, so that skipping them takes no jump. The rest of a run may be
// nothing like its start, and then each costs two jumps. That is too much for anything but a walk.

import "bfx/internal/core/ir"

func (o *optimizer) layout(nodes []ir.Node) []ir.Node {
	const enough, oneIn = 16, 8
	if o.profile == nil {
		return nodes
	}
	return mapNodes(nodes, func(n ir.Node) ir.Node {
		counts := o.profile[n]
		if n = mapChildren(n, o.layout); counts == nil || counts.Reached < enough || counts.Entered*oneIn >= counts.Reached {
			return n
		}
		return laidOut(n, func(bool) bool { return true })
	})
}

// laidOut decides anew whether n is rare, if it may be.
func laidOut(n ir.Node, isRare func(was bool) bool) ir.Node {
	switch n := n.(type) {
	case *ir.Scan:
		return edited(n, func(n *ir.Scan) { n.Rare = isRare(n.Rare) })
	case *ir.Sweep:
		return edited(n, func(n *ir.Sweep) { n.Rare = isRare(n.Rare) })
	case *ir.Loop:
		if ir.EffectsOf(n).Has(ir.Moves) {
			return edited(n, func(n *ir.Loop) { n.Rare = isRare(n.Rare) })
		}
	case *ir.If:
		if _, onCell := n.OnCell(); onCell && ir.EffectsOf(n).Has(ir.Moves) {
			return edited(n, func(n *ir.If) { n.Rare = isRare(n.Rare) })
		}
	default:
	}
	return n
}
