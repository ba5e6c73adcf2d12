package runtime

// What a program says on stderr: why it was stopped, and `#`. A failure to say
// it is ignored, since there is nowhere left to report that.

import (
	"math/bits"

	. "bfx/asm/x86"
	"bfx/internal/core/ir"
	"bfx/internal/core/machine"
)

// Position packs a source offset's line and column into the number that a check passes.
func (r *Runtime) Position(offset int32) uint64 {
	at := r.file.Position(offset)
	return uint64(at.Line)<<r.columnBits | uint64(at.Column)
}

// PackPosition does at run time what Position does, leaving the result in line.
func (r *Runtime) PackPosition(line, column Operand) {
	r.Do(SHL, line, Imm(r.columnBits))
	r.Do(OR, line, column)
}

// CheckCell finds out, off the hot path, whether one access is the one at fault.
func (r *Runtime) CheckCell() Label {
	return r.routine("check_cell", "faults unless the byte offset in rdx is on the tape. rax is its position.", func() {
		r.compareWithTapeSize(RDX, RCX, 0)
		r.Jump(JAE, r.fault())
		r.Do(RET)
	})
}

// CheckEdges is CheckCell for only these edges.
func (r *Runtime) CheckEdges(edges ir.Edges) Label {
	if edges == ir.BothEdges {
		return r.CheckCell()
	}
	name, onThatSide := "check_left", JS
	if edges == ir.RightEdge {
		name, onThatSide = "check_right", JNS
	}
	return r.routine(name, "is check_cell for one edge.", func() {
		r.Do(TEST, RDX, RDX)
		r.Jump(onThatSide, r.CheckCell())
		r.Do(RET)
	})
}

func (r *Runtime) fault() Label {
	return r.routine("fault", "reports the byte offset in rdx, used at the position in rax.", r.writeFault)
}

func (r *Runtime) writeFault() {
	offset := RDX
	if r.Compact {
		offset = EDX
	}
	report := r.Label("report")
	r.Do(PUSH, RDX)
	r.sayPosition()
	r.Do(POP, RDX)
	r.Do(TEST, offset, offset)
	r.LoadText("off_left", machine.FaultPrefix+"left"+machine.FaultSuffix)
	r.Jump(JS, report)
	r.LoadText("off_right", machine.FaultPrefix+"right"+machine.FaultSuffix)
	if r.Place(report); r.machine.Advice() != "" {
		r.Jump(CALL, r.say())
		r.LoadText("advice", r.machine.Advice())
	}
	r.exitWith(machine.StatusOffTape)
}

// sayPosition delivers the output, and then says the position in rax.
func (r *Runtime) sayPosition() {
	r.Do(PUSH, RAX)
	r.Do(PUSH, RAX)
	r.Do(XOR, EDX, EDX)
	r.callFlush()
	r.LoadText("source_name", r.file.BaseName())
	r.Jump(CALL, r.say())
	r.Do(POP, RAX)
	r.Do(SHR, RAX, Imm(r.columnBits))
	r.callSayNumber(':')
	r.Do(POP, RAX)
	r.Do(AND, EAX, Imm(1<<r.columnBits-1))
	r.callSayNumber(':')
}

func (r *Runtime) stop(name, message string, status int) Label {
	return r.routine(name, "stops the program at the position in rax.", func() {
		r.sayPosition()
		r.LoadText(name+"_error", message)
		r.exitWith(status)
	})
}

// OutOfSteps is where the first command past --max-steps goes.
func (r *Runtime) OutOfSteps() Label {
	return r.stop("out_of_steps", r.machine.OutOfSteps(), machine.StatusOutOfSteps)
}

// Overflow is where a command goes that would add this much to a cell that cannot take it.
func (r *Runtime) Overflow(amount int) Label {
	if amount < 0 {
		return r.stop("underflow", machine.Underflow, machine.StatusOverflow)
	}
	return r.stop("overflow", machine.Overflow, machine.StatusOverflow)
}

func (r *Runtime) say() Label {
	return r.routine("say", "writes the edx bytes at rsi to stderr.", func() {
		if r.Relayed {
			r.load(RDI, stderr)
			r.Jump(JMP, r.relay())
			return
		}
		r.writeStderr()
		r.Do(RET)
	})
}

