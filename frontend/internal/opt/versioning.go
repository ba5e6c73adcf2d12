package opt

// A closed form takes the same time for any trip count, and works out every branch of the body.
// One that costs more than a few quick iterations leaves those to the loop, which is loop versioning:
//
//	loop p[0] { ... }   =>   if p[0] { if p[0] - min(p[0], 4) { the closed form } else { loop p[0] { ... } } }
//
// If the trip count cannot be tested, the first iteration stays as it is, and the closed form does the rest:
//
//	loop p[0] { the body }   =>   if p[0] { the body; the closed form }
//
// A loop around either still closes, since the analyzer is told that the whole If has the closed form's summary.

import (
	"slices"

	"bfx/internal/core/ir"
)

// mostlyIdle is how many times its quickest path an iteration's summary must cost, to be worth writing the body out once more.
const mostlyIdle = 4

// versioned returns what stands for a loop that closed replaces, if closed alone could be much slower.
func (o *optimizer) versioned(loop *ir.Loop, iteration ir.Stores, closed []ir.Node) (branch *ir.If, ok bool) {
	counter := o.g.Cell(loop.Cell)
	_, cost := costsOf(o.pastPeeled(closed, iteration))
	quickest, _ := costsOf(loop.Body)
	few := o.breakEven(cost, testCost+quickest)
	if few == 0 {
		return nil, false
	}
	if o.g.After(iteration, counter).Is(0) {
		return ir.When(loop.Origin, counter, loop.Body...), true
	}
	step, ok := o.g.Step(iteration, counter)
	if !ok && o.breakEven(iteration.Cost(), testCost+quickest) > mostlyIdle { // no trip count can be tested, but the first iteration may be the last
		branch = ir.When(loop.Origin, counter, o.sequence(loop.Body, closed)...)
		o.Equate(branch, closed)
		return branch, true
	}
	if !ok || step%2 == 0 { // it may never end, and only the closed form would then flush the output
		return nil, false
	}
	count, _ := o.tripCountToZero(loop.Origin, counter, step)
	byCount := &ir.If{Origin: loop.Origin, Tests: []ir.Test{o.exceeds(count, few)}, Then: closed, Else: list(loop)}
	branch = ir.When(loop.Origin, counter, byCount) // skipping the loop still takes one jump
	o.Equate(branch, closed)
	o.leftShort[loop.Span] = true
	return branch, true
}

// pastPeeled leaves out a closed form's first iteration, if that was peeled off and is cheap. The loop would make it too.
func (o *optimizer) pastPeeled(closed []ir.Node, iteration ir.Stores) []ir.Node {
	if entered, ok := lastOf(closed).(*ir.If); ok && len(entered.Then) > 1 && iteration.Cost() <= o.limits.IdleCost {
		if first, ok := entered.Then[0].(*ir.Block); ok && slices.Equal(first.Stores, iteration) {
			return entered.Then[1:]
		}
	}
	return closed
}
