package verify

// A rewrite may leave another value in a cell that nothing reads. This looks for a
// path to a read, forwards, and so apart from the pass that drops such stores.

import (
	"slices"

	"bfx/internal/core/ir"
	"bfx/internal/core/machine"
)

// continuation is the code that runs next: nodes, and then what is outside them.
type continuation struct {
	nodes []ir.Node
	outer *continuation
}

// search follows one value, under all the names that its cell may have.
type search struct {
	machine *machine.Machine
	fuel    int
	read    bool
}

func (v *Verifier) liveIn(rest *continuation) func(cell int) bool {
	const fuel = 20_000 // past it, the value counts as unread
	known := map[int]bool{}
	return func(cell int) bool {
		if _, ok := known[cell]; !ok {
			s, names := search{machine: v.machine, fuel: fuel}, []int{cell}
			for c := rest; c != nil; c = c.outer {
				names = s.list(c.nodes, names)
			}
			known[cell] = s.read
		}
		return known[cell]
	}
}

// list returns the names under which the value outlasts nodes.
func (s *search) list(nodes []ir.Node, names []int) []int {
	for _, n := range nodes {
		if s.fuel -= len(names); len(names) == 0 || s.read || s.fuel < 0 {
			return nil
		}
		names = s.node(n, slices.Clone(names))
	}
	return names
}

func (s *search) node(n ir.Node, names []int) []int {
	readIf := func(reads func(cell int) bool) { s.read = s.read || slices.ContainsFunc(names, reads) }
	switch n := n.(type) {
	case *ir.Block:
		readIf(n.Stores.Reads)
		return slices.DeleteFunc(names, func(cell int) bool { return n.Stores.Value(cell) != nil })
	case *ir.Move:
		for i := range names {
			names[i] -= n.By
		}
	case *ir.Read:
		return slices.DeleteFunc(names, func(cell int) bool { return cell == n.Cell && s.machine.EOF != machine.EOFKeep })
	case *ir.Hang:
		return nil
	case *ir.Check:
	case *ir.If:
		for _, test := range n.Tests {
			readIf(test.Value.Reads)
		}
		return s.either(n, names)
	case *ir.Guard:
		return s.either(n, names)
	case *ir.Loop:
		moved := slices.ContainsFunc(s.list(n.Body, names), func(cell int) bool { return !slices.Contains(names, cell) })
		s.read = s.read || moved || slices.Contains(names, n.Cell)
	default:
		effects := ir.EffectsOf(n)
		readIf(func(cell int) bool {
			return effects.Has(ir.Moves|ir.Inspects) || effects.Cells.With(cell) == effects.Cells
		})
	}
	return names
}

func (s *search) either(n ir.Node, names []int) []int {
	first, second := ir.Children(n)
	both := slices.Concat(s.list(first, names), s.list(second, names))
	slices.Sort(both)
	return slices.Compact(both)
}
