package analysis

// Whether a multiply has a branch around it decides its speed: the branch skips it at once where its count is
// usually zero, and is mispredicted where that varies. Neither can be known, so all levels make the same choice.
// It is the one that comes naturally to -O1: a branch unless the cells are few, and plainly on the tape.

import (
	"slices"

	"bfx/internal/core/ir"
	"bfx/internal/core/source"
)

// BareMultiplies are the loops that only add constants, and get no branch. They go by where their
// source ends, as does the span of a store that several commands have made.
type BareMultiplies []int32

// Has reports whether a span ends with one.
func (b BareMultiplies) Has(span source.Span) bool {
	_, found := slices.BinarySearch(b, span.End)
	return found
}

// FindBareMultiplies is Follow on a script, given what is on the tape at its start.
func FindBareMultiplies(p *ir.Program, onTape ir.Range) (bare BareMultiplies) {
	type openLoop struct {
		cell   int
		before ir.Range
	}
	var open []openLoop
	s, cell := plainScript{p.Script, movesOf(p.Script)}, 0
	for i, c := range s.Script {
		if cell += int(c.Move); c.Op.NeedsCell(false) {
			onTape = onTape.With(cell)
		}
		switch c.Op {
		case ir.Open, ir.OpenMultiply:
			cells, adds := s.addedBy(i, cell)
			if adds && !IsWideMultiply(s.Partner(i)-i-1, p.Algebra) && cells.Lo < cells.Hi && (p.Machine.Unchecked || onTape.Union(cells) == onTape) {
				bare = append(bare, s.LoopSpan(i).End)
			}
			open = append(open, openLoop{cell, onTape})
			onTape = s.atHead(i, cell, onTape)
		case ir.Close:
			loop := open[len(open)-1]
			open = open[:len(open)-1]
			onTape, cell = common(loop.before, onTape.Shift(loop.cell-cell)), loop.cell
		}
	}
	return bare
}

// IsWideMultiply reports whether a multiply of so many additions costs too much to run when its count is zero.
func IsWideMultiply(additions int, g *ir.Algebra) bool {
	const cost = 3 // of each
	return cost*additions > g.Limits.IdleCost
}

type plainScript struct {
	ir.Script
	moves []ir.Edges // that the loop at each `[` may move toward
}

func movesOf(s ir.Script) []ir.Edges {
	moves := make([]ir.Edges, len(s))
	for i := len(s) - 1; i >= 0; i-- {
		if s.After(i) == i+1 {
			continue
		}
		stride := 0
		for j := i + 1; j <= s.Partner(i); j = s.After(j) {
			stride, moves[i] = stride+int(s[j].Move), moves[i]|moves[j]
		}
		if stride != 0 {
			moves[i] |= ir.LeadingEdge(stride)
		}
	}
	return moves
}

// addedBy returns the cells of the loop at i, if all that it does is add to them.
func (s plainScript) addedBy(i, cell int) (cells ir.Range, ok bool) {
	cells = ir.NoCells.With(cell)
	for _, c := range s.Script[i+1 : s.Partner(i)] {
		if c.Op != ir.Add {
			return cells, false
		}
		cell += int(c.Move)
		cells = cells.With(cell)
	}
	return cells, s.moves[i] == 0
}

// atHead is onTapeAtHead for the loop at i.
func (s plainScript) atHead(i, tested int, entry ir.Range) ir.Range {
	if s.moves[i] == 0 {
		return entry
	}
	always := afterMovingToward(s.moves[i], entry).With(tested)
	after, cell := always, tested
	for j := i + 1; j <= s.Partner(i); j = s.After(j) {
		if cell += int(s.Script[j].Move); s.Script[j].Op.NeedsCell(false) {
			after = afterMovingToward(s.moves[j], after).With(cell)
		}
	}
	return always.Union(common(entry, after.Shift(tested-cell)))
}
