package opt

// selects turns a short If into stores without a branch:
//
//	if p[0] { p[0] = 0, p[1] += 1 }   =>   p[0] = 0, p[1] += nz(p[0])
//
// Both arms then always run, so they must be a few cheap stores with no product. The other passes
// can merge and sum up stores, where a branch would stop them. See reverseselects.go for those that are left.

import "bfx/internal/core/ir"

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
