package native

// Register allocation, on demand. A value takes a register when it is first
// needed and gives it back after its last use; if none is free, another value
// is spilled. A register that was loaded from a cell, or stored to one, is
// remembered as a copy of it until the next label or call, which saves reloads.
//
// rax and rdx stay out of this, as temporaries for division and tape checks.

import (
	. "bfx/asm/x86"
	"bfx/internal/core/ir"
)

// allocatable is in order of preference. Pinned registers are skipped.
var allocatable = []Operand{RCX, RSI, RDI, R11, R8, R9, R10, R12, R13, R14}

// maxSpills is more than a block can have values.
const maxSpills = 1 << 16

type location uint8

const (
	notComputed location = iota
	inRegister
	spilled
)

type registerState struct {
	owner  *value
	locked bool // an operand of the instruction being generated
	isCopy bool
	cell   int // counted from rbx
}

type registerFile struct {
	states [16]registerState
	spills int // slots in use by the current block
}

func (f *registerFile) forget() { f.states = [16]registerState{} }

func (f *registerFile) shift(by int) {
	for i := range f.states {
		f.states[i].cell -= by
	}
}

func (f *registerFile) copyOf(cell int) (register uint8, ok bool) {
	for i := range f.states {
		if f.states[i].isCopy && f.states[i].cell == cell {
			return uint8(i), true
		}
	}
	return 0, false
}

func (gen *generator) memory(cell int) Operand {
	if cell >= ir.TripCount {
		return Rel(gen.cellSize, gen.rt.Scratch("aside", 8*(gen.g.Limits.Window+2))).Plus(8 * (cell - ir.TripCount))
	}
	return gen.address(cell).As(gen.cellSize)
}

// cell is the nearest place that holds a cell's value.
func (gen *generator) cell(cell int) Operand {
	if register, ok := gen.pinnedRegister(cell); ok {
		return register.As(gen.cellSize)
	}
	if register, ok := gen.registers.copyOf(cell + gen.bias); ok {
		return Reg(register, gen.cellSize)
	}
	return gen.memory(cell)
}

// rememberCopy notes that register holds cell's value.
func (gen *generator) rememberCopy(register Operand, cell int) {
	if state := &gen.registers.states[register.Reg]; !gen.Plain && !gen.isPinned(register.Reg) && register.Reg != RAX.Reg {
		state.isCopy, state.cell = true, cell+gen.bias
	}
}

// invalidate notes that cell is about to change.
func (gen *generator) invalidate(cell int) {
	if register, ok := gen.registers.copyOf(cell + gen.bias); ok {
		gen.registers.states[register].isCopy = false
	}
	if gen.flags.cell == cell+gen.bias {
		gen.flags = flagState{}
	}
	if gen.nonZero == cell+gen.bias {
		gen.nonZero = noCell
	}
}

// allocate returns a register that holds nothing of worth: an empty one, else a
// copy of a cell, else one whose value it spills.
func (gen *generator) allocate() Operand {
	best, bestCost := Operand{}, 3
	for _, register := range allocatable {
		state, cost := &gen.registers.states[register.Reg], 0
		switch {
		case state.locked || gen.isPinned(register.Reg) || gen.stretch.holds(register):
			continue
		case state.owner != nil:
			cost = 2
		case state.isCopy:
			cost = 1
		}
		if cost < bestCost {
			best, bestCost = register, cost
		}
	}
	state := &gen.registers.states[best.Reg]
	if victim := state.owner; victim != nil {
		victim.where, victim.slot = spilled, gen.registers.spills
		gen.registers.spills++
		gen.Do(MOV, gen.spillSlot(victim.slot), best)
	}
	*state = registerState{}
	return best.As(gen.wordSize)
}

func (gen *generator) spillSlot(slot int) Operand {
	return Rel(Qword, gen.rt.Scratch("spills", 8*maxSpills)).Plus(8 * slot)
}

// own records that v is in register.
func (gen *generator) own(v *value, register Operand) {
	v.where, v.register = inRegister, register.Reg
	gen.registers.states[register.Reg].owner = v
}

// operands brings values into registers and locks them there until release.
func (gen *generator) operands(values ...*value) (registers [3]Operand) {
	for _, v := range values {
		if v != nil && v.where == notComputed {
			gen.compute(v)
		}
	}
	lock := func(v *value) { gen.registers.states[v.register].locked = true }
	for _, v := range values {
		if v != nil && v.where == inRegister {
			lock(v)
		}
	}
	for i, v := range values {
		if v == nil {
			continue
		}
		if v.where == spilled {
			register := gen.allocate()
			gen.Do(MOV, register.As(Qword), gen.spillSlot(v.slot))
			gen.own(v, register)
			lock(v)
		}
		registers[i] = Reg(v.register, gen.wordSize)
	}
	return registers
}

// release counts one use of each value as done.
func (gen *generator) release(values ...*value) {
	for _, v := range values {
		if v == nil {
			continue
		}
		state := &gen.registers.states[v.register]
		state.locked = false
		if v.uses--; v.uses == 0 && state.owner == v {
			state.owner = nil
		}
	}
}

// spare returns the register of operand v if this is its last use, and else a new one.
func (gen *generator) spare(v *value) Operand {
	if v == nil || v.uses > 1 || gen.isPinned(v.register) {
		return gen.allocate()
	}
	gen.registers.states[v.register].isCopy = false
	return Reg(v.register, gen.wordSize)
}

// overwritable is spare, holding v's value.
func (gen *generator) overwritable(v *value) Operand {
	register := gen.spare(v)
	if register.Reg != v.register {
		gen.Do(MOV, register, Reg(v.register, gen.wordSize))
	}
	return register
}
