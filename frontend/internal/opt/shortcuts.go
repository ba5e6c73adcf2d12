package opt

// shortcuts speeds up loops that branch, such as compare, minimum and divide.
// It goes by what the paths through the body do, so the order of the cells, and
// whether a branch is spelled with flags or with moving loops, do not matter.
//
// On a steady path, each tested value is invariant or an induction variable that steps towards zero.
// The loop stays on it until the nearest gets there, so those iterations are one step:
//
//	loop c { if b { b -= 1 } ...; c -= 1 }
//	=> loop c { if b { b -= min(c, b), c -= min(c, b) }; if c { the body } }
//
// The body stays, for every iteration that no steady path covers. See divide.go for a
// steady path that another path restarts.

import (
	"cmp"
	"slices"

	"bfx/frontend/internal/analysis"
	"bfx/internal/core/ir"
)

type steadyPath struct {
	analysis.Path
	fixed []ir.Test  // the tests that the path does not change
	exits []*ir.Expr // for each other test, the iterations until it fails
}

func (o *optimizer) shortcuts(nodes []ir.Node) []ir.Node {
	return o.rewrite(nodes, on(o.shortcut))
}

func (o *optimizer) shortcut(loop *ir.Loop) ([]ir.Node, bool) {
	if usualSize(loop.Body) >= o.limits.ShortcutBody || walksOn(loop) || o.leftShort[loop.Span] {
		return nil, false
	}
	paths := o.PathsThrough(loop)
	var accelerated []ir.Node
	var divide *ir.If
	// A loop that walks an array also has a steady path, for when the array is empty.
	// Moving loops are worth a test only if they count two values to zero.
	worthwhile := !ir.EffectsOf(loop).Has(ir.Moves)
	for _, p := range paths {
		s, ok := ir.Try(o.g, func() (steadyPath, bool) { return o.steadyPathOf(p, o.limits.PathTests) })
		if !ok || s.exits == nil {
			continue
		}
		if accelerate := o.accelerate(loop.Origin, s); accelerate != nil && len(accelerated) < o.limits.Accelerated {
			accelerated, worthwhile = append(accelerated, accelerate), worthwhile || len(s.exits) > 1
		}
		if divide == nil {
			divide = o.division(loop, s, paths)
		}
	}
	if accelerated == nil || !worthwhile {
		return nil, false
	}
	body := o.sequence(accelerated, list(ir.When(loop.Origin, o.g.Cell(loop.Cell), loop.Body...)))
	if divide == nil {
		o.remarks.became(loop.Span, ir.Shortcut, "behind a test, one step stands for all iterations that go the same way")
		return list(ir.WithChildren(loop, body, nil)), true
	}
	o.remarks.became(loop.Span, ir.Divided, "behind a test, a quotient and a remainder stand for its iterations")
	// A loop that starts in the middle of a cycle divides once it has finished that.
	later := ir.WithChildren(loop, list(ir.WithChildren(divide, divide.Then, body)), nil)
	return list(ir.When(loop.Origin, o.g.Cell(loop.Cell), ir.WithChildren(divide, divide.Then, list(later)))), true
}

// walksOn reports a walk, and a loop around one that looks for a number of several cells. They have many paths, and none of use.
func walksOn(loop *ir.Loop) bool {
	return ir.EffectsOf(loop).Has(ir.Moves) && (usualStride(loop) != 0 || slices.ContainsFunc(loop.Body, func(n ir.Node) bool {
		inner, ok := n.(*ir.Loop)
		if !ok {
			return false
		}
		w, ok := flaggedWalkOf(inner)
		return ok && len(w.nextFlag().Cells) > 1 && !w.nextFlag().Reads(inner.Cell)
	}))
}

func (o *optimizer) steadyPathOf(p analysis.Path, mostTests int) (s steadyPath, ok bool) {
	if s.Path, ok = o.Settled(p, mostTests); !ok {
		return s, false
	}
	for _, test := range s.Tests {
		switch step, ok := o.g.Step(s.Stores, test.Value); {
		case ok && step == 0:
			s.fixed = append(s.fixed, test)
		case ok && o.isUnit(step) && !test.Zero:
			s.exits = append(s.exits, o.stepsToZero(test.Value, step))
		default:
			return s, false
		}
	}
	return s, true
}

// tripCountOf is how many iterations a steady path lasts.
func (o *optimizer) tripCountOf(s steadyPath) *ir.Expr {
	iterations := s.exits[0]
	for _, stepsToZero := range s.exits[1:] {
		iterations = o.g.Min(iterations, stepsToZero)
	}
	return iterations
}

// accelerate is the If that runs a whole steady path, or nil.
func (o *optimizer) accelerate(origin ir.Origin, s steadyPath) ir.Node {
	stores, _, ok := o.TryPower(s.Stores, o.tripCountOf(s))
	if !ok {
		return nil
	}
	tests := s.Tests
	if few := o.breakEven(stores.Cost(), s.Stores.Cost()+testCost*len(tests)); few > 0 {
		tests = append(slices.Clip(tests), o.exceeds(o.tripCountOf(s), few))
	} else if len(tests) == 2 && len(s.exits) == 2 {
		// With only one test beside the loop's, it would pass for a plain if, and a count of 1 would not go past it.
		tests = append(slices.Clip(tests), ir.Test{Value: o.g.AddConst(s.exits[0], o.g.Mask)})
	}
	return &ir.If{Origin: origin, Bounds: o.boundsOf(s.Cells), Tests: tests, Then: o.g.Block(origin, stores)}
}

func (o *optimizer) boundsOf(cells ir.Range) ir.Bounds {
	if o.program.Machine.Unchecked {
		return ir.Bounds{}
	}
	return ir.Bounds{Range: cells, Edges: ir.BothEdges}
}

// backOff marks the innermost loops that begin with a shortcut. Tests that keep failing can take longer than the rest of an iteration.
func (o *optimizer) backOff(nodes []ir.Node) []ir.Node {
	var last ir.Node
	return mapNodes(nodes, func(n ir.Node) ir.Node {
		before := last
		if last = n; !ir.EffectsOf(n).Has(ir.Repeats) {
			return n
		}
		marked := mapChildren(n, o.backOff)
		if loop, ok := n.(*ir.Loop); ok && marked == n {
			if shortcut, ok := ir.LeadingShortcut(loop.Body); ok && len(shortcut.Tests) > 0 {
				return edited(loop, func(n *ir.Loop) { n.BacksOff, n.CountsBy = true, cmp.Or(o.countsBy[n.Span], o.briefStep(before, n)) })
			}
		}
		return marked
	})
}

// briefStep is that of a loop which the node before it gives a constant count of a few iterations, or else 0.
// A count of 1 goes past the shortcuts anyway.
func (o *optimizer) briefStep(before ir.Node, loop *ir.Loop) int {
	block, isBlock := before.(*ir.Block)
	step := loop.UnaidedStep()
	if !isBlock || !o.isUnit(step) {
		return 0
	}
	count := block.Stores.Value(loop.Cell)
	if count == nil || !count.IsConst() {
		return 0
	}
	if left := o.stepsToZero(count, step).Const; left < 2 || left > ir.BriefLoop {
		return 0
	}
	return int(o.g.Signed(step))
}
