package analysis

// What is known about the cells at one point in the program: for each, a range of unsigned
// values. Package facts, the builder and the passes all keep theirs in a Tape. It undoes
// its changes rather than being copied, so a branch costs only what it writes.

import (
	"cmp"
	"slices"
)

// Value is what a cell may hold. Unless it is Proved, that is so only if the cell was zero
// at the start; the zero Value is a cell that nothing has changed. While a cell has
// only been added to, it is also what to add to any other start.
type Value struct {
	Interval
	Proved bool
}

// Change gives a cell a Value.
type Change struct {
	Cell int
	Value
}

// Changes are sorted by cell.
type Changes []Change

// Tape is a Value for every cell.
type Tape struct {
	all Interval
	frame

	// Room holds all the Changes that the tape returns.
	Room Arena[Change]

	pages         map[int]*page // by their first cell
	recent        []slot
	recentFirst   int
	undoLog       []saved
	scope, scopes int32
	eras          int32
	began         int32 // the count of scopes at the start
	watches       []watch
}

// frame is what holds of all the cells at once.
type frame struct {
	// Fresh says that every cell was zero at the start, and Unreachable that no run gets here.
	Fresh, Unreachable bool
	// era counts the times that all was forgotten. Only what was proved in this one holds.
	era int32
	// origin is the place of cell 0.
	origin int
}

type page [1 << 11]slot

type slot struct {
	Interval
	speculated bool // to have held start
	start      int8
	provedIn   int32 // an era, or 0
	scope      int32 // in which it was last saved
	setAt      int32 // the count of scopes when it was last given a proved value, on any path
}

type saved struct {
	place int
	slot
}

// NewTape returns a tape of cells whose largest value is mask.
func NewTape(mask uint64) *Tape {
	return &Tape{all: Interval{Hi: mask}, frame: frame{era: 1}, eras: 1, pages: map[int]*page{}}
}

// All is every value of a cell.
func (t *Tape) All() Interval { return t.all }

// slot tries the recent page first. While cells are watched there is none, so that every use is noted.
func (t *Tape) slot(place int) *slot {
	if i := uint(place - t.recentFirst); i < uint(len(t.recent)) {
		return &t.recent[i]
	}
	return t.turnTo(place)
}

// pageOf is the first place of a page. Most programs keep to the one around 0.
func pageOf(place int) int {
	const half = len(page{}) / 2
	return (place+half)&^(len(page{})-1) - half
}

func (t *Tape) turnTo(place int) *slot {
	first := pageOf(place)
	p := t.pages[first]
	if p == nil {
		p = new(page)
		t.pages[first] = p
	}
	if len(t.watches) > 0 {
		t.note(place, &p[place-first])
	} else {
		t.recent, t.recentFirst = p[:], first
	}
	return &p[place-first]
}

func (f *frame) proves(s *slot) bool { return s.provedIn == f.era || s.speculated || f.Fresh }

func (t *Tape) valueIn(f *frame, s *slot) Interval {
	switch {
	case s.provedIn == f.era || f.Fresh:
		return s.Interval
	case s.speculated:
		return t.From(uint64(s.start), s.Interval)
	}
	return t.all
}

// From is what a cell holds that started with some value, and would hold v had it started with zero.
func (t *Tape) From(start uint64, v Interval) Interval {
	if start == 0 {
		return v
	}
	return v.Plus(Exactly(1), start, t.all)
}

// Value is what is known of cell, proved or not.
func (t *Tape) Value(cell int) Value {
	s := t.slot(t.origin + cell)
	if t.proves(s) {
		return Value{t.valueIn(&t.frame, s), true}
	}
	return Value{Interval: s.Interval}
}

// Resolved is the value in a change, given the speculations that have been made since.
func (t *Tape) Resolved(c Change) Value {
	if !c.Proved {
		if s := t.slot(t.origin + c.Cell); s.speculated && s.start != 0 {
			return Value{t.From(uint64(s.start), c.Interval), true}
		}
	}
	return c.Value
}

// Get is what cell is proved to hold.
func (t *Tape) Get(cell int) Interval {
	if i := uint(t.origin + cell - t.recentFirst); i < uint(len(t.recent)) && (t.Fresh || t.recent[i].provedIn == t.era) {
		return t.recent[i].Interval
	}
	return t.valueIn(&t.frame, t.slot(t.origin+cell))
}

