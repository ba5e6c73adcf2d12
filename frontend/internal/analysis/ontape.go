package analysis

// Which cells are known to be on the tape. The tape has no holes, so this is
// one range, and its ends are separate facts: Lo is not off the left edge, Hi
// is not off the right. A loop that only moves right keeps the first.

import "bfx/internal/core/ir"

// Visitor transforms a list of nodes, and updates onTape to hold after them.
type Visitor func(nodes []ir.Node, onTape *ir.Range) []ir.Node

// Unproven is the test of b that remains when onTape is known.
func Unproven(b ir.Bounds, onTape ir.Range) ir.Bounds {
	if b.Lo >= onTape.Lo {
		b.Edges &^= ir.LeftEdge
	}
	if b.Hi <= onTape.Hi {
		b.Edges &^= ir.RightEdge
	}
	return b
}

// Proven is what is known once the test b has passed.
func Proven(b ir.Bounds, onTape ir.Range) ir.Range {
	if b.Edges&ir.LeftEdge != 0 {
		onTape.Lo = min(onTape.Lo, b.Lo)
	}
	if b.Edges&ir.RightEdge != 0 {
		onTape.Hi = max(onTape.Hi, b.Hi)
	}
	return onTape
}

func common(a, b ir.Range) ir.Range { return ir.Range{Lo: max(a.Lo, b.Lo), Hi: min(a.Hi, b.Hi)} }

// Follow carries onTape across one node, and visits the lists inside it.
func Follow(n ir.Node, onTape *ir.Range, visit Visitor) ir.Node {
	var bounds ir.Bounds
	switch n := n.(type) {
	case *ir.Loop:
		inside := onTapeAtHead(n, *onTape)
		body := visit(n.Body, &inside)
		*onTape = common(*onTape, inside).With(n.Cell)
		return ir.WithChildren(n, body, nil)
	case *ir.Seek:
		blocked := *onTape
		*onTape = afterMoving(n, *onTape)
		return ir.WithChildren(n, visit(n.Blocked, &blocked), nil)
	case *ir.If:
		bounds = n.Bounds
	case *ir.Guard:
		bounds = n.Bounds
	default:
		*onTape = OnTapeAfter(list(n), *onTape)
		return n
	}
	first, second := ir.Children(n)
	taken := Proven(bounds, *onTape)
	first, second = visit(first, &taken), visit(second, onTape)
	*onTape = common(*onTape, taken)
	return ir.WithChildren(n, first, second)
}

// onTapeAtHead holds at the start of every iteration.
func onTapeAtHead(loop *ir.Loop, entry ir.Range) ir.Range {
	always := OnTapeAfter(list(loop), entry)
	if !ir.EffectsOf(loop).Has(ir.Moves) {
		return always
	}
	return always.Union(common(entry, OnTapeAfter(loop.Body, always)))
}

// OnTapeAfter carries onTape across nodes without looking inside their loops.
func OnTapeAfter(nodes []ir.Node, onTape ir.Range) ir.Range {
	for _, n := range nodes {
		switch typed := n.(type) {
		case *ir.Block:
		case *ir.Check:
			onTape = Proven(typed.Bounds(), onTape)
		case *ir.Move:
			onTape = onTape.Shift(-typed.By)
		case *ir.Guard:
			onTape = OnTapeAfter(typed.Slow, onTape)
		case *ir.Fallback:
			onTape = afterMoving(n, onTape).Union(typed.Reached)
		case *ir.Loop:
			onTape = afterMoving(n, onTape).With(typed.Cell)
		case *ir.Wrap:
			onTape = ir.NoCells.With(typed.Cell)
		case *ir.Begin:
			onTape = ir.NoCells.With(typed.Cell)
		case *ir.End:
			onTape = ir.NoCells.With(typed.Cell)
		default:
			onTape = afterMoving(n, onTape)
		}
	}
	return onTape
}

func afterMoving(n ir.Node, onTape ir.Range) ir.Range {
	effects := ir.EffectsOf(n)
	if effects.Has(ir.MovesLeft) {
		onTape = afterMovingToward(ir.LeftEdge, onTape)
	}
	if effects.Has(ir.MovesRight) {
		onTape = afterMovingToward(ir.RightEdge, onTape)
	}
	return onTape
}

func afterMovingToward(edges ir.Edges, onTape ir.Range) ir.Range {
	if edges&ir.LeftEdge != 0 {
		onTape.Lo = ir.NoCells.Lo
	}
	if edges&ir.RightEdge != 0 {
		onTape.Hi = ir.NoCells.Hi
	}
	return onTape
}
