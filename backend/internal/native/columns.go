package native

// Which column of a loop is worth a stretch, and what its nodes may do to it.

import (
	"slices"

	"bfx/internal/core/ir"
)

// maxCountedBody bounds the sweeps that get a second, counted loop.
const maxCountedBody = 4

// column is cell, and every cell a whole number of steps from it. Its name outlasts a move by such a number.
type array struct {
	cell, step int
	// stop is the value that ends a walk along it.
	stop uint64
}

func (c array) has(cell int) bool { return (cell-c.cell)%c.step == 0 }

func (c array) is(d array) bool { return c.step == d.step && c.stop == d.stop && c.has(d.cell) }

func (w walk) array() array { return array{w.cell, max(w.stride, -w.stride), w.target} }

// harmOf returns the cells of c that n may give its stop. If those cannot be named, c is not kept.
func (c array) harmOf(n ir.Node) (stopping ir.Range, kept bool) {
	stopping, kept = ir.NoCells, true
	mayStop := func(cell int) {
		if c.has(cell) {
			stopping = stopping.With(cell)
		}
	}
	moved := false
	moves := func(by int) { kept, moved = kept && by%c.step == 0, true }
	ir.Visit([]ir.Node{n}, func(n ir.Node) {
		switch n := n.(type) {
		case *ir.Block:
			for _, store := range n.Stores {
				if !store.Value.IsConst() || store.Value.Const == c.stop {
					mayStop(store.Cell)
				}
			}
		case *ir.Read:
			mayStop(n.Cell)
		case *ir.Move:
			moves(n.By)
		case *ir.Scan:
			moves(n.Stride)
		case *ir.Sweep:
			moves(n.Stride)
		case *ir.Loop, *ir.If, *ir.Guard, *ir.Fallback, *ir.Check, *ir.Bookmark, *ir.Write, *ir.Print, *ir.Hang, *ir.Resume:
		default:
			kept = false
		}
	})
	return stopping, kept && (stopping.Empty() || !moved)
}

// leadsInside reports whether the stretch is kept up node by node inside n, rather than once for all of it.
func leadsInside(n ir.Node) bool {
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

// onUsualWay visits the nodes that the stretch is kept across, except in fallbacks.
func onUsualWay(nodes []ir.Node, visit func(ir.Node)) {
	for _, n := range nodes {
		if !leadsInside(n) {
			visit(n)
			continue
		}
		first, second := ir.Children(n)
		onUsualWay(first, visit)
		if branch, ok := n.(*ir.If); ok && !branch.Speculative {
			onUsualWay(second, visit)
		}
	}
}

// chooseArray picks the column for a loop that goes both ways, and whose usual way keeps the stretch.
func (gen *generator) chooseArray(n *ir.Loop) (c array, ok bool) {
	if gen.Plain || gen.program.Machine.Circular || !leadsInside(n) || ir.EffectsOf(n).Size > gen.g.Limits.ArrayLoop {
		return c, false
	}
	var usual []ir.Node
	var headings ir.Edges
	onUsualWay(n.Body, func(n ir.Node) {
		if w, ok := walkOf(n); ok {
			headings |= ir.LeadingEdge(w.stride)
		}
		usual = append(usual, n)
	})
	if headings != ir.BothEdges {
		return c, false
	}
	walks := walksOfEveryIteration(n.Body)
	slices.SortStableFunc(walks, func(a, b walk) int { return len(a.body) - len(b.body) }) // a scan gains most
	for _, w := range walks {
		if c = w.array(); gen.gainsBy(c, w.node) && !slices.ContainsFunc(usual, c.isLostBy) && !gen.isChurned(c, usual) {
			return c, true
		}
	}
	return c, false
}

// walksOfEveryIteration leaves out those behind a test, unless it is their own. They seldom repay an upkeep that every iteration pays.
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
				if n.Speculative || onCell && cell == w.cell {
					walks = append(walks, w)
				}
			}
		default: // not every iteration goes inside
		}
	}
	return walks
}

// isChurned reports a column that holds the loop's own counters and flags. They keep drawing its ends in.
func (gen *generator) isChurned(c array, usual []ir.Node) bool {
	excess := 0
	for _, n := range usual {
		if cells, _ := c.harmOf(n); !cells.Empty() {
			excess++
		}
		if gen.gainsBy(c, n) {
			excess--
		}
	}
	return c.step == 1 && c.stop == 0 && excess > 0
}

func (c array) isLostBy(n ir.Node) bool {
	_, kept := c.harmOf(n)
	return !kept
}

// gainsBy reports whether n is a long walk along c, with no better way to its end.
func (gen *generator) gainsBy(c array, n ir.Node) bool {
	w, ok := walkOf(n)
	if !ok || !c.is(w.array()) {
		return false
	}
	if sweep, ok := n.(*ir.Sweep); ok {
		_, vectors := gen.recordOf(sweep)
		return !vectors && ir.EffectsOf(w.body...).Size <= maxCountedBody
	}
	return n.(*ir.Scan).Rescan == nil
}
