package native

// Register allocation, on demand. A value takes a register when it is first
// needed and gives it back after its last use; if none is free, another value
// is spilled.
//
// rax and rdx stay out of this, as temporaries for division and tape checks.

import (
	"slices"

	. "bfx/asm/x86"
	"bfx/internal/core/ir"
)

// allocatable is in order of preference. Reserved registers are skipped.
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

func (f *registerFile) drop(cell int) {
	if register, ok := f.copyOf(cell); ok {
		f.states[register].isCopy = false
	}
}

// needed has only the copies that these stores read, or that go from one iteration to the next.
func (c *blockCompiler) needed(stores ir.Stores) (copies registerFile) {
	for i, state := range c.registers.states {
		cell := state.cell - c.bias
		if state.isCopy && (stores.Reads(cell) || slices.Contains(c.carried, cell) || slices.Contains(c.wanted, cell)) {
			copies.states[i] = registerState{isCopy: true, cell: state.cell}
		}
	}
	return copies
}

func (c *blockCompiler) isWanted(s ir.Store) bool { return slices.Contains(c.wanted, s.Cell) }

// loadWanted comes before a branch over stores. Those that the next iteration wants then have a register on both paths.
func (c *blockCompiler) loadWanted(stores ir.Stores) {
	for _, store := range stores {
		if c.isWanted(store) && c.cell(store.Cell).Kind != Register {
			register := c.idleRegister()
			c.rt.LoadCell(register, c.memory(store.Cell))
			c.rememberCopy(register, store.Cell)
		}
	}
}

// idleRegister is one of the scratch registers that holds nothing, or else a temporary.
func (c *cellMap) idleRegister() Operand {
	for _, register := range allocatable {
		if state := c.registers.states[register.Reg]; !state.isCopy && state.owner == nil && !slices.Contains(keptRegisters, register) {
			return register
		}
	}
	return RAX
}

// allocate returns a register that holds nothing of worth: an empty one, else a
// copy of a cell, else one whose value it spills.
func (c *blockCompiler) allocate() Operand {
	best, bestCost := Operand{}, 3
	for _, register := range allocatable {
		state, cost := &c.registers.states[register.Reg], 0
		switch {
		case state.locked || c.isReserved(register.Reg):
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
	state := &c.registers.states[best.Reg]
	if victim := state.owner; victim != nil {
		victim.where, victim.slot = spilled, c.registers.spills
		c.registers.spills++
		c.Do(MOV, c.spillSlot(victim.slot), best)
	}
	*state = registerState{}
	return best.As(c.wordSize)
}

func (c *blockCompiler) spillSlot(slot int) Operand {
	return Rel(Qword, c.rt.Scratch("spills", 8*maxSpills)).Plus(8 * slot)
}

// own records that v is in register.
func (c *blockCompiler) own(v *value, register Operand) {
	v.where, v.register = inRegister, register.Reg
	c.registers.states[register.Reg].owner = v
}

// operands brings values into registers and locks them there until release.
func (c *blockCompiler) operands(values ...*value) (registers [3]Operand) {
	for _, v := range values {
		if v != nil && v.where == notComputed {
			c.compute(v)
		}
	}
	lock := func(v *value) { c.registers.states[v.register].locked = true }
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
			register := c.allocate()
			c.Do(MOV, register.As(Qword), c.spillSlot(v.slot))
			c.own(v, register)
			lock(v)
		}
		registers[i] = Reg(v.register, c.wordSize)
	}
	return registers
}

// release counts one use of each value as done.
func (c *blockCompiler) release(values ...*value) {
	for _, v := range values {
		if v == nil {
			continue
		}
		state := &c.registers.states[v.register]
		state.locked = false
		if v.uses--; v.uses == 0 && state.owner == v {
			state.owner = nil
		}
	}
}

// spare returns the register of operand v if this is its last use, and else a new one.
func (c *blockCompiler) spare(v *value) Operand {
	if v == nil || v.uses > 1 || c.isReserved(v.register) || c.isHandedOn(v) {
		return c.allocate()
	}
	c.registers.states[v.register].isCopy = false
	return Reg(v.register, c.wordSize)
}

// isHandedOn reports that v has been stored to a cell that the next iteration wants in a register.
func (c *blockCompiler) isHandedOn(v *value) bool {
	state := c.registers.states[v.register]
	cell := state.cell - c.bias
	return state.isCopy && slices.Contains(c.wanted, cell) && (v.op != opLoad || v.cell != cell)
}

// overwritable is spare, holding v's value.
func (c *blockCompiler) overwritable(v *value) Operand {
	register := c.spare(v)
	if register.Reg != v.register {
		c.Do(MOV, register, Reg(v.register, c.wordSize))
	}
	return register
}
