package opt

// cacheEnds lets a loop that goes up and down an array remember where it ends:
//
//	loop p[1] { scan p[3] by +3 for 0; p[0] -= 1; scan p[0] by -3 for 0; ... }
//	=> loop p[1] (ends of p[3] by 3) {
//	     scan p[3] by +3 for 0 (use ends); trim ends right p[0]; p[0] -= 1; scan p[0] by -3 for 0 (use ends); ... }
//
// A scan that starts between the ends jumps to the far one, and a sweep needs no tests until it
// is near it. Nothing is assumed: the ends grow only by cells that a walk has just tested,
// and a Trim gives up each cell that may be about to get the terminator. See arrays.go for which array.

import "bfx/internal/core/ir"

func (o *optimizer) cacheEnds(nodes []ir.Node) []ir.Node {
	if o.program.Machine.Circular {
		return nodes
	}
	return mapNodes(nodes, func(n ir.Node) ir.Node {
		if loop, ok := n.(*ir.Loop); ok {
			if array, ok := o.arrayOf(loop); ok {
				k := endKeeper{array: array}
				return edited(k.inside(loop).(*ir.Loop), func(n *ir.Loop) { n.Array = &array.Array })
			}
		}
		return mapChildren(n, o.cacheEnds)
	})
}

// endKeeper keeps an array's ends true across nodes.
type endKeeper struct {
	array
	// heading is the stride of the last walk, and so hints at which end the pointer is.
	heading int
}

func (k *endKeeper) list(nodes []ir.Node) (kept []ir.Node) {
	for _, n := range nodes {
		if isFollowedInside(n) {
			kept = append(kept, k.inside(n))
			continue
		}
		origin := ir.Origin{Span: n.Source()}
		switch cells, known := k.mayTerminate(n); {
		case !known:
			kept = append(kept, n, &ir.Trim{Origin: origin, Edge: ir.BothEdges})
		case cells.Empty():
			kept = append(kept, k.usingEnds(n))
		case k.heading < 0: // either end would be right
			kept = append(kept, &ir.Trim{Origin: origin, Cell: cells.Hi, Edge: ir.LeftEdge}, n)
		default:
			kept = append(kept, &ir.Trim{Origin: origin, Cell: cells.Lo, Edge: ir.RightEdge}, n)
		}
		k.noteHeading(n)
	}
	return kept
}

func (k *endKeeper) inside(n ir.Node) ir.Node {
	first, second := ir.Children(n)
	if _, repeats := n.(*ir.Loop); repeats {
		visitUsual(first, k.noteHeading) // an iteration starts where the one before ended
	}
	other := *k
	return ir.WithChildren(n, k.list(first), other.list(second))
}

func (k *endKeeper) noteHeading(n ir.Node) {
	if w, ok := walkOf(n); ok {
		k.heading = w.stride
	}
}

func (a array) usingEnds(n ir.Node) ir.Node {
	if !a.speedsUp(n) {
		return n
	}
	if scan, ok := n.(*ir.Scan); ok {
		return edited(scan, func(n *ir.Scan) { n.UsesEnds = true })
	}
	return edited(n.(*ir.Sweep), func(n *ir.Sweep) { n.UsesEnds = true })
}
