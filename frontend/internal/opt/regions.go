package opt

// regions builds the IR afresh from the script, as package facts cuts it: loops
// that walk the tape, and between them regions in which every cell has a fixed name.
// See builder.go for a region's code, and guards.go for its test.

import (
	"slices"

	"bfx/frontend/internal/facts"
	"bfx/frontend/internal/parse"
	"bfx/internal/core/ir"
)

func (o *optimizer) regions([]ir.Node) []ir.Node {
	b := newBuilder(o)
	var nodes []ir.Node
	var open []int // where the body of each open loop starts in nodes
	var courses []facts.Course
	if o.remarks != nil {
		courses = make([]facts.Course, len(b.script))
	}
	for piece := range facts.Cut(o.program, o.onTapeAtStart, o.verifier != nil, courses) {
		o.verifier.Piece(piece)
		command := b.script[piece.Index]
		switch origin := (ir.Origin{Span: command.Span}); {
		case o.ctx.Err() != nil:
			return nil
		case piece.Kind == facts.Fixed:
			region := b.guarded(piece)
			o.verifier.Region(region)
			nodes = append(nodes, region...)
		case piece.Kind == facts.Outlier:
			nodes = append(nodes, b.outlier(command, piece.Start.At)...)
		case piece.Kind == facts.Move:
			nodes = append(nodes, &ir.Move{Origin: origin, By: piece.By})
		case piece.Kind == facts.Open && piece.Deep:
			nodes = append(nodes, &ir.Begin{Origin: origin, Cell: piece.Start.At})
		case piece.Deep:
			nodes = append(nodes, &ir.End{Origin: origin, Cell: piece.Start.At})
		case piece.Kind == facts.Open:
			open = append(open, len(nodes))
		default:
			start := open[len(open)-1]
			nodes, open = append(nodes[:start], b.outerLoop(piece, slices.Clone(nodes[start:]))), open[:len(open)-1]
			o.verifier.Loop(lastOf(nodes))
		}
	}
	o.verifier.LastPiece()
	o.remarks.followed(b.script, courses)
	return nodes
}

func (b *builder) outlier(command ir.Command, at int) (nodes []ir.Node) {
	at, command.Move = at+int(command.Move), 0
	if command.Op >= ir.OpenMultiply {
		nodes, _ = parse.Commands(b.program, nil, command, at, ir.NoCells)
	} else {
		nodes, _ = parse.Commands(b.program, ir.Script{command}, ir.Command{Op: ir.Finish}, at, ir.NoCells)
	}
	return nodes
}

// outerLoop is the loop that ends at a piece.
func (b *builder) outerLoop(end *facts.Piece, body []ir.Node) ir.Node {
	open := b.script.Partner(end.Index)
	origin := ir.Origin{Span: b.script.LoopSpan(open)}
	if closed, ok := b.multiplyAt(open, end.Start.At, true); ok {
		return ir.When(origin, b.g.Cell(end.Start.At), closed...)
	}
	switch b.remarks.stays(origin.Span); {
	case end.Here.IsZero():
		b.remarks.became(origin.Span, ir.Branch, endsOnZero)
		return ir.When(origin, b.g.Cell(end.Start.At), body...)
	case len(body) == 0:
		return ir.When(origin, b.g.Cell(end.Start.At), &ir.Hang{Origin: origin})
	}
	return &ir.Loop{Origin: origin, Cell: end.Start.At, Body: body}
}
