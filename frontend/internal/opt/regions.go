package opt

// regions builds the IR afresh from the script, as package facts cuts it: loops
// that walk the tape, and between them regions in which every cell has a fixed name.
//
// A region has no checks inside it, where they would stand in the way of every
// other pass. One test covers all the cells that it could touch, and its guesses:
//
//	guard p[0..9] { the region } else { the same commands, as they were written }
//
// If the test fails, the code may still never touch those cells, so the original
// runs and decides. Where the pointer's place is known there is no test at all.
// In a large program the original stays a Replay, which costs no time to compile.

import (
	"slices"

	"bfx/frontend/internal/analysis"
	"bfx/frontend/internal/facts"
	"bfx/frontend/internal/parse"
	"bfx/internal/config"
	"bfx/internal/ir"
)

type regionBuilder struct {
	*builder
	doubted int // commands
}

func (o *optimizer) regions([]ir.Node) []ir.Node {
	b := &regionBuilder{builder: newBuilder(o)}
	var nodes []ir.Node
	var open []int // where the body of each open loop starts in nodes
	for piece := range facts.Cut(o.program, o.onTapeAtStart(), o.verifier != nil) {
		o.verifier.Piece(piece)
		command := b.script[piece.Index]
		switch origin := (ir.Origin{Span: command.Span}); {
		case o.ctx.Err() != nil:
			return nil
		case piece.Kind == facts.Fixed:
			region := b.guarded(piece)
			o.verifier.Region(region)
			nodes = append(nodes, region...)
		case piece.Kind == facts.Stray:
			nodes = append(nodes, b.stray(command, piece.Start.At)...)
		case piece.Kind == facts.Move:
			nodes = append(nodes, &ir.Move{Origin: origin, By: piece.By})
		case piece.Kind == facts.Open && piece.Tall:
			nodes = append(nodes, &ir.Begin{Origin: origin, Cell: piece.Start.At})
		case piece.Tall:
			nodes = append(nodes, &ir.End{Origin: origin, Cell: piece.Start.At})
		case piece.Kind == facts.Open:
			open = append(open, len(nodes))
		default:
			start := open[len(open)-1]
			nodes, open = append(nodes[:start], b.walk(piece, slices.Clone(nodes[start:]))), open[:len(open)-1]
			o.verifier.Loop(lastOf(nodes))
		}
	}
	o.verifier.LastPiece()
	return nodes
}

func (b *regionBuilder) stray(command ir.Command, at int) (nodes []ir.Node) {
	at, command.Move = at+int(command.Move), 0
	if command.Op >= ir.OpenMultiply {
		nodes, _ = parse.Stretch(b.program, nil, command, at, ir.NoCells)
	} else {
		nodes, _ = parse.Stretch(b.program, ir.Script{command}, ir.Command{Op: ir.Finish}, at, ir.NoCells)
	}
	return nodes
}

// walk is the loop that ends at a piece.
func (b *regionBuilder) walk(end *facts.Piece, body []ir.Node) ir.Node {
	origin := ir.Origin{Span: b.script.LoopSpan(b.script.Partner(end.Index))}
	switch {
	case end.Here.IsZero():
		return ir.When(origin, b.g.Cell(end.Start.At), body...)
	case len(body) == 0:
		return ir.When(origin, b.g.Cell(end.Start.At), &ir.Hang{Origin: origin})
	}
	return &ir.Loop{Origin: origin, Cell: end.Start.At, Body: body}
}

// guarded returns the code of a region, behind whatever test it needs.
func (b *regionBuilder) guarded(piece *facts.Piece) []ir.Node {
	start, r := piece.Start, piece.Region
	bounds := analysis.Unproven(b.boundsOf(r.Cells), start.OnTape)
	if r.Cells.Empty() || bounds.Edges == 0 && len(r.Zeros) == 0 {
		return b.region(piece)
	}
	original := &ir.Replay{Commands: b.script[start.Index:r.End], Next: ir.Command{Op: ir.Finish}, From: start.At, To: r.At}
	if r.Arrives {
		original.Next = b.script[r.End]
	}
	if !r.HasLoops && !b.program.Machine.Circular {
		nodes, _ := parse.Stretch(b.program, original.Commands, original.Next, start.At, start.OnTape)
		return nodes
	}
	original.Span = b.script[start.Index].Span.Join(b.script[max(start.Index, r.End-1)].Span)
	fast, slow := b.region(piece), b.fallback(original, r, start.OnTape)
	if !b.strays(r) {
		return list(&ir.Guard{Origin: original.Origin, Bounds: bounds, Fast: fast, Slow: slow})
	}
	guess := &ir.If{Origin: original.Origin, Bounds: bounds, Then: fast, Else: slow, Expected: true}
	for _, cell := range slices.Sorted(slices.Values(r.Zeros)) {
		guess.Tests = append(guess.Tests, ir.Test{Value: b.g.Cell(cell), Zero: true})
	}
	return list(guess)
}

// strays reports whether a region's fallback may end anywhere.
func (b *regionBuilder) strays(r facts.Region) bool {
	return len(r.Zeros) > 0 || b.program.Machine.Circular
}

// fallback is what runs when a region's test fails.
func (b *regionBuilder) fallback(original *ir.Replay, r facts.Region, onTape ir.Range) []ir.Node {
	compiled := len(b.script) <= b.limits.CompiledFallbacks || len(original.Commands) == 0 || b.config.Format == config.C || b.config.Debug
	switch {
	case compiled && b.program.Machine.Circular:
		return parse.Expand(b.program, original)
	case compiled && b.strays(r):
		return b.withMultiplies(b.guardStretches(parse.Expand(b.program, original), &onTape))
	case compiled && !r.Moves:
		if nodes := parse.Expand(b.program, original); !ir.EffectsOf(nodes...).Has(ir.Moves) {
			return b.withMultiplies(b.guardSmallLoops(nodes, &onTape))
		}
	}
	// Other passes cannot see that the moving loops in here come back, so they must not look.
	original.Effects = ir.Effects{Traits: ir.Faults | ir.Repeats | ir.Inspects, Cells: r.Cells}
	if b.strays(r) {
		original.Effects.Traits |= ir.Moves
	}
	if slices.ContainsFunc(original.Commands, ir.Command.Talks) {
		original.Effects.Traits |= ir.Talks
	}
	if compiled || b.doubts(original, r) {
		return list(b.compiled(original))
	}
	return list(original)
}

// doubts reports that a fallback may well run, and is short enough to compile all the same: it
// is for a guess, or for cells that are off the tape if every walk so far came back.
func (b *regionBuilder) doubts(original *ir.Replay, r facts.Region) bool {
	const share = 16 // of the allowance, that one fallback may take
	size := len(original.Commands)
	if len(r.Zeros) == 0 && r.Cells.Lo >= 0 || size > b.limits.Doubted/share || b.doubted+size > b.limits.Doubted {
		return false
	}
	b.doubted += size
	return true
}

// compiled is a Replay with its Code.
func (o *optimizer) compiled(n *ir.Replay) ir.Node {
	return ir.WithChildren(n, o.withMultiplies(parse.Expand(o.program, n)), nil)
}

func (o *optimizer) withMultiplies(nodes []ir.Node) []ir.Node {
	if !o.fuses("multiplies") {
		return nodes
	}
	closed := o.multiplies(nodes)
	o.verifier.Inside("multiplies", nodes, closed)
	return closed
}
