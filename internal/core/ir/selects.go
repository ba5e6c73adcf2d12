package ir

// A select is stores whose values depend on a flag: an nz that is 0 or 1.

import "slices"

// MultiplyingBit finds a flag, or else a parity, that is a factor of something other than a constant.
func (e *Expr) MultiplyingBit() *Atom {
	if flag := e.MultiplyingFlag(); flag != nil {
		return flag
	}
	isParity := func(a *Atom) bool { return a.Kind == ModAtom && a.Y.Is(2) }
	for _, term := range e.Terms {
		if i := slices.IndexFunc(term.Factors, isParity); i >= 0 && len(term.Factors) > 1 {
			return term.Factors[i]
		}
	}
	return nil
}

// Condition is zero just where a flag or a parity is.
func (a *Atom) Condition() *Expr {
	if a.Kind == NonZeroAtom {
		return a.X
	}
	return a.Expr()
}

// Arms are what stores do where a flag or a parity is 1, and where it is 0, which may tell a cell's value.
func (g *Algebra) Arms(stores Stores, flag *Atom) (set, zero Stores) {
	where := func(value uint64) Stores {
		return stores.Map(func(s Store) *Expr { return g.Replace(s.Value, flag, g.Const(value)) })
	}
	tested, isCell := flag.Condition().AsCellPlusConst()
	if !isCell {
		return where(1), where(0)
	}
	known := g.Const(-flag.X.Const)
	return where(1), where(0).Map(func(s Store) *Expr {
		if value := g.ReplaceCell(s.Value, tested, known); s.Cell != tested || value != known {
			return value
		}
		return nil
	})
}
