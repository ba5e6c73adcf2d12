package opt

// deferMarkers makes a round trip one direct access. The walk out leaves a marker at
// each stride, and the walk back follows the markers and erases them:
//
//	seek, leaving 1 at p[9]; loop p[0] {...}; the access; loop p[9] { p[9] -= 1; move -4 }
//	=> seek, deferring markers; loop p[0] {...}; the access; loop p[9] {...}; seek back; loop p[9] {...}
//
// Only the markers at both ends are written. The walk back erases the last few, and stops
// on the first that is deferred; a second Seek then takes it to the others. So a round trip
// stores nothing in between, and memory that it only crosses is never allocated.
//
// This is safe while nothing uses the cells in between. Enough markers are written to cover
// all that the access can reach, as long as the pointer does not turn back past where the
// Seek ended. Wherever it might, a Materialize writes the rest first.

import (
	"slices"

	"bfx/internal/core/ir"
)

func (o *optimizer) deferMarkers(nodes []ir.Node) []ir.Node {
	if !ir.EffectsOf(nodes...).Has(ir.Moves) || o.config.HashDump || o.config.Debug {
		return nodes // `#` and debuggers look at any cell
	}
	out := make([]ir.Node, 0, len(nodes))
	for len(nodes) > 0 {
		t, ok := o.roundTripAt(nodes, 0)
		if !ok {
			first, second := ir.Children(nodes[0])
			t = roundTrip{nodes: list(ir.WithChildren(nodes[0], o.deferMarkers(first), o.deferMarkers(second))), length: 1}
		}
		out, nodes = append(out, t.nodes...), nodes[t.length:]
	}
	return out
}

// roundTrip is what replaces some nodes.
type roundTrip struct {
	nodes  []ir.Node
	length int
}

// roundTripAt matches a Seek, its loop, an access that may be other round trips, and the loop back.
func (o *optimizer) roundTripAt(nodes []ir.Node, slot int) (t roundTrip, ok bool) {
	first, ok := nodes[0].(*ir.Seek)
	if !ok || first.Blocked != nil || slot >= o.limits.Deferrals {
		return t, false
	}
	var access []ir.Node
	for t.length = 2; t.length < len(nodes); {
		n := nodes[t.length]
		if inner, isSeek := n.(*ir.Seek); isSeek && ir.LeadingEdge(inner.Stride) == ir.LeadingEdge(first.Stride) {
			nested, ok := o.roundTripAt(nodes[t.length:], slot+1)
			if !ok {
				return t, false
			}
			access, t.length = append(access, nested.nodes...), t.length+nested.length
		} else if t.length++; !mayMove(n) {
			access = append(access, n)
		} else if back, isLoop := n.(*ir.Loop); isLoop {
			t.nodes, ok = ir.Try(o.g, func() ([]ir.Node, bool) { return o.deferring(*first, nodes[1], access, back, slot) })
			return t, ok
		} else {
			break
		}
	}
	return t, false
}

func (o *optimizer) deferring(out ir.Seek, outLoop ir.Node, access []ir.Node, back *ir.Loop, slot int) ([]ir.Node, bool) {
	paths, stride := o.pathsOfWalk(back)
	i := columnOf(out.Columns, back.Cell, out.Stride)
	if stride != -out.Stride || len(paths) != 1 || !isBlindTo(back.Body, back.Cell+stride) || i < 0 || out.Columns[i].Marker == 0 {
		return nil, false
	}
	deferral := &ir.Deferral{Column: out.Columns[i], Stride: out.Stride, Back: back.Cell, Slot: slot}
	home, s := o.slide(back, stride, paths[0], deferral)
	if home == nil || s.exits != nil || home.Columns[0] != (ir.Column{Near: back.Cell, Far: back.Cell + stride}) || !home.Window[0].Value.Is(deferral.Marker) {
		return nil, false
	}
	reach := ir.EffectsOf(access...).Cells.Union(ir.EffectsOf(outLoop, back).Cells)
	if out.Columns = coverReturn(deferral, slices.Clone(out.Columns), home.Columns, reach); out.Columns == nil ||
		deferral.Head+deferral.Tail > o.limits.WrittenMarkers || len(out.Columns) > o.limits.Columns {
		return nil, false
	}
	deepest := slices.MaxFunc(home.Columns, func(a, b ir.Column) int { return a.Depth(stride) - b.Depth(stride) })
	out.Deferral, home.Deferral, out.Least = deferral, deferral, max(out.Least, deferral.Head+deferral.Tail+deepest.Depth(stride))
	nodes := list(&out, outLoop)
	for _, n := range access {
		nodes = append(nodes, materializingFirst(n, deferral))
	}
	if ir.EffectsOf(access...).Has(ir.Moves) {
		nodes = append(nodes, &ir.Materialize{Origin: back.Origin, Deferral: deferral, When: ir.Elsewhere})
	}
	o.remarks.became(back.Span, ir.Sought, "it jumps back over markers that were never written")
	return append(nodes, back, home, back), true
}

