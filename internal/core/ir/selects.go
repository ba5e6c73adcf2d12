package ir

// A select is stores whose values depend on a flag: an nz that is 0 or 1.

// Arms are what stores do where a flag is 1, and where it is 0, which may tell a cell's value.
func (g *Algebra) Arms(stores Stores, flag *Atom) (set, zero Stores) {
	where := func(value uint64) Stores {
		return stores.Map(func(s Store) *Expr { return g.Replace(s.Value, flag, g.Const(value)) })
	}
	tested, isCell := flag.X.AsCellPlusConst()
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
