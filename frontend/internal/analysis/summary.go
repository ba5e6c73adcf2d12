package analysis

// The summary of loop-free code is one parallel assignment. An If joins it
// through a flag: x = a + nz(c)*(b - a).

import (
	"slices"

	"bfx/internal/core/ir"
)

// Summarize is the one assignment that does what nodes do, if there is one. It must not be changed.
func (a *Analyzer) Summarize(nodes []ir.Node) (stores ir.Stores, ok bool) {
	if effects := ir.EffectsOf(nodes...); effects.Traits&^ir.Repeats != 0 || effects.Size > a.g.Limits.Summarized || a.hasLoop(nodes) {
		return nil, false
	}
	for _, n := range nodes {
		var next ir.Stores
		switch n := n.(type) {
		case *ir.Block:
			next = n.Stores
		case *ir.If:
			if next, ok = a.SummarizeIf(n); !ok {
				return nil, false
			}
		default:
			return nil, false
		}
		if stores == nil && len(next) <= a.g.Limits.Stores {
			stores = next
		} else {
			stores = a.g.Compose(stores, next)
		}
	}
	return stores, true
}

// Equate says that n, whatever loops it holds, does the same as nodes. A changed copy of n is not taken to.
func (a *Analyzer) Equate(n *ir.If, nodes []ir.Node) {
	if stores, ok := ir.Try(a.g, func() (ir.Stores, bool) { return a.Summarize(nodes) }); ok {
		a.summaries[n] = summary{stores, true}
	}
}

// hasLoop leaves out those inside an If that has a summary.
func (a *Analyzer) hasLoop(nodes []ir.Node) bool {
	return slices.ContainsFunc(nodes, func(n ir.Node) bool {
		branch, isIf := n.(*ir.If)
		return ir.EffectsOf(n).Has(ir.Repeats) && (!isIf || !a.summaries[branch].ok && (a.hasLoop(branch.Then) || a.hasLoop(branch.Else)))
	})
}

// SummarizeIf is Summarize for one If.
func (a *Analyzer) SummarizeIf(n *ir.If) (ir.Stores, bool) {
	s, known := a.summaries[n]
	if !known {
		s.stores, s.ok = ir.Try(a.g, func() (ir.Stores, bool) { return a.summarizeIf(n) })
		if !s.ok || s.stores.Cost() > a.g.Limits.SelectCost { // a cheaper one is about to replace n
			a.summaries[n] = s
		}
	}
	return s.stores, s.ok
}

type summary struct {
	stores ir.Stores
	ok     bool
}

func (a *Analyzer) summarizeIf(n *ir.If) (ir.Stores, bool) {
	test, ok := n.OnlyTest()
	if !ok {
		return nil, false
	}
	set, ok := a.Summarize(n.Then)
	if !ok {
		return nil, false
	}
	zero, ok := a.Summarize(n.Else)
	if !ok {
		return nil, false
	}
	if test.Zero {
		set, zero = zero, set
	}
	return a.choose(test.Value, set, zero), true
}

// choose is the assignment that does set where value is not 0, and zero where it is.
func (a *Analyzer) choose(value *ir.Expr, set, zero ir.Stores) ir.Stores {
	g, flag := a.g, a.g.NonZero(value)
	merged := make(ir.Stores, 0, len(set)+len(zero))
	for arm, stores := range []ir.Stores{set, zero} {
		for _, store := range stores {
			if arm > 0 && set.Value(store.Cell) != nil {
				continue
			}
			then, otherwise := g.After(set, g.Cell(store.Cell)), g.After(zero, g.Cell(store.Cell))
			store.Value = g.Select(flag, then, otherwise)
			if cell, ok := value.AsCell(); ok {
				// Only the part of the change that survives a zero needs the flag.
				g.Attempt(func() {
					surviving := g.ReplaceCell(g.Sub(then, otherwise), cell, g.Const(0))
					if split := g.Sub(then, g.Mul(g.Not(flag), surviving)); split.Size <= store.Value.Size {
						store.Value = split
					}
				})
			}
			merged = merged.Set(store)
		}
	}
	return merged
}

// UnlessZero runs stores only where value is not 0. It needs no If when they
// would change nothing there anyway, and take little longer than the test. Whatever used a product would wait for it.
func (a *Analyzer) UnlessZero(origin ir.Origin, value *ir.Expr, stores ir.Stores) []ir.Node {
	if stores.Cost() <= a.g.Limits.IdleCost && !stores.HasProduct() && a.IsIdleAtZero(value, stores) {
		return a.g.Block(origin, stores)
	}
	return list(ir.When(origin, value, a.g.Block(origin, stores)...))
}

// IsIdleAtZero reports stores that change nothing where value is zero.
func (a *Analyzer) IsIdleAtZero(value *ir.Expr, stores ir.Stores) bool {
	atom := value.AsAtom()
	for _, store := range stores {
		if atom == nil || !a.g.Replace(a.g.Sub(store.Value, a.g.Cell(store.Cell)), atom, a.g.Const(0)).Is(0) {
			return false
		}
	}
	return true
}
