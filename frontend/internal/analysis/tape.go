package analysis

// Knowledge holds a few facts and is copied at each branch. A Tape holds any
// number, and undoes its changes instead: a branch costs only what it writes.

import (
	"cmp"
	"slices"

	"bfx/internal/core/ir"
)

// Value is what a cell may hold. Unless it is Proved, that is so only if the cell
// was zero at the start; the zero Value is a cell that nothing has changed.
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
	// Fresh says that every cell was zero at the start.
	Fresh bool

	// Room holds all the Changes that the tape returns.
	Room Arena[Change]

	pages         map[int]*page // by their first cell
	recent        []slot
	recentFirst   int
	undoLog       []saved
	scope, scopes int32
	watches       []map[int]Value
}

type page [1 << 11]slot

type slot struct {
	Interval
	proved, startedZero bool
	scope               int32 // in which it was last saved
}

type saved struct {
	cell int
	slot
}

// NewTape returns a tape of cells whose largest value is mask.
func NewTape(mask uint64) *Tape { return &Tape{all: Interval{0, mask}, pages: map[int]*page{}} }

// All is every value of a cell.
func (t *Tape) All() Interval { return t.all }

// slot is short enough to be inlined. While cells are watched there is no recent page, so that every use is noted.
func (t *Tape) slot(cell int) *slot {
	if i := uint(cell - t.recentFirst); i < uint(len(t.recent)) {
		return &t.recent[i]
	}
	return t.turnTo(cell)
}

func (t *Tape) turnTo(cell int) *slot {
	const half = len(page{}) / 2 // most programs then keep to one page
	first := (cell+half)&^(len(page{})-1) - half
	p := t.pages[first]
	if p == nil {
		p = new(page)
		t.pages[first] = p
	}
	if len(t.watches) > 0 {
		t.note(cell, &p[cell-first])
	} else {
		t.recent, t.recentFirst = p[:], first
	}
	return &p[cell-first]
}

// Value is what is known of cell, proved or not.
func (t *Tape) Value(cell int) Value {
	s := t.slot(cell)
	return Value{s.Interval, s.proved || s.startedZero || t.Fresh}
}

// Get is what cell is proved to hold.
func (t *Tape) Get(cell int) Interval {
	if s := t.slot(cell); s.proved || s.startedZero || t.Fresh {
		return s.Interval
	}
	return t.all
}

// SetValue changes cell until the innermost Try ends.
func (t *Tape) SetValue(cell int, v Value) {
	s := t.changing(cell)
	s.Interval, s.proved = v.Interval, v.Proved
}

// Add adds factor*v to cell, likewise.
func (t *Tape) Add(cell int, v Interval, factor uint64) {
	s := t.changing(cell)
	s.Interval, s.proved = s.Plus(v, factor, t.all), s.proved || s.startedZero || t.Fresh
}

func (t *Tape) changing(cell int) *slot {
	s := t.slot(cell)
	if s.scope != t.scope {
		t.undoLog, s.scope = append(t.undoLog, saved{cell, *s}), t.scope
	}
	return s
}

// Set is SetValue for a proved value.
func (t *Tape) Set(cell int, v Interval) { t.SetValue(cell, Value{v, true}) }

// AssumeNonZero learns that cell is not 0.
func (t *Tape) AssumeNonZero(cell int) {
	v := t.Get(cell)
	t.Set(cell, Interval{max(v.Lo, 1), max(v.Hi, 1)})
}

// StartedZero says whether cell is taken to have been zero at the start. No Try undoes it.
func (t *Tape) StartedZero(cell int, yes bool) { t.slot(cell).startedZero = yes }

// Try runs work, and then undoes its changes and returns them.
func (t *Tape) Try(work func()) Changes {
	outer, logged := t.scope, len(t.undoLog)
	t.scopes++
	t.scope = t.scopes
	work()
	changes := Changes(t.Room.Take(len(t.undoLog) - logged))
	for i, old := range t.undoLog[logged:] {
		s := t.slot(old.cell)
		changes[i] = Change{old.cell, Value{s.Interval, s.proved}}
		s.Interval, s.proved, s.scope = old.Interval, old.proved, old.scope
	}
	t.undoLog, t.scope = t.undoLog[:logged], outer
	slices.SortFunc(changes, func(a, b Change) int { return cmp.Compare(a.Cell, b.Cell) })
	return changes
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
			c, other, a, b = a[0], b[0].Value, a[1:], b[1:]
		}
		both = append(both, Change{c.Cell, Value{c.Join(other.Interval), c.Proved && other.Proved}})
	}
	return both
}

// Bounds is a range that holds every value of e.
func (t *Tape) Bounds(e *ir.Expr) Interval { return ranges{t.all, t.Get}.bounds(e) }

// Run learns the effect of a parallel assignment.
func (t *Tape) Run(stores ir.Stores) {
	used := t.Room.Used
	changes := t.Room.Take(len(stores))
	for i, store := range stores {
		changes[i] = Change{store.Cell, Value{t.Bounds(store.Value), true}}
	}
	t.Apply(changes)
	t.Room.Used = used
}

// Plus is v + factor*w, in cells whose values are all.
func (v Interval) Plus(w Interval, factor uint64, all Interval) Interval {
	least, width, ok := addScaled(v.Lo, v.Hi-v.Lo, w, factor&all.Hi, all.Hi)
	if least &= all.Hi; !ok || width > all.Hi-least {
		return all
	}
	return Interval{least, least + width}
}
