package opt

// deadLoops drops a loop whose cell is certainly zero:
//
//	loop p[0] { ... }; loop p[0] { ... }   =>   loop p[0] { ... }
//
// It is the part of values that always makes code smaller. Folding a known
// value does not: a store of a constant is longer than an increment.

import (
	"bfx/frontend/internal/analysis"
	"bfx/frontend/internal/verify"
	"bfx/internal/core/ir"
)

func (o *optimizer) deadLoops(nodes []ir.Node) []ir.Node {
	k := o.knownAtStart()
	return o.dropDeadLoops(nodes, &k)
}

func (o *optimizer) dropDeadLoops(nodes []ir.Node, k *analysis.Knowledge) []ir.Node {
	out, trace := ir.NewSequence(o.g, len(nodes)), o.verifier.Trace(nodes)
	for i, n := range nodes {
		if trace != nil {
			trace.ReachIn(i, &out, verify.Knowing(*k))
		}
		switch typed := n.(type) {
		case *ir.Loop:
			if k.Get(typed.Cell).IsZero() {
				continue
			}
			inside := o.LoopHead(typed, k)
			n = ir.WithChildren(n, o.dropDeadLoops(typed.Body, &inside), nil)
		case *ir.Block:
			n = &ir.Block{Origin: typed.Origin, Stores: typed.Stores.Map(func(s ir.Store) *ir.Expr {
				if s.Value.Is(0) && k.Get(s.Cell).IsZero() {
					return nil
				}
				return s.Value
			})}
		default:
		}
		o.StepOver(list(n), k)
		out.Append(n)
	}
	if trace != nil {
		trace.End(out.Nodes(), verify.Knowing(*k))
	}
	return out.Nodes()
}
