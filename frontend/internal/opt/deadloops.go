package opt

// deadLoops drops a loop whose cell is certainly zero:
//
//	loop p[0] { ... }; loop p[0] { ... }   =>   loop p[0] { ... }
//
// It is the part of values that always makes code smaller. Folding a known
// value does not: a store of a constant is longer than an increment.

import "bfx/internal/core/ir"

func (o *optimizer) deadLoops(nodes []ir.Node) []ir.Node {
	return o.fromStart(o.dropDeadLoops, nodes)
}

func (o *optimizer) dropDeadLoops(nodes []ir.Node) []ir.Node {
	out, trace := ir.NewSequence(o.g, len(nodes)), o.verifier.TraceValues(nodes, o.tape)
	for i, n := range nodes {
		trace.ReachIn(i, &out)
		switch typed := n.(type) {
		case *ir.Loop:
			if o.tape.Get(typed.Cell).IsZero() {
				o.remarks.became(typed.Span, ir.Dead, zeroAtEntry)
				continue
			}
			o.aside(func() {
				o.EnterLoop(typed, o.tape)
				n = ir.WithChildren(n, o.dropDeadLoops(typed.Body), nil)
			})
		case *ir.Block:
			n = &ir.Block{Origin: typed.Origin, Stores: typed.Stores.Map(func(s ir.Store) *ir.Expr {
				if s.Value.Is(0) && o.tape.Get(s.Cell).IsZero() {
					return nil
				}
				return s.Value
			})}
		default:
		}
		o.StepOver(list(n), o.tape)
		out.Append(n)
	}
	trace.End(out.Nodes())
	return out.Nodes()
}
