package opt

// Selects and multiplies store even what they do not change, where -O1 skips that with one branch, which is mostly
// predicted. So once no other pass needs them in one block, those in a loop get their branch back. This is reverse if-conversion:
//
//	p[0] = 0, p[1] += nz(p[0]), p[5] = 1   =>   if p[0] { p[0] = 0, p[1] += 1 }; p[5] = 1
//
// Each arm is the same stores, with the tested value known. The rest of the block goes before or after
// the branch, so that the second part reads nothing that the first writes. A store that adds
// a select or a count to its cell, and something else too, is parted. Each then gets a branch of its own.

import (
	"slices"

	"bfx/internal/core/ir"
)

type reverser struct {
	*optimizer
	fewest   int   // 0 where no block gets a branch
	stride   int   // of the innermost loop, if it is a walk
	inSweep  bool  // of that loop too
	step     *step // only in a walk's first iteration
	tested   []int // the cells that branches have just tested
	promoted []ir.Promotion
	// keepsMinimums holds in the arms of a branch on an operand, which would otherwise double with each.
	keepsMinimums bool
}

func (o *optimizer) reverseSelects(nodes []ir.Node) []ir.Node {
	return reverser{optimizer: o}.list(nodes)
}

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
		if _, isCheck := n.(*ir.Check); !isCheck {
			r.tested = nil
		}
	}
	return out
}

func (r reverser) inside(n ir.Node) reverser {
	loop, isLoop := n.(*ir.Loop)
	if r.tested = r.testedInside(n); isLoop && loop.Promoted != nil {
		r.promoted = loop.Promoted
	}
	if r.step != nil && ir.EffectsOf(n).Has(ir.Repeats) {
		r.step = nil
	}
	switch sweep, isSweep := n.(*ir.Sweep); {
	case isSweep && sweep.Vector != nil:
		r.fewest = 0
	case isSweep, isLoop && strideOf(n) != 0:
		r.fewest, r.stride, r.inSweep = fewestInWalk, strideOf(n), isSweep
	case isLoop:
		r.fewest, r.stride = fewestInLoop, 0
	}
	return r
}

func (r reverser) withBranches(block *ir.Block) []ir.Node {
	for _, cell := range mostReadFirst(operandsOfMinimums(block.Stores...), block.Stores) {
		if nodes, ok := ir.Try(r.g, func() ([]ir.Node, bool) { return r.branchOnOperand(block, cell) }); ok {
			return nodes
		}
	}
	for _, flag := range flagsOf(block.Stores) {
		if nodes, ok := ir.Try(r.g, func() ([]ir.Node, bool) { return r.branchOnFlag(r.conjoined(block, flag)) }); ok {
			return nodes
		}
	}
	for _, cell := range r.countsOf(block.Stores) {
		if nodes, ok := ir.Try(r.g, func() ([]ir.Node, bool) { return r.branchOnCount(block, cell) }); ok {
			return nodes
		}
	}
	if r.step != nil {
		if nodes, ok := ir.Try(r.g, func() ([]ir.Node, bool) { return r.branchOnRemainder(block) }); ok {
			return nodes
		}
	}
	return list(block)
}

// branchOnFlag leaves a select that makes all its stores either way, unless an iteration would wait for the one before.
func (r reverser) branchOnFlag(block *ir.Block, flag *ir.Atom) ([]ir.Node, bool) {
	group, rest := r.partitionByFlag(block, flag)
	set, zero := r.g.Arms(group.Stores, flag)
	if min(len(set), len(zero)) == len(group.Stores) && flag != recurrentFlag(block.Stores) && !r.waitsForMemory(group.Stores, flag) {
		return nil, false
	}
	branch := ir.Node(r.branchOn(flag, group))
	if len(set) == 0 || len(zero) == 0 { // with two arms, a nest would double at each level
		branch = mapChildren(branch, r.inside(branch).list)
	}
	if nodes, ok := r.beside(rest, group.Stores, branch); ok {
		return nodes, true
	}
	return list(r.branchOn(flag, block)), block.Stores.Cost() <= r.limits.IdleCost // each arm has a copy of the rest
}

// waitsForMemory reports a select on one cell, whose result is likely to come round to it again: it is in a walk's first
// iteration, or only one arm keeps its cell, which has no register. The rest of a walk and the flags of real programs' carries are too hard to predict.
func (r reverser) waitsForMemory(group ir.Stores, flag *ir.Atom) bool {
	if _, testsCell := flag.X.AsCell(); !testsCell || len(flagsOf(group)) > 1 {
		return false
	}
	selectsOwnCell := func(s ir.Store) bool {
		isPromoted := slices.ContainsFunc(r.promoted, func(p ir.Promotion) bool { return p.Cell == s.Cell })
		return !isPromoted && slices.ContainsFunc(s.Value.Terms, func(term ir.Term) bool {
			return slices.Contains(term.Factors, flag) && slices.Contains(term.Factors, r.g.Cell(s.Cell).AsAtom())
		})
	}
	return r.step != nil || r.stride == 0 && slices.ContainsFunc(group, selectsOwnCell)
}

