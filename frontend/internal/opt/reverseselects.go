package opt

// Selects and multiplies store even what they do not change, where -O1 skips that with one branch, which is mostly
// predicted. So once no other pass needs them in one block, those in a loop get their branch back. This is reverse if-conversion:
//
//	p[0] = 0, p[1] += nz(p[0]), p[5] = 1   =>   if p[0] { p[0] = 0, p[1] += 1 }; p[5] = 1
//
// Each arm is the same stores, with the tested value known. The rest of the block goes before or after
// the branch, so that the second part reads nothing that the first writes.

import (
	"slices"

	"bfx/internal/core/ir"
)

// fewestIdleStores is the smallest multiply that takes clearly longer than a branch over it.
const fewestIdleStores = 3

func (o *optimizer) reverseSelects(nodes []ir.Node) []ir.Node { return o.reverseIn(nodes, false) }

func (o *optimizer) reverseIn(nodes []ir.Node, repeats bool) []ir.Node {
	out := make([]ir.Node, 0, len(nodes))
	for _, n := range nodes {
		inside := repeats
		switch n := n.(type) {
		case *ir.Block:
			if repeats {
				out = append(out, o.withBranches(n)...)
				continue
			}
		case *ir.Sweep:
			inside = n.Vector == nil
		case *ir.Loop:
			inside = true
		case *ir.Fallback: // it has -O1's branches already
			out = append(out, n)
			continue
		default:
		}
		out = append(out, mapChildren(n, func(inner []ir.Node) []ir.Node { return o.reverseIn(inner, inside) }))
	}
	return out
}

func (o *optimizer) withBranches(block *ir.Block) []ir.Node {
	for _, flag := range flagsOf(block.Stores) {
		if nodes, ok := ir.Try(o.g, func() ([]ir.Node, bool) { return o.branchOnFlag(block, flag) }); ok {
			return nodes
		}
	}
	for _, cell := range widelyRead(block.Stores) {
		if nodes, ok := ir.Try(o.g, func() ([]ir.Node, bool) { return o.branchOnCount(block, cell) }); ok {
			return nodes
		}
	}
	return list(block)
}

// branchOnFlag leaves a select that makes all its stores either way, unless each iteration would wait for the one before.
func (o *optimizer) branchOnFlag(block *ir.Block, flag *ir.Atom) ([]ir.Node, bool) {
	tested, isCell := flag.X.AsCell()
	group, rest := partition(block, func(s ir.Store) bool {
		return isCell && s.Cell == tested && s.Value.Is(0) || s.Value.Find(func(a *ir.Atom) bool { return a == flag }) != nil
	})
	set, zero := o.g.Arms(group.Stores, flag)
	if min(len(set), len(zero)) == len(group.Stores) && flag != recurrentFlag(block.Stores) {
		return nil, false
	}
	if nodes, ok := o.beside(rest, group.Stores, o.branchOn(flag, group)); ok {
		return nodes, true
	}
	return list(o.branchOn(flag, block)), block.Stores.Cost() <= o.limits.IdleCost // each arm has a copy of the rest
}

func (o *optimizer) branchOn(flag *ir.Atom, block *ir.Block) *ir.If {
	set, zero := o.g.Arms(block.Stores, flag)
	if len(set) == 0 {
		return &ir.If{Origin: block.Origin, Tests: []ir.Test{{Value: flag.X, Zero: true}}, Then: o.g.Block(block.Origin, zero)}
	}
	return &ir.If{Origin: block.Origin, Tests: []ir.Test{{Value: flag.X}}, Then: o.g.Block(block.Origin, set), Else: o.g.Block(block.Origin, zero)}
}

// branchOnCount leaves a multiply that has no branch at -O1, since one could only be mispredicted.
func (o *optimizer) branchOnCount(block *ir.Block, cell int) ([]ir.Node, bool) {
	count := o.g.Cell(cell)
	group, rest := partition(block, func(s ir.Store) bool {
		return (s.Cell == cell || s.Value.Reads(cell)) && !o.branchless[s.Span] && o.IsIdleAtZero(count, ir.Stores{s})
	})
	if len(group.Stores) < fewestIdleStores {
		return nil, false
	}
	return o.beside(rest, group.Stores, ir.When(block.Origin, count, group))
}

// beside joins the branch for a group of stores and the rest of their block, if some order is right.
func (o *optimizer) beside(rest *ir.Block, group ir.Stores, branch ir.Node) ([]ir.Node, bool) {
	switch {
	case len(rest.Stores) == 0:
		return list(branch), true
	case !readsFrom(rest.Stores, group):
		return append(list(branch), o.withBranches(rest)...), true
	case !readsFrom(group, rest.Stores):
		return append(o.withBranches(rest), branch), true
	}
	return nil, false
}

// readsFrom reports whether later reads a cell that earlier writes.
func readsFrom(later, earlier ir.Stores) bool {
	return slices.ContainsFunc(later, func(s ir.Store) bool { return earlier.Changes(s.Value) })
}

func partition(block *ir.Block, belongs func(ir.Store) bool) (group, rest *ir.Block) {
	group, rest = &ir.Block{Origin: block.Origin}, &ir.Block{Origin: block.Origin}
	for _, store := range block.Stores {
		if belongs(store) {
			group.Stores = append(group.Stores, store)
		} else {
			rest.Stores = append(rest.Stores, store)
		}
	}
	return group, rest
}

func flagsOf(stores ir.Stores) (flags []*ir.Atom) {
	for _, store := range stores {
		store.Value.Find(func(a *ir.Atom) bool {
			if a.Kind == ir.NonZeroAtom && !slices.Contains(flags, a) {
				flags = append(flags, a)
			}
			return false
		})
	}
	return flags
}

// widelyRead are the cells that enough stores read to make a group, with the one that clears the cell.
func widelyRead(stores ir.Stores) (cells []int) {
	const readers = fewestIdleStores - 1
	read := make([]int, 0, 32)
	for _, store := range stores {
		read = append(read, store.Value.Cells...)
	}
	slices.Sort(read)
	for i := readers - 1; i < len(read); i++ {
		if read[i] == read[i-(readers-1)] {
			cells = append(cells, read[i])
		}
	}
	return slices.Compact(cells)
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
