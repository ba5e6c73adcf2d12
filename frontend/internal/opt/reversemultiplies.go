package opt

// A multiply in a loop gets back the branch that -O1 has on its count:
//
//	p[0] = 0, p[1] += 2*p[0]   =>   if p[0] { p[0] = 0, p[1] += 2*p[0] }

import (
	"slices"

	"bfx/internal/core/ir"
)

// The fewest stores of a multiply that get a branch. A walk's counts differ from one record to the
// next, so a branch over a mere move would lose more by its misses than it saves. But see peelwalks.go.
const fewestInLoop, fewestInWalk = 2, 3

func (r reverser) branchOnCount(block *ir.Block, count int) ([]ir.Node, bool) {
	group, rest := r.partition(block, func(s ir.Store) *ir.Expr {
		switch counts := r.countsIn(s, block.Stores); {
		case !slices.Contains(counts, count):
			return s.Value
		case len(counts) > 1 || s.Value.Const != 0:
			return r.g.ReplaceCell(s.Value, count, r.g.Const(0))
		}
		return nil
	})
	return r.beside(rest, group.Stores, ir.When(block.Origin, r.g.Cell(count), group))
}

// countsIn returns the cell that a store clears, or those that it adds multiples of. It leaves out a multiply that
// has no branch at -O1, since one could only be mispredicted, and a store that -O1 makes for some count anyway.
// A walk's first iteration parts such a store from its constant, or it would wait for the trip before.
func (r reverser) countsIn(s ir.Store, block ir.Stores) (counts []int) {
	partsConstant := r.step != nil && s.Cell != r.step.to && !s.Value.IsConst() // see branchOnRemainder for the cell ahead
	if r.bare.Has(s.Span) || s.Value.Const != 0 && !partsConstant {
		return nil
	} else if s.Value.Is(0) {
		return []int{s.Cell}
	}
	for _, term := range s.Value.Terms {
		if !isCell(term) {
			return nil
		} else if cell := term.Factors[0].Cell; cell != s.Cell || term.Coef != 1 {
			counts = append(counts, cell)
		}
	}
	isKept := func(count int) bool {
		i, found := block.Search(count)
		return !found || !block[i].Value.Is(0) || r.bare.Has(block[i].Span)
	}
	if len(counts) == len(s.Value.Terms) || len(counts) > 1 && slices.ContainsFunc(counts, isKept) {
		return nil
	}
	return counts
}

func isCell(term ir.Term) bool { return len(term.Factors) == 1 && term.Factors[0].Kind == ir.CellAtom }

// countsOf are the cells that have enough stores for a branch, or that a walk accumulates.
func (r reverser) countsOf(stores ir.Stores) (cells []int) {
	counts := make([]int, 0, 64)
	for _, store := range stores {
		for _, count := range r.countsIn(store, stores) {
			if counts = append(counts, count); r.accumulates(count, store.Cell) && isCleared(stores, count) {
				cells = append(cells, count)
			}
		}
	}
	slices.Sort(counts)
	for i := r.fewest - 1; i < len(counts); i++ {
		if counts[i] == counts[i-(r.fewest-1)] {
			cells = append(cells, counts[i])
		}
	}
	slices.Sort(cells)
	return slices.Compact(cells)
}

// accumulates reports a move whose target is its count a few iterations later, too soon for the store to have arrived.
// Such a sum seldom comes back to zero, so its branch is easy to predict. Not so for a value that a counted walk
// drags to the next record: that is zero on some trips and not on others, so it is left to carryCells.
func (r reverser) accumulates(count, target int) bool {
	const latest = 4
	if r.stride == 0 || (target-count)%r.stride != 0 {
		return false
	}
	iterations := (target - count) / r.stride
	return iterations > 1 && iterations <= latest || iterations == 1 && r.inSweep && !slices.Contains(r.tested, count)
}

func isCleared(stores ir.Stores, cell int) bool {
	value := stores.Value(cell)
	return value != nil && value.Is(0)
}