// partitionByFlag parts a store only for a test that clears its cell. Parting the carries of real programs slows them by up to a third.
// The multiples of such a cell join its branch, if nothing else outside then waits for the cell.
func (r reverser) partitionByFlag(block *ir.Block, flag *ir.Atom) (group, rest *ir.Block) {
	tested, testsCell := flag.X.AsCell()
	clears := testsCell && isCleared(block.Stores, tested)
	unflagged := func(s ir.Store) *ir.Expr {
		if clears && s.Cell == tested {
			return nil
		}
		others := r.g.Replace(s.Value, flag, r.g.Const(0))
		if others == s.Value || clears && others != r.g.Cell(s.Cell) && r.onlyAdds(s.Cell, s.Value) {
			return others
		}
		return nil
	}
	if clears {
		group, rest = r.partition(block, func(s ir.Store) *ir.Expr {
			if r.IsIdleAtZero(flag.X, ir.Stores{s}) {
				return nil
			}
			return unflagged(s)
		})
		if !rest.Stores.Reads(tested) {
			return group, rest
		}
	}
	return r.partition(block, unflagged)
}

func (r reverser) onlyAdds(cell int, value *ir.Expr) bool {
	return !r.g.Sub(value, r.g.Cell(cell)).Reads(cell)
}

func (r reverser) branchOn(flag *ir.Atom, block *ir.Block) *ir.If {
	set, zero := r.g.Arms(block.Stores, flag)
	if len(set) == 0 {
		return &ir.If{Origin: block.Origin, Tests: []ir.Test{{Value: flag.X, Zero: true}}, Then: r.g.Block(block.Origin, zero)}
	}
	return &ir.If{Origin: block.Origin, Tests: []ir.Test{{Value: flag.X}}, Then: r.g.Block(block.Origin, set), Else: r.g.Block(block.Origin, zero)}
}

// beside joins the branch for a group of stores and the rest of their block, if some order is right.
func (r reverser) beside(rest *ir.Block, group ir.Stores, branch ir.Node) ([]ir.Node, bool) {
	switch {
	case len(rest.Stores) == 0:
		return list(branch), true
	case !r.readsFrom(rest.Stores, group):
		return append(list(branch), r.withBranches(rest)...), true
	case !r.readsFrom(group, rest.Stores):
		return append(r.withBranches(rest), branch), true
	}
	return nil, false
}

// readsFrom reports whether later reads a cell that earlier writes. The parts of one store only add to its cell, in either order.
func (r reverser) readsFrom(later, earlier ir.Stores) bool {
	return slices.ContainsFunc(later, func(s ir.Store) bool {
		if earlier.Value(s.Cell) != nil {
			s.Value = r.g.Sub(s.Value, r.g.Cell(s.Cell))
		}
		return earlier.Changes(s.Value)
	})
}

// partition asks what each store leaves to the rest: all of its value, nil, or some of what it adds to its cell.
func (r reverser) partition(block *ir.Block, left func(ir.Store) *ir.Expr) (group, rest *ir.Block) {
	group, rest = &ir.Block{Origin: block.Origin}, &ir.Block{Origin: block.Origin}
	for _, store := range block.Stores {
		switch others := left(store); others {
		case nil:
			group.Stores = append(group.Stores, store)
		case store.Value:
			rest.Stores = append(rest.Stores, store)
		default:
			own := r.g.Add(r.g.Cell(store.Cell), r.g.Sub(store.Value, others))
			group.Stores = append(group.Stores, ir.Store{Cell: store.Cell, Value: own, Span: store.Span})
			rest.Stores = append(rest.Stores, ir.Store{Cell: store.Cell, Value: others, Span: store.Span})
		}
	}
	return group, rest
}

// flagsOf has the most used first, since those come from the outer ifs.
func flagsOf(stores ir.Stores) (flags []*ir.Atom) {
	uses := map[*ir.Atom]int{}
	for _, store := range stores {
		store.Value.Find(func(a *ir.Atom) bool {
			if a.Kind == ir.NonZeroAtom {
				if uses[a]++; uses[a] == 1 {
					flags = append(flags, a)
				}
			}
			return false
		})
	}
	slices.SortStableFunc(flags, func(a, b *ir.Atom) int { return uses[b] - uses[a] })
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
