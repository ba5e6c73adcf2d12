package opt

// A divide loop counts n down, and with it a second value that another path
// resets whenever it runs out. A steady path and one reset make a cycle of d iterations.
// If the cycle leaves d as it found it, the loop is n/d cycles and then n%d
// iterations of the steady path, whatever else the two paths add up meanwhile:
//
//	[->-[>+>>]>[+[-<+>]>+>>]<<<<<]
//	=> if p[2] == 0 and p[4] == 0 and p[5] == 0 and p[1] - 1 {
//	     p[0] = 0, p[1] -= mod(p[0], p[1]), p[2] = mod(p[0], p[1]), p[3] += div(p[0], p[1])
//	   } else { the loop }
//
// A d of 0 is a cycle too long to finish, which is just what div and mod give.

import (
	"slices"

	"bfx/frontend/internal/analysis"
	"bfx/internal/core/ir"
)

// division returns an If whose Then finishes the whole loop, or nil.
func (o *optimizer) division(loop *ir.Loop, s steadyPath, paths []analysis.Path) (divide *ir.If) {
	step, ok := o.g.Step(s.Stores, o.g.Cell(loop.Cell))
	if !ok || !o.isUnit(step) || len(s.exits) != 2 {
		return nil
	}
	for _, reset := range paths {
		o.g.Attempt(func() {
			if resetStep, ok := o.g.Step(reset.Stores, o.g.Cell(loop.Cell)); !ok || resetStep != step {
				return
			}
			if cycle, ok := o.cycleOf(s, reset); ok {
				divide = o.divide(loop, step, s, cycle)
			}
		})
		if divide != nil {
			o.countsBy[loop.Span] = int(o.g.Signed(step))
			break
		}
	}
	return divide
}

// isBriefDivision reports a division's loop that, as the tape stands, has too few iterations to go for a test before it to pay.
// It keeps the shortcuts in its body, since it may stray onto a larger count.
func (o *optimizer) isBriefDivision(loop *ir.Loop) bool {
	step := o.countsBy[loop.Span]
	return step != 0 && o.tape.Bounds(o.stepsToZero(o.g.Cell(loop.Cell), uint64(step)&o.g.Mask)).Hi <= ir.BriefLoop
}

// cycleOf is the path that runs a steady path out and then takes reset. It leaves
// out the loop's own test, which the caller answers for by counting iterations.
func (o *optimizer) cycleOf(s steadyPath, reset analysis.Path) (cycle analysis.Path, ok bool) {
	length := s.exits[1]
	whole, overwrites, ok := o.Power(s.Stores, length)
	if !ok {
		return cycle, false
	}
	cycle = analysis.Path{Tests: s.fixed, Stores: o.g.Compose(whole, reset.Stores), Cells: s.Cells.Union(reset.Cells)}
	if overwrites && !cycle.Add(ir.Test{Value: length}) {
		return cycle, false
	}
	for _, test := range reset.Tests[1:] {
		if !cycle.Add(ir.Test{Value: o.g.After(whole, test.Value), Zero: test.Zero}) {
			return cycle, false
		}
	}
	return o.Settled(cycle, o.limits.PathTests)
}

func (o *optimizer) divide(loop *ir.Loop, step uint64, s steadyPath, cycle analysis.Path) *ir.If {
	g, counter := o.g, o.g.Cell(loop.Cell)
	for _, test := range cycle.Tests {
		if cycle.Stores.Changes(test.Value) {
			return nil
		}
	}
	left := o.stepsToZero(counter, step)
	period := g.Sub(left, g.After(cycle.Stores, left))
	if cycle.Stores.Changes(period) {
		return nil
	}
	cycles := g.Div(left, period)
	whole, _, ok := o.Power(cycle.Stores, cycles)
	rest, _, restOK := o.Power(s.Stores, left)
	if !ok || !restOK {
		return nil
	}
	whole = whole.Set(ir.Store{Cell: loop.Cell, Value: o.stepsToZero(g.Mod(left, period), step), Span: loop.Span})
	// Dividing takes as long as several iterations, so it waits for a whole cycle.
	first := list(ir.When(loop.Origin, g.Excess(left, g.AddConst(period, g.Mask)), g.Block(loop.Origin, whole)...))
	then := o.sequence(first, o.UnlessZero(loop.Origin, counter, rest))
	// A brief loop must be able to go past it, however few tests are left.
	return &ir.If{Origin: loop.Origin, Bounds: o.boundsOf(cycle.Cells), Tests: o.testsOfDivision(s, cycle, period), Then: then, StaysShortcut: true}
}

// testsOfDivision does not ask that the period not be 0. No cycle then ends, so the steady path's own tests are enough.
func (o *optimizer) testsOfDivision(s steadyPath, cycle analysis.Path, period *ir.Expr) []ir.Test {
	needed := analysis.Path{Tests: slices.DeleteFunc(slices.Clone(cycle.Tests), func(test ir.Test) bool {
		return !test.Zero && (test.Value == period || o.g.Add(test.Value, period).Is(0))
	})}
	for _, test := range s.fixed {
		needed.Add(test)
	}
	return needed.Tests
}
