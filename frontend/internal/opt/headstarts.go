package opt

import (
	"bfx/frontend/internal/eval"
	"bfx/internal/core/ir"
)

// HeadStarts are told of ways to run the program before it is compiled. Either may be nil.
type HeadStarts struct {
	OnScript func(eval.HeadStart)
	// OnDraft gets the program with no code for its fallbacks, which it must be done with when it returns.
	OnDraft func(*ir.Program)
}

// hasLongFallbacks reports that compiling them will take longer than many programs run.
func (o *optimizer) hasLongFallbacks(nodes []ir.Node) bool {
	commands := 0
	ir.Visit(nodes, func(n ir.Node) {
		if fallback, ok := n.(*ir.Fallback); ok {
			commands += len(fallback.Commands)
		}
	})
	return commands >= o.limits.LongRegion
}

// draft finishes a copy of the program, without evaluating it.
func (o *optimizer) draft(rest []pass) *ir.Program {
	draft := *o.program
	for _, pass := range rest {
		if o.runs(pass) && pass.name != "evaluate" {
			draft.Body = o.runPass(pass, draft.Body)
		}
	}
	return &draft
}
