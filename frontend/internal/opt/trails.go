package opt

// trails makes a trip out and back one direct access. The way out leaves a mark at
// each hop, and the way back follows the marks and erases them:
//
//	travel; mark p[9]; loop p[0] {...}; the access; loop p[9] { p[9] -= 1; move -4 }
//	=> travel; owe trail 0; loop p[0] {...}; the access; loop p[9] {...}; travel back; loop p[9] {...}
//
// Only the marks at both ends are written. The loop back erases the last few, and stops
// on the first that is owed; a second Travel then takes it to the others. So a trip
// stores nothing on its way, and memory that it only crosses is never allocated.
//
// This is safe while nothing uses the cells in between. Enough marks are written to cover
// all that the access can reach, as long as the pointer does not turn back past the
// trail's end. Wherever it might, a Repay writes the rest first.

import (
	"slices"

	"bfx/internal/core/ir"
)

func (o *optimizer) trails(nodes []ir.Node) []ir.Node {
	if !ir.EffectsOf(nodes...).Has(ir.Moves) || o.config.HashDump || o.config.Debug {
		return nodes // `#` and debuggers look at any cell
	}
	out := make([]ir.Node, 0, len(nodes))
	for len(nodes) > 0 {
		t, ok := o.tripAt(nodes, 0)
		if !ok {
			first, second := ir.Children(nodes[0])
			t = trip{nodes: list(ir.WithChildren(nodes[0], o.trails(first), o.trails(second))), length: 1}
		}
		out, nodes = append(out, t.nodes...), nodes[t.length:]
	}
	return out
}

// trip is what replaces some nodes.
type trip struct {
	nodes  []ir.Node
	length int
}

// tripAt matches a Travel, its loop, an access that may be other trips, and the loop back.
func (o *optimizer) tripAt(nodes []ir.Node, slot int) (t trip, ok bool) {
	first, ok := nodes[0].(*ir.Travel)
	if !ok || first.Blocked != nil || slot >= o.limits.Trails {
		return t, false
	}
	var access []ir.Node
	for t.length = 2; t.length < len(nodes); {
		n := nodes[t.length]
		if inner, isTravel := n.(*ir.Travel); isTravel && ir.LeadingEdge(inner.Stride) == ir.LeadingEdge(first.Stride) {
			nested, ok := o.tripAt(nodes[t.length:], slot+1)
			if !ok {
				return t, false
			}
			access, t.length = append(access, nested.nodes...), t.length+nested.length
		} else if t.length++; !mayMove(n) {
			access = append(access, n)
		} else if back, isLoop := n.(*ir.Loop); isLoop {
			t.nodes, ok = ir.Try(o.g, func() ([]ir.Node, bool) { return o.owing(*first, nodes[1], access, back, slot) })
			return t, ok
		} else {
			break
		}
	}
	return t, false
}

func (o *optimizer) owing(out ir.Travel, outLoop ir.Node, access []ir.Node, back *ir.Loop, slot int) ([]ir.Node, bool) {
	paths, stride := o.passesOf(back)
	i := laneOf(out.Lanes, back.Cell, out.Stride)
	if stride != -out.Stride || len(paths) != 1 || !isBlindTo(back.Body, back.Cell+stride) || i < 0 || out.Lanes[i].Mark == 0 {
		return nil, false
	}
	trail := &ir.Trail{Lane: out.Lanes[i], Stride: out.Stride, Back: back.Cell, Slot: slot}
	home, s := o.slide(back, stride, paths[0], trail)
	if home == nil || s.distances != nil || home.Lanes[0] != (ir.Lane{Near: back.Cell, Far: back.Cell + stride}) || !home.Window[0].Value.Is(trail.Mark) {
		return nil, false
	}
	reach := ir.EffectsOf(access...).Cells.Union(ir.EffectsOf(outLoop, back).Cells)
	if out.Lanes = coverWayBack(trail, slices.Clone(out.Lanes), home.Lanes, reach); out.Lanes == nil ||
		trail.Head+trail.Tail > o.limits.TrailEnds || len(out.Lanes) > o.limits.Lanes {
		return nil, false
	}
	deepest := slices.MaxFunc(home.Lanes, func(a, b ir.Lane) int { return a.Depth(stride) - b.Depth(stride) })
	out.Trail, home.Trail, out.Least = trail, trail, max(out.Least, trail.Head+trail.Tail+deepest.Depth(stride))
	nodes := list(&out, outLoop)
	for _, n := range access {
		nodes = append(nodes, repayingFirst(n, trail))
	}
	if ir.EffectsOf(access...).Has(ir.Moves) {
		nodes = append(nodes, &ir.Repay{Origin: back.Origin, Trail: trail, When: ir.Elsewhere})
	}
	return append(nodes, back, home, back), true
}

