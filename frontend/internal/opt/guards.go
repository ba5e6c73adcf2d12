package opt

// The fallback of a region is guarded too, piece by piece, so that code near an
// edge, or after a wrong guess, keeps most of its speed:
//
//	loop p[0] { check p[1]; ... }
//	=> guard p[0..1] { loop p[0] { ... } } else { loop p[0] { check p[1]; ... } }

import (
	"bfx/frontend/internal/analysis"
	"bfx/internal/ir"
)

// guardStretches guards each run of nodes between moves and I/O.
func (o *optimizer) guardStretches(nodes []ir.Node, onTape *ir.Range) []ir.Node {
	out := ir.NewSequence(o.g, len(nodes))
	for len(nodes) > 0 {
		length := 0
		for length < len(nodes) && inStretch(nodes[length]) {
			length++
		}
		if length == 0 {
			out.Append(analysis.Follow(nodes[0], onTape, o.guardStretches))
			nodes = nodes[1:]
			continue
		}
		out.Append(o.guard(nodes[:length], onTape, o.guardSmallLoops, o.guardStretches)...)
		nodes = nodes[length:]
	}
	return out.Nodes()
}

func inStretch(n ir.Node) bool {
	switch n.(type) {
	case *ir.Read, *ir.Write, *ir.Print, *ir.Dump:
		return false
	default:
		return !ir.EffectsOf(n).Has(ir.Moves)
	}
}

// guard makes the slow arm with slow. If the stretch cannot fit on the tape it
// makes no Guard, and leaves the lists inside the stretch to parts.
func (o *optimizer) guard(stretch []ir.Node, onTape *ir.Range, slow, parts analysis.Visitor) []ir.Node {
	cells := ir.EffectsOf(stretch...).Cells
	bounds := analysis.Unproven(ir.Bounds{Range: cells, Edges: ir.BothEdges}, *onTape)
	if bounds.Edges == 0 {
		return o.withoutChecks(stretch)
	}
	if needed := onTape.Union(cells); needed.Hi-needed.Lo >= o.program.Machine.Tape || !checksInside(stretch) {
		return followAll(stretch, onTape, parts)
	}
	span := stretch[0].Source().Join(stretch[len(stretch)-1].Source())
	return list(&ir.Guard{Origin: ir.Origin{Span: span}, Bounds: bounds, Fast: o.withoutChecks(stretch), Slow: slow(stretch, onTape)})
}

func (o *optimizer) guardSmallLoops(nodes []ir.Node, onTape *ir.Range) []ir.Node {
	out := ir.NewSequence(o.g, len(nodes))
	for _, n := range nodes {
		if loop, ok := n.(*ir.Loop); ok && len(nodes) > 1 && ir.EffectsOf(n).Size <= o.limits.GuardedAgain && checksInside(loop.Body) {
			out.Append(o.guard(list(n), onTape, unchanged, o.guardSmallLoops)...)
		} else {
			out.Append(analysis.Follow(n, onTape, o.guardSmallLoops))
		}
	}
	return out.Nodes()
}

func unchanged(nodes []ir.Node, onTape *ir.Range) []ir.Node {
	*onTape = analysis.SkimOnTape(nodes, *onTape)
	return nodes
}

func followAll(nodes []ir.Node, onTape *ir.Range, visit analysis.Visitor) []ir.Node {
	followed := make([]ir.Node, len(nodes))
	for i, n := range nodes {
		followed[i] = analysis.Follow(n, onTape, visit)
	}
	return followed
}

// checksInside reports whether a loop or branch among nodes holds a Check.
func checksInside(nodes []ir.Node) bool {
	for _, n := range nodes {
		if _, isCheck := n.(*ir.Check); !isCheck && ir.EffectsOf(n).Has(ir.Faults) {
			return true
		}
	}
	return false
}

func (o *optimizer) withoutChecks(nodes []ir.Node) []ir.Node {
	return o.rewrite(nodes, on(func(*ir.Check) ([]ir.Node, bool) { return nil, true }))
}
