package opt

// Nested ifs leave a product of flags. If no store depends on either alone, nothing says which if was the outer one,
// and the inner one's cell may be noise that -O1 never tests. So the two get one branch:
//
//	p[2] += nz(p[0])*nz(p[1])   =>   if min(p[0], p[1]) { p[2] += 1 }

import (
	"slices"

	"bfx/internal/core/ir"
)

// literal is a flag, or its negation.
type literal struct {
	flag  *ir.Atom
	holds uint64 // the flag's value where it is true
}

// conjoined is block with one flag in the place of this one and of those that only count together with it.
func (r reverser) conjoined(block *ir.Block, flag *ir.Atom) (*ir.Block, *ir.Atom) {
	for _, other := range cofactorsOf(block.Stores, flag) {
		for _, holds := range [][2]uint64{{1, 1}, {1, 0}, {0, 1}, {0, 0}} {
			if stores, both, ok := r.conjunction(block.Stores, literal{flag, holds[0]}, literal{other, holds[1]}); ok {
				block, flag = &ir.Block{Origin: block.Origin, Stores: stores}, both
				break
			}
		}
	}
	return block, flag
}

// conjunction applies if the stores do the same whichever literal is false.
func (r reverser) conjunction(stores ir.Stores, a, b literal) (joined ir.Stores, both *ir.Atom, ok bool) {
	if slices.ContainsFunc(stores, func(s ir.Store) bool { return r.unless(a, s.Value) != r.unless(b, s.Value) }) {
		return nil, nil, false
	}
	if both = r.g.NonZero(r.g.Min(r.valueOf(a), r.valueOf(b))).AsAtom(); both == nil {
		return nil, nil, false
	}
	return stores.Map(func(s ir.Store) *ir.Expr {
		return r.g.Select(both.Expr(), r.given(a, r.given(b, s.Value)), r.unless(a, s.Value))
	}), both, true
}

func (r reverser) given(l literal, e *ir.Expr) *ir.Expr {
	return r.g.Replace(e, l.flag, r.g.Const(l.holds))
}

func (r reverser) unless(l literal, e *ir.Expr) *ir.Expr {
	return r.g.Replace(e, l.flag, r.g.Const(1-l.holds))
}

// valueOf is zero where l is false.
func (r reverser) valueOf(l literal) *ir.Expr {
	if l.holds == 1 {
		return l.flag.X
	}
	return r.g.Sub(r.g.Const(1), l.flag.Expr())
}

// cofactorsOf are the other flags of the longest product that flag is in.
func cofactorsOf(stores ir.Stores, flag *ir.Atom) []*ir.Atom {
	var longest []*ir.Atom
	for _, store := range stores {
		for _, term := range store.Value.Terms {
			if len(term.Factors) > len(longest) && slices.Contains(term.Factors, flag) {
				longest = term.Factors
			}
		}
	}
	return slices.DeleteFunc(slices.Clone(longest), func(a *ir.Atom) bool { return a == flag || a.Kind != ir.NonZeroAtom })
}
