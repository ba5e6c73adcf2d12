package facts

// A whole program, cut into regions and the loops that walk the tape between them.
// Cutting needs nothing but the script, so it runs ahead on a core of its own.

import (
	"iter"
	"slices"

	"bfx/frontend/internal/analysis"
	"bfx/internal/core/ir"
)

// PieceKind is what a Piece is.
type PieceKind uint8

// The kinds of piece.
const (
	Fixed   PieceKind = iota // a Region
	Outlier                  // a command whose cell no region can hold, since it is off the tape; for a bracket, only its check
	Move                     // of the pointer, By so much
	Open                     // a loop that is no part of a region
	Close                    // the end of that loop
)

// Piece is a part of the program that begins at Start. Its steps last until the next is asked for.
type Piece struct {
	Kind PieceKind
	Start
	Region
	By int
	// Deep says that the loop must lie flat, between a Begin and an End.
	Deep bool
}

// Proved is what a change says of its cell, whenever the region's speculations hold. all is every value.
func (p *Piece) Proved(c analysis.Change, all analysis.Interval) analysis.Interval {
	if c.Proved || p.Fresh {
		return c.Interval
	}
	if i, found := slices.BinarySearchFunc(p.Speculations, c.Cell, func(s Term, cell int) int { return s.Cell - cell }); found {
		return c.Plus(analysis.Exactly(1), p.Speculations[i].Amount, all)
	}
	return all
}

// batch is some pieces, and the memory that their steps are in.
type batch struct {
	pieces     []Piece
	steps      analysis.Arena[Step]
	footprints analysis.Arena[Footprint]
	changes    analysis.Arena[analysis.Change]
}

// Cut returns the pieces of a program, in order. With parts, each region has its Parts.
// Unless courses is nil, it has that of each loop of the script once the pieces have run out.
func Cut(p *ir.Program, onTape ir.Range, parts bool, courses []Course) iter.Seq[*Piece] {
	const ahead = 4 // batches
	return func(yield func(*Piece) bool) {
		full, empty := make(chan *batch, ahead), make(chan *batch, ahead)
		for range ahead {
			empty <- &batch{}
		}
		defer close(empty)
		go func() {
			defer close(full)
			c := cutter{finder: newFinder(p), Start: Start{Fresh: true, OnTape: onTape}}
			c.keepsParts, c.courses, c.predictions = parts, courses, predict(p, c.shapes, onTape)
			for b := range empty {
				more := c.fill(b)
				if full <- b; !more {
					return
				}
			}
		}()
		for b := range full {
			for i := range b.pieces {
				if !yield(&b.pieces[i]) {
					return
				}
			}
			empty <- b
		}
	}
}

type cutter struct {
	*finder
	Start
	pieces []Piece
	open   []openLoop
	splits []int             // still to come
	last   analysis.Interval // what the last region ended on, unless its fallback ran
}

type openLoop struct {
	Start
	moved  bool
	stride int // for the arrayStride inside
}

// fill cuts the next few thousand commands, and reports whether any are left.
func (c *cutter) fill(b *batch) (more bool) {
	const commands = 2000
	c.pieces, c.steps, c.footprints, c.tape.Room = b.pieces[:0], b.steps, b.footprints, b.changes
	c.free(inUse{})
	more = true
	for end := c.Index + commands; more && c.Index < end; {
		if c.advance() {
			more = c.bracket()
		}
	}
	*b = batch{c.pieces, c.steps, c.footprints, c.tape.Room}
	return more
}

func (c *cutter) add(piece Piece) {
	piece.Start = c.Start
	c.pieces = append(c.pieces, piece)
	if n := len(c.open); n > 0 && (piece.Kind == Move || piece.Kind == Outlier && c.circular || piece.Kind == Fixed && c.mayMove(piece.Region)) {
		c.open[n-1].moved = true
	}
}

// mayMove reports whether a region's fallback may take the pointer anywhere: after a wrong speculation, or around a circular tape.
func (c *cutter) mayMove(r Region) bool {
	return len(r.Speculations) > 0 || c.circular && r.Cells.Union(c.OnTape) != c.OnTape
}

func (c *cutter) move(by int) {
	if by != 0 {
		c.add(Piece{Kind: Move, By: by})
		c.At, c.OnTape = c.At-by, c.OnTape.Shift(-by)
	}
}

// advance cuts one region or outlier, and reports whether that arrived at a bracket or the end.
func (c *cutter) advance() (arrives bool) {
	next := c.script[c.Index]
	if cell := c.At + int(next.Move); !c.near(cell) && next.Op != ir.Finish {
		c.move(cell)
	}
	if len(c.open) > 0 {
		c.arrayStride = c.open[len(c.open)-1].stride
	}
	r, here := c.nextRegion(), c.tape.All()
	if r.End == c.Index && !r.Arrives {
		if c.add(Piece{Kind: Outlier}); c.circular {
			c.OnTape = ir.NoCells
		}
		if r.At, r.Arrives = c.At+int(next.Move), next.Op >= ir.OpenMultiply; !r.Arrives {
			r.End++
		}
	} else {
		moves := c.mayMove(r)
		if c.add(Piece{Kind: Fixed, Region: r}); moves {
			c.OnTape = ir.NoCells
		}
		if r.Arrives && !moves {
			here = r.Last
		}
	}
	c.Start, c.last = Start{Index: r.End, At: r.At, Here: here, OnTape: c.OnTape}, r.Last
	return r.Arrives
}

// bracket steps over the command that has been arrived at, and reports false at the end.
func (c *cutter) bracket() (more bool) {
	here, likely := analysis.Exactly(0), int8(0)
	switch c.script[c.Index].Op {
	case ir.Finish:
		return false
	case ir.Close:
		c.move(c.At - c.open[len(c.open)-1].At)
		loop := c.open[len(c.open)-1]
		c.open = c.open[:len(c.open)-1]
		c.add(Piece{Kind: Close, Deep: c.deep(loop.Index)})
		if c.OnTape = loop.OnTape; loop.moved || c.deep(loop.Index) {
			if c.OnTape = ir.NoCells; len(c.open) > 0 {
				c.open[len(c.open)-1].moved = true
			}
		}
	default:
		c.add(Piece{Kind: Open, Deep: c.deep(c.Index)})
		c.open, c.OnTape = append(c.open, openLoop{Start: c.Start, stride: c.commonStride(c.Index)}), ir.NoCells
		if here, likely = c.tape.All(), c.loweredFlag(); !c.deep(c.Index) && likely == 0 {
			here.Lo = 1
		}
	}
	c.Start = Start{Index: c.Index + 1, At: c.At, Here: here, likely: likely, OnTape: c.OnTape.With(c.At)}
	return true
}

// commonStride is the greatest common divisor of the strides of the walks in the loop at i, or 0 if that is long.
func (c *cutter) commonStride(i int) (stride int) {
	for k := i + 1; k < c.after(i) && c.after(i)-i <= c.limits.ArrayLoop; k++ {
		if c.shapes[k]&strides == 0 {
			continue
		}
		other := 0
		for _, command := range c.script[k+1 : c.after(k)] {
			other += int(command.Move)
		}
		for other != 0 {
			stride, other = other, stride%other
		}
	}
	return stride
}

// loweredFlag is the value of a flag that the loop at hand is entered on and at once sets back, or 0.
func (c *cutter) loweredFlag() int8 {
	first := c.script[c.Index+1]
	if value, ok := small(c.last.Hi, c.tape.All().Hi); ok && c.last.IsFlag() && first.Op == ir.Add && first.Move == 0 && first.Arg == -int32(value) {
		return value
	}
	return 0
}