func columnOf(columns []ir.Column, cell, stride int) int {
	return slices.IndexFunc(columns, func(l ir.Column) bool { return (cell-l.Near)%stride == 0 })
}

// isBlindTo reports whether an iteration is one assignment that leaves the next marker alone.
// That marker may be deferred, and memory then holds a zero in its place.
func isBlindTo(body []ir.Node, nextMarker int) bool {
	return !slices.ContainsFunc(body, func(n ir.Node) bool {
		switch n := n.(type) {
		case *ir.Check, *ir.Move:
			return false
		case *ir.Block:
			return ir.Uses(list(n), nextMarker)
		case *ir.Guard:
			return !isBlindTo(n.Fast, nextMarker)
		default:
			return true
		}
	})
}

// coverReturn adds to the columns out those that the walk back needs clear, or returns nil if
// they would not be. It sets the Head and the Tail so that all that is deferred, and every cell that
// is taken to be clear, is among the cells that the walk out tests and beyond reach.
func coverReturn(t *ir.Deferral, out, back []ir.Column, reach ir.Range) []ir.Column {
	nearest := reach.Lo
	if t.Stride < 0 {
		nearest = reach.Hi
	}
	// strides is the fewest strides that take from to a place beyond to.
	strides := func(from, to int) int { return floorDiv(to-from, t.Stride) + 1 }
	t.Head = max(t.Depth(t.Stride)+1, strides(t.Near, t.Back))
	t.Tail = max(0, strides(nearest, t.Near)-1)
	for _, column := range back[1:] {
		cell := t.Near + column.Far - back[0].Far // what the walk back meets, as it meets the first marker
		i := columnOf(out, cell, t.Stride)
		if i < 0 {
			beside := cell + floorDiv(t.Far-cell+t.Stride/2, t.Stride)*t.Stride
			i, out = len(out), append(out, ir.Column{Near: beside, Far: beside})
		}
		if column.Shifts || column.Marker != 0 || out[i].Shifts || out[i].Marker != 0 {
			return nil
		}
		ahead := (cell - out[i].Near) / t.Stride
		t.Head, t.Tail = max(t.Head, 1-ahead), max(t.Tail, ahead-1, strides(nearest, cell)-2)
	}
	return out
}

func floorDiv(a, b int) int {
	if a%b != 0 && a < 0 != (b < 0) {
		return a/b - 1
	}
	return a / b
}

// materializingFirst is a node of an access, with a Materialize wherever it could turn back too far.
func materializingFirst(n ir.Node, t *ir.Deferral) ir.Node {
	if !ir.EffectsOf(n).Has(ir.Moves) {
		return n
	}
	materialize := &ir.Materialize{Origin: ir.Origin{Span: n.Source()}, Deferral: t}
	switch n := n.(type) {
	case *ir.If:
		return ir.WithChildren(n, n.Then, append(list(materialize), n.Else...))
	case *ir.Loop:
		var body []ir.Node
		if materialize.When, materialize.By = ir.Behind, usualStride(n); ir.LeadingEdge(materialize.By) != ir.LeadingEdge(t.Stride) {
			body = list(materialize)
		}
		for _, step := range n.Body {
			body = append(body, materializingFirst(step, t))
		}
		return ir.WithChildren(n, body, nil)
	default:
		return n
	}
}
