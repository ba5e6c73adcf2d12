package native

// Where each cell's value is: in memory, in the register that it was promoted to, or also in one that
// it was last loaded to or stored from. Such a copy lasts until a call, or a label that other code reaches.

import (
	"math"
	"slices"

	. "bfx/asm/x86"
	"bfx/internal/core/compiled"
	"bfx/internal/core/ir"
	"bfx/internal/core/source"
)

const noCell = math.MinInt32

type cellMap struct {
	*emitter
	context
	registers registerFile
	flags     flagState
	nonZero   int // a cell, counted from rbx, that is known not to be zero; or noCell
}

// context is the state that out-of-line code must share with the code that it left.
type context struct {
	// bias is how far the pointer has moved beyond rbx, in an unrolled loop.
	bias int
	// promoted are the cells in the first of keptRegisters.
	promoted []ir.Promotion
	// held is the bookmark that is in a register, until its scan.
	held    *ir.Bookmark
	hasEnds bool
	cold    bool
	inLoop  bool
	// walkStride is that of the walk that the code is in, if it is in no loop inside that; or else 0.
	walkStride int
	// nodesAround counts those of the lists that the code is in, up to its loop's body.
	nodesAround int
	// fallback is the outermost that the code is in.
	fallback ir.Detour
	// countsWork holds in a fallback that backs off.
	countsWork bool
}

// keptRegisters are those that the runtime keeps. A loop's ends take the last two.
var (
	keptRegisters   = []Operand{R14, R10, R9, R8, R13, R12}
	lowEnd, highEnd = R12, R13
)

// promotable are the registers that cells may be promoted to.
func (c *cellMap) promotable() []Operand {
	if c.hasEnds {
		return keptRegisters[:4:4]
	}
	return keptRegisters
}

// homes are the registers of the promoted cells.
func (c *cellMap) homes() []Operand { return c.promotable()[:len(c.promoted)] }

func (c *cellMap) home(cell int) (register Operand, ok bool) {
	for i, p := range c.promoted {
		if p.Cell == cell {
			return c.homes()[i], true
		}
	}
	return Operand{}, false
}

// isReserved reports a register that holds a promoted cell, an end or a bookmark.
func (c *cellMap) isReserved(register uint8) bool {
	return c.hasEnds && (register == lowEnd.Reg || register == highEnd.Reg) || c.held != nil && register == heldPointer.Reg ||
		slices.ContainsFunc(c.homes(), func(home Operand) bool { return home.Reg == register })
}

// promote makes these the promoted cells. One that keeps its place among them stays in its register.
func (c *cellMap) promote(cells []ir.Promotion) {
	stays := func(i int) bool { return i < min(len(cells), len(c.promoted)) && cells[i] == c.promoted[i] }
	for i, p := range c.promoted {
		if p.Written && !stays(i) {
			c.Do(MOV, c.memory(p.Cell), c.promotable()[i].As(c.cellSize))
		}
	}
	for i, p := range cells {
		if !stays(i) {
			c.rt.LoadCell(c.promotable()[i], c.memory(p.Cell))
		}
	}
	c.registers.forget()
	c.promoted = cells
}

// address is where a cell lies on the tape.
func (c *cellMap) address(cell int) Operand { return Mem(Unsized, pointer, c.bytes(cell+c.bias)) }

func (c *cellMap) memory(cell int) Operand {
	if cell >= ir.TripCount {
		return Rel(c.cellSize, c.rt.Scratch("aside", 8*(c.g.Limits.Window+2))).Plus(8 * (cell - ir.TripCount))
	}
	return c.address(cell).As(c.cellSize)
}

// cell is the nearest place that holds a cell's value.
func (c *cellMap) cell(cell int) Operand {
	if register, ok := c.home(cell); ok {
		return register.As(c.cellSize)
	}
	if register, ok := c.registers.copyOf(cell + c.bias); ok {
		return Reg(register, c.cellSize)
	}
	return c.memory(cell)
}

