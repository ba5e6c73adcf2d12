package native

// The instructions for each value that select.go makes.

import (
	"math/bits"

	. "bfx/asm/x86"
	"bfx/internal/core/ir"
)

// compute generates v into a register.
func (c *blockCompiler) compute(v *value) {
	operands := c.operands(v.a, v.b, v.c)
	result := c.instructions(v, operands[0], operands[1])
	c.release(v.a, v.b, v.c)
	c.own(v, result)
}

func (c *blockCompiler) instructions(v *value, a, b Operand) (result Operand) {
	switch v.op {
	case opConst:
		result = c.allocate()
		c.Do(MOV, result, Imm(v.constant&c.g.Mask))
	case opLoad:
		return c.load(v.cell)
	case opAdd:
		result = c.spare(v.a)
		c.Do(LEA, result, Mem(Unsized, a, 0).Indexed(b, int(v.constant)))
	case opAddConst:
		result = c.spare(v.a)
		if addend := c.immediate(v.constant); addend.Kind == Immediate {
			c.Do(LEA, result, Mem(Unsized, a, int(addend.Value)))
		} else {
			c.Do(LEA, result, Mem(Unsized, a, 0).Indexed(addend, 1))
		}
	case opAddCell:
		result = c.overwritable(v.a)
		c.Do(ADD, result.As(c.cellSize), c.cell(v.cell))
	case opSub, opMul, opAnd:
		result = c.overwritable(v.a)
		c.Do([...]Op{opSub: SUB, opMul: IMUL, opAnd: AND}[v.op], result, b)
	case opNegate:
		result = c.overwritable(v.a)
		c.Do(NEG, result)
	case opMulConst:
		return c.multiplyByConstant(v, a)
	case opSelect:
		result = c.overwritable(v.c)
		c.Do(TEST, a.As(c.cellSize), a.As(c.cellSize))
		c.Do(CMOVNZ, result, b)
	case opZeroMask:
		result = c.spare(v.a)
		c.Do(CMP, a.As(c.cellSize), Imm(1))
		c.Do(SBB, result, result)
	case opMin:
		result = c.overwritable(v.a)
		c.Do(CMP, result.As(c.cellSize), b.As(c.cellSize))
		c.Do(CMOVA, result, b)
	case opWiden:
		result = c.spare(v.a)
		c.Do(MOVZX, result, a.As(c.cellSize))
	case opDiv:
		result = c.spare(v.a)
		c.divide(a, b)
		c.Do(MOV, result, RAX.As(c.wordSize))
	case opDivConst: // a reciprocal of twice the cell's width, rounded up, is exact
		result = c.spare(v.a)
		precision := 2 * c.program.Machine.Bits
		c.Do(IMUL, result.As(Qword), a.As(Qword), Imm(uint64(1)<<precision/v.constant+1))
		c.Do(SHR, result.As(Qword), Imm(precision))
	case opShiftRight:
		result = c.overwritable(v.a)
		c.Do(SHR, result, Imm(v.constant))
	case opLookup:
		result = c.spare(v.a)
		c.rt.LoadAddress(RAX, c.table(v.table))
		c.rt.LoadCell(result, Mem(c.cellSize, RAX, 0).Indexed(a.As(Qword), int(c.cellSize)))
	}
	return result
}

func (c *blockCompiler) load(cell int) Operand {
	if held := c.cell(cell); held.Kind == Register {
		return held.As(c.wordSize)
	}
	register := c.allocate()
	c.rt.LoadCell(register, c.memory(cell))
	c.rememberCopy(register, cell)
	return register
}

func (c *blockCompiler) multiplyByConstant(v *value, a Operand) (result Operand) {
	switch factor := v.constant; {
	case factor == 2 || factor == 3 || factor == 5 || factor == 9:
		result = c.spare(v.a)
		c.Do(LEA, result, Mem(Unsized, a, 0).Indexed(a, int(factor-1)))
	case bits.OnesCount64(factor) == 1:
		result = c.overwritable(v.a)
		c.Do(SHL, result, Imm(bits.TrailingZeros64(factor)))
	case FitsInt32(c.g.Signed(factor)):
		result = c.spare(v.a)
		c.Do(IMUL, result, a, c.immediate(factor))
	default:
		result = c.overwritable(v.a)
		c.Do(IMUL, result, c.immediate(factor))
	}
	return result
}

// divide leaves a/b in rax, or 0 if b is 0. Dividing by 1 would take longer than the one iteration that it may stand for.
func (c *blockCompiler) divide(a, b Operand) {
	done := c.Label("divided")
	c.Do(XOR, EAX, EAX)
	c.Do(CMP, b, Imm(1))
	c.Jump(JB, done)
	c.Do(MOV, RAX.As(c.wordSize), a)
	c.Jump(JE, done)
	c.Do(XOR, EDX, EDX)
	c.Do(DIV, b)
	c.Place(done)
}

func (c *blockCompiler) table(t *ir.Table) Label {
	if c.tables[t] == 0 {
		c.tables[t] = c.Constant(c.Label("table"), c.program.Machine.Pack(t.Values))
	}
	return c.tables[t]
}
