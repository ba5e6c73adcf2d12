package generate

// A stage is a whole program around an idiom. It reads the cells from input and
// prints them all afterwards, so one executable can be tried on many tapes.

import (
	"math/rand/v2"
	"slices"
	"strings"

	"bfx/internal/core/machine"
	"bfx/internal/core/source"
)

// stageMargin is the cells on each side of an idiom's own, for an edit that reaches further.
const stageMargin = 3

// Stage is a Case that lacks only its input.
type Stage struct {
	Case
	usual  []byte // the tape
	isRead []bool // of each cell; the others are known to be zero
	hidden bool
}

// NewStage puts code, which is much like the idiom's, in one of many settings.
func NewStage(idiom Idiom, code string, r *rand.Rand) Stage {
	w, margin := &writer{Rand: r}, make([]byte, stageMargin)
	s := Stage{usual: slices.Concat(margin, idiom.Tape, margin), hidden: !w.oneIn(3)}
	cells, at := len(s.usual), stageMargin+idiom.At
	if s.hidden { // the compiler cannot tell that the first cell is zero, and so where the pointer is
		w.put(",[>]")
	}
	clean := w.oneIn(3)
	for cell, value := range s.usual {
		switch s.isRead = append(s.isRead, value != 0 || !clean || w.oneIn(8)); {
		case s.isRead[cell]:
			w.to(cell)
			w.put(",")
		case s.hidden && max(cell-at, at-cell) < 12:
			w.clear(cell)
		}
	}
	if w.to(at); w.oneIn(4) && s.hidden { // nor what any cell holds
		w.put(onCell(-at, ",[>]"))
	}
	w.put(code)

	room := w.pick(cells, cells, cells, 0, -w.IntN(stageMargin+2)) // on each side; without any, the idiom may step off
	shown := max(room, stageMargin)
	w.put(moved(-min(at, shown)) + strings.Repeat(".>", min(at, shown)+cells-at))
	if room > 0 {
		w.put(moved(-cells-cells) + strings.Repeat(".>", cells))
	}
	s.Machine = machine.Machine{Bits: w.pick(8, 8, 8, 8, 16, 32, 64), Tape: cells + room + max(room, 0), Start: max(room, 0), Circular: w.oneIn(10)}
	s.Source = withoutDetours(string(w.text))
	s.Case = w.eitherWay(s.Case)
	return s
}

// Anywhere is code in a place of which little is known, before a walk that may read any cell. It is not for running.
// The span is the code's.
func Anywhere(idiom Idiom, code string, r *rand.Rand) (Case, source.Span) {
	const nearby = 8
	w := &writer{Rand: r}
	known := w.pick(0, 0, 1, 3) // the values below this
	for cell, value := range idiom.Tape {
		if cell -= idiom.At; int(value) < known && max(cell, -cell) <= nearby {
			w.clear(cell)
			w.add(cell, int(value))
		}
	}
	w.to(0)
	m := machine.Machine{Bits: w.pick(8, 8, 8, 8, 16, 32, 64), Tape: 1000, Start: 500, Circular: w.oneIn(8)}
	before := ",[>,]" + moved(w.pick(5, 20)) + string(w.text)
	return w.eitherWay(Case{Source: before + code + ">[.>]", Machine: m}), source.Span{Start: int32(len(before)), End: int32(len(before + code))}
}

// eitherWay is a case, or its mirror image.
func (w *writer) eitherWay(c Case) Case {
	if w.oneIn(2) {
		c.Source, c.Machine.Start = strings.NewReplacer("<", ">", ">", "<").Replace(c.Source), c.Machine.Tape-1-c.Machine.Start
	}
	return c
}

// Input is the usual tape, with some values changed and some zeros soiled.
func (s Stage) Input(r *rand.Rand) (input []byte) {
	w, tape := &writer{Rand: r}, slices.Clone(s.usual)
	changed := w.pick(2, 4, 4, len(tape))
	for cell, value := range tape {
		if value != 0 && w.oneIn(changed) {
			tape[cell] = byte(w.pick(int(w.small()), int(value)+1, int(value)-1, 1+w.IntN(int(value)), w.pick(0, 1, 254, 255)))
		}
	}
	for range w.pick(0, 0, 1, 1, 1, 2, 3, len(tape)/2) {
		tape[w.IntN(len(tape))] = byte(w.pick(1, 1, 2, 5, 255))
	}
	if s.hidden {
		input = append(input, 0)
	}
	for cell, value := range tape {
		if s.isRead[cell] {
			input = append(input, value)
		}
	}
	return append(input, 0, w.small(), w.small(), w.small())
}
