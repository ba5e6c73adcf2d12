package opt

// promoteCells is register promotion. While a balanced loop runs, its busiest cells live in
// registers: loaded before the first iteration, and stored after the last.
//
//	loop p[0] { p[0] -= 1, p[1] += p[0]*p[1] }   =>   loop p[0] (promote p[0] p[1]) { ... }
//
// That takes a store and a load, several cycles, out of each chain of dependent iterations. The
// outermost loop that can gets the registers, unless it has far more cells than they hold.

import (
	"cmp"
	"slices"

	"bfx/internal/core/ir"
)

func (o *optimizer) promoteCells(nodes []ir.Node) []ir.Node {
	return o.promoteInto(ir.MaxPromoted, nodes)
}

func (o *optimizer) promoteInto(registers int, nodes []ir.Node) []ir.Node {
	return mapNodes(nodes, func(n ir.Node) ir.Node {
		free := registers
		if loop, ok := n.(*ir.Loop); ok {
			if promoted := o.busiestCells(loop, free); promoted != nil {
				return edited(loop, func(n *ir.Loop) { n.Promoted = promoted })
			}
			if len(loop.Arrays) > 0 && loop.Arrays[0].IsInRegisters() {
				free -= 2
			}
		}
		return mapChildren(n, func(inner []ir.Node) []ir.Node { return o.promoteInto(free, inner) })
	})
}

// busiestCells returns nil for a loop that should leave the registers to those inside it.
func (o *optimizer) busiestCells(loop *ir.Loop, registers int) (promoted []ir.Promotion) {
	const many = 2 * ir.MaxPromoted
	if effects := ir.EffectsOf(loop); effects.Has(ir.Moves|ir.Inspects) || effects.Size > o.limits.Promoting {
		return nil
	}
	uses := make(cellUses, 0, many)
	uses.count(list(loop), 1)
	if len(uses) > many && ir.EffectsOf(loop.Body...).Has(ir.Repeats) {
		return nil
	}
	slices.SortStableFunc(uses, func(a, b cellUse) int { return cmp.Compare(b.weight, a.weight) })
	for _, use := range uses[:min(len(uses), registers)] {
		promoted = append(promoted, use.Promotion)
	}
	return promoted
}

type cellUse struct {
	ir.Promotion
	weight int
}

type cellUses []cellUse

func (u *cellUses) add(weight int, written bool, cells ...int) {
	for _, cell := range cells {
		i := slices.IndexFunc(*u, func(use cellUse) bool { return use.Cell == cell })
		if i < 0 {
			i, *u = len(*u), append(*u, cellUse{Promotion: ir.Promotion{Cell: cell}})
		}
		(*u)[i].weight += weight
		(*u)[i].Written = (*u)[i].Written || written
	}
}

func (u *cellUses) count(nodes []ir.Node, weight int) {
	const assumedTripCount, heaviest = 4, 1 << 20
	for _, n := range nodes {
		inner := weight
		switch n := n.(type) {
		case *ir.Block:
			for _, store := range n.Stores {
				u.add(weight, true, store.Cell)
				u.add(weight, false, store.Value.Cells...)
			}
		case *ir.Read:
			u.add(weight, true, n.Cell)
		case *ir.If:
			for _, test := range n.Tests {
				u.add(weight, false, test.Value.Cells...)
			}
		case *ir.Loop:
			inner = min(weight*assumedTripCount, heaviest)
			u.add(inner, false, n.Cell)
		case *ir.Write, *ir.Print, *ir.Check, *ir.Guard, *ir.Hang, *ir.Bookmark, *ir.Trim, *ir.Tick, *ir.Trap, *ir.Resume: // they write no cell
		case *ir.Move, *ir.Wrap, *ir.Scan, *ir.Sweep, *ir.Seek, *ir.Materialize, *ir.Fallback, *ir.Dump, *ir.Begin, *ir.End: // they move or inspect
			panic(ir.Unexpected(n))
		}
		first, second := ir.Children(n)
		u.count(first, inner)
		u.count(second, inner)
	}
}
