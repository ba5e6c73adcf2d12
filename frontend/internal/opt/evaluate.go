package opt

// evaluate runs the optimized program until it needs input, ends, or uses up
// its budget of steps. The executable then starts from that state, with the
// output so far, by jumping to a Resume node that may be deep inside loops.
//
// Whatever earlier passes proved about that point still holds, because this is
// the same run, only begun early. The run also counts each loop's trips, and shows
// which fallbacks are worth compiling. A program that faults is left to fault at run time.

import (
	"bfx/frontend/internal/eval"
	"bfx/internal/ir"
)

// minEvalSteps is the least work that is worth a start state.
const minEvalSteps = 64

func (o *optimizer) evaluate(nodes []ir.Node) []ir.Node {
	if o.config.EvalSteps <= 0 {
		return nodes
	}
	ran := map[*ir.Replay]ir.Node{}
	ahead := eval.Ahead(o.ctx, o.program, nodes, o.config.EvalSteps, func(n *ir.Replay) []ir.Node {
		if ran[n] == nil {
			ran[n] = o.compiled(n)
		}
		code, _ := ir.Children(ran[n])
		return code
	})
	compile := on(func(n *ir.Replay) ([]ir.Node, bool) { return list(ran[n]), ran[n] != nil })
	made, input := []ir.Node(nil), o.program.Machine.Input
	switch {
	case ahead.Outcome == eval.Finished && len(ahead.Output) == 0:
	case ahead.Outcome == eval.Finished:
		made = list(&ir.Print{Origin: ir.Origin{Span: nodes[0].Source().Join(nodes[len(nodes)-1].Source())}, Text: ahead.Output})
	case ahead.Outcome == eval.Paused && ahead.Steps >= minEvalSteps:
		if o.program.Start, o.program.Machine.Input, made = &ahead.State, ahead.Input, ahead.Rest; len(ran) > 0 {
			made = o.rewrite(made, compile)
		}
	case len(ran) > 0:
		return o.rewrite(nodes, compile)
	default:
		return nodes
	}
	o.verifier.Evaluated(nodes, made, input, ahead.Steps)
	return made
}
