package opt

// Which array of a loop has ends that are worth caching, and what the loop's nodes may do to it.

import (
	"slices"

	"bfx/internal/core/ir"
)

// maxCountedBody bounds the sweeps that use the ends, since each gets a second, unrolled loop.
const maxCountedBody = 4

// array keeps its name across a move by whole strides.
type array struct{ ir.Array }

// walk is a scan or a sweep.
type walk struct {
	node ir.Node
	array
	stride, size int
}

func walkOf(n ir.Node) (w walk, ok bool) {
	switch n := n.(type) {
	case *ir.Scan:
		return walk{n, array{ir.Array{Cell: n.Cell, Stride: abs(n.Stride), Terminator: n.Target}}, n.Stride, 0}, true
	case *ir.Sweep:
		return walk{n, array{ir.Array{Cell: n.Cell, Stride: abs(n.Stride)}}, n.Stride, len(n.Body)}, !n.MayStopShort()
	default:
		return w, false
	}
}

// arrayOf picks one for a loop that walks in both directions, and whose usual path keeps the ends.
func (o *optimizer) arrayOf(loop *ir.Loop) (a array, ok bool) {
	if !isFollowedInside(loop) || ir.EffectsOf(loop).Size > o.limits.ArrayLoop {
		return a, false
	}
	var usual []ir.Node
	var headings ir.Edges
	visitUsual(loop.Body, func(n ir.Node) {
		if w, ok := walkOf(n); ok {
			headings |= ir.LeadingEdge(w.stride)
		}
		usual = append(usual, n)
	})
	if headings != ir.BothEdges {
		return a, false
	}
	walks := walksOfEveryIteration(loop.Body)
	slices.SortStableFunc(walks, func(a, b walk) int { return a.size - b.size }) // a scan gains most
	for _, w := range walks {
		if w.speedsUp(w.node) && w.lastsThrough(usual) {
			return w.array, true
		}
	}
	return a, false
}

// lastsThrough reports whether nodes leave enough of the ends. With a stride of 1, the loop's
// own counters and flags are in the array, and they keep drawing the ends in if zero stops a walk.
func (a array) lastsThrough(nodes []ir.Node) bool {
	trims, uses := 0, 0
	for _, n := range nodes {
		switch cells, known := a.mayTerminate(n); {
		case !known:
			return false
		case !cells.Empty():
			trims++
		case a.speedsUp(n):
			uses++
		}
	}
	return trims <= uses || a.Stride > 1 || a.Terminator != 0
}

// speedsUp reports whether n is a walk along a that the ends would speed up.
func (a array) speedsUp(n ir.Node) bool {
	w, ok := walkOf(n)
	if !ok || w.Stride != a.Stride || w.Terminator != a.Terminator || !a.Has(w.Cell) {
		return false
	}
	if sweep, ok := n.(*ir.Sweep); ok {
		return sweep.Vector == nil && ir.EffectsOf(sweep.Body...).Size <= maxCountedBody
	}
	return true
}

// mayTerminate returns the cells of a that n may give the terminator, if those can be named.
func (a array) mayTerminate(n ir.Node) (cells ir.Range, known bool) {
	cells, known = ir.NoCells, true
	stores := func(cell int) {
		if a.Has(cell) {
			cells = cells.With(cell)
		}
	}
	moved := false
	moves := func(by int) { known, moved = known && by%a.Stride == 0, true }
	ir.Visit(list(n), func(n ir.Node) {
		switch n := n.(type) {
		case *ir.Block:
			for _, store := range n.Stores {
				if !store.Value.IsConst() || store.Value.Const == a.Terminator {
					stores(store.Cell)
				}
			}
		case *ir.Read:
			stores(n.Cell)
		case *ir.Move:
			moves(n.By)
		case *ir.Scan:
			moves(n.Stride)
		case *ir.Sweep:
			moves(n.Stride)
		case *ir.Seek:
			moves(n.Stride)
			known = known && !a.mayBeWrittenBy(n)
		case *ir.Materialize:
			known = known && n.Deferral.Marker != a.Terminator
		case *ir.Loop, *ir.If, *ir.Guard, *ir.Fallback, *ir.Check, *ir.Bookmark, *ir.Write, *ir.Print, *ir.Hang, *ir.Resume:
		default:
			known = false
		}
	})
	return cells, known && (cells.Empty() || !moved)
}

// mayBeWrittenBy reports whether a has one of a seek's columns. Its window lies in those.
func (a array) mayBeWrittenBy(n *ir.Seek) bool {
	return slices.ContainsFunc(n.Columns, func(c ir.Column) bool { return a.Has(c.Near) })
}

// isFollowedInside reports whether the ends are kept up node by node inside n, rather than once for all of it.
func isFollowedInside(n ir.Node) bool {
	switch n := n.(type) {
	case *ir.Guard, *ir.Fallback: // a fallback may move, even if it comes back
		return true
	case *ir.If:
		return ir.EffectsOf(n).Has(ir.Moves | ir.Inspects)
	case *ir.Loop:
		_, _, fixed := ir.FixedStride(n.Body)
		return !fixed && ir.EffectsOf(n).Has(ir.Moves)
	default:
		return false
	}
}

// visitUsual visits the nodes that the ends are kept across, except in fallbacks.
func visitUsual(nodes []ir.Node, visit func(ir.Node)) {
	for _, n := range nodes {
		if !isFollowedInside(n) {
			visit(n)
			continue
		}
		first, second := ir.Children(n)
		visitUsual(first, visit)
		if branch, ok := n.(*ir.If); ok && !branch.Speculative {
			visitUsual(second, visit)
		}
	}
}

// walksOfEveryIteration leaves out those behind a test, unless it is their own. They are seldom worth an upkeep that every iteration pays.
func walksOfEveryIteration(nodes []ir.Node) (walks []walk) {
	for _, n := range nodes {
		if w, ok := walkOf(n); ok {
			walks = append(walks, w)
		}
		switch n := n.(type) {
		case *ir.Guard:
			walks = append(walks, walksOfEveryIteration(n.Fast)...)
		case *ir.If:
			cell, onCell := n.OnCell()
			for _, w := range walksOfEveryIteration(n.Then) {
				if n.Speculative || onCell && cell == w.Cell {
					walks = append(walks, w)
				}
			}
		default: // not every iteration goes inside
		}
	}
	return walks
}
