package verify

import "bfx/internal/core/ir"

// Trace follows a pass that goes through a list in order, and carries facts along. What it makes
// of the nodes between two points is one rewrite, from the claim at one to that at the other.
type Trace struct {
	*Verifier
	nodes      []ir.Node
	used, made int // at the last point
	claim      Claim
}

// Trace starts on a list. A nil Verifier has no Trace.
func (v *Verifier) Trace(nodes []ir.Node) *Trace {
	if v == nil {
		return nil
	}
	return &Trace{Verifier: v, nodes: nodes}
}

// Reach says that the first so many nodes have become out, and that claim holds after them.
func (w *Trace) Reach(used int, out []ir.Node, claim Claim) {
	if used > w.used {
		step := between(w.nodes[w.used:used], out[w.made:])
		step.premise, step.conclusion = w.claim, claim
		w.test(step)
	}
	w.used, w.made, w.claim = used, len(out), claim
}

// End is Reach for the whole list.
func (w *Trace) End(out []ir.Node, claim Claim) {
	w.Reach(len(w.nodes), out, claim)
	w.traced = [2][]ir.Node{w.nodes, out}
}

// ReachIn is Reach, unless the last nodes of out may yet merge with the next.
func (w *Trace) ReachIn(used int, out *ir.Sequence, claim Claim) {
	if settled, ok := out.Settled(); ok {
		w.Reach(used, settled, claim)
	}
}
