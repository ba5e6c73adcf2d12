package opt

// A number too large for a cell is kept as digits, low first, and counted down
// with a borrow. A loop on such a number ends when all the digits are zero:
//
//	loop t { hi -= 1 - nz(lo), lo -= 1, t = nz(lo - 1) + nz(hi - 1 + nz(lo)), ... }
//
// It makes lo iterations, and then hi whole turns of lo. A turn is again an assignment,
// which counts hi down, so the same step takes each digit in turn. Other numbers that
// the loop counts carry as they should: see analysis/power.go.

import (
	"slices"

	"bfx/internal/core/ir"
)

// closeDigits closes such a loop, given that first has just run and that all later iterations are alike.
func (o *optimizer) closeDigits(loop *ir.Loop, first, iteration ir.Stores) (nodes []ir.Node, ok bool) {
	test := iteration.Value(loop.Cell)
	if test == nil || iteration.Reads(loop.Cell) {
		return nil, false
	}
	digits := o.digitsIn(iteration, test)
	// The first iteration may have found leftovers, and so left a test that disagrees with the digits.
	if digits == nil || !o.testsDigits(iteration, loop.Cell, digits) || !o.testsDigits(first, loop.Cell, digits) {
		return nil, false
	}
	iteration = slices.DeleteFunc(slices.Clone(iteration), func(s ir.Store) bool { return s.Cell == loop.Cell })
	for i, digit := range digits {
		if i > 0 {
			if iteration, ok = o.WholeTurn(iteration); !ok {
				return nil, false
			}
		}
		count := o.g.Cell(digit)
		all, overwrites, ok := o.Power(iteration, count)
		if !ok {
			return nil, false
		}
		iterations := o.g.Block(loop.Origin, all)
		if overwrites {
			iterations = list(ir.When(loop.Origin, count, iterations...))
		}
		nodes = append(nodes, iterations...)
	}
	return append(nodes, o.assign(loop.Origin, loop.Cell, o.g.Const(0))...), true
}

// digitsIn orders the cells that test reads as the digits of a number that an iteration counts down, if they are.
func (o *optimizer) digitsIn(iteration ir.Stores, test *ir.Expr) (digits []int) {
	borrow := o.g.Const(1)
	for len(digits) < min(len(test.Cells), o.limits.Digits) {
		i := slices.IndexFunc(test.Cells, func(cell int) bool { return iteration.Value(cell) == o.g.Sub(o.g.Cell(cell), borrow) })
		if i < 0 {
			return nil
		}
		digits = append(digits, test.Cells[i])
		borrow = o.g.Mul(borrow, o.g.Not(o.g.NonZero(o.g.Cell(test.Cells[i]))))
	}
	return digits
}

// testsDigits reports whether an iteration leaves tested zero exactly when it leaves all digits zero.
func (o *optimizer) testsDigits(iteration ir.Stores, tested int, digits []int) bool {
	after := func(cell int) *ir.Expr { return o.g.After(iteration, o.g.Cell(cell)) }
	test, flags := after(tested), make([]*ir.Atom, len(digits))
	for i, digit := range digits {
		flags[i] = o.g.NonZero(after(digit)).AsAtom()
	}
	if len(digits) == 1 && test == after(digits[0]) {
		return true
	}
	for set := range uint64(1) << len(digits) {
		value := o.g.Rewrite(test, func(a *ir.Atom) *ir.Expr {
			if i := slices.Index(flags, a); i >= 0 {
				return o.g.Const(set >> i & 1)
			}
			return nil
		})
		if !value.IsConst() || value.Is(0) != (set == 0) {
			return false
		}
	}
	return true
}
