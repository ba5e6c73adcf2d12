package opt

// forwardStores uses the constants that a sweep's previous iteration stored. Shifting a
// column along by one record is the usual case:
//
//	sweep p[0] by -9 { p[1] = 0, p[10] += p[1] }
//	=> if p[0] { p[10] += p[1]; move -9; sweep p[0] by -9 { p[10] = p[1] }; p[10] = 0 }
//
// Every iteration but the first finds p[10] just cleared. It then overwrites that
// zero without reading it, so only the last iteration needs to store one.

import (
	"slices"

	"bfx/internal/core/ir"
)

func (o *optimizer) forwardStores(nodes []ir.Node) []ir.Node {
	return o.rewrite(nodes, on(o.forward))
}

func (o *optimizer) forward(sweep *ir.Sweep) ([]ir.Node, bool) {
	if len(sweep.Body) != 1 {
		return nil, false
	}
	body, ok := sweep.Body[0].(*ir.Block)
	if !ok {
		return nil, false
	}
	var inherited ir.Stores // the previous iteration's constants, as this iteration names them
	for _, store := range body.Stores {
		if store.Cell -= sweep.Stride; store.Value.IsConst() && body.Stores.Reads(store.Cell) {
			inherited = append(inherited, store)
		}
	}
	if inherited == nil {
		return nil, false
	}
	later := body.Stores.Map(func(s ir.Store) *ir.Expr { return o.g.After(inherited, s.Value) })

	// A constant can wait if the next iteration replaces it with a store that does not wait.
	postponed := slices.DeleteFunc(slices.Clone(inherited), func(s ir.Store) bool {
		return later.Value(s.Cell) == nil || body.Stores.Value(s.Cell).IsConst()
	})
	without := func(stores ir.Stores) []ir.Node {
		return o.g.Block(body.Origin, slices.DeleteFunc(slices.Clone(stores), func(s ir.Store) bool {
			return postponed.Value(s.Cell-sweep.Stride) != nil
		}))
	}
	move := &ir.Move{Origin: sweep.Origin, By: sweep.Stride}
	then := slices.Concat(without(body.Stores), list(move, ir.WithChildren(sweep, without(later), nil)), o.g.Block(body.Origin, postponed))
	return list(ir.When(sweep.Origin, o.g.Cell(sweep.Cell), then...)), true
}