// SetValue changes cell until the innermost Try ends.
func (t *Tape) SetValue(cell int, v Value) {
	s := t.changing(cell)
	if s.Interval, s.provedIn = v.Interval, 0; v.Proved {
		s.provedIn, s.setAt = t.era, t.scopes
	}
}

// Add adds factor*v to cell, likewise.
func (t *Tape) Add(cell int, v Interval, factor uint64) {
	s := t.changing(cell)
	if s.provedIn != t.era && t.proves(s) {
		s.Interval, s.provedIn, s.setAt = t.valueIn(&t.frame, s), t.era, t.scopes
	}
	if s.IsConst() && v.IsConst() {
		s.Interval = Exactly((s.Lo + factor*v.Lo) & t.all.Hi)
	} else {
		s.Interval = s.Plus(v, factor, t.all)
	}
}

// Forget drops all that is known, likewise.
func (t *Tape) Forget() {
	t.eras++
	t.era, t.Fresh = t.eras, false
}

func (t *Tape) changing(cell int) *slot {
	s := t.slot(t.origin + cell)
	if s.scope != t.scope {
		t.undoLog, s.scope = append(t.undoLog, saved{t.origin + cell, *s}), t.scope
	}
	return s
}

// Set is SetValue for a proved value.
func (t *Tape) Set(cell int, v Interval) { t.SetValue(cell, Value{v, true}) }

// Begin makes this the start that speculations are about.
func (t *Tape) Begin() {
	t.scopes++
	t.began = t.scopes
}

// Speculate takes cell to have started with a value, unless what is known of it could not be
// adjusted to that. No Try undoes it.
func (t *Tape) Speculate(cell int, start int8) (ok bool) {
	s := t.slot(t.origin + cell)
	if ok = start == 0 || s.setAt < t.began; ok {
		s.speculated, s.start = true, start
	}
	return ok
}

// Retract takes that back.
func (t *Tape) Retract(cell int) { t.slot(t.origin + cell).speculated = false }

// Try runs work, and then undoes its changes and returns them. It also undoes them if the work is abandoned at a size limit.
func (t *Tape) Try(work func()) Changes {
	logged := len(t.undoLog)
	defer t.undo(logged, t.scope, t.frame, len(t.watches))
	t.scopes++
	t.scope = t.scopes
	work()
	changes := Changes(t.Room.Take(len(t.undoLog) - logged))
	for i, old := range t.undoLog[logged:] {
		s := t.slot(old.place)
		changes[i] = Change{old.place - t.origin, Value{s.Interval, s.provedIn == t.era}}
	}
	slices.SortFunc(changes, func(a, b Change) int { return cmp.Compare(a.Cell, b.Cell) })
	return changes
}

func (t *Tape) undo(logged int, scope int32, f frame, watches int) {
	for _, old := range t.undoLog[logged:] {
		s := t.slot(old.place)
		s.Interval, s.provedIn, s.scope = old.Interval, old.provedIn, old.scope
	}
	t.undoLog, t.scope, t.frame, t.watches = t.undoLog[:logged], scope, f, t.watches[:watches]
}

// Apply makes changes.
func (t *Tape) Apply(changes Changes) {
	for _, c := range changes {
		t.SetValue(c.Cell, c.Value)
	}
}

// Either is the changes that cover both a and b.
func (t *Tape) Either(a, b Changes) Changes {
	both := Changes(t.Room.Take(len(a) + len(b))[:0])
	for len(a)+len(b) > 0 {
		var c Change
		var other Value
		switch {
		case len(b) == 0 || len(a) > 0 && a[0].Cell < b[0].Cell:
			c, other, a = a[0], t.Value(a[0].Cell), a[1:]
		case len(a) == 0 || b[0].Cell < a[0].Cell:
			c, other, b = b[0], t.Value(b[0].Cell), b[1:]
		default:
			c, other, a, b = a[0], t.Resolved(b[0]), a[1:], b[1:]
		}
		c.Value = t.Resolved(c)
		both = append(both, Change{c.Cell, Value{c.Join(other.Interval), c.Proved && other.Proved}})
	}
	return both
}
