package native

// While a balanced loop runs, its busiest cells live in registers: loaded
// before the first iteration and stored after the last. That takes the trip through
// memory, several cycles, out of each chain of dependent iterations.

import (
	"cmp"
	"slices"

	. "bfx/asm/x86"
	"bfx/internal/core/ir"
)

// pinnable are the registers that the runtime keeps.
var pinnable = []Operand{R14, R13, R12, R10, R9, R8}

// maxPinnedLoop bounds the loops whose cells are counted.
const maxPinnedLoop = 256

type pin struct {
	cell     int
	register Operand
	written  bool
	weight   int
}

// choosePins returns nil for a loop that should leave the registers to those inside it.
func (gen *generator) choosePins(n *ir.Loop) []pin {
	effects := ir.EffectsOf(n)
	if gen.Plain || gen.pinned != nil || effects.Has(ir.Moves|ir.Inspects) || effects.Size > maxPinnedLoop {
		return nil
	}
	uses := make(cellUses, 0, 2*len(pinnable))
	uses.count([]ir.Node{n}, 1)
	if len(uses) > 2*len(pinnable) && ir.EffectsOf(n.Body...).Has(ir.Repeats) {
		return nil
	}
	slices.SortStableFunc(uses, func(a, b pin) int { return cmp.Compare(b.weight, a.weight) })
	free := slices.DeleteFunc(slices.Clone(pinnable), gen.stretch.holds)
	pins := uses[:min(len(uses), len(free))]
	for i := range pins {
		pins[i].register = free[i]
	}
	return pins
}

type cellUses []pin

func (u *cellUses) add(weight int, written bool, cells ...int) {
	for _, cell := range cells {
		i := slices.IndexFunc(*u, func(p pin) bool { return p.cell == cell })
		if i < 0 {
			i, *u = len(*u), append(*u, pin{cell: cell})
		}
		(*u)[i].weight += weight
		(*u)[i].written = (*u)[i].written || written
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
		case *ir.Write, *ir.Print, *ir.Check, *ir.Guard, *ir.Hang, *ir.Bookmark, *ir.Tick, *ir.Trap, *ir.Resume: // they write no cell
		case *ir.Move, *ir.Wrap, *ir.Scan, *ir.Sweep, *ir.Seek, *ir.Materialize, *ir.Fallback, *ir.Dump, *ir.Begin, *ir.End: // they move or inspect
			panic(ir.Unexpected(n))
		}
		first, second := ir.Children(n)
		u.count(first, inner)
		u.count(second, inner)
	}
}

func (gen *generator) loadPins() {
	gen.registers.forget()
	for _, p := range gen.pinned {
		gen.rt.LoadCell(p.register, gen.memory(p.cell))
	}
}

func (gen *generator) storePins() {
	for _, p := range gen.pinned {
		if p.written {
			gen.Do(MOV, gen.memory(p.cell), p.register.As(gen.cellSize))
		}
	}
}

func (gen *generator) pinnedRegister(cell int) (register Operand, ok bool) {
	for _, p := range gen.pinned {
		if p.cell == cell {
			return p.register, true
		}
	}
	return Operand{}, false
}

func (gen *generator) isPinned(register uint8) bool {
	return slices.ContainsFunc(gen.pinned, func(p pin) bool { return p.register.Reg == register })
}
