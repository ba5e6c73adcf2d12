package opt

// A guard that fails costs a jump to its fallback and another back. Where the fast arm has come out as
// the fallback without a check or two, passing could never gain as much, so the fallback stands alone:
//
//	guard p[-40..0] { if p[0] { ... } } else { check p[0]; if p[0] { check p[-40]; ... } }
//	=> check p[0]; if p[0] { check p[-40]; ... }
//
// That is safe because a fallback is right wherever the pointer is.

import "bfx/internal/core/ir"

func (o *optimizer) dropIdleGuards(nodes []ir.Node) []ir.Node {
	made := o.rewrite(nodes, on(func(guard *ir.Guard) ([]ir.Node, bool) { return guard.Slow, isIdle(guard) }))
	o.verifier.TookSlowArms(nodes, made)
	return made
}

func isIdle(guard *ir.Guard) bool {
	const spared = 3 * testCost // one of them makes up for the guard's own test
	fallback, ok := lastOf(guard.Slow).(*ir.Fallback)
	if !ok || !fallback.IsCompiled || ir.EffectsOf(fallback.Code...).Has(ir.Moves|ir.Repeats) || ir.EffectsOf(guard.Fast...).Has(ir.Resumes) {
		return false
	}
	_, fast := costsOf(guard.Fast)
	_, slow := costsOf(guard.Slow)
	return slow <= fast+spared && branchesIn(guard.Slow) <= branchesIn(guard.Fast)
}

func branchesIn(nodes []ir.Node) (count int) {
	ir.Visit(nodes, func(n ir.Node) {
		if _, ok := n.(*ir.If); ok {
			count++
		}
	})
	return count
}
