package opt

import (
	"bfx/frontend/internal/facts"
	"bfx/frontend/internal/verify"
	"bfx/internal/core/ir"
)

// audit hands the verifier one of the builder's lists, a part at a time. A part
// ends at each loop or branch, where no store is pending. A nil audit does nothing.
type audit struct {
	*builder
	part  verify.Build
	nodes []ir.Node // that the last part ends with
	made  int       // nodes before this part
}

func (b *builder) audit(carried ir.Stores, w work) *audit {
	if b.verifier == nil {
		return nil
	}
	b.tape.Watch()
	return &audit{builder: b, part: verify.Build{Stores: []ir.Stores{carried, w.stores}, First: w.steps}, nodes: w.nodes}
}

func (a *audit) after(step *facts.Step) {
	if a == nil || len(a.pending) > 0 || len(a.out) == a.made || step.Next == nil {
		return
	}
	if _, mayGrow := lastOf(a.out).(*ir.Print); mayGrow || step.Kind == facts.Run {
		return
	}
	a.part.Last = step
	a.verifier.Built(a.part, a.out[a.made:], a.tape.Answers())
	a.part, a.made = verify.Build{First: step.Next}, len(a.out)
	a.tape.Watch()
}

func (a *audit) end() {
	if a != nil {
		a.part.Nodes = a.nodes
		a.verifier.Built(a.part, a.out[a.made:], a.tape.Answers())
	}
}