func (r *Runtime) writeStderr() {
	r.load(RDI, stderr)
	r.load(RAX, SysWrite)
	r.Do(SYSCALL)
}

func (r *Runtime) callSayNumber(before rune) {
	r.load(RDI, int(before))
	r.Jump(CALL, r.routine("say_number", "says the character in dil, then rax in decimal.", func() {
		r.load(RCX, 10)
		end := Mem(Unsized, RSP, -8) // below the stack, clear of the one push that say may make
		r.Do(LEA, RSI, end)
		digit := r.Here("digit")
		r.Do(XOR, EDX, EDX)
		r.Do(DIV, RCX)
		r.Do(ADD, DL, Imm('0'))
		r.Do(DEC, RSI)
		r.Do(MOV, Mem(Byte, RSI, 0), DL)
		r.Do(TEST, RAX, RAX)
		r.Jump(JNZ, digit)
		r.Do(DEC, RSI)
		r.Do(MOV, Mem(Byte, RSI, 0), RDI.As(Byte))
		r.Do(LEA, EDX, end)
		r.Do(SUB, EDX, ESI)
		r.Jump(JMP, r.say())
	}))
}

func (r *Runtime) callSay(name, text string) {
	r.LoadText(name, text)
	r.Jump(CALL, r.say())
}

// Dump is the routine for `#`. It says, for instance, "#1: 72 [101] 0 0 0 0".
func (r *Runtime) Dump() Label {
	return r.routine("dump", "shows the cells around the byte offset in rdx.", func() {
		pointer, cell := R13, R14
		r.Do(PUSH, pointer)
		r.Do(PUSH, cell)
		r.Do(MOV, pointer, RDX)
		if !r.Compact {
			r.callFlush()
		}
		r.dumpIndex(pointer)
		r.dumpCells(pointer, cell)
		r.callSay("newline", "\n")
		r.Do(POP, cell)
		r.Do(POP, pointer)
		r.Do(RET)
	})
}

func (r *Runtime) dumpIndex(pointer Operand) {
	negative, done := r.Label("negative"), r.Label("index_done")
	r.Do(MOV, RAX, pointer)
	r.Do(SAR, RAX, Imm(bits.TrailingZeros(uint(r.machine.CellBytes()))))
	if origin := r.machine.Origin(); origin != 0 {
		r.Do(SUB, RAX, Imm(origin))
	}
	r.Do(TEST, RAX, RAX)
	r.Jump(JS, negative)
	r.callSayNumber('#')
	r.Jump(JMP, done)
	r.Place(negative)
	r.Do(PUSH, RAX)
	r.callSay("hash", "#")
	r.Do(POP, RAX)
	r.Do(NEG, RAX)
	r.callSayNumber('-')
	r.Place(done)
	r.callSay("colon", ":")
}

func (r *Runtime) dumpCells(pointer, cell Operand) {
	width := r.machine.CellBytes()
	current, skip := r.Label("current"), r.Label("next_cell")
	loadCell := func() {
		r.loadTape(RAX)
		r.LoadCell(RAX, Mem(Size(width), RAX, 0).Indexed(cell, 1))
	}
	r.Do(LEA, cell, Mem(Unsized, pointer, -machine.DumpRadius*width))
	top := r.Here("dump_cell")
	r.compareWithTapeSize(cell, RCX, 0)
	r.Jump(JAE, skip)
	r.Do(CMP, cell, pointer)
	r.Jump(JE, current)
	loadCell()
	r.callSayNumber(' ')
	r.Jump(JMP, skip)
	r.Place(current)
	r.callSay("space", " ")
	loadCell()
	r.callSayNumber('[')
	r.callSay("bracket", "]")
	r.Place(skip)
	r.Do(ADD, cell, Imm(width))
	r.Do(LEA, RAX, Mem(Unsized, pointer, machine.DumpRadius*width))
	r.Do(CMP, cell, RAX)
	r.Jump(JLE, top)
}

// LoadCell copies a cell into a whole register, so that nothing has to wait for
// the register's old upper bits.
func (r *Runtime) LoadCell(register, cell Operand) {
	if cell.Size < Dword {
		r.Do(MOVZX, register.As(Dword), cell)
	} else {
		r.Do(MOV, register.As(cell.Size), cell)
	}
}