// rememberCopy notes that register holds cell's value.
func (c *cellMap) rememberCopy(register Operand, cell int) {
	if state := &c.registers.states[register.Reg]; !c.Plain && !c.isReserved(register.Reg) && register.Reg != RAX.Reg {
		state.isCopy, state.cell = true, cell+c.bias
	}
}

// invalidate notes that cell is about to change.
func (c *cellMap) invalidate(cell int) {
	c.registers.drop(cell + c.bias)
	if c.flags.cell == cell+c.bias {
		c.flags = flagState{}
	}
	if c.nonZero == cell+c.bias {
		c.nonZero = noCell
	}
}

// assign gives a cell the value of a register or an immediate.
func (c *cellMap) assign(cell int, operand Operand) {
	c.invalidate(cell)
	if register, ok := c.home(cell); ok {
		c.Do(MOV, register.As(c.wordSize), sized(operand, c.wordSize))
		return
	}
	c.Do(MOV, c.memory(cell), sized(operand, c.cellSize))
	if operand.Kind == Register {
		c.rememberCopy(operand, cell)
	}
}

func sized(operand Operand, size Size) Operand {
	if operand.Kind == Immediate {
		return operand
	}
	return operand.As(size)
}

func (c *cellMap) move(by int) {
	switch distance := c.bytes(by); {
	case !FitsInt32(int64(distance)):
		c.Do(MOV, RAX, Imm(distance))
		c.Do(ADD, pointer, RAX)
	case c.flagsIntact():
		c.Do(LEA, pointer, Mem(Unsized, pointer, distance)) // keeps the flags for the test to come
	default:
		c.Do(ADD, pointer, Imm(distance))
	}
	c.registers.shift(by)
	c.flags.cell, c.nonZero = c.flags.cell-by, noCell
}

func (c *cellMap) call(routine Label) {
	c.Jump(CALL, routine)
	c.registers.forget()
}

// join places a label that several paths reach, so nothing is known to be in registers.
func (c *cellMap) join(label Label) {
	c.Place(label)
	c.forget()
}

// rejoin places a label that every path reaches with these copies.
func (c *cellMap) rejoin(label Label, copies registerFile) {
	c.join(label)
	c.registers = copies
}

// restore makes the registers hold the copies that want has. It keeps the flags.
// It is a parallel move: a register is filled only once its own copy has been handed on, unless they form a cycle.
func (c *cellMap) restore(want registerFile) {
	unfilled := make([]int, 0, len(want.states))
	for number, state := range want.states {
		if now := c.registers.states[number]; state.isCopy && (!now.isCopy || now.cell != state.cell) {
			unfilled = append(unfilled, number)
		}
	}
	isFree := func(number int) bool {
		now := c.registers.states[number]
		return !now.isCopy || !slices.ContainsFunc(unfilled, func(other int) bool { return want.states[other].cell == now.cell })
	}
	for len(unfilled) > 0 {
		next := max(0, slices.IndexFunc(unfilled, isFree))
		c.fill(uint8(unfilled[next]), want.states[unfilled[next]])
		unfilled = slices.Delete(unfilled, next, next+1)
	}
}

// fill makes a register the only copy of a cell.
func (c *cellMap) fill(number uint8, state registerState) {
	if from := c.cell(state.cell - c.bias); from.Kind == Register {
		c.registers.states[from.Reg].isCopy = false
		c.Do(MOV, Reg(number, c.wordSize), from.As(c.wordSize))
	} else {
		c.rt.LoadCell(Reg(number, Qword), from)
	}
	c.registers.states[number] = state
}

func (c *cellMap) forget() {
	c.registers.forget()
	c.flags, c.nonZero = flagState{}, noCell
}

// about notes what the instructions to come are for.
func (c *cellMap) about(n ir.Node, span source.Span, cell int) {
	if c.Options.Annotate {
		held, _ := c.home(cell)
		c.Code.Annotate(compiled.Origin{Span: span, Node: n, Cell: cell + c.bias, Held: held, Cold: c.cold, Detour: c.fallback})
	}
}
