package opt

// A guard that fails costs a jump to its fallback and another back. Both rewrites here, and that of bypass.go, run the slow
// arm in more cases than before, which is safe if that arm is right whether or not the test holds.
//
// Where the fast arm has come out as the fallback without a check or two, passing could never gain as much:
//
//	guard p[-40..0] { if p[0] { ... } } else { check p[0]; if p[0] { check p[-40]; ... } }
//	=> check p[0]; if p[0] { check p[-40]; ... }
//
// Where the slow arm only checks and tests one cell, the guard or speculation sinks below that test:
//
//	guard p[-40..1] { loop p[1] { ... } } else { check p[1]; loop p[1] { check p[-40]; ... } }
//	=> check p[1]; if p[1] { guard p[-40..1] { ... } else { ... } }

import (
	"slices"

	"bfx/internal/core/ir"
)

func (o *optimizer) cheapenGuards(nodes []ir.Node) []ir.Node {
	made := o.rewrite(nodes, func(n ir.Node) ([]ir.Node, bool) {
		if !hasGeneralSlowArm(n) {
			return nil, false
		}
		if guard, ok := n.(*ir.Guard); ok && isIdle(guard) {
			return opened(guard.Slow), true
		}
		nodes, ok := o.sunk(n)
		if speculation, isSpeculation := n.(*ir.If); !ok && isSpeculation {
			return o.bypassed(speculation)
		}
		return nodes, ok
	})
	o.verifier.TookSlowArms(nodes, made)
	return made
}

// hasGeneralSlowArm reports a Guard, or a speculation whose Else is still the commands as they were
// written. Any other Else may have been folded on the knowledge that the test has failed.
func hasGeneralSlowArm(n ir.Node) bool {
	_, slow := ir.Children(n)
	_, isAsWritten := lastOf(slow).(*ir.Fallback)
	return ir.DetourOf(n) == ir.NearEdge || ir.DetourOf(n) == ir.WrongSpeculation && isAsWritten
}

// opened puts its code in the place of a slow arm's Fallback, where that can merge with its neighbours.
func opened(slow []ir.Node) []ir.Node {
	if fallback, ok := lastOf(slow).(*ir.Fallback); ok && fallback.IsCompiled {
		return slices.Concat(slow[:len(slow)-1], fallback.Code)
	}
	return slow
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

func (o *optimizer) sunk(detour ir.Node) ([]ir.Node, bool) {
	fast, slow := ir.Children(detour)
	checked, ok := soleTestOf(opened(slow))
	usual, alike := soleTestOf(fast)
	alike = alike && usual.cell == checked.cell
	if !ok || !alike && !checked.repeats { // a move that was given no branch gets none here
		return nil, false
	}
	around := func(inside ...ir.Node) []ir.Node {
		branch := ir.When(ir.Origin{Span: detour.Source()}, o.g.Cell(checked.cell), inside...)
		branch.Rare = alike && usual.isRare
		return slices.Concat(slices.DeleteFunc(slices.Clone(checked.before), isTrim), list(branch), checked.after)
	}
	o.verifier.Inside("checks", slow, around(slow...))
	if alike && !usual.repeats { // the fast arm need not test again
		detour = ir.WithChildren(detour, slices.Concat(usual.before, usual.body, usual.after), slow)
	}
	return around(detour), true
}

// soleTest is code that only makes the checks before and after, if its cell is zero.
type soleTest struct {
	before, body, after []ir.Node
	cell                int
	repeats, isRare     bool
}

// isTrim reports one that draws in an end. Before a sole test, it is only for the stores behind that.
func isTrim(n ir.Node) bool {
	trim, ok := n.(*ir.Trim)
	return ok && trim.Edge != ir.BothEdges
}

func soleTestOf(nodes []ir.Node) (test soleTest, ok bool) {
	isWork := func(n ir.Node) bool { _, isCheck := n.(*ir.Check); return !isCheck }
	at := slices.IndexFunc(nodes, func(n ir.Node) bool { return isWork(n) && !isTrim(n) })
	if at < 0 || slices.ContainsFunc(nodes[at+1:], isWork) {
		return test, false
	}
	test = soleTest{before: nodes[:at], after: nodes[at+1:], repeats: true}
	switch n := nodes[at].(type) {
	case *ir.Loop:
		test.body, test.cell, test.isRare, ok = n.Body, n.Cell, n.Rare, true
	case *ir.Sweep:
		test.body, test.cell, test.isRare, ok = n.Body, n.Cell, n.Rare, true
	case *ir.If:
		test.body, test.repeats, test.isRare = n.Then, false, n.Rare
		test.cell, ok = n.OnCell()
		ok = ok && len(n.Else) == 0
	default:
	}
	return test, ok
}
