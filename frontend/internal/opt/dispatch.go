package opt

// dispatch lines up the tests of a chain that counts a cell down to pick a case:
//
//	if p[0] == 0 { a }; p[0] -= 1; if p[0] == 0 { b }; p[0] -= 1; if p[0] == 0 { c }
//	=> if p[0] == 0 { a }; if p[0] - 1 == 0 { b }; if p[0] - 2 == 0 { c }; p[0] -= 2
//
// and likewise where each test lies inside the one before. The counting is postponed. A case
// that uses the cell gets its true value first, and takes that back off afterwards.
// A backend then finds the case through a table; see ir/cases.go.

import (
	"slices"

	"bfx/internal/core/ir"
)

func (o *optimizer) dispatch(nodes []ir.Node) []ir.Node {
	var out []ir.Node
	for i := 0; i < len(nodes); {
		replacement, used := nodes[i:i+1], 1
		if n, ok := nodes[i].(*ir.If); ok {
			if cell, equal, ok := n.Compares(); ok && equal {
				replacement, used = o.chain(nodes[i:], cell)
			} else if ok && o.nestDepth(n, cell) >= o.limits.FewestCases {
				replacement = list(o.nest(n, cell, 0))
			}
		}
		for _, n := range replacement {
			if first, second := ir.Children(n); ir.EffectsOf(n).Size > o.limits.FewestCases {
				n = ir.WithChildren(n, o.dispatch(first), o.dispatch(second))
			}
			out = append(out, n)
		}
		i += used
	}
	if ir.Same(out, nodes) {
		return nodes
	}
	return out
}

// counted returns the If on cell that follows a step of the count, and that step.
func counted(nodes []ir.Node, cell int, equal bool) (next *ir.If, step uint64) {
	if len(nodes) < 2 {
		return nil, 0
	}
	block, isBlock := nodes[0].(*ir.Block)
	next, isIf := nodes[1].(*ir.If)
	if !isBlock || !isIf || len(block.Stores) != 1 || block.Stores[0].Cell != cell {
		return nil, 0
	}
	step, adds := block.Stores[0].Addend()
	if tested, isEqual, ok := next.Compares(); !adds || !ok || tested != cell || isEqual != equal {
		return nil, 0
	}
	return next, step
}

// chain returns what replaces the first nodes, and how many those are.
func (o *optimizer) chain(nodes []ir.Node, cell int) (lined []ir.Node, used int) {
	var postponed uint64
	for lined, used = nodes[:1:1], 1; ; used += 2 {
		next, step := counted(nodes[used:], cell, true)
		if next == nil || len(next.Else) > 0 {
			break
		}
		postponed += step
		then := next.Then
		if ir.Uses(then, cell) {
			then = o.sequence(o.matched(next, cell), then, o.addTo(next.Origin, cell, -postponed))
		}
		lined = append(lined, o.comparing(next, postponed, then, nil))
	}
	if len(lined) < o.limits.FewestCases {
		return nodes[:1], 1
	}
	for _, n := range lined {
		o.tabled(n)
	}
	return append(lined, o.addTo(ir.Origin{Span: nodes[used-2].Source()}, cell, postponed)...), used
}

func (o *optimizer) nestDepth(n *ir.If, cell int) (depth int) {
	for ; n != nil && depth < o.limits.FewestCases; depth++ {
		n, _ = counted(n.Then, cell, false)
	}
	return depth
}

// nest is n for when the cell has yet to gain postponed. It leaves the cell true.
func (o *optimizer) nest(n *ir.If, cell int, postponed uint64) ir.Node {
	o.tabled(n)
	otherwise := n.Else
	if postponed&o.g.Mask != 0 {
		otherwise = o.sequence(o.matched(n, cell), n.Else)
	}
	if next, step := counted(n.Then, cell, false); next != nil {
		return o.comparing(n, postponed, slices.Concat(list(o.nest(next, cell, postponed+step)), n.Then[2:]), otherwise)
	}
	return o.comparing(n, postponed, o.sequence(o.addTo(n.Origin, cell, postponed), n.Then), otherwise)
}

func (o *optimizer) tabled(n ir.Node) {
	o.remarks.branchBecame("dispatch", n.Source(), ir.Tabled, "it is one of many ifs that test the same cell")
}

// matched gives cell the value that n compares it with.
func (o *optimizer) matched(n *ir.If, cell int) []ir.Node {
	return o.assign(n.Origin, cell, o.g.Const(-n.Tests[0].Value.Const))
}

func (o *optimizer) addTo(origin ir.Origin, cell int, amount uint64) []ir.Node {
	return o.assign(origin, cell, o.g.AddConst(o.g.Cell(cell), amount))
}

func (o *optimizer) comparing(n *ir.If, postponed uint64, then, otherwise []ir.Node) ir.Node {
	test := ir.Test{Value: o.g.AddConst(n.Tests[0].Value, postponed), Zero: n.Tests[0].Zero}
	return &ir.If{Origin: n.Origin, Tests: []ir.Test{test}, Then: then, Else: otherwise}
}
