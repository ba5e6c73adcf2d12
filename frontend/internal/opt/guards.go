package opt

// A region has no checks inside it, where they would stand in the way of every
// other pass. One test covers all the cells that it could touch, and its speculations:
//
//	guard p[0..9] { the region } else { the same commands, as they were written }
//
// If the test fails, the code may still never touch those cells, so the original
// runs and decides. It stays a Fallback, which costs the passes no time; see fallbacks.go.
// Where the pointer's place is known there is no test at all.
//
// A long region that speculates on nothing has instead a test for each section that goes
// further than those before it have certainly gone.

import (
	"slices"

	"bfx/frontend/internal/analysis"
	"bfx/frontend/internal/facts"
	"bfx/frontend/internal/parse"
	"bfx/internal/core/ir"
)

// guarded returns the code of a region, behind whatever test it needs.
func (b *builder) guarded(piece *facts.Piece) []ir.Node {
	start, r := piece.Start, piece.Region
	bounds, covered := analysis.Unproven(b.boundsOf(r.Cells), start.OnTape), start.OnTape.Union(r.Cells)
	if r.Cells.Empty() || bounds.Edges == 0 && len(r.Speculations) == 0 {
		return b.region(piece, covered)
	}
	original := b.fallbackOf(start.Index, r.End, start.At, facts.Footprint{EndsAt: r.At, Cells: r.Cells, Reached: r.Reached})
	if original.OnTape = start.OnTape; r.Arrives {
		original.Next = b.script[r.End]
	}
	switch {
	case len(r.Speculations) > 0 || b.program.Machine.Circular:
		return list(b.speculation(piece, bounds, b.region(piece, covered), original))
	case !r.HasLoops:
		nodes, _ := parse.Commands(b.program, original.Commands, original.Next, start.At, start.OnTape)
		return nodes
	case r.HasSections:
		return b.region(piece, start.OnTape)
	}
	return list(&ir.Guard{Origin: original.Origin, Bounds: bounds, Fast: b.region(piece, covered), Slow: list(original)})
}

// speculation is the test of a region whose fallback may end anywhere: on an unexpected value, or around a circular tape.
func (b *builder) speculation(piece *facts.Piece, bounds ir.Bounds, fast []ir.Node, original *ir.Fallback) *ir.If {
	original.Effects.Traits, original.Reached = original.Effects.Traits|ir.Moves, ir.NoCells
	if original.Next.Op != ir.Finish {
		original.Reached = ir.NoCells.With(original.To)
	}
	n := &ir.If{Origin: original.Origin, Bounds: bounds, Then: fast, Else: list(original), Speculative: true}
	if !piece.HasLoops {
		n.Else = parse.Expand(b.program, original) // no pass could improve it, and scans looks inside
	}
	if piece.Inner > 0 { // -O1 may not read those cells, so their tests may be the only ones that are mispredicted
		quickest, _ := costsOf(fast)
		original.BacksOff = quickest <= b.limits.QuickRegion
	}
	for _, s := range piece.Speculations {
		n.Tests = append(n.Tests, ir.Test{Value: b.g.AddConst(b.g.Cell(s.Cell), -s.Amount), Zero: true})
	}
	return n
}

// section keeps what it learns of the cells, since both arms of a Guard do the same.
func (b *builder) section(step *facts.Step) {
	inside, bounds := work{steps: step.Then.First}, analysis.Unproven(b.boundsOf(step.Cells), b.onTape)
	if bounds.Edges == 0 {
		b.build(inside, nil)
		return
	}
	b.flush()
	original := b.fallbackOf(step.From, step.To, step.Cell, *step.Footprint)
	original.OnTape = b.onTape
	fast, changes := b.nested(nil, inside, func() { b.onTape = b.onTape.Union(step.Cells) })
	b.emit(&ir.Guard{Origin: original.Origin, Bounds: bounds, Fast: fast, Slow: list(original)})
	b.tape.Apply(changes)
	b.onTape = b.onTape.Union(step.Reached)
}

func (b *builder) arrival(step *facts.Step) {
	span := b.script[step.From].Span
	check := &ir.Check{Origin: ir.Origin{Span: span}, Steps: []ir.Step{{Cell: step.Cell, At: span.Start}}, Edges: b.boundsOf(ir.NoCells).Edges}
	for _, n := range stepsOutside(check, b.onTape) {
		b.emit(n)
	}
	b.onTape = b.onTape.With(step.Cell)
}

// fallbackOf is the fallback of the commands from first to end, which start on the cell at.
func (b *builder) fallbackOf(first, end, at int, footprint facts.Footprint) *ir.Fallback {
	n := &ir.Fallback{
		Origin:   ir.Origin{Span: b.script[first].Span.Join(b.script[max(first, end-1)].Span)},
		Commands: b.script[first:end], Next: ir.Command{Op: ir.Finish}, From: at, To: footprint.EndsAt, Reached: footprint.Reached,
		// Other passes cannot see that the moving loops in here come back, so they must not look.
		Effects: ir.Effects{Traits: ir.Faults | ir.Repeats | ir.Inspects, Cells: footprint.Cells},
	}
	if slices.ContainsFunc(n.Commands, ir.Command.DoesIO) {
		n.Effects.Traits |= ir.DoesIO
	}
	return n
}
