package facts

// One test of a long region's range would fail for one far cell, and need a fallback for all
// of it. So each long list of statements is cut into sections, which may have their own. A
// long loop belongs to none, if it uses only its own cell outside the sections of its body.

import "bfx/internal/ir"

// Extent is where a Section goes.
type Extent struct {
	// EndsAt is the cell that the pointer ends on.
	EndsAt int
	// Cells are all that it may use, and Reached those that it has certainly checked, if it ends.
	Cells, Reached ir.Range
}

// touched is the cells that some commands use: all of them, and those outside any section.
type touched struct{ all, bare ir.Range }

var untouched = touched{ir.NoCells, ir.NoCells}

// sectioner cuts the steps of a way. Those that the way still has are the open section's.
type sectioner struct {
	*finder
	way      *way
	closed   Steps
	from, at int // where the open section starts
	reached  ir.Range
	outer    touched
}

func (f *finder) sectioning(w *way, from int) sectioner {
	s := sectioner{finder: f, way: w, from: from, at: w.at, reached: ir.NoCells, outer: f.region.touched}
	f.region.touched = untouched
	return s
}

// follow has next follow the statement at i.
func (s *sectioner) follow(i int, next func(*way, int) (int, bool)) (end int, ok bool) {
	long, cell := s.after(i)-i > s.limits.LongLoop, s.way.at+int(s.script[i].Move)
	if long || i-s.from >= s.limits.Section {
		s.cut(i)
	}
	if end, ok = next(s.way, i); !ok {
		return end, false
	}
	if s.script[i].Op.NeedsCell(s.circular) {
		s.reached = s.reached.With(cell)
	}
	if long && s.region.touched.bare == ir.NoCells.With(cell) {
		s.closed.join(s.one(Step{Kind: Arrival, Cell: cell, From: i}))
		s.keep(*s.way.steps, end)
	}
	return end, true
}

// cut ends the open section before the command at end.
func (s *sectioner) cut(end int) {
	if end > s.from {
		extent := &Extent{EndsAt: s.way.at, Cells: s.region.touched.all, Reached: s.reached}
		s.keep(s.one(Step{Kind: Section, Cell: s.at, From: s.from, To: end, Then: *s.way.steps, Extent: extent}), end)
	}
}

func (s *sectioner) keep(steps Steps, end int) {
	s.closed.join(steps)
	s.outer.all = s.outer.all.Union(s.region.touched.all)
	*s.way.steps, s.way.running, s.region.touched = Steps{}, false, untouched
	s.from, s.at, s.reached = end, s.way.at, ir.NoCells
}

// finish gives the way all its steps back.
func (s *sectioner) finish(end int) {
	s.cut(end)
	*s.way.steps, s.region.touched = s.closed, s.outer
}
