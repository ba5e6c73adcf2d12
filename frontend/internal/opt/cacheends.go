package opt

// cacheEnds lets a loop that goes up and down an array remember where it ends:
//
//	loop p[1] { scan p[3] by +3 for 0; p[0] -= 1; scan p[0] by -3 for 0; ... }
//	=> loop p[1] (ends 0 of p[3] by 3) {
//	     scan p[3] by +3 for 0 (use ends 0); trim ends 0 right p[0]; p[0] -= 1; scan p[0] by -3 for 0 (use ends 0); ... }
//
// A scan that starts between the ends jumps to the far one, and a sweep needs no tests until it
// is near it. Nothing is assumed: the ends grow only by cells that a walk has just tested,
// and a Trim gives up each cell that may be about to get the terminator. See arrays.go for which arrays.
//
// Each array has ends of its own, so one that only -O2 finds need not displace one that -O1 would cache.

import (
	"cmp"
	"math/bits"
	"slices"

	"bfx/internal/core/ir"
)

func (o *optimizer) cacheEnds(nodes []ir.Node) []ir.Node {
	if o.program.Machine.Circular {
		return nodes
	}
	return o.cacheEndsBeside(0, nodes)
}

// slots is a set of them.
type slots uint

// cacheEndsBeside leaves alone the slots that are taken.
func (o *optimizer) cacheEndsBeside(taken slots, nodes []ir.Node) []ir.Node {
	return mapNodes(nodes, func(n ir.Node) ir.Node {
		if !ir.EffectsOf(n).Has(ir.Repeats) {
			return n
		}
		inside, free := taken, ^taken&(1<<ir.MaxArrays-1)
		switch n := n.(type) {
		case *ir.Loop:
		case *ir.If:
			if free &^= 1; n.Speculative { // only a loop has registers for ends
				free = 0
			}
		default:
			free = 0
		}
		for _, a := range o.arraysOf(n, bits.OnesCount(uint(free))) {
			a.Slot = bits.TrailingZeros(uint(free &^ inside))
			n, inside = withEnds(n, a), inside|1<<a.Slot
		}
		return mapChildren(n, func(inner []ir.Node) []ir.Node { return o.cacheEndsBeside(inside, inner) })
	})
}

// withEnds is a Loop or an If that caches a's ends, which start empty.
func withEnds(n ir.Node, a array) ir.Node {
	k := endKeeper{array: a, exit: ir.NoCells}
	if branch, ok := n.(*ir.If); ok {
		return ir.WithChildren(n, append(list(k.forget(n)), k.list(branch.Then)...), branch.Else)
	}
	if a.Terminator == 0 {
		k.exit = k.exit.With(n.(*ir.Loop).Cell)
	}
	return edited(k.inside(n).(*ir.Loop), func(n *ir.Loop) { n.Arrays = append(slices.Clip(n.Arrays), a.Array) })
}

// endKeeper keeps an array's ends true across nodes.
type endKeeper struct {
	array
	heading heading
	// exit is the loop's own cell, if nothing walks between here and its test. A zero
	// there ends the loop, and the ends with it, so a store to that cell needs no Trim.
	exit ir.Range
}

// heading is the edge that the last walk made for, and so hints at which end the pointer is.
// Either end may be trimmed, but the far one loses the whole array.
type heading struct{ likely, possible ir.Edges }

func (h heading) after(nodes ...ir.Node) heading {
	for _, n := range nodes {
		first, second := ir.Children(n)
		if _, runsAll := n.(*ir.Fallback); runsAll {
			h = h.after(first...)
		} else if isFollowedInside(n) {
			usual, other := h.after(first...), h.after(second...)
			if ir.DetourOf(n) == ir.WrongSpeculation && !ir.EffectsOf(first...).Has(ir.Moves) {
				usual.likely = other.likely // a speculation that has saved the walks can afford a slower trim
			}
			h = heading{usual.likely, usual.possible | other.possible}
		} else if stride := strideOf(n); stride != 0 {
			h = heading{ir.LeadingEdge(stride), ir.LeadingEdge(stride)}
		}
	}
	return h
}

// strideOf is 0 for a node that is no walk.
func strideOf(n ir.Node) int {
	if loop, ok := n.(*ir.Loop); ok {
		return usualStride(loop)
	}
	w, _ := walkOf(n)
	return w.stride
}

// list lets one Trim serve all the stores up to the next move.
func (k endKeeper) list(nodes []ir.Node) (kept []ir.Node) {
	var shared *ir.Trim
	exits := k.exitsOf(nodes)
	for i, n := range nodes {
		if k.exit = exits[i]; isFollowedInside(n) || ir.EffectsOf(n).Has(ir.Moves) {
			shared = nil
		}
		if isFollowedInside(n) {
			kept = append(kept, k.inside(n))
		} else {
			switch cells, known := k.mayTerminate(n, k.exit); {
			case !known:
				kept = append(kept, n, k.forget(n))
			case cells.Empty():
				kept = append(kept, k.usingEnds(n))
			case shared != nil:
				kept, shared.Cells = append(kept, n), shared.Cells.Union(cells)
			default:
				shared = k.trim(n, cells)
				kept = append(kept, shared, n)
			}
		}
		k.heading = k.heading.after(n)
	}
	return kept
}

// exitsOf names the exit as it is at the end of each node.
func (k endKeeper) exitsOf(nodes []ir.Node) []ir.Range {
	exits := slices.Repeat([]ir.Range{ir.NoCells}, len(nodes))
	for i, n := range slices.Backward(nodes) {
		if move, ok := n.(*ir.Move); ok {
			k.exit = k.exit.Shift(move.By)
			continue
		}
		_, repeats := n.(*ir.Loop)
		isFollowed, moves := isFollowedInside(n), ir.EffectsOf(n).Has(ir.Moves)
		if !moves || isFollowed && !repeats {
			exits[i] = k.exit
		}
		if moves || isFollowed {
			break
		}
	}
	return exits
}

func (k endKeeper) trim(at ir.Node, cells ir.Range) *ir.Trim {
	edge := cmp.Or(k.heading.likely, ir.RightEdge)
	return &ir.Trim{Origin: ir.Origin{Span: at.Source()}, Array: k.Array, Cells: cells, Edge: edge, OrOther: k.heading.possible == ir.BothEdges}
}

func (k endKeeper) forget(at ir.Node) ir.Node {
	return &ir.Trim{Origin: ir.Origin{Span: at.Source()}, Array: k.Array, Edge: ir.BothEdges}
}

func (k endKeeper) inside(n ir.Node) ir.Node {
	first, second := ir.Children(n)
	if _, repeats := n.(*ir.Loop); repeats {
		k.heading = k.heading.after(n) // an iteration may start where the one before ended
	}
	return ir.WithChildren(n, k.list(first), k.list(second))
}

func (a array) usingEnds(n ir.Node) ir.Node {
	if !a.speedsUp(n) {
		return n
	}
	if scan, ok := n.(*ir.Scan); ok {
		return edited(scan, func(n *ir.Scan) { n.Along = a.Array })
	}
	return edited(n.(*ir.Sweep), func(n *ir.Sweep) { n.Along = a.Array })
}
