package opt

// About how long code takes, for the passes that weigh one form against another.

import "bfx/internal/core/ir"

// testCost is that of a test and its jump, in the units of ir.Stores.Cost.
const testCost = 2

// breakEven is how many iterations take less time than a shortcut for them, or 0 if that is too cheap to matter.
func (o *optimizer) breakEven(shortcut, iteration int) uint64 {
	shortcut = shortcut * o.limits.FormulaPercent / 100
	if shortcut <= o.limits.IdleCost || shortcut <= 2*iteration {
		return 0
	}
	return min(uint64(shortcut/iteration), o.g.Mask/2)
}

// exceeds asks that a trip count be past its break-even.
func (o *optimizer) exceeds(count *ir.Expr, few uint64) ir.Test {
	return ir.Test{Value: o.g.Excess(count, o.g.Const(few))}
}

// costsOf is those of the quickest and the slowest path through nodes. A loop counts as its test.
func costsOf(nodes []ir.Node) (least, most int) {
	for _, n := range nodes {
		switch n := n.(type) {
		case *ir.Block:
			least, most = least+n.Stores.Cost(), most+n.Stores.Cost()
		case *ir.If:
			leastThen, mostThen := costsOf(n.Then)
			leastElse, mostElse := costsOf(n.Else)
			least, most = least+testCost+min(leastThen, leastElse), most+testCost+max(mostThen, mostElse)
		case *ir.Fallback:
			leastInside, mostInside := costsOf(n.Code)
			least, most = least+leastInside, most+mostInside
		default:
			least, most = least+testCost, most+testCost
		}
	}
	return least, most
}
