package facts

// What a rehearsal has seen at a loop, and what several sights have in common.

import (
	"cmp"
	"slices"

	"bfx/frontend/internal/analysis"
)

// sighting is the value of a cell, if that has always been one small constant.
type sighting struct {
	seen, isConst bool
	value         int8
}

// small is a cell's value as a signed byte, if it is one.
func small(value, mask uint64) (int8, bool) {
	return int8(value), (uint64(int8(value))^value)&mask == 0
}

func (s sighting) and(other sighting) sighting {
	if !s.seen {
		return other
	}
	s.isConst = s.isConst && (s == other || !other.seen)
	return s
}

func (s sighting) in(t *analysis.Tape) analysis.Interval {
	return analysis.Exactly(uint64(s.value) & t.All().Hi)
}

// loopSeen is a loop's first test, and more.
type loopSeen struct {
	sighting
	// feeder is the multiply that last added to its cell, or 0.
	feeder int32
	// Whether it has been entered, has repeated in place, and has moved twice in a row, as no if does.
	entered, repeats, walked bool
	// feedsWalk marks a multiply that makes the count for a fixed walk.
	feedsWalk bool
	// imagined is walk, from where the rehearsal only looked in.
	walk, imagined *walkSeen
}

// walkSeen is what a walk has done every time. It never changes. Its cells are counted from the walk's own.
type walkSeen struct {
	trips, distance int
	// cells are all that it touches, as they are at first.
	cells []cellSeen
	// isClosed says that each of those is a constant, and so decides all that it does: result.
	isClosed bool
	result   analysis.Changes
}

// varied is a walk that has had several lengths.
var varied = &walkSeen{trips: -1}

type cellSeen struct {
	offset int32
	sighting
}

func (w *walkSeen) and(other *walkSeen) *walkSeen {
	switch {
	case w == nil || other == nil || w == other:
		return cmp.Or(w, other)
	case w.trips != other.trips || len(w.cells) != len(other.cells):
		return varied
	case slices.Equal(w.cells, other.cells):
		return w
	}
	both := &walkSeen{trips: w.trips, distance: w.distance, cells: slices.Clone(w.cells)}
	for i, c := range other.cells {
		both.cells[i].isConst = c.isConst && c == w.cells[i]
	}
	return both
}

// isClosedOn reports that the walk would do the same again from a cell.
func (w *walkSeen) isClosedOn(t *analysis.Tape, cell int) bool {
	return w.isClosed && !slices.ContainsFunc(w.cells, func(c cellSeen) bool { return t.Get(cell+int(c.offset)) != c.in(t) })
}
