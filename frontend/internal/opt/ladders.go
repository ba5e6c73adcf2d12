package opt

// ladders replaces a nest of Ifs that count one cell down:
//
//	if p[0] { p[0] -= 1, p[1] += 1; if p[0] { p[0] -= 1, p[1] += 1; if p[0] { rest } } }
//	=> if p[0] { p[0] -= min(p[0], 2), p[1] += min(p[0], 2); if p[0] { rest } }
//
// The cell says how many rungs run. Each rung adds or stores constants, so
// what that many do to a cell is a line, or failing that a table.
// The first branch stays, so a count of zero costs no more than it did. Costly tables leave the small counts to the rungs.

import (
	"slices"

	"bfx/internal/core/ir"
)

const (
	minRungs = 3
)

// ladders works from the outside in, to see each ladder whole.
func (o *optimizer) ladders(nodes []ir.Node) []ir.Node {
	out := ir.NewSequence(o.g, len(nodes))
	for _, n := range nodes {
		if top, ok := n.(*ir.If); ok {
			var climb []ir.Node
			var rest *ir.If
			if o.g.Attempt(func() { climb, rest = o.ladder(top) }); rest != nil {
				out.Append(ir.WithChildren(top, o.sequence(climb, o.ladders(list(rest))), nil))
				continue
			}
		}
		if first, second := ir.Children(n); len(first)+len(second) > 0 {
			n = ir.WithChildren(n, o.ladders(first), o.ladders(second))
		}
		out.Append(n)
	}
	if flattened := out.Nodes(); !ir.Same(flattened, nodes) {
		return flattened
	}
	return nodes
}

func (o *optimizer) ladder(top *ir.If) (climb []ir.Node, rest *ir.If) {
	counter, ok := top.OnCell()
	if !ok {
		return nil, nil
	}
	var step uint64
	after := []ir.Stores{nil} // what 0, 1, 2... rungs do
	for rest = top; len(after) <= o.limits.Rungs; {
		stores, next := rung(rest, counter)
		if next == nil {
			break
		}
		rungStep, ok := o.g.Step(stores, o.g.Cell(counter))
		total := o.g.Compose(after[len(after)-1], stores)
		if !ok || !o.isUnit(rungStep) || rungStep == -step&o.g.Mask || len(total) > o.limits.LadderCells {
			break
		}
		step, after, rest = rungStep, append(after, total), next
	}
	rungs := len(after) - 1
	if rungs < minRungs {
		return nil, nil
	}

	count := o.stepsToZero(o.g.Cell(counter), step)
	climbed := o.g.Min(count, o.g.Const(uint64(rungs)))
	var stores ir.Stores
	for _, some := range after {
		for _, store := range some {
			if stores.Value(store.Cell) == nil {
				stores = stores.Set(ir.Store{Cell: store.Cell, Value: o.afterRungs(after, store.Cell, climbed), Span: top.Span})
			}
		}
	}
	few := o.breakEven(stores.Cost(), testCost+after[1].Cost())
	if len(stores) > o.limits.LadderCells || few >= uint64(rungs) {
		return nil, nil
	}
	for n := top; n != rest; _, n = rung(n, counter) {
		o.remarks.branchBecame("ladders", n.Span, ir.Selected, "it is one of a nest of ifs that count a cell down")
	}
	if climb = o.g.Block(top.Origin, stores); few > 0 {
		climb = list(&ir.If{Origin: top.Origin, Tests: []ir.Test{o.exceeds(count, few)}, Then: climb, Else: firstRungs(top, few)})
	}
	return climb, rest
}

// firstRungs is what top does for a count of 1 to n.
func firstRungs(top *ir.If, n uint64) []ir.Node {
	if n == 1 {
		return list(top.Then[0])
	}
	next := top.Then[1].(*ir.If)
	return list(top.Then[0], ir.WithChildren(next, firstRungs(next, n-1), nil))
}

// rung matches `if counter { constants; next }`, where next tests counter too.
func rung(n *ir.If, counter int) (stores ir.Stores, next *ir.If) {
	if len(n.Then) != 2 || len(n.Else) != 0 {
		return nil, nil
	}
	b, isBlock := n.Then[0].(*ir.Block)
	next, isIf := n.Then[1].(*ir.If)
	if !isBlock || !isIf || len(next.Else) != 0 {
		return nil, nil
	}
	if cell, ok := next.OnCell(); !ok || cell != counter {
		return nil, nil
	}
	for _, store := range b.Stores {
		if _, adds := store.Addend(); !adds && !store.Value.IsConst() {
			return nil, nil
		}
	}
	return b.Stores, next
}

// afterRungs is kept*cell + added, where both depend on the rungs climbed.
func (o *optimizer) afterRungs(after []ir.Stores, cell int, climbed *ir.Expr) *ir.Expr {
	kept, added := make([]uint64, len(after)), make([]uint64, len(after))
	for i, stores := range after {
		value := o.g.After(stores, o.g.Cell(cell))
		kept[i], added[i] = uint64(len(value.Terms)), value.Const
	}
	return o.g.Add(o.g.Mul(o.tabulate(kept, climbed), o.g.Cell(cell)), o.tabulate(added, climbed))
}

// tabulate is values[index].
func (o *optimizer) tabulate(values []uint64, index *ir.Expr) *ir.Expr {
	slope := values[1] - values[0]
	for i, value := range values {
		if (values[0]+slope*uint64(i)-value)&o.g.Mask != 0 {
			return o.g.Lookup(&ir.Table{Values: slices.Clone(values)}, index)
		}
	}
	return o.g.AddConst(o.g.Scale(index, slope), values[0])
}

func (o *optimizer) isUnit(step uint64) bool { return step == 1 || step == o.g.Mask }

// distance is how many steps of 1 or -1 take value to zero.
func (o *optimizer) stepsToZero(value *ir.Expr, step uint64) *ir.Expr { return o.g.Scale(value, -step) }
