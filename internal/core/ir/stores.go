package ir

import (
	"slices"

	"bfx/internal/core/source"
)

// Store gives a cell a value.
type Store struct {
	Cell  int
	Value *Expr
	Span  source.Span
}

// Stores is a parallel assignment, sorted by cell. It is a Block's content and
// also how passes summarise what some code does.
type Stores []Store

// Search returns where the store to cell is, or would be.
func (s Stores) Search(cell int) (int, bool) {
	low, high := 0, len(s)
	for low < high {
		if middle := (low + high) / 2; s[middle].Cell < cell {
			low = middle + 1
		} else {
			high = middle
		}
	}
	return low, low < len(s) && s[low].Cell == cell
}

// Value is what cell is assigned, or nil.
func (s Stores) Value(cell int) *Expr {
	if i, ok := s.Search(cell); ok {
		return s[i].Value
	}
	return nil
}

// Set assigns to a cell in place, and drops an assignment of a cell to itself.
func (s Stores) Set(store Store) Stores {
	i, found := s.Search(store.Cell)
	cell, isCell := store.Value.AsCell()
	switch idle := isCell && cell == store.Cell; {
	case idle && found:
		return slices.Delete(s, i, i+1)
	case idle:
		return s
	case found:
		store.Span = store.Span.Join(s[i].Span)
		s[i] = store
		return s
	}
	return slices.Insert(s, i, store)
}

// Map returns the stores with other values. A nil value drops the store. If
// nothing changes, the result is s itself.
func (s Stores) Map(value func(Store) *Expr) Stores {
	mapped, shared := s, true
	for i, store := range s {
		v := value(store)
		if shared {
			if v == store.Value {
				continue
			}
			mapped, shared = append(make(Stores, 0, len(s)), s[:i]...), false
		}
		if v != nil {
			mapped = mapped.Set(Store{store.Cell, v, store.Span})
		}
	}
	return mapped
}

// Reads reports whether any value depends on cell.
func (s Stores) Reads(cell int) bool {
	return slices.ContainsFunc(s, func(store Store) bool { return store.Value.Reads(cell) })
}

// Changes reports whether s assigns a cell that e reads.
func (s Stores) Changes(e *Expr) bool {
	return slices.ContainsFunc(e.Cells, func(cell int) bool { return s.Value(cell) != nil })
}

// Cost is about how many operations the stores take.
func (s Stores) Cost() int {
	cost := 0
	for _, store := range s {
		cost += 1 + store.Value.Size
	}
	return cost
}

// HasProduct reports whether any value multiplies two others, rather than selects one.
func (s Stores) HasProduct() bool {
	isProduct := func(term Term) bool {
		values := 0
		for _, factor := range term.Factors {
			if factor.Kind != NonZeroAtom {
				values++
			}
		}
		return values > 1
	}
	return slices.ContainsFunc(s, func(store Store) bool { return slices.ContainsFunc(store.Value.Terms, isProduct) })
}

// After is the value that e has once s has run, in terms of the tape before.
func (g *Algebra) After(s Stores, e *Expr) *Expr {
	if !s.Changes(e) {
		return e
	}
	return g.Substitute(e, s.Value)
}

// Compose is the one assignment that does first and then second.
func (g *Algebra) Compose(first, second Stores) Stores {
	both := append(make(Stores, 0, len(first)+len(second)), first...)
	for _, store := range second {
		both = both.Set(Store{store.Cell, g.After(first, store.Value), store.Span})
	}
	g.within(len(both), g.Limits.Stores)
	return both
}

// Step returns k if s turns e into e + k.
func (g *Algebra) Step(s Stores, e *Expr) (k uint64, ok bool) {
	difference := g.Sub(g.After(s, e), e)
	return difference.Const, difference.IsConst()
}

// Addend returns k if the store is `cell += k`.
func (s Store) Addend() (k uint64, ok bool) {
	cell, ok := s.Value.AsCellPlusConst()
	return s.Value.Const, ok && cell == s.Cell
}

// Change is what a store adds to its cell.
func (g *Algebra) Change(s Store) *Expr {
	if k, ok := s.Addend(); ok {
		return g.Const(k)
	}
	return g.Sub(s.Value, g.Cell(s.Cell))
}

// ShiftStores renames cell k to k+by throughout s.
func (g *Algebra) ShiftStores(s Stores, by int) Stores {
	shifted := make(Stores, len(s))
	for i, store := range s {
		shifted[i] = Store{store.Cell + by, g.Shift(store.Value, by), store.Span}
	}
	return shifted
}
