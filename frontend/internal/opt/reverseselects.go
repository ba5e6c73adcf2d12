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

// The fewest stores of a multiply that get a branch. A walk's counts differ from one record to the
// next, so a branch over a mere move would lose more by its misses than it saves. But see peeled.
const fewestInLoop, fewestInWalk = 2, 3

type reverser struct {
	*optimizer
	fewest int // 0 where no block gets a branch
}

func (o *optimizer) reverseSelects(nodes []ir.Node) []ir.Node { return reverser{o, 0}.list(nodes) }

func (r reverser) list(nodes []ir.Node) []ir.Node {
	out := make([]ir.Node, 0, len(nodes))
	for _, n := range nodes {
		_, isFallback := n.(*ir.Fallback) // it has -O1's branches already
		if block, ok := n.(*ir.Block); ok && r.fewest > 0 {
			out = append(out, r.withBranches(block)...)
		} else if isFallback {
			out = append(out, n)
		} else {
			out = append(out, r.peeled(n, mapChildren(n, r.inside(n).list)))
		}
	}
	return out
}

// peeled puts a walk's first iteration before the rest, if it then has a branch over a move.
// A walk that soon ends stores to the same few cells each time, and would wait for each in turn.
func (r reverser) peeled(walk, rest ir.Node) ir.Node {
	if effects := ir.EffectsOf(walk); r.fewest == 0 || effects.Size > r.limits.PeeledWalk || effects.Has(ir.Inspects|ir.Resumes) {
		return rest
	}
	iteration, cell, ok := firstIteration(walk)
	if !ok {
		return rest
	}
	first := reverser{r.optimizer, fewestInLoop}.list(iteration)
	if later, _ := ir.Children(rest); branchesIn(first) == branchesIn(later) {
		return rest
	}
	return ir.When(ir.Origin{Span: walk.Source()}, r.g.Cell(cell), append(first, rest)...)
}

// firstIteration is that of a walk whose hints do not stand in the way, and the cell that it tests.
func firstIteration(walk ir.Node) (iteration []ir.Node, cell int, ok bool) {
	switch n := walk.(type) {
	case *ir.Sweep:
		return append(slices.Clip(n.Body), &ir.Move{Origin: n.Origin, By: n.Stride}), n.Cell, !n.Rare && n.Vector == nil && !n.MayStopShort()
	case *ir.Loop:
		return n.Body, n.Cell, !n.Rare && !n.BacksOff && n.Arrays == nil && usualStride(n) != 0
	default:
		return nil, 0, false
	}
}

func (r reverser) inside(n ir.Node) reverser {
	_, isLoop := n.(*ir.Loop)
	switch sweep, isSweep := n.(*ir.Sweep); {
	case isSweep && sweep.Vector != nil:
		r.fewest = 0
	case isSweep, isLoop && strideOf(n) != 0:
		r.fewest = fewestInWalk
	case isLoop:
		r.fewest = fewestInLoop
	}
	return r
}

func (r reverser) withBranches(block *ir.Block) []ir.Node {
	for _, flag := range flagsOf(block.Stores) {
		if nodes, ok := ir.Try(r.g, func() ([]ir.Node, bool) { return r.branchOnFlag(block, flag) }); ok {
			return nodes
		}
	}
	for _, cell := range r.countsOf(block.Stores) {
		if nodes, ok := r.branchOnCount(block, cell); ok {
			return nodes
		}
	}
	return list(block)
}

// branchOnFlag leaves a select that makes all its stores either way, unless each iteration would wait for the one before.
func (r reverser) branchOnFlag(block *ir.Block, flag *ir.Atom) ([]ir.Node, bool) {
	tested, testsCell := flag.X.AsCell()
	group, rest := partition(block, func(s ir.Store) bool {
		return testsCell && s.Cell == tested && s.Value.Is(0) || s.Value.Find(func(a *ir.Atom) bool { return a == flag }) != nil
	})
	set, zero := r.g.Arms(group.Stores, flag)
	if min(len(set), len(zero)) == len(group.Stores) && flag != recurrentFlag(block.Stores) {
		return nil, false
	}
	if nodes, ok := r.beside(rest, group.Stores, func() *ir.If { return r.branchOn(flag, group) }); ok {
		return nodes, true
	}
	if block.Stores.Cost() > r.limits.IdleCost { // each arm has a copy of the rest
		return nil, false
	}
	return list(r.branchOn(flag, block)), true
}

// branchOn looks for more branches only where the flag is zero. -O1 is quickest there, and both arms would double the code each time.
func (r reverser) branchOn(flag *ir.Atom, block *ir.Block) *ir.If {
	set, zero := r.g.Arms(block.Stores, flag)
	skipped := r.list(r.g.Block(block.Origin, zero))
	if len(set) == 0 {
		return &ir.If{Origin: block.Origin, Tests: []ir.Test{{Value: flag.X, Zero: true}}, Then: skipped}
	}
	return &ir.If{Origin: block.Origin, Tests: []ir.Test{{Value: flag.X}}, Then: r.g.Block(block.Origin, set), Else: skipped}
}

func (r reverser) branchOnCount(block *ir.Block, cell int) ([]ir.Node, bool) {
	group, rest := partition(block, func(s ir.Store) bool {
		count, ok := r.countOf(s)
		return ok && count == cell
	})
	return r.beside(rest, group.Stores, func() *ir.If { return ir.When(block.Origin, r.g.Cell(cell), group) })
}

// countOf returns the cell that a store adds a multiple of, or clears. It leaves out
// a multiply that has no branch at -O1, since one could only be mispredicted.
func (r reverser) countOf(s ir.Store) (cell int, ok bool) {
	cell, ok = s.Cell, s.Value.Is(0)
	if terms := s.Value.Terms; len(terms) == 2 && s.Value.Const == 0 && isCell(terms[0]) && isCell(terms[1]) {
		own, other := terms[0], terms[1]
		if other.Factors[0].Cell == s.Cell {
			own, other = other, own
		}
		cell, ok = other.Factors[0].Cell, own.Factors[0].Cell == s.Cell && own.Coef == 1
	}
	return cell, ok && !r.bare.Has(s.Span)
}

func isCell(term ir.Term) bool { return len(term.Factors) == 1 && term.Factors[0].Kind == ir.CellAtom }

// countsOf are the cells that have enough stores for a branch.
func (r reverser) countsOf(stores ir.Stores) (cells []int) {
	counts := make([]int, 0, 64)
	for _, store := range stores {
		if count, ok := r.countOf(store); ok {
			counts = append(counts, count)
		}
	}
	slices.Sort(counts)
	for i := r.fewest - 1; i < len(counts); i++ {
		if counts[i] == counts[i-(r.fewest-1)] {
			cells = append(cells, counts[i])
		}
	}
	return slices.Compact(cells)
}

// beside joins the branch for a group of stores and the rest of their block, if some order is right.
func (r reverser) beside(rest *ir.Block, group ir.Stores, branch func() *ir.If) ([]ir.Node, bool) {
	switch {
	case len(rest.Stores) == 0:
		return list(branch()), true
	case !readsFrom(rest.Stores, group):
		return append(list(branch()), r.withBranches(rest)...), true
	case !readsFrom(group, rest.Stores):
		return append(r.withBranches(rest), branch()), true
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
