package native

// Copies of cells in registers usually end at a label. Two kinds outlive one,
// by having the other path put them back before it jumps there: those of a hot
// path that cold code rejoins, and the cells that one iteration of a moving loop
// hands to the next, which would otherwise wait on a trip through memory.

import (
	"slices"

	. "bfx/asm/x86"
	"bfx/internal/core/ir"
)

// carriers hold the cells that pass from one iteration to the next.
var carriers = []Operand{R8, R9, R10}

// carry loads the cells that an iteration reads and the iteration before it wrote, and
// returns the state for the top of the loop.
func (gen *generator) carry(body []ir.Node, tested, stride int) (top registerFile) {
	const maxCarryingBody = 48
	gen.forget()
	if len(body) == 1 {
		if guard, ok := body[0].(*ir.Guard); ok {
			body = guard.Fast
		}
	}
	if effects := ir.EffectsOf(body...); gen.Plain || effects.Size > maxCarryingBody || effects.Has(ir.Repeats|ir.DoesIO) {
		return top
	}
	read, written := []int{tested}, []int(nil)
	for _, n := range body {
		if block, ok := n.(*ir.Block); ok {
			for _, store := range block.Stores {
				if read = append(read, store.Value.Cells...); !store.Value.IsConst() {
					written = append(written, store.Cell)
				}
			}
		}
	}
	for _, cell := range written {
		if next := cell - stride; len(gen.wanted) < len(carriers) && slices.Contains(read, next) && !slices.Contains(gen.wanted, cell) {
			top.states[carriers[len(gen.wanted)].Reg] = registerState{isCopy: true, cell: next}
			gen.wanted = append(gen.wanted, cell)
		}
	}
	gen.restore(top)
	return top
}

// restore makes the registers hold the copies that want has. It keeps the flags.
func (gen *generator) restore(want registerFile) {
	for number, state := range want.states {
		if now := &gen.registers.states[number]; state.isCopy && (!now.isCopy || now.cell != state.cell) {
			from := gen.cell(state.cell - gen.bias)
			if from.Kind == Register {
				gen.registers.states[from.Reg].isCopy = false
				gen.Do(MOV, Reg(uint8(number), gen.wordSize), from.As(gen.wordSize))
			} else {
				gen.rt.LoadCell(Reg(uint8(number), Qword), from)
			}
			*now = state
		}
	}
}

// rejoin places a label that every path reaches with these copies.
func (gen *generator) rejoin(label Label, copies registerFile) {
	gen.join(label)
	gen.registers = copies
}

// detour generates code out of line, from start. The hot path must call the
// result where the detour is to come back.
func (gen *generator) detour(start, back Label, generate func()) (rejoin func()) {
	copies := new(registerFile)
	gen.later(start, func() {
		generate()
		gen.restore(*copies)
		gen.Jump(JMP, back)
	})
	return func() {
		*copies = gen.registers
		gen.rejoin(back, *copies)
	}
}
