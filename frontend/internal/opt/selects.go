package opt

// selects turns a short If into stores without a branch:
//
//	if p[0] { p[0] = 0, p[1] += 1 }   =>   p[0] = 0, p[1] += nz(p[0])
//
// Both arms then always run, so they must be a few cheap stores, with no product, and
// nothing else. A mispredicted branch costs more than that.
//
// The exception is a short loop in which a select decides its own next condition. Each iteration would
// wait for the one before, where a predicted branch does not. Such a loop gets its If back, once no pass can close it.

import (
	"slices"

	"bfx/internal/core/ir"
)

const shortBranch = "it is an if whose arms are a few stores"

func (o *optimizer) selects(nodes []ir.Node) []ir.Node {
	return o.rewrite(nodes, on(func(n *ir.If) ([]ir.Node, bool) {
		stores, ok := o.selection(n)
		if ok {
			o.remarks.branchBecame("selects", n.Span, ir.Selected, shortBranch)
		}
		return o.g.Block(n.Origin, stores), ok
	}))
}

func (o *optimizer) selection(n *ir.If) (ir.Stores, bool) {
	if effects := ir.EffectsOf(n); effects.Traits != 0 || effects.Size > o.limits.SelectCost/2 {
		return nil, false
	}
	stores, ok := o.SummarizeIf(n)
	return stores, ok && len(stores) <= o.limits.Stores && stores.Cost() <= o.limits.SelectCost && !stores.HasProduct()
}

func (o *optimizer) branchOnRecurrences(nodes []ir.Node) []ir.Node {
	return o.rewrite(nodes, on(func(loop *ir.Loop) ([]ir.Node, bool) {
		if !o.g.WaitsOnSelects(loop.Body) {
			return nil, false
		}
		body := o.rewrite(loop.Body, on(o.branchOnRecurrence))
		return list(ir.WithChildren(loop, body, nil)), !ir.Same(body, loop.Body)
	}))
}

func (o *optimizer) branchOnRecurrence(block *ir.Block) ([]ir.Node, bool) {
	flag := recurrentFlag(block.Stores)
	if flag == nil {
		return nil, false
	}
	return list(o.g.Branch(block, flag)), true
}

// recurrentFlag is that of a select which decides its own next condition, or nil.
func recurrentFlag(stores ir.Stores) *ir.Atom {
	for _, store := range stores {
		if flag := store.Value.Find(func(a *ir.Atom) bool { return a.Kind == ir.NonZeroAtom && feeds(stores, store.Cell, a.X) }); flag != nil {
			return flag
		}
	}
	return nil
}

// feeds reports whether e reads a cell, or another that stores make of it.
func feeds(stores ir.Stores, cell int, e *ir.Expr) bool {
	return e.Reads(cell) || slices.ContainsFunc(stores, func(s ir.Store) bool { return s.Value.Reads(cell) && e.Reads(s.Cell) })
}
