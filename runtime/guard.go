package runtime

// A guarded tape needs no checks in the program's code. It lies between pages that
// are not mapped, so a step off it is a SIGSEGV.
//
// But a tape is seldom a whole number of pages, and then only one edge at a time can
// meet a page's. So the program works in a window of whole pages, which shows the
// tape's first cells or its last. A touch of the others is a SIGSEGV too. The handler
// saves the window, fills it from the other end, moves rbx to match, and returns.
//
//	tape    |0 . . . . . . . . . . . . . 29999|
//	window  |0 . . . . . . . . . . 28671|         at first
//	              |1328 . . . . . . . . . 29999|  after a touch of cell 28672

import (
	. "bfx/asm/x86"
	"bfx/internal/core/machine"
)

// mostGuarded bounds, in bytes, a tape that must be copied, and the gap that guards one.
const mostGuarded = 64 << 20

// CanGuard reports whether a tape can be guarded from code that uses no
// address more than reach bytes from the one that it used before.
func CanGuard(m machine.Machine, reach int) bool {
	bytes := m.Tape * m.CellBytes()
	// With one page, a loop in the tape's middle could change ends on every iteration.
	slides := bytes > 2*PageSize && bytes <= mostGuarded
	return !m.Unchecked && !m.Unbounded && reach <= mostGuarded && (bytes%PageSize == 0 || slides)
}

// BetweenEnds is how many bytes are in the window at either end, and whether it ever slides.
func BetweenEnds(m machine.Machine) (bytes int, slides bool) {
	hidden := m.Tape * m.CellBytes() % PageSize
	return m.Tape*m.CellBytes() - 2*hidden, hidden != 0
}

func (r *Runtime) windowBytes() int { return r.tapeBytes() &^ (PageSize - 1) }

// gapBytes allows for a step from a cell that is on the tape but outside the window.
func (r *Runtime) gapBytes() int { return (r.Reach + 2*PageSize) &^ (PageSize - 1) }

// reserveWindow needs no gap on the right, where memory ends.
func (r *Runtime) reserveWindow() {
	r.Reserve(r.symbol("gap"), r.gapBytes(), PageSize)
	r.Reserve(r.Tape, r.windowBytes(), PageSize)
}

// raiseGuard runs first in a process, while its registers are zero.
func (r *Runtime) raiseGuard() {
	r.Do(MOV, AL, Imm(sysMunmap))
	r.LoadAddress(RDI, r.symbol("gap"))
	r.Do(MOV, ESI, Imm(r.gapBytes()))
	r.Do(SYSCALL)

	r.Remark("a signal that the parent left blocked would kill the process")
	r.Do(PUSH, Imm(1<<(segmentationFault-1)))
	r.load(RDI, unblock)
	r.Do(MOV, R10.As(Byte), Imm(signalSetBytes))
	r.callWithStack(sysSigprocmask)

	r.Remark("struct sigaction: an empty mask, the restorer, the flags, the handler")
	r.Do(PUSH, RAX)
	r.Do(PUSH, Addr(r.signalReturn()))
	r.Do(PUSH, Imm(withInfo|withRestorer))
	r.Do(PUSH, Addr(r.routine("outside", "handles SIGSEGV: rsi is its siginfo_t, and rdx its ucontext_t.", r.writeOutside)))
	r.load(RDI, segmentationFault)
	r.callWithStack(sysSigaction)
}

// callWithStack makes a system call whose second argument has been pushed. rax must be under 256.
func (r *Runtime) callWithStack(call int) {
	r.Do(PUSH, RSP)
	r.Do(POP, RSI)
	r.Do(MOV, AL, Imm(call))
	r.Do(SYSCALL)
}

// touchCell takes any SIGSEGV before a routine has done something that shows.
func (r *Runtime) touchCell() {
	if r.Reach > 0 {
		r.Do(MOV, AL, Mem(Byte, RBX, 0))
	}
}

// Where a ucontext_t holds the interrupted registers.
const savedRBX, savedRSP, savedRIP = 128, 160, 168

// writeOutside finds the registers as the program left them, but for rax, rdx, rsi, rdi and rsp.
func (r *Runtime) writeOutside() {
	r.dieIfSent()
	r.Do(SUB, RDX, Imm(-savedRBX))
	saved := func(size Size, register int) Operand { return Mem(size, RDX, register-savedRBX) }
	r.Do(MOV, EBP, Mem(Dword, RSI, faultAddress))
	r.LoadAddress(RSI, r.Tape)
	r.Do(SUB, EBP, ESI)
	if r.windowBytes() < r.tapeBytes() {
		r.slideIfOnTape(saved(Dword, savedRBX))
	}
	r.Do(MOV, ECX, saved(Dword, savedRIP))
	r.Do(MOV, RSP, saved(Qword, savedRSP))
	r.findPosition()
	r.Do(MOV, EDX, EBP)
	r.Place(r.symbol("fault"))
	r.writeFault()
}

// slideIfOnTape takes the window's address in esi, and an offset from it in ebp. It goes on only if that is off the tape.
func (r *Runtime) slideIfOnTape(pointer Operand) {
	hidden := r.Scratch("hidden", int(Dword)+r.tapeBytes()) // the bytes to the window's left; then a copy of the tape
	off := r.Label("off_tape")
	count, first := Mem(Dword, RBX, -int(Dword)), Mem(Unsized, RBX, 0).Indexed(RAX, 1)
	r.Do(MOV, EBX, Addr(hidden).Plus(int(Dword)))
	r.Do(MOV, EAX, count)
	r.Do(ADD, EBP, EAX)
	r.Do(CMP, EBP, Imm(r.tapeBytes()))
	r.Jump(JAE, off)

	r.Do(ADD, pointer, EAX)
	r.Do(LEA, EDI, first)
	r.Do(MOV, ECX, Imm(r.windowBytes()))
	r.Do(PUSH, RSI)
	r.Do(PUSH, RCX)
	r.Do(REPMOVSB)
	r.Do(XOR, EAX, Imm(r.tapeBytes()-r.windowBytes()))
	r.Do(MOV, count, EAX)
	r.Do(SUB, pointer, EAX)
	r.Do(LEA, ESI, first)
	r.Do(POP, RCX)
	r.Do(POP, RDI)
	r.Do(REPMOVSB)
	r.Do(RET)
	r.Place(off)
}
