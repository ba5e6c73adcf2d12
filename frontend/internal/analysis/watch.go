package analysis

// What a piece of work has been told is just what it has asked of the tape. Package verify starts from that.

import (
	"maps"
	"slices"
)

// watch is the frame at its start, and the slots as they were then, for those that have been used since.
type watch struct {
	frame
	seen map[int]slot
}

// Answers is the cells that were asked about or changed, as they were before and after.
type Answers struct {
	Before, After Changes
	tape          *Tape
	watch
}

// Watch starts to note the cells that are used. Watches nest, and each must end in the Try that it began in.
func (t *Tape) Watch() { t.watches, t.recent = append(t.watches, watch{t.frame, map[int]slot{}}), nil }

// Answers ends the innermost Watch.
func (t *Tape) Answers() Answers {
	a := Answers{tape: t, watch: t.watches[len(t.watches)-1]}
	for _, place := range slices.Sorted(maps.Keys(a.seen)) {
		was := a.seen[place]
		a.Before = append(a.Before, Change{place - a.origin, Value{was.Interval, was.provedIn == a.era || a.Fresh}})
		a.After = append(a.After, Change{place - t.origin, t.Value(place - t.origin)})
	}
	t.watches = t.watches[:len(t.watches)-1]
	return a
}

// Was is what any cell was proved to hold when the watch began. It is right until the tape next changes.
func (a Answers) Was(cell int) Interval {
	s, ok := a.seen[cell+a.origin]
	if !ok {
		s = a.tape.peek(cell + a.origin)
	}
	return a.tape.valueIn(&a.frame, &s)
}

// Is is what it is proved to hold now. Unlike Get, it leaves no trace.
func (a Answers) Is(cell int) Interval {
	return a.tape.valueIn(&a.tape.frame, new(a.tape.peek(cell+a.tape.origin)))
}

// note gives a slot to each watch that has yet to see it. Whatever an inner one has seen, the outer ones have too.
func (t *Tape) note(place int, s *slot) {
	for _, w := range slices.Backward(t.watches) {
		if _, ok := w.seen[place]; ok {
			return
		}
		w.seen[place] = *s
	}
}

func (t *Tape) peek(place int) slot {
	if p := t.pages[pageOf(place)]; p != nil {
		return p[place-pageOf(place)]
	}
	return slot{}
}
