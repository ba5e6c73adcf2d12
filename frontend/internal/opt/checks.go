package opt

// checks keeps only the tape tests that could fail:
//
//	check p[0..3]; ...; check p[2..5]   =>   check p[0..3]; ...; check right p[5]
//
// It also turns a Guard back into a plain Check when the slow arm is sure to
// fault, which saves the copy and lets the blocks around it merge. Of a test that
// is sure to fail, it keeps only the slow arm.

import (
	"slices"

	"bfx/frontend/internal/analysis"
	"bfx/frontend/internal/parse"
	"bfx/internal/core/ir"
)

func (o *optimizer) checks(nodes []ir.Node) []ir.Node {
	if o.program.Machine.Unchecked {
		return nodes
	}
	onTape := o.onTapeAtStart
	return o.trimChecks(nodes, &onTape)
}

func (o *optimizer) trimChecks(nodes []ir.Node, onTape *ir.Range) []ir.Node {
	if !ir.EffectsOf(nodes...).Has(ir.Faults | ir.Moves) {
		return nodes
	}
	out, trace := ir.NewSequence(o.g, len(nodes)), o.verifier.TraceOnTape(nodes, onTape)
	for i, n := range nodes {
		trace.ReachIn(i, &out)
		if o.isSureToFail(n, *onTape) {
			_, otherwise := ir.Children(n)
			out.Append(o.trimChecks(otherwise, onTape)...)
			continue
		}
		switch typed := n.(type) {
		case *ir.Check:
			out.Append(stepsOutside(typed, *onTape)...)
			*onTape = analysis.Proven(typed.Bounds(), *onTape)
			continue
		case *ir.Guard:
			if checks, ok := o.guardAsChecks(typed, *onTape); ok {
				out.Append(o.trimChecks(checks, onTape)...)
				out.Append(o.trimChecks(typed.Fast, onTape)...)
				continue
			}
			n = &ir.Guard{Origin: typed.Origin, Bounds: analysis.Unproven(typed.Bounds, *onTape), Fast: typed.Fast, Slow: typed.Slow}
		case *ir.If:
			if bounds := analysis.Unproven(typed.Bounds, *onTape); bounds != typed.Bounds {
				n = typed.Asking(bounds, typed.Tests)
			}
		case *ir.Fallback:
			informed := *typed
			informed.OnTape = informed.OnTape.Union(*onTape)
			n = &informed
		default:
		}
		out.Append(analysis.Follow(n, onTape, o.trimChecks))
	}
	trace.End(out.Nodes())
	return out.Nodes()
}

// isSureToFail reports a test of cells that cannot be on the tape together with those that are.
func (o *optimizer) isSureToFail(n ir.Node, onTape ir.Range) bool {
	switch n := n.(type) {
	case *ir.Guard:
		return o.isWiderThanTape(analysis.Proven(n.Bounds, onTape))
	case *ir.If:
		return o.isWiderThanTape(analysis.Proven(n.Bounds, onTape))
	default:
		return false
	}
}

func (o *optimizer) isWiderThanTape(cells ir.Range) bool {
	return cells.Hi-cells.Lo >= o.program.Machine.Tape
}

// stepsOutside returns what is left of a check when onTape is known.
func stepsOutside(check *ir.Check, onTape ir.Range) []ir.Node {
	edges := analysis.Unproven(check.Bounds(), onTape).Edges
	if edges == 0 {
		return nil
	}
	rest := &ir.Check{Origin: check.Origin, Edges: edges}
	for _, step := range check.Steps {
		if analysis.Unproven(ir.Bounds{Range: ir.NoCells.With(step.Cell), Edges: edges}, onTape).Edges != 0 {
			rest.Steps = append(rest.Steps, step)
		}
	}
	return list(rest)
}

// guardAsChecks returns the checks that the slow arm is sure to reach before
// anything can be observed, if together they cover the Guard's whole range.
func (o *optimizer) guardAsChecks(guard *ir.Guard, onTape ir.Range) (checks []ir.Node, ok bool) {
	slow := guard.Slow
	if original, ok := lastOf(slow).(*ir.Fallback); ok && analysis.Unproven(guard.Bounds, onTape).Edges != 0 {
		if analysis.Unproven(guard.Bounds, onTape.Union(original.Reached)).Edges != 0 {
			return nil, false
		}
		onTape = onTape.Union(original.OnTape)
		slow = parse.ExpandTightly(o.program, original, true, o.bare.Has)
	}
	silent := !ir.EffectsOf(guard.Fast...).Has(ir.DoesIO | ir.Repeats)
	var firstFaulting ir.Node // the first loop that may fault before the checks after it
	for _, n := range slow {
		effects := ir.EffectsOf(n)
		if check, isCheck := n.(*ir.Check); isCheck {
			if firstFaulting != nil {
				check = blamed(check, firstFaulting)
			}
			if edges := check.Edges & guard.Bounds.Edges; edges != 0 { // the other was proved when the Guard was made
				check = &ir.Check{Origin: check.Origin, Steps: check.Steps, Edges: edges}
				checks, onTape = append(checks, check), analysis.Proven(check.Bounds(), onTape)
			}
			continue
		}
		if effects.Has(ir.Moves) || !silent && effects.Has(ir.DoesIO|ir.Repeats) {
			break
		}
		if firstFaulting == nil && effects.Has(ir.Faults) {
			firstFaulting = n
		}
	}
	return checks, analysis.Unproven(guard.Bounds, onTape).Edges == 0
}

// blamed is check, reporting the start of culprit for all its steps.
func blamed(check *ir.Check, culprit ir.Node) *ir.Check {
	steps := shiftSteps(check.Steps, 0)
	for i := range steps {
		steps[i].At = culprit.Source().Start
	}
	return &ir.Check{Origin: check.Origin, Steps: steps, Edges: check.Edges}
}

func shiftSteps(steps []ir.Step, by int) []ir.Step {
	shifted := slices.Clone(steps)
	for i := range shifted {
		shifted[i].Cell += by
	}
	return shifted
}
