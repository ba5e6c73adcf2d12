package analysis

// What a piece of work has been told is just what it has asked of the tape. Package verify starts from that.

import (
	"maps"
	"slices"
)

// Answers is the cells that were asked about or changed, as they were before and after.
type Answers struct{ Before, After Changes }

// Watch starts to note the cells that are used. Watches nest, and each must end in the Try that it began in.
func (t *Tape) Watch() { t.watches, t.recent = append(t.watches, map[int]Value{}), nil }

// Answers ends the innermost Watch.
func (t *Tape) Answers() (a Answers) {
	seen := t.watches[len(t.watches)-1]
	for _, cell := range slices.Sorted(maps.Keys(seen)) {
		a.Before, a.After = append(a.Before, Change{cell, seen[cell]}), append(a.After, Change{cell, t.Value(cell)})
	}
	t.watches = t.watches[:len(t.watches)-1]
	return a
}

// note gives a cell to each watch that has yet to see it. Whatever an inner one has seen, the outer ones have too.
func (t *Tape) note(cell int, s *slot) {
	for _, seen := range slices.Backward(t.watches) {
		if _, ok := seen[cell]; ok {
			return
		}
		seen[cell] = Value{s.Interval, s.proved || t.Fresh}
	}
}
