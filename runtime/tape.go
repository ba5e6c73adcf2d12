package runtime

// Where the tape lies. An executable has it last in BSS. A function needs a
// fresh one for each call, and must link beside other code: it clears a small
// tape in BSS, and maps a large one, which then costs only the pages in use.

import (
	. "bfx/asm/x86"
	"bfx/internal/core/machine"
)

// What mmap and mprotect take.
const (
	PageSize            = 4096
	readOnly, readWrite = 1, 3
	freshPages          = 0x2 | 0x20 | 0x4000 // private, anonymous, and with no memory set aside
	fixedPlace          = 0x10
)

const (
	cacheLine = 64
	// maxCleared is the most bytes that are quicker to clear than to map.
	maxCleared = 1 << 18
)

func wholeLines(bytes int) int { return (bytes + cacheLine - 1) &^ (cacheLine - 1) }

// TapeIsIndirect reports that the Tape label holds the address of cell 0, instead of being it.
func (r *Runtime) TapeIsIndirect() bool { return r.Function != "" }

func (r *Runtime) paddedBytes() int { return r.tapeBytes() + 2*r.padding }

func (r *Runtime) mapsTape() bool { return r.TapeIsIndirect() && r.paddedBytes() > maxCleared }

// loadTape puts the address of cell 0 in a register.
func (r *Runtime) loadTape(register Operand) {
	if r.TapeIsIndirect() {
		r.Do(MOV, register, Rel(Qword, r.Tape))
	} else {
		r.LoadAddress(register, r.Tape)
	}
}

// ReserveTape puts the tape last in memory, between stretches of zeros. They
// let code look a little past an edge, and make a scan for zero stop there.
func (r *Runtime) ReserveTape() {
	switch {
	case r.TapeIsIndirect():
		r.Reserve(r.Tape, int(Qword), int(Qword))
	case r.Reach > 0:
		r.reserveWindow()
	case r.machine.Unbounded:
		r.Variable("left_padding", r.padding, cacheLine)
		r.Reserve(r.Tape, 0, PageSize)
	case r.padding == 0:
		r.Reserve(r.Tape, r.tapeBytes(), 1)
	default:
		r.Variable("left_padding", r.padding, cacheLine)
		r.Reserve(r.Tape, r.tapeBytes(), cacheLine)
		r.Variable("right_padding", r.padding, 1)
	}
}

// makeTape fills in an indirect Tape.
func (r *Runtime) makeTape() {
	if r.mapsTape() {
		r.mapTape()
	} else {
		// An earlier call may have left anything, in the padding too.
		cells := r.Scratch("cells", wholeLines(r.paddedBytes()))
		r.LoadAddress(RDI, cells)
		r.Do(MOV, ECX, Imm(r.paddedBytes()))
		r.Do(XOR, EAX, EAX)
		r.Do(REPSTOSB)
		r.LoadAddress(RAX, cells)
	}
	r.Do(ADD, RAX, Imm(r.padding))
	r.Do(MOV, Rel(Qword, r.Tape), RAX)
}

// mapTape leaves the address of fresh zeros in rax.
func (r *Runtime) mapTape() {
	mapped := r.Label("mapped")
	r.Do(XOR, EDI, EDI)
	r.Do(MOV, RSI, Imm(r.paddedBytes()))
	r.Do(MOV, EDX, Imm(readWrite))
	r.Do(MOV, R10, Imm(freshPages))
	r.Do(OR, R8, Imm(-1))
	r.Do(XOR, R9.As(Dword), R9.As(Dword))
	r.load(RAX, SysMmap)
	r.Do(SYSCALL)
	r.Do(TEST, RAX, RAX)
	r.Jump(JNS, mapped)
	r.LoadText("memory_error", machine.MemoryError)
	r.exitWith(machine.StatusIOError)
	r.Place(mapped)
}

// unmapTape keeps rdi.
func (r *Runtime) unmapTape() {
	never := r.Label("never_mapped")
	r.Do(PUSH, RDI)
	r.loadTape(RDI)
	r.Do(SUB, RDI, Imm(r.padding))
	r.Jump(JLE, never)
	r.Do(MOV, RSI, Imm(r.paddedBytes()))
	r.load(RAX, sysMunmap)
	r.Do(SYSCALL)
	r.Do(MOV, Rel(Qword, r.Tape), Imm(0))
	r.Place(never)
	r.Do(POP, RDI)
}
