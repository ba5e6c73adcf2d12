package analysis

import (
	"math/bits"

	"bfx/internal/core/ir"
)

// addScaled adds factor*v to the values from least to least+width, which may wrap around.
func addScaled(least, width uint64, v Interval, factor, mask uint64) (newLeast, newWidth uint64, ok bool) {
	size, end := factor, v.Lo
	if negated := -factor & mask; negated < size {
		size, end = negated, v.Hi
	}
	over, spread := bits.Mul64(size, v.Hi-v.Lo)
	return least + factor*end, width + spread, over == 0 && spread <= mask-width
}

// Bounds is a range that holds every value of e. It sums each term's least
// value and its width; the sum is a range unless it wraps around in between.
func (t *Tape) Bounds(e *ir.Expr) Interval {
	mask := t.all.Hi
	least, width := e.Const, uint64(0)
	for _, term := range e.Terms {
		product, ok := t.productBounds(term.Factors)
		if !ok {
			return t.all
		}
		if least, width, ok = addScaled(least, width, product, term.Coef, mask); !ok {
			return t.all
		}
	}
	if least &= mask; width > mask-least {
		return t.all
	}
	return Interval{Lo: least, Hi: least + width}
}

func (t *Tape) productBounds(factors []*ir.Atom) (product Interval, ok bool) {
	product = Exactly(1)
	for _, atom := range factors {
		v := t.atomBounds(atom)
		over, hi := bits.Mul64(product.Hi, v.Hi)
		if over != 0 {
			return product, false
		}
		product = Interval{Lo: product.Lo * v.Lo, Hi: hi}
	}
	return product, true
}

func (t *Tape) atomBounds(a *ir.Atom) Interval {
	switch a.Kind {
	case ir.CellAtom:
		return t.Get(a.Cell)
	case ir.LookupAtom:
		return t.all
	}
	x := t.Bounds(a.X)
	if a.Kind == ir.NonZeroAtom {
		return Interval{Lo: min(x.Lo, 1), Hi: min(x.Hi, 1)}
	}
	switch y := t.Bounds(a.Y); {
	case a.Kind == ir.MinAtom:
		return Interval{Lo: min(x.Lo, y.Lo), Hi: min(x.Hi, y.Hi)}
	case !y.NonZero():
		return Interval{Lo: 0, Hi: x.Hi}
	case a.Kind == ir.DivAtom:
		return Interval{Lo: x.Lo / y.Hi, Hi: x.Hi / y.Lo}
	default:
		return Interval{Lo: 0, Hi: min(x.Hi, y.Hi-1)}
	}
}
