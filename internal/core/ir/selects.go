package ir

// A select is stores whose values depend on a flag: an nz that is 0 or 1. These turn one back into a branch.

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

// Branch is the If that does what a block does.
func (g *Algebra) Branch(block *Block, flag *Atom) *If {
	set, zero := g.Arms(block.Stores, flag)
	return &If{Origin: block.Origin, Tests: []Test{{Value: flag.X}}, Then: g.Block(block.Origin, set), Else: g.Block(block.Origin, zero)}
}

// StoringFlag returns a flag without which some cell stays as it is, or nil.
func (g *Algebra) StoringFlag(stores Stores) *Atom {
	for _, store := range stores {
		decides := func(a *Atom) bool {
			return a.Kind == NonZeroAtom && g.Replace(store.Value, a, g.Const(0)) == g.Cell(store.Cell)
		}
		if flag := store.Value.Find(decides); flag != nil {
			return flag
		}
	}
	return nil
}

// WaitsOnSelects reports an iteration that is too short and straight to hide a select's latency.
func (g *Algebra) WaitsOnSelects(iteration []Node) bool {
	effects := EffectsOf(iteration...)
	return effects.Traits&^Faults == 0 && effects.Size <= g.Limits.SelectCost
}
