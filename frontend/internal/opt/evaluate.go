package opt

// evaluate runs the optimized program until it needs input, ends, or uses up
// its budget of steps. The executable then starts from that state, with the
// output so far, by jumping to a Resume node that may be deep inside loops.
//
// Whatever earlier passes proved about that point still holds, because this is
// the same run, only begun early. The run also gives layout its profile.
// A program that faults is left to fault at run time.

import (
	"bfx/frontend/internal/eval"
	"bfx/internal/core/ir"
)

// minEvalSteps is the least work that is worth a start state.
const minEvalSteps = 64

// isWorthItsOutput reports that a run saves more time than its output costs to load, or replaces as much code.
func (o *optimizer) isWorthItsOutput(nodes []ir.Node, ahead *eval.Result) bool {
	const free, stepsForByte, bytesForNode = 4096, 32, 8
	allowed := free + ahead.Steps/stepsForByte
	if len(ahead.Output) <= allowed || o.config.WantsOutput {
		return true
	}
	if ahead.Outcome == eval.Finished {
		allowed += bytesForNode * ir.EffectsOf(nodes...).Size
	}
	ir.Visit(nodes, func(n ir.Node) {
		if text, ok := n.(*ir.Print); ok {
			allowed += len(text.Text)
		}
	})
	return len(ahead.Output) <= allowed
}

func (o *optimizer) evaluate(nodes []ir.Node) []ir.Node {
	if o.config.EvalSteps <= 0 {
		return nodes
	}
	ahead := eval.Ahead(o.ctx, o.program, nodes, o.config.EvalSteps)
	made, input := []ir.Node(nil), o.program.Machine.Input
	switch o.profile = ahead.Profile; {
	case !o.isWorthItsOutput(nodes, ahead):
		return nodes
	case ahead.Outcome == eval.Finished && len(ahead.Output) == 0:
	case ahead.Outcome == eval.Finished:
		made = list(&ir.Print{Origin: ir.Origin{Span: nodes[0].Source().Join(nodes[len(nodes)-1].Source())}, Text: ahead.Output})
	case ahead.Outcome == eval.Paused && ahead.Steps >= minEvalSteps:
		o.program.Start, o.program.Machine.Input, made = &ahead.State, ahead.Input, ahead.Rest
	default:
		return nodes
	}
	o.verifier.Evaluated(nodes, made, input, ahead.Steps)
	o.remarks.evaluated(nodes)
	return made
}
