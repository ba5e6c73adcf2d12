package opt

// A countdown or a ladder takes a minimum, so a loop around it waits for that even if the count is always zero.
// -O1 tests each operand for zero. Such a test comes back where it spares a store, around the branches of any selects:
//
//	p[0] = 0, p[1] -= min(p[0], p[1])   =>   if p[0] { p[0] = 0, p[1] -= min(p[0], p[1]) }

import (
	"slices"

	"bfx/internal/core/ir"
)

func (r reverser) branchOnOperand(block *ir.Block, operand int) ([]ir.Node, bool) {
	if r.keepsMinimums || slices.Contains(r.tested, operand) {
		return nil, false
	}
	group, rest := r.partition(block, func(s ir.Store) *ir.Expr {
		if r.IsIdleAtZero(r.g.Cell(operand), ir.Stores{s}) || slices.Contains(operandsOfMinimums(s), operand) {
			return nil
		}
		return s.Value
	})
	flag := r.g.NonZero(r.g.Cell(operand)).AsAtom()
	if _, zero := r.g.Arms(group.Stores, flag); len(zero) == len(group.Stores) {
		return nil, false
	}
	arms := r
	arms.keepsMinimums = true
	return r.beside(rest, group.Stores, mapChildren(r.branchOn(flag, group), arms.list))
}

// operandsOfMinimums are the cells that make a minimum zero by being zero.
func operandsOfMinimums(stores ...ir.Store) (cells []int) {
	note := func(x *ir.Expr) {
		if len(x.Terms) == 1 && x.Const == 0 && isCell(x.Terms[0]) && !slices.Contains(cells, x.Cells[0]) {
			cells = append(cells, x.Cells[0])
		}
	}
	for _, store := range stores {
		store.Value.Find(func(a *ir.Atom) bool {
			if a.Kind == ir.MinAtom {
				note(a.X)
				note(a.Y)
			}
			return false
		})
	}
	return cells
}

// testedInside are the cells that have been tested for zero where n's children start.
func (r reverser) testedInside(n ir.Node) []int {
	switch n := n.(type) {
	case *ir.If:
		tested := slices.Clip(r.tested)
		for _, test := range n.Tests {
			if cell, ok := test.Value.AsCell(); ok {
				tested = append(tested, cell)
			}
		}
		return tested
	case *ir.Guard:
		return r.tested
	case *ir.Loop:
		return []int{n.Cell}
	default:
		return nil
	}
}

// mostReadFirst sorts cells, since the one that most stores read is the likeliest to have been an outer loop's count.
func mostReadFirst(cells []int, stores ir.Stores) []int {
	readers := func(cell int) (count int) {
		for _, store := range stores {
			if store.Value.Reads(cell) {
				count++
			}
		}
		return count
	}
	slices.SortStableFunc(cells, func(a, b int) int { return readers(b) - readers(a) })
	return cells
}