func laneOf(lanes []ir.Lane, cell, stride int) int {
	return slices.IndexFunc(lanes, func(l ir.Lane) bool { return (cell-l.Near)%stride == 0 })
}

// isBlindTo reports whether a pass is one assignment that leaves the next mark alone.
// That mark may be owed, and memory then holds a zero in its place.
func isBlindTo(body []ir.Node, nextMark int) bool {
	return !slices.ContainsFunc(body, func(n ir.Node) bool {
		switch n := n.(type) {
		case *ir.Check, *ir.Move:
			return false
		case *ir.Block:
			return ir.Uses(list(n), nextMark)
		case *ir.Guard:
			return !isBlindTo(n.Fast, nextMark)
		default:
			return true
		}
	})
}

// coverWayBack adds to the lanes out those that the way back needs clear, or returns nil if
// they would not be. It sets the trail's ends so that all that is owed, and every cell that
// is taken to be clear, is among the cells that the way out tests and beyond reach.
func coverWayBack(t *ir.Trail, out, back []ir.Lane, reach ir.Range) []ir.Lane {
	nearest := reach.Lo
	if t.Stride < 0 {
		nearest = reach.Hi
	}
	// hops is the fewest strides that take from to a place beyond to.
	hops := func(from, to int) int { return floorDiv(to-from, t.Stride) + 1 }
	t.Head = max(t.Depth(t.Stride)+1, hops(t.Near, t.Back))
	t.Tail = max(0, hops(nearest, t.Near)-1)
	for _, lane := range back[1:] {
		cell := t.Near + lane.Far - back[0].Far // what the way back meets, as it meets the first mark
		i := laneOf(out, cell, t.Stride)
		if i < 0 {
			beside := cell + floorDiv(t.Far-cell+t.Stride/2, t.Stride)*t.Stride
			i, out = len(out), append(out, ir.Lane{Near: beside, Far: beside})
		}
		if lane.Shifts || lane.Mark != 0 || out[i].Shifts || out[i].Mark != 0 {
			return nil
		}
		ahead := (cell - out[i].Near) / t.Stride
		t.Head, t.Tail = max(t.Head, 1-ahead), max(t.Tail, ahead-1, hops(nearest, cell)-2)
	}
	return out
}

func floorDiv(a, b int) int {
	if a%b != 0 && a < 0 != (b < 0) {
		return a/b - 1
	}
	return a / b
}

// repayingFirst is a node of an access, with a Repay wherever it could turn back too far.
func repayingFirst(n ir.Node, t *ir.Trail) ir.Node {
	if !ir.EffectsOf(n).Has(ir.Moves) {
		return n
	}
	repay := &ir.Repay{Origin: ir.Origin{Span: n.Source()}, Trail: t}
	switch n := n.(type) {
	case *ir.If:
		return ir.WithChildren(n, n.Then, append(list(repay), n.Else...))
	case *ir.Loop:
		var body []ir.Node
		if repay.When, repay.By = ir.Behind, usualStride(n); ir.LeadingEdge(repay.By) != ir.LeadingEdge(t.Stride) {
			body = list(repay)
		}
		for _, step := range n.Body {
			body = append(body, repayingFirst(step, t))
		}
		return ir.WithChildren(n, body, nil)
	default:
		return n
	}
}
