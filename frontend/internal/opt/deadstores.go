package opt

// deadStores walks the program backwards and drops stores that are overwritten,
// or that the program ends without reading:
//
//	p[1] = 5; write p[0]; read p[1]   =>   write p[0]; read p[1]
//
// A store that would have been off the tape still faults: its Check stays.

import (
	"slices"

	"bfx/internal/core/ir"
	"bfx/internal/core/machine"
)

// deadSet is the listed cells or, with allBut, all others. It never changes in place.
type deadSet struct {
	allBut bool
	listed []int
	limit  int // forgetting that a cell is dead is always safe
}

func (d deadSet) has(cell int) bool { return slices.Contains(d.listed, cell) != d.allBut }

func (d deadSet) with(cell int, dead bool) deadSet {
	switch {
	case d.has(cell) == dead:
	case dead == d.allBut:
		d.listed = slices.DeleteFunc(slices.Clone(d.listed), func(c int) bool { return c == cell })
	case len(d.listed) < d.limit:
		d.listed = append(slices.Clip(d.listed), cell)
	case d.allBut:
		return deadSet{limit: d.limit}
	}
	return d
}

func (d deadSet) reading(cells ...int) deadSet {
	for _, cell := range cells {
		d = d.with(cell, false)
	}
	return d
}

// before is what is dead before an assignment. It copies the list once.
func (d deadSet) before(stores ir.Stores) deadSet {
	listed := append(make([]int, 0, len(d.listed)+len(stores)), d.listed...)
	set := func(cell int, dead bool) {
		switch i := slices.Index(listed, cell); {
		case i >= 0 && dead == d.allBut:
			listed = slices.Delete(listed, i, i+1)
		case i < 0 && dead != d.allBut && (d.allBut || len(listed) < d.limit):
			listed = append(listed, cell)
		}
	}
	for _, store := range stores {
		set(store.Cell, true)
	}
	for _, store := range stores {
		for _, cell := range store.Value.Cells {
			set(cell, false)
		}
	}
	if d.listed = listed; len(listed) > d.limit {
		return deadSet{limit: d.limit}
	}
	return d
}

func (d deadSet) intersect(other deadSet) deadSet {
	if other.allBut {
		return d.reading(other.listed...)
	}
	return deadSet{limit: d.limit, listed: slices.DeleteFunc(slices.Clone(other.listed), func(c int) bool { return !d.has(c) })}
}

func (o *optimizer) deadStores(nodes []ir.Node) []ir.Node {
	return o.dropDead(nodes, &deadSet{allBut: true, limit: o.limits.DeadCells})
}

// dropDead takes the cells that are dead after nodes, and leaves those dead before.
func (o *optimizer) dropDead(nodes []ir.Node, dead *deadSet) []ir.Node {
	kept := make([]ir.Node, 0, len(nodes))
	for _, n := range slices.Backward(nodes) {
		if n = o.dropDeadIn(n, dead); n != nil {
			kept = append(kept, n)
		}
	}
	slices.Reverse(kept)
	return kept
}

func (o *optimizer) dropDeadIn(n ir.Node, dead *deadSet) ir.Node {
	switch typed := n.(type) {
	case *ir.Block:
		stores := typed.Stores.Map(func(s ir.Store) *ir.Expr {
			if dead.has(s.Cell) {
				return nil
			}
			return s.Value
		})
		if len(stores) == 0 {
			return nil
		}
		if len(stores) < len(typed.Stores) {
			n = &ir.Block{Origin: typed.Origin, Stores: stores}
		}
	case *ir.If, *ir.Guard:
		first, second := ir.Children(n)
		other := *dead
		first, second = o.dropDead(first, dead), o.dropDead(second, &other)
		if len(first)+len(second) == 0 {
			return nil
		}
		*dead = dead.intersect(other)
		if branch, ok := n.(*ir.If); ok {
			for _, test := range branch.Tests {
				*dead = dead.reading(test.Value.Cells...)
			}
		}
		return ir.WithChildren(n, first, second)
	case *ir.Loop:
		exit := dead.reading(typed.Cell)
		inside := deadSet{limit: dead.limit}
		if !ir.EffectsOf(n).Has(ir.Moves) {
			inside = exit.intersect(o.deadBefore(typed.Body, exit))
		}
		body := o.dropDead(typed.Body, &inside)
		*dead = exit.intersect(inside)
		return ir.WithChildren(n, body, nil)
	default:
	}
	*dead = o.deadBefore(list(n), *dead)
	return n
}

// deadBefore carries dead backwards over nodes, taking loops and branches to
// read every cell in their range.
func (o *optimizer) deadBefore(nodes []ir.Node, dead deadSet) deadSet {
	for _, n := range slices.Backward(nodes) {
		switch typed := n.(type) {
		case *ir.Block:
			dead = dead.before(typed.Stores)
		case *ir.Move:
			dead.listed = slices.Clone(dead.listed)
			for i := range dead.listed {
				dead.listed[i] += typed.By
			}
		case *ir.Read:
			if o.program.Machine.EOF != machine.EOFKeep {
				dead = dead.with(typed.Cell, true)
			}
		case *ir.Write:
			dead = dead.reading(typed.Cell)
		case *ir.Hang:
			dead = deadSet{allBut: true, limit: dead.limit}
		case *ir.Check, *ir.Print, *ir.Bookmark:
		default:
			effects := ir.EffectsOf(n)
			if dead.allBut || effects.Has(ir.Moves|ir.Inspects) {
				dead = deadSet{limit: dead.limit}
			}
			dead.listed = slices.DeleteFunc(slices.Clone(dead.listed), func(c int) bool { return effects.Cells.With(c) == effects.Cells })
		}
	}
	return dead
}
