package verify

import (
	"bfx/frontend/internal/analysis"
	"bfx/internal/core/ir"
)

// Trace follows a pass that goes through a list in order, and carries facts along. What it makes of the nodes
// between two points is one rewrite, from what it knew at one to what it knows at the other. A nil Trace does nothing.
type Trace struct {
	*Verifier
	nodes      []ir.Node
	used, made int // at the last point
	// tape or onTape is what the pass knows, and wasOnTape the latter at the last point.
	tape      *analysis.Tape
	onTape    *ir.Range
	wasOnTape ir.Range
}

// TraceValues starts on a list, for a pass that keeps up tape.
func (v *Verifier) TraceValues(nodes []ir.Node, tape *analysis.Tape) *Trace {
	if v == nil {
		return nil
	}
	tape.Watch()
	return &Trace{Verifier: v, nodes: nodes, tape: tape}
}

// TraceOnTape starts on a list, for a pass that keeps up which cells are on the tape.
func (v *Verifier) TraceOnTape(nodes []ir.Node, onTape *ir.Range) *Trace {
	if v == nil {
		return nil
	}
	return &Trace{Verifier: v, nodes: nodes, onTape: onTape, wasOnTape: *onTape}
}

// Reach says that the first so many nodes have become out.
func (t *Trace) Reach(used int, out []ir.Node) {
	if t == nil {
		return
	}
	if t.step(used, out); t.tape != nil {
		t.tape.Watch()
	}
}

// ReachIn is Reach, unless the last nodes of out may yet merge with the next.
func (t *Trace) ReachIn(used int, out *ir.Sequence) {
	if settled, ok := out.Settled(); ok {
		t.Reach(used, settled)
	}
}

// End is Reach for the whole list.
func (t *Trace) End(out []ir.Node) {
	if t != nil {
		t.step(len(t.nodes), out)
		t.traced = [2][]ir.Node{t.nodes, out}
	}
}

func (t *Trace) step(used int, out []ir.Node) {
	premise, conclusion := t.claims()
	if used > t.used {
		w := between(t.nodes[t.used:used], out[t.made:])
		w.premise, w.conclusion, w.followsValues = premise, conclusion, t.tape != nil
		t.test(w)
	}
	t.used, t.made = used, len(out)
}

func (t *Trace) claims() (premise, conclusion claim) {
	if t.tape == nil {
		premise, t.wasOnTape = onTape(t.wasOnTape), *t.onTape
		return premise, onTape(*t.onTape)
	}
	asked := t.tape.Answers()
	conclusion = claim{value: asked.Is, unreachable: t.tape.Unreachable}
	for _, c := range asked.After {
		conclusion.named = append(conclusion.named, c.Cell)
	}
	return claim{value: asked.Was, unreachable: asked.Unreachable}, conclusion
}
