package parse

// Moving the pointer never faults; only using a cell does. So moves are postponed,
// and the cells renamed instead:
//
//	move +1; p[0] += 1; move -1   =>   p[1] += 1
//
// A move survives only where a loop's body ends somewhere other than it began.

import (
	"slices"

	"bfx/internal/core/ir"
	"bfx/internal/core/source"
)

// Folded returns the IR of a whole script. Cells are named by offset, and each
// straight run of commands is one Check and one Block.
func Folded(p *ir.Program) []ir.Node {
	nodes, _ := Commands(p, p.Script[:len(p.Script)-1], p.Script[len(p.Script)-1], 0, ir.NoCells)
	return nodes
}

// Commands is Folded for commands whose brackets match, starting with the pointer on
// cell at. It ends by moving to next and checking its cell, and returns that cell.
// The cells in onTape get no check.
func Commands(p *ir.Program, commands ir.Script, next ir.Command, at int, onTape ir.Range) (nodes []ir.Node, end int) {
	f := folder{parser: newParser(p), offset: at, covered: onTape}
	for _, c := range commands {
		f.arrive(c)
		f.command(c)
	}
	end = f.end(next)
	return f.nodes, end
}

func (f *folder) end(next ir.Command) (cell int) {
	if next.Op != ir.Finish {
		f.arrive(next)
	}
	f.flush()
	return f.offset
}

// Expand returns the nodes that a Fallback stands for.
func Expand(p *ir.Program, n *ir.Fallback) []ir.Node {
	nodes, end := Commands(p, n.Commands, n.Next, n.From, ir.NoCells)
	return arriving(n, end, nodes)
}

// arriving is nodes, which end on a cell, and a move so that it has the name that n gives it.
func arriving(n *ir.Fallback, end int, nodes []ir.Node) []ir.Node {
	if end != n.To {
		nodes = append(nodes, &ir.Move{Origin: n.Origin, By: end - n.To})
	}
	return nodes
}

type folder struct {
	parser
	offset  int   // how far the pointer has yet to move
	entries []int // the offset at each open `[`

	// The run so far.
	steps   []ir.Step
	covered ir.Range // by the checks since the last bracket or move
	sums    []sum
}

type sum struct {
	cell   int
	amount uint64
	span   source.Span
}

// arrive moves to a command's cell, and checks it.
func (f *folder) arrive(c ir.Command) {
	if f.offset += int(c.Move); max(f.offset, -f.offset) > f.g.Limits.Offset {
		f.settle(0, c.Span)
	}
	if c.Op == ir.Add && len(f.sums) == f.g.Limits.Stores {
		f.flush()
	}
	switch wider := f.covered.With(f.offset); {
	case f.machine.Unchecked || wider == f.covered || !c.Op.NeedsCell(f.machine.Circular):
	case f.machine.Circular:
		f.flush()
		f.add(&ir.Wrap{Origin: ir.Origin{Span: c.Span}, Cell: f.offset})
		f.covered = ir.NoCells.With(f.offset)
	default:
		if len(f.steps) == f.g.Limits.Stores {
			f.flush()
		}
		f.steps, f.covered = append(f.steps, ir.Step{Cell: f.offset, At: c.Span.Start}), wider
	}
}

func (f *folder) command(c ir.Command) {
	if c.Op == ir.Add {
		f.addToCell(c)
		return
	}
	f.flush()
	switch origin := (ir.Origin{Span: c.Span}); c.Op {
	case ir.Open, ir.OpenMultiply:
		f.openLoop(origin, f.offset)
		f.entries, f.covered = append(f.entries, f.offset), ir.NoCells.With(f.offset)
	case ir.Close:
		f.settle(f.entries[len(f.entries)-1], c.Span)
		f.closeLoop(origin, f.offset)
		f.entries, f.covered = f.entries[:len(f.entries)-1], ir.NoCells.With(f.offset)
	default:
		f.add(c.IO(f.offset))
	}
}

func (f *folder) addToCell(c ir.Command) {
	i, found := slices.BinarySearchFunc(f.sums, f.offset, func(s sum, cell int) int { return s.cell - cell })
	if !found {
		f.sums = slices.Insert(f.sums, i, sum{cell: f.offset})
	}
	f.sums[i].amount, f.sums[i].span = f.sums[i].amount+uint64(c.Arg), f.sums[i].span.Join(c.Span)
}

// settle moves the pointer so that the given distance remains.
func (f *folder) settle(remaining int, blame source.Span) {
	if f.flush(); f.offset != remaining {
		f.add(&ir.Move{Origin: ir.Origin{Span: blame}, By: f.offset - remaining})
		f.offset, f.covered = remaining, ir.NoCells
	}
}

func (f *folder) flush() {
	if n := len(f.steps); n > 0 {
		span := source.Span{Start: f.steps[0].At, End: f.steps[n-1].At + 1}
		f.add(&ir.Check{Origin: ir.Origin{Span: span}, Steps: slices.Clone(f.steps), Edges: ir.BothEdges})
	}
	f.sums = slices.DeleteFunc(f.sums, func(s sum) bool { return s.amount&f.g.Mask == 0 })
	if len(f.sums) > 0 {
		block := &ir.Block{Stores: make(ir.Stores, len(f.sums))}
		for i, s := range f.sums {
			block.Stores[i] = ir.Store{Cell: s.cell, Value: f.g.AddConst(f.g.Cell(s.cell), s.amount), Span: s.span}
			block.Span = block.Span.Join(s.span)
		}
		f.add(block)
	}
	f.steps, f.sums = f.steps[:0], f.sums[:0]
}
