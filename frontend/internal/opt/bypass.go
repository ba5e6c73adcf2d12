package opt

// A speculation tests cells that -O1 may never look at, and so can be mispredicted where -O1 is not. It is only there for the
// loops that move. If those have little around them, their tests come first, and skipping them skips the speculation:
//
//	if p[2] == 0 { ... } else { p[5] = 1; loop p[0] { ... }; p[6] += 1 }
//	=> if p[0] { if p[2] == 0 { ... } else { ... } } else { p[5] = 1; p[6] += 1 }
//
// A check cannot pass a loop. So a test that does gets bounds, like a shortcut's.

import (
	"slices"

	"bfx/internal/core/ir"
)

// bypass is the path through a fallback that skips all its moving loops.
type bypass struct {
	checks  []ir.Node // those ahead of any branch
	code    []ir.Node
	tests   []ir.Test // on the cells as they are at the start
	crossed int       // the branches up to the last test, and with it
}

func (o *optimizer) bypassed(speculation *ir.If) ([]ir.Node, bool) {
	if len(speculation.Tests) == 0 {
		return nil, false
	}
	path, ok := ir.Try(o.g, func() (bypass, bool) { return o.bypassOf(opened(speculation.Else)) })
	if !ok {
		return nil, false
	}
	around := func(inside ...ir.Node) []ir.Node {
		branch := &ir.If{Origin: speculation.Origin, Tests: []ir.Test{{Value: path.tests[0].Value}}, Then: inside, Else: path.code}
		if path.crossed > 1 {
			tested := ir.EffectsOf(&ir.If{Tests: path.tests}).Cells
			branch = &ir.If{Origin: speculation.Origin, Bounds: o.boundsOf(tested), Tests: path.tests, Then: path.code, Else: inside}
		}
		return slices.Concat(path.checks, list(branch))
	}
	o.verifier.Inside("checks", speculation.Else, around(speculation.Else...))
	return around(speculation), true
}

func (o *optimizer) bypassOf(nodes []ir.Node) (path bypass, ok bool) {
	for ; ir.EffectsOf(nodes...).Has(ir.Moves); nodes = nodes[1:] {
		if !o.follow(&path, nodes[0]) || !o.isWorthCopying(path) {
			return path, false
		}
	}
	path.code = o.sequence(path.code, nodes) // the stores on both sides of a skipped loop may cancel
	return path, path.tests != nil && o.isWorthCopying(path)
}

// follow takes the path past a node.
func (o *optimizer) follow(path *bypass, n ir.Node) bool {
	_, isCheck := n.(*ir.Check)
	_, isBlock := n.(*ir.Block)
	branch, isBranch := soleTestOf(list(n))
	moves := ir.EffectsOf(n).Has(ir.Moves)
	if isBranch {
		path.crossed++
	}
	switch {
	case isCheck && path.crossed == 0:
		path.checks = append(path.checks, n)
	case isBranch && moves:
		value, ok := o.valueAfter(path.code, branch.cell)
		path.tests = append(path.tests, ir.Test{Value: value, Zero: true})
		return ok && !value.IsConst()
	default:
		path.code = append(path.code, n)
	}
	return isCheck || isBlock || path.crossed > 0 && !moves // until the first access, the pointer may be too far off the tape for a test
}

// valueAfter is what nodes leave in a cell, if only their blocks decide that.
func (o *optimizer) valueAfter(nodes []ir.Node, cell int) (value *ir.Expr, ok bool) {
	value = o.g.Cell(cell)
	for _, n := range slices.Backward(nodes) {
		if block, ok := n.(*ir.Block); ok {
			value = o.g.After(block.Stores, value)
		} else if writes := o.WritesOf(list(n)); slices.ContainsFunc(value.Cells, writes.Touches) {
			return nil, false
		}
	}
	return value, true
}

func (o *optimizer) isWorthCopying(path bypass) bool {
	effects := ir.EffectsOf(path.code...)
	if effects.Size+len(path.checks) > o.limits.IdleCost || effects.Has(ir.Resumes) { // a Resume must not be copied
		return false
	}
	_, cost := costsOf(path.code)
	return cost+testCost*(len(path.tests)-1) <= o.limits.IdleCost
}
