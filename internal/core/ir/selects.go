package ir

// A select is stores whose values depend on a flag: an nz that is 0 or 1.

// Arms are what stores do where a flag is 1, and where it is 0.
func (g *Algebra) Arms(stores Stores, flag *Atom) (set, zero Stores) {
	where := func(value uint64) Stores {
		return stores.Map(func(s Store) *Expr { return g.Replace(s.Value, flag, g.Const(value)) })
	}
	tested, isCell := flag.X.AsCell()
	return where(1), where(0).Map(func(s Store) *Expr {
		if isCell && s.Cell == tested && s.Value.Is(0) {
			return nil
		}
		return s.Value
	})
}
