package facts

// Value prediction: which walks always have the same length, and what they meet on the way.
// It comes from two rehearsals (rehearsal.go), and only what they agree on is predicted.

import (
	"cmp"
	"slices"
	"sync"

	"bfx/frontend/internal/analysis"
	"bfx/internal/core/ir"
)

// predictions is what the finder may speculate on. Its slices are by command, or empty.
type predictions struct {
	walks []*walkSeen
	// brackets is what each `[` has tested.
	brackets []bracketSeen
}

// walkSeen is what a loop has done every time, if that was the same. It never changes. Its cells are counted from the loop's own.
type walkSeen struct {
	trips, distance int
	// cells are all that it touches, as they are at first.
	cells []cellSeen
	// isClosed says that each of those is a constant, and so decides all that it does: result.
	isClosed bool
	result   analysis.Changes
}

var varied = &walkSeen{trips: -1}

type cellSeen struct {
	offset int32
	sighting
}

// sighting is the value of a cell, if that has always been one small constant.
type sighting struct {
	seen, isConst bool
	value         int8
}

func (s sighting) and(other sighting) sighting {
	if !s.seen {
		return other
	}
	s.isConst = s.isConst && (s == other || !other.seen)
	return s
}

type bracketSeen struct {
	sighting
	// feeder is the multiply that last added to its cell, or 0.
	feeder int32
	// Whether its loop has been entered, has repeated in place, and has moved twice in a row, as no if does.
	entered, repeats, walked bool
	feedsWalk                bool
}

func (s sighting) in(t *analysis.Tape) analysis.Interval {
	return analysis.Exactly(uint64(s.value) & t.All().Hi)
}

// and is what two sights of a walk have in common.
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

func predict(p *ir.Program, shapes []shape, onTape ir.Range) predictions {
	if !slices.Contains(shapes, moves|strides) {
		return predictions{}
	}
	first, second := newRehearsal(p, shapes, onTape, 1), newRehearsal(p, shapes, onTape, 2)
	var running sync.WaitGroup
	running.Go(second.program)
	first.program()
	running.Wait()

	end := min(first.finished, second.finished)
	all := predictions{first.walks[:end], first.brackets[:end]}
	var fixed, others int
	for i := range end {
		b, other := &all.brackets[i], second.brackets[i]
		b.sighting, b.walked, all.walks[i] = b.and(other.sighting), b.walked || other.walked, all.walks[i].and(second.walks[i])
		if b.walked && (all.walks[i] == varied || all.walks[i] == nil) {
			others++
		} else if b.walked {
			fixed++
		}
	}
	// Where many walks vary, there is little to gain, and those that did not may have agreed by chance.
	if fixed <= others {
		return predictions{}
	}
	for i, w := range all.walks {
		if w == nil || w == varied || !all.brackets[i].walked && (!isScan(p.Script, i) || fixed < 4*others) {
			all.walks[i] = nil
		} else {
			all.leadUpTo(i)
		}
	}
	return all
}

// leadUpTo marks the multiplies that make a walk's count.
func (p predictions) leadUpTo(walk int) {
	for i := int(p.brackets[walk].feeder); i != 0 && i < walk && p.brackets[i].isConst && !p.brackets[i].feedsWalk; i = int(p.brackets[i].feeder) {
		p.brackets[i].feedsWalk = true
	}
}

func (p predictions) walk(i int) *walkSeen {
	if i < len(p.walks) {
		return p.walks[i]
	}
	return nil
}

func (p predictions) bracket(i int) bracketSeen {
	if i < len(p.brackets) {
		return p.brackets[i]
	}
	return bracketSeen{}
}

// small is a cell's value as a signed byte, if it is one.
func small(value, mask uint64) (int8, bool) {
	return int8(value), (uint64(int8(value))^value)&mask == 0
}
