package opt

// shortcuts speeds up loops that branch, such as compare, minimum and divide.
// It goes by what the paths through the body do, so the order of the cells, and
// whether a branch is spelled with flags or with moving loops, do not matter.
//
// A streak is a path that counts its tested values towards zero, one a pass. It
// stays on that path until the nearest gets there, so those passes are one step:
//
//	loop c { if b { b -= 1 } ...; c -= 1 }
//	=> loop c { if b { b -= min(c, b), c -= min(c, b) }; if c { the body } }
//
// The body stays, for every pass that no streak covers. See divide.go for a
// streak that another path restarts.

import (
	"bfx/frontend/internal/analysis"
	"bfx/internal/core/ir"
)

type streak struct {
	analysis.Path
	fixed     []ir.Test  // the tests that the path does not change
	distances []*ir.Expr // for each other test, the passes until it fails
}

func (o *optimizer) shortcuts(nodes []ir.Node) []ir.Node {
	return o.rewrite(nodes, on(o.shortcut))
}

func (o *optimizer) shortcut(loop *ir.Loop) ([]ir.Node, bool) {
	if usualSize(loop.Body) >= o.limits.ShortcutBody {
		return nil, false
	}
	paths := o.PathsThrough(loop)
	var leaps []ir.Node
	var divide *ir.If
	// A loop that walks an array also has a streak, for when the array is empty.
	// Moving loops are worth a test only if they race two values to zero.
	worthwhile := !ir.EffectsOf(loop).Has(ir.Moves)
	for _, p := range paths {
		s, ok := ir.Try(o.g, func() (streak, bool) { return o.streakOf(p, o.limits.PathTests) })
		if !ok || s.distances == nil {
			continue
		}
		if leap := o.leap(loop.Origin, s); leap != nil && len(leaps) < o.limits.Streaks {
			leaps, worthwhile = append(leaps, leap), worthwhile || len(s.distances) > 1
		}
		if divide == nil {
			divide = o.division(loop, s, paths)
		}
	}
	if leaps == nil || !worthwhile {
		return nil, false
	}
	body := o.sequence(leaps, list(ir.When(loop.Origin, o.g.Cell(loop.Cell), loop.Body...)))
	if divide == nil {
		return list(ir.WithChildren(loop, body, nil)), true
	}
	// A loop that starts in the middle of a cycle divides once it has finished that.
	later := ir.WithChildren(loop, list(ir.WithChildren(divide, divide.Then, body)), nil)
	return list(ir.When(loop.Origin, o.g.Cell(loop.Cell), ir.WithChildren(divide, divide.Then, list(later)))), true
}

func (o *optimizer) streakOf(p analysis.Path, mostTests int) (s streak, ok bool) {
	if s.Path, ok = o.Settled(p, mostTests); !ok {
		return s, false
	}
	for _, test := range s.Tests {
		switch step, ok := o.g.Step(s.Stores, test.Value); {
		case ok && step == 0:
			s.fixed = append(s.fixed, test)
		case ok && o.isUnit(step) && !test.Zero:
			s.distances = append(s.distances, o.distance(test.Value, step))
		default:
			return s, false
		}
	}
	return s, true
}

// lengthOf is how many passes a streak lasts.
func (o *optimizer) lengthOf(s streak) *ir.Expr {
	passes := s.distances[0]
	for _, distance := range s.distances[1:] {
		passes = o.g.Min(passes, distance)
	}
	return passes
}

// leap is the If that runs a whole streak, or nil.
func (o *optimizer) leap(origin ir.Origin, s streak) ir.Node {
	stores, _, ok := o.TryPower(s.Stores, o.lengthOf(s))
	if !ok {
		return nil
	}
	return &ir.If{Origin: origin, Bounds: o.boundsOf(s.Cells), Tests: s.Tests, Then: o.g.Block(origin, stores)}
}

func (o *optimizer) boundsOf(cells ir.Range) ir.Bounds {
	if o.program.Machine.Unchecked {
		return ir.Bounds{}
	}
	return ir.Bounds{Range: cells, Edges: ir.BothEdges}
}
