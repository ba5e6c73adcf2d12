package facts

// A region tests all its speculations at its start. One that is only for the body of a loop may be of a cell
// that -O1 never reads, and that is seldom zero. So such a loop gets a region to itself, whose
// test can then wait for the loop's own. That loses nothing where no fact crosses the split.

import (
	"slices"

	"bfx/internal/core/ir"
)

// statement is a command or a loop at the top of a region, with as much as it takes for its paths to meet.
type statement struct {
	from  int
	cells ir.Range
	// usesFacts says that its code may depend on what is known of those.
	usesFacts bool
	// speculatesInside says that it is one loop, which may be skipped, and whose body has speculations of its own.
	speculatesInside bool
}

// tryNoting is tryStatement, and keeps the first few statements of a region.
func (f *finder) tryNoting(w *path, i int) (next int, ok bool) {
	if len(f.statements) > f.limits.Split {
		return f.tryStatement(w, i)
	}
	c, outer, inner := f.script[i], f.region.touched, f.region.Inner
	cell := w.at + int(c.Move)
	mayBeSkipped := c.Op == ir.Open && f.near(cell) && !f.tape.Get(cell).NonZero()
	f.region.touched = untouched
	if next, ok = f.tryStatement(w, i); ok {
		f.statements = append(f.statements, statement{
			from: i, cells: f.region.touched.all, usesFacts: c.Op == ir.Open || next-i > len("[-]"),
			speculatesInside: mayBeSkipped && next == f.after(i) && f.region.Inner > inner,
		})
	}
	f.region.touched = touched{outer.all.Union(f.region.touched.all), outer.bare.Union(f.region.touched.bare)}
	return next, ok
}

// splitsOf returns the commands at which the region that was just found had better be split.
func (f *finder) splitsOf(r Region) (splits []int) {
	if len(f.statements) > f.limits.Split {
		return nil
	}
	for k := 1; k < len(f.statements); k++ {
		before, after := f.statements[:k], f.statements[k:]
		if !before[k-1].speculatesInside && !after[0].speculatesInside {
			continue
		}
		isKnown := func(cells ir.Range) bool {
			return cells.With(f.start.At) == cells || slices.ContainsFunc(before, func(s statement) bool { return s.cells.Overlaps(cells) })
		}
		endsOnFlag := r.Arrives && r.Last.IsFlag() && isKnown(ir.NoCells.With(r.At)) // see loweredFlag
		if !endsOnFlag && !slices.ContainsFunc(after, func(s statement) bool { return s.usesFacts && isKnown(s.cells) }) {
			splits = append(splits, after[0].from)
		}
	}
	return splits
}

// nextRegion returns the longest region from where the cutter is, or the first of those that it splits into.
func (c *cutter) nextRegion() Region {
	if c.splits = slices.DeleteFunc(c.splits, func(i int) bool { return i <= c.Index }); len(c.splits) == 0 {
		budget := c.budget
		whole := c.regionAt(c.Start, len(c.script))
		if c.splits = c.splitsOf(whole); c.splits == nil {
			return whole
		}
		c.budget = budget
	}
	return c.regionAt(c.Start, c.splits[0])
}
