package facts

// One test of a long region's range would fail for one far cell, and need a fallback for all
// of it. So each long list of statements is cut into sections, which may have their own. A
// long loop belongs to none, if it uses only its own cell outside the sections of its body.

import "bfx/internal/core/ir"

// Footprint is where a Section goes.
type Footprint struct {
	// EndsAt is the cell that the pointer ends on.
	EndsAt int
	// Cells are all that it may use, and Reached those that it has certainly checked, if it ends.
	Cells, Reached ir.Range
}

// touched is the cells that some commands use: all of them, and those outside any section.
type touched struct{ all, bare ir.Range }

var untouched = touched{ir.NoCells, ir.NoCells}

// sectioner cuts the steps of a path. Those that the path still has are the open section's.
type sectioner struct {
	*finder
	closed   Steps
	from, at int // where the open section starts
	reached  ir.Range
	outer    touched
}

func (f *finder) sectioning(w *path, from int) sectioner {
	s := sectioner{finder: f, from: from, at: w.at, reached: ir.NoCells, outer: f.region.touched}
	f.region.touched = untouched
	return s
}

// before comes before the statement at i is followed, and returns that statement's cell.
func (s *sectioner) before(w *path, i int) (cell int) {
	if s.isLong(i) || i-s.from >= s.limits.Section {
		s.cut(w, i)
	}
	return w.at + int(s.script[i].Move)
}

func (s *sectioner) isLong(i int) bool { return s.after(i)-i > s.limits.LongLoop }

// followed comes after it.
func (s *sectioner) followed(w *path, i, end, cell int) {
	if s.script[i].Op.NeedsCell(s.circular) {
		s.reached = s.reached.With(cell)
	}
	if s.isLong(i) && s.region.touched.bare == ir.NoCells.With(cell) {
		s.closed.join(s.one(Step{Kind: Arrival, Cell: cell, From: i}))
		s.keep(w, *w.steps, end)
	}
}

// cut ends the open section before the command at end.
func (s *sectioner) cut(w *path, end int) {
	if end > s.from {
		footprint := &s.footprints.Take(1)[0]
		*footprint = Footprint{EndsAt: w.at, Cells: s.region.touched.all, Reached: s.reached}
		s.keep(w, s.one(Step{Kind: Section, Cell: s.at, From: s.from, To: end, Then: *w.steps, Footprint: footprint}), end)
	}
}

func (s *sectioner) keep(w *path, steps Steps, end int) {
	s.closed.join(steps)
	s.outer.all = s.outer.all.Union(s.region.touched.all)
	*w.steps, w.running, s.region.touched = Steps{}, false, untouched
	s.from, s.at, s.reached = end, w.at, ir.NoCells
}

// finish gives the path all its steps back.
func (s *sectioner) finish(w *path, end int) {
	s.cut(w, end)
	*w.steps, s.region.touched = s.closed, s.outer
}
