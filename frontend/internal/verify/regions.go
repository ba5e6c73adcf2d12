package verify

// A region is made in two steps, commands to steps and steps to nodes. It is tested
// whole, but may be a whole program, and a run seldom gets deep into that. So each
// part of each step is also tested by itself, from the cells that its maker asked about.

import (
	"slices"

	"bfx/frontend/internal/analysis"
	"bfx/frontend/internal/facts"
	"bfx/internal/core/ir"
)

// Piece comes before each piece is built, and tests what package facts says of it.
func (v *Verifier) Piece(piece *facts.Piece) {
	if v == nil {
		return
	}
	v.conclude(v.claimAt(piece.Start))
	switch v.piece = piece; {
	case piece.Kind == facts.Fixed:
		for _, part := range piece.Parts {
			v.part(part)
		}
	case piece.Kind == facts.Open && !piece.Deep:
		v.open = append(v.open, piece.Start)
	}
}

// LastPiece comes after all of them.
func (v *Verifier) LastPiece() {
	if v != nil {
		v.conclude(claim{})
	}
}

func (v *Verifier) conclude(after claim) {
	if w := v.waiting; w != nil {
		w.conclusion, v.waiting = after, nil
		v.test(w)
	}
}

func (v *Verifier) claimAt(start facts.Start) claim {
	rest := v.anything()
	if start.Fresh {
		rest = analysis.Exactly(0)
	}
	return claim{named: []int{start.At}, onTape: &start.OnTape, value: func(cell int) analysis.Interval {
		if cell == start.At {
			return start.Here
		}
		return rest
	}}
}

func (v *Verifier) anything() analysis.Interval { return analysis.Interval{Hi: v.machine.Mask()} }

// Region says what the piece at hand, a region, has become.
func (v *Verifier) Region(made []ir.Node) {
	if v == nil {
		return
	}
	p, next := v.piece, noCommand
	if p.Arrives {
		next = v.program.Script[p.End]
	}
	v.waiting = v.fromCommands(p.Index, p.End, next, p.Start.At, p.Region.At, made)
	v.waiting.premise, v.waiting.cells = v.claimAt(p.Start), v.waiting.cells.Union(p.Cells)
}

// Loop says what the loop that the piece at hand closes has become.
func (v *Verifier) Loop(made ir.Node) {
	if v == nil {
		return
	}
	start := v.open[len(v.open)-1]
	v.open = v.open[:len(v.open)-1]
	start.OnTape = start.OnTape.With(start.At) // the piece before has checked it
	from := start.At - int(v.program.Script[start.Index].Move)
	v.waiting = v.fromCommands(start.Index, v.piece.Index+1, noCommand, from, start.At, []ir.Node{made})
	v.waiting.premise = v.claimAt(start)
}

// fromCommands is the rewrite of a part of the script as nodes.
func (v *Verifier) fromCommands(first, end int, next ir.Command, from, to int, made []ir.Node) *rewrite {
	script, w := v.program.Script, between(nil, made)
	w.before = func(r *run) { r.commands(script[first:end], next, from, to) }
	w.span, w.size, w.unchanged = script[first].Span.Join(script[max(first, end-1)].Span), w.size+end-first, false
	return w
}

// part tests some commands against the steps that they have become.
func (v *Verifier) part(part facts.Part) {
	w := v.fromCommands(part.From, part.To, part.Next, part.At, part.EndsAt, nil)
	w.after = func(r *run) { r.steps(part.First, part.Last) }
	v.inRegion(w, part.Asked)
}

// Build is some of the builder's work: Stores, then the steps from First to Last, then Nodes.
type Build struct {
	Stores      []ir.Stores
	First, Last *facts.Step
	Nodes       []ir.Node
}

// Built tests what the builder has made of some work, with the answers that its tape gave meanwhile.
func (v *Verifier) Built(b Build, made []ir.Node, asked analysis.Answers) {
	w := between(b.Nodes, made)
	w.unchanged, w.before = false, func(r *run) {
		for _, stores := range b.Stores {
			r.assign(stores)
		}
		r.steps(b.First, b.Last)
		r.list(b.Nodes)
	}
	for step := b.First; step != nil; step = step.Next {
		if w.span, w.size = w.span.Join(v.program.Script[step.From].Span), w.size+max(1, step.To-step.From); step == b.Last {
			break
		}
	}
	v.inRegion(w, asked)
}

func (v *Verifier) inRegion(w *rewrite, asked analysis.Answers) {
	w.premise, w.conclusion = v.claimOf(asked.Before), v.claimOf(asked.After)
	w.premise.onTape = new(v.piece.Cells.Union(v.piece.OnTape))
	v.test(w)
}

func (v *Verifier) claimOf(values analysis.Changes) (c claim) {
	for i, known := range values {
		c.named, values[i].Interval = append(c.named, known.Cell), v.piece.Proved(known, v.anything())
	}
	c.value = func(cell int) analysis.Interval {
		if i, found := slices.BinarySearch(c.named, cell); found {
			return values[i].Interval
		}
		return v.anything()
	}
	return c
}
