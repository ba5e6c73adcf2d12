package opt

// promoteCells is register promotion. While a balanced loop runs, its busiest cells live in
// registers: loaded before the first iteration, and stored after the last.
//
//	loop p[0] { p[0] -= 1, p[1] += p[0]*p[1] }   =>   loop p[0] (promote p[0] p[1]) { ... }
//
// That takes a store and a load, several cycles, out of each chain of dependent iterations. The
// outermost loop that can gets the registers, unless it has far more cells than they hold. An innermost loop
// borrows some for the cells that it would otherwise carry through memory, so it is as fast wherever it stands.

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
				return withPromoted(loop, promoted)
			}
			if len(loop.Arrays) > 0 && loop.Arrays[0].IsInRegisters() {
				free -= 2
			}
		}
		return mapChildren(n, func(inner []ir.Node) []ir.Node { return o.promoteInto(free, inner) })
	})
}

func withPromoted(loop *ir.Loop, promoted []ir.Promotion) ir.Node {
	var lend func(nodes []ir.Node) []ir.Node
	lend = func(nodes []ir.Node) []ir.Node {
		return mapNodes(nodes, func(n ir.Node) ir.Node {
			if inner, ok := n.(*ir.Loop); ok && !ir.EffectsOf(inner.Body...).Has(ir.Repeats) {
				if own := borrowedBy(inner, promoted); !slices.Equal(own, promoted) {
					return edited(inner, func(n *ir.Loop) { n.Promoted = own })
				}
			} else if ir.EffectsOf(n).Has(ir.Repeats) {
				return mapChildren(n, lend)
			}
			return n
		})
	}
	return edited(mapChildren(loop, lend).(*ir.Loop), func(n *ir.Loop) { n.Promoted = promoted })
}

// borrowedBy puts cells that a loop both reads and writes in the places of those that it does not use.
func borrowedBy(loop *ir.Loop, outer []ir.Promotion) []ir.Promotion {
	uses, own := usesOf(loop), slices.Clone(outer)
	isIdle := func(p ir.Promotion) bool {
		return !slices.ContainsFunc(uses, func(use cellUse) bool { return use.Cell == p.Cell })
	}
	for _, use := range uses {
		isHeld := slices.ContainsFunc(own, func(p ir.Promotion) bool { return p.Cell == use.Cell })
		if i := slices.IndexFunc(own, isIdle); i >= 0 && use.Written && use.isRead && !isHeld {
			own[i] = use.Promotion
		}
	}
	return own
}

// busiestCells returns nil for a loop that should leave the registers to those inside it.
func (o *optimizer) busiestCells(loop *ir.Loop, registers int) (promoted []ir.Promotion) {
	const many = 2 * ir.MaxPromoted
	if effects := ir.EffectsOf(loop); effects.Has(ir.Moves|ir.Inspects) || effects.Size > o.limits.Promoting {
		return nil
	}
	uses := usesOf(loop)
	if len(uses) > many && ir.EffectsOf(loop.Body...).Has(ir.Repeats) {
		return nil
	}
	for _, use := range uses[:min(len(uses), registers)] {
		promoted = append(promoted, use.Promotion)
	}
	return promoted
}

type cellUse struct {
	ir.Promotion
	weight int
	isRead bool
}

type cellUses []cellUse

// usesOf has the busiest first.
func usesOf(loop *ir.Loop) cellUses {
	uses := make(cellUses, 0, 2*ir.MaxPromoted)
	uses.count(list(loop), 1)
	for i, use := range uses {
		if !use.isRead { // no iteration waits for it
			uses[i].weight /= 2
		}
	}
	slices.SortStableFunc(uses, func(a, b cellUse) int { return cmp.Compare(b.weight, a.weight) })
	return uses
}

func (u *cellUses) add(weight int, written bool, cells ...int) {
	for _, cell := range cells {
		i := slices.IndexFunc(*u, func(use cellUse) bool { return use.Cell == cell })
		if i < 0 {
			i, *u = len(*u), append(*u, cellUse{Promotion: ir.Promotion{Cell: cell}})
		}
		(*u)[i].weight += weight
		(*u)[i].Written = (*u)[i].Written || written
		(*u)[i].isRead = (*u)[i].isRead || !written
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
		case *ir.Write, *ir.Print, *ir.Check, *ir.Guard, *ir.Fallback, *ir.Hang, *ir.Bookmark, *ir.Trim, *ir.Tick, *ir.Trap, *ir.Resume: // they write no cell
		case *ir.Move, *ir.Wrap, *ir.Scan, *ir.Sweep, *ir.Seek, *ir.Materialize, *ir.Dump, *ir.Begin, *ir.End: // they move or inspect
			panic(ir.Unexpected(n))
		}
		first, second := ir.Children(n)
		u.count(first, inner)
		u.count(second, inner)
	}
}
