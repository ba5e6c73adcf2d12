package native

// Tests of a cell. One is left out if the flags already hold its answer, or if the answer is known.

import (
	. "bfx/asm/x86"
	"bfx/internal/core/ir"
)

// flagState remembers that an instruction left the zero flag describing a cell.
type flagState struct {
	cell  int // counted from rbx
	after int // the length of Text just after that instruction; 0 for none
}

func (c *cellMap) flagsIntact() bool {
	const furthestBack = 8
	since := c.Text[c.flags.after:]
	if c.Plain || c.flags.after == 0 || len(since) > furthestBack {
		return false
	}
	for i := range since {
		if op := since[i].Op; op != MOV && op != MOVZX && op != LEA {
			return false
		}
	}
	return true
}

func (c *cellMap) isNonZero(cell int) bool { return !c.Plain && c.nonZero == cell+c.bias }

// compareCell sets the zero flag if cell holds value.
func (c *cellMap) compareCell(cell int, value uint64) {
	if value != 0 || c.flags.cell != cell+c.bias || !c.flagsIntact() {
		c.orderCell(cell, value)
	}
}

// orderCell sets all the flags, for cell against value. It loads the cell first, since on AMD's
// Zen a comparison with memory, among fresh stores to nearby cells, can take ten times as long.
func (c *cellMap) orderCell(cell int, value uint64) {
	operand := c.cell(cell)
	if operand.Kind != Register && !c.Plain && FitsInt32(c.g.Signed(value)) {
		register := c.idleRegister()
		c.rt.LoadCell(register, operand)
		c.rememberCopy(register, cell)
		operand = register.As(c.cellSize)
	}
	if value == 0 && operand.Kind == Register {
		c.Do(TEST, operand, operand)
	} else {
		c.Do(CMP, operand, c.immediate(value))
	}
}

func (c *cellMap) jumpOnCell(cell int, jump Op, target Label) {
	c.compareCell(cell, 0)
	c.Jump(jump, target)
}

func (c *cellMap) jumpIfOffTape(bounds ir.Bounds, target Label) {
	bounds.Range = bounds.Shift(c.bias)
	c.rt.JumpIfOffTape(pointer, bounds, target)
}
