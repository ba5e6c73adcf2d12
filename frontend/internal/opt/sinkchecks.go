package opt

// sinkChecks moves a check onto the one path that needs it:
//
//	scan p[0] by +2 for 0; check right p[0]   =>   if p[0] { scan p[0] by +2 for 0; check right p[0] }
//
// A loop that is skipped leaves the pointer where it was, so what was known of
// the tape before it still holds. The If costs nothing: it is the test that
// the loop would have begun with.

import (
	"slices"

	"bfx/frontend/internal/analysis"
	"bfx/internal/core/ir"
)

func (o *optimizer) sinkChecks(nodes []ir.Node) []ir.Node {
	onTape := o.onTapeAtStart
	return o.sinkChecksIn(nodes, &onTape)
}

func (o *optimizer) sinkChecksIn(nodes []ir.Node, onTape *ir.Range) []ir.Node {
	if effects := ir.EffectsOf(nodes...); !effects.Has(ir.Moves) || !effects.Has(ir.Faults) {
		*onTape = analysis.OnTapeAfter(nodes, *onTape)
		return nodes
	}
	out, trace := make([]ir.Node, 0, len(nodes)), o.verifier.TraceOnTape(nodes, onTape)
	for i := 0; i < len(nodes); i++ {
		trace.Reach(i, out)
		before := *onTape
		n := analysis.Follow(nodes[i], onTape, o.sinkChecksIn)
		if check := leadingCheck(nodes[i+1:]); check != nil && stepsOutside(check, before) == nil {
			if branch := o.asBranch(n); branch != nil {
				n = ir.WithChildren(branch, append(slices.Clip(branch.Then), check), nil)
				*onTape = analysis.Proven(check.Bounds(), *onTape)
				i++
			}
		}
		out = append(out, n)
	}
	trace.End(out)
	return out
}

// asBranch returns n as an If that does nothing when its test fails, or nil.
func (o *optimizer) asBranch(n ir.Node) *ir.If {
	entering := func(origin ir.Origin, cell int, target uint64) *ir.If {
		return ir.When(origin, o.g.AddConst(o.g.Cell(cell), -target), n)
	}
	switch n := n.(type) {
	case *ir.If:
		if len(n.Else) == 0 {
			return n
		}
	case *ir.Loop:
		return entering(n.Origin, n.Cell, 0)
	case *ir.Sweep:
		return entering(n.Origin, n.Cell, 0)
	case *ir.Scan:
		if n.Rescan == nil && n.Target == 0 {
			return entering(n.Origin, n.Cell, 0)
		}
	default:
	}
	return nil
}
