package analysis

// What is known about the cells at one point in the program: for each, a range
// of unsigned values. A constant is a range of one.

import (
	"bfx/internal/core/ir"
)

// Interval is the unsigned values from Lo to Hi.
type Interval struct{ Lo, Hi uint64 }

// Exactly is the interval of one value.
func Exactly(value uint64) Interval { return Interval{value, value} }

// IsConst reports an interval of one value.
func (v Interval) IsConst() bool { return v.Lo == v.Hi }

// IsZero reports that the value is certainly 0.
func (v Interval) IsZero() bool { return v.Hi == 0 }

// NonZero reports that the value is certainly not 0.
func (v Interval) NonZero() bool { return v.Lo > 0 }

// Join is the smallest interval that holds both.
func (v Interval) Join(w Interval) Interval { return Interval{min(v.Lo, w.Lo), max(v.Hi, w.Hi)} }

// maxFacts is the room for Limits.Facts. The oldest fact goes first.
const maxFacts = 40

type fact struct {
	cell  int
	value Interval
}

// Knowledge is a value, so a copy follows another branch.
type Knowledge struct {
	all          Interval // every value of a cell
	rest         Interval // of the cells without a fact: zero on a fresh tape
	Unreachable  bool
	count, limit int
	facts        [maxFacts]fact
}

// FreshTape is what is known when a program starts.
func (a *Analyzer) FreshTape() Knowledge {
	return Knowledge{all: Interval{0, a.g.Mask}, limit: min(a.g.Limits.Facts, maxFacts)}
}

// Get is what cell may hold.
func (k *Knowledge) Get(cell int) Interval {
	for i := k.count - 1; i >= 0; i-- {
		if k.facts[i].cell == cell {
			return k.facts[i].value
		}
	}
	return k.rest
}

// Cells are those that have a fact of their own.
func (k *Knowledge) Cells() (cells []int) {
	for _, f := range k.facts[:k.count] {
		cells = append(cells, f.cell)
	}
	return cells
}

// Set learns what cell may hold.
func (k *Knowledge) Set(cell int, value Interval) {
	for i := k.count - 1; i >= 0; i-- {
		if k.facts[i].cell == cell {
			k.remove(i)
			break
		}
	}
	if value == k.rest {
		return
	}
	if k.count == k.limit {
		k.remove(0)
		k.forgetRest()
	}
	k.facts[k.count] = fact{cell, value}
	k.count++
}

func (k *Knowledge) remove(i int) {
	copy(k.facts[i:], k.facts[i+1:k.count])
	k.count--
}

func (k *Knowledge) forgetRest() {
	if k.rest != k.all {
		k.rest = k.all
		k.keep(func(f fact) bool { return f.value != k.all })
	}
}

func (k *Knowledge) keep(wanted func(fact) bool) {
	kept := 0
	for _, f := range k.facts[:k.count] {
		if wanted(f) {
			k.facts[kept] = f
			kept++
		}
	}
	k.count = kept
}

// Forget drops every fact.
func (k *Knowledge) Forget() { k.rest, k.count = k.all, 0 }

func (k *Knowledge) move(by int) {
	for i := range k.count {
		k.facts[i].cell -= by
	}
}

// Join keeps what also holds in other.
func (k *Knowledge) Join(other *Knowledge) {
	switch {
	case other.Unreachable:
		return
	case k.Unreachable:
		*k = *other
		return
	}
	mine := *k
	k.rest, k.count = k.rest.Join(other.rest), 0
	for _, f := range mine.facts[:mine.count] {
		k.Set(f.cell, f.value.Join(other.Get(f.cell)))
	}
	if mine.rest != k.all {
		for _, f := range other.facts[:other.count] {
			k.Set(f.cell, f.value.Join(mine.Get(f.cell)))
		}
	}
}

// Assume learns that a test came out as holds.
func (k *Knowledge) Assume(test ir.Test, holds bool) {
	cell, ok := test.Value.AsCellPlusConst()
	switch {
	case !ok:
	case test.Zero == holds:
		k.Set(cell, Exactly(-test.Value.Const&k.all.Hi))
	case test.Value.Const == 0:
		k.AssumeNonZero(cell)
	}
}

// AssumeNonZero learns that cell is not 0.
func (k *Knowledge) AssumeNonZero(cell int) {
	v := k.Get(cell)
	k.Set(cell, Interval{max(v.Lo, 1), max(v.Hi, 1)})
}

// Decides reports whether the outcome of a test is known, and what it is.
func (k *Knowledge) Decides(test ir.Test) (holds, known bool) {
	v := k.bounds(test.Value)
	return v.IsZero() == test.Zero, v.IsZero() || v.NonZero()
}

// Run learns the effect of a parallel assignment.
func (k *Knowledge) Run(stores ir.Stores) {
	var few [64]Interval
	values := few[:0]
	for _, store := range stores {
		values = append(values, k.bounds(store.Value))
	}
	for i, store := range stores {
		k.Set(store.Cell, values[i])
	}
}

func (k *Knowledge) bounds(e *ir.Expr) Interval { return ranges{k.all, k.Get}.bounds(e) }

// Fold replaces each atom of e that has a known value. That can multiply e out,
// and where the result would be too big, e stays as it is.
func (a *Analyzer) Fold(e *ir.Expr, k *Knowledge) *ir.Expr {
	a.g.Attempt(func() {
		e = a.g.Rewrite(e, func(atom *ir.Atom) *ir.Expr {
			if v := (ranges{k.all, k.Get}).atomBounds(atom); v.IsConst() {
				return a.g.Const(v.Lo)
			}
			return nil
		})
	})
	return e
}
