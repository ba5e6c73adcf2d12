package opt

// invariants moves a store out of a balanced loop when every pass would store
// the same:
//
//	loop p[0] { p[1] = p[2]*p[3]; ... }   =>   if p[0] { p[1] = p[2]*p[3]; loop p[0] { ... } }
//
// Only the body's first block is searched: nothing runs before it, so nothing
// can see the cell change early.

import (
	"slices"

	"bfx/internal/core/ir"
)

func (o *optimizer) invariants(nodes []ir.Node) []ir.Node {
	return o.rewrite(nodes, on(func(loop *ir.Loop) ([]ir.Node, bool) {
		if len(loop.Body) == 0 || ir.EffectsOf(loop).Has(ir.Moves) {
			return nil, false
		}
		first, ok := loop.Body[0].(*ir.Block)
		if !ok {
			return nil, false
		}
		later := o.WritesOf(loop.Body[1:])
		var hoisted, kept ir.Stores
		for _, store := range first.Stores {
			varies := first.Stores.Changes(store.Value) || slices.ContainsFunc(store.Value.Cells, later.Touches)
			if varies || store.Cell == loop.Cell || later.Touches(store.Cell) || first.Stores.Reads(store.Cell) {
				kept = append(kept, store)
			} else {
				hoisted = append(hoisted, store)
			}
		}
		if hoisted == nil {
			return nil, false
		}
		rest := ir.WithChildren(loop, slices.Concat(o.g.Block(first.Origin, kept), loop.Body[1:]), nil)
		return list(ir.When(loop.Origin, o.g.Cell(loop.Cell), append(o.g.Block(first.Origin, hoisted), rest)...)), true
	}))
}
