package eval

import (
	"context"
	"slices"

	"bfx/internal/core/ir"
)

// Outcome is how a run at compile time ended.
type Outcome uint8

// The outcomes.
const (
	Abandoned Outcome = iota // it faulted, or went too far along the tape
	Paused
	Finished
)

// Result is what a run at compile time found.
type Result struct {
	Outcome
	ir.State
	// Rest is the nodes that can still run, with a Resume where they are to start.
	Rest  []ir.Node
	Input string // what is left of the machine's own
	Steps int
	Profile
}

// Profile has the Counts of the loops and branches that a run has come near.
type Profile map[ir.Node]*Counts

// Counts is how often control got to a node, and how often it went in.
type Counts struct{ Reached, Entered int }

// Ahead runs nodes until they need the outside, or have taken about budget steps.
func Ahead(ctx context.Context, p *ir.Program, nodes []ir.Node, budget int) *Result {
	switch p.Machine.CellBytes() {
	case 1:
		return newVM[uint8](p, nodes, true, nil).ahead(ctx, p, budget)
	case 2:
		return newVM[uint16](p, nodes, true, nil).ahead(ctx, p, budget)
	case 4:
		return newVM[uint32](p, nodes, true, nil).ahead(ctx, p, budget)
	}
	return newVM[uint64](p, nodes, true, nil).ahead(ctx, p, budget)
}

func (m *vm[T]) ahead(ctx context.Context, p *ir.Program, budget int) *Result {
	const slice = 1 << 20
	limits, r := p.Algebra.Limits, &Result{Input: p.Machine.Input, Profile: m.profile}
	for granted := 0; m.reach <= limits.EvalWindow && m.near(m.place()) && m.fit(m.place(), limits.EvalWindow); {
		if len(r.Output) > limits.EvalOutput && r.Steps < budget {
			granted, budget, m.fuel = r.Steps, r.Steps, 0
		}
		why := m.run()
		switch r.Steps = granted - m.fuel; why {
		case tired:
			if at, ok := m.heads[m.pc]; ok && r.Steps >= budget {
				return m.pause(r, at)
			} else if r.Steps-budget > budget+limits.EvalWindow || ctx.Err() != nil {
				return r // only a loop can pause, and it has not come to one
			}
			m.fuel = max(0, min(slice, budget-r.Steps))
			granted = r.Steps + m.fuel
		case atSite:
			if s := m.current(); !m.inside(s, limits.EvalWindow) && !m.foresee(s, p, r) {
				return r
			}
		}
	}
	return r
}

// foresee deals with a site that has to do with the outside, and reports whether the run goes on.
func (m *vm[T]) foresee(s site, p *ir.Program, r *Result) bool {
	switch n := s.node.(type) {
	case nil:
		r.Outcome = Finished
	case *ir.Check:
	case *ir.Write:
		r.Output = append(r.Output, byte(*m.cell(n.Cell)))
		return true
	case *ir.Print:
		r.Output = append(r.Output, n.Text...)
		return true
	case *ir.Read:
		if cell := m.cell(n.Cell); r.Input != "" {
			*cell, r.Input = T(r.Input[0]), r.Input[1:]
		} else if p.Machine.HasInput && !p.Machine.NoticesEOF {
			*cell = T(p.Machine.AtEOF(uint64(*cell)))
		} else {
			m.pause(r, s.place)
			return false
		}
		return true
	default:
		m.pause(r, s.place)
	}
	return false
}

func (m *vm[T]) pause(r *Result, at place) *Result {
	r.Outcome, r.Pointer, r.Rest = Paused, m.place(), resumingAt(at)
	r.Bookmarks = m.bookmarks
	cells := ir.Range{Lo: max(m.first, m.tape.Lo), Hi: min(m.first+len(m.window)-1, m.tape.Hi)}
	for ; !cells.Empty() && m.at(cells.Hi) == 0; cells.Hi-- {
	}
	for ; !cells.Empty() && m.at(cells.Lo) == 0; cells.Lo++ {
	}
	for place := cells.Lo; place <= cells.Hi; place++ {
		r.First, r.Cells = cells.Lo, append(r.Cells, m.at(place))
	}
	return r
}

// resumingAt is the program with a Resume before a place, and without what cannot run again.
func resumingAt(at place) []ir.Node {
	n := at.list.nodes[at.index]
	changed := []ir.Node{&ir.Resume{Origin: ir.Origin{Span: n.Source()}}, n}
	for ; at.list.parent.list != nil; at = at.list.parent {
		parent := at.list.parent.list.nodes[at.list.parent.index]
		first, second := ir.Children(parent)
		if arm := slices.Concat(at.list.nodes[:at.index], changed, at.list.nodes[at.index+1:]); at.list.second {
			second = arm
		} else {
			first = arm
		}
		changed = []ir.Node{ir.WithChildren(parent, first, second)}
	}
	return append(changed, at.list.nodes[at.index+1:]...)
}
