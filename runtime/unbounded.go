package runtime

// An unbounded tape is too large for BSS, all of which the kernel must promise. It is
// mapped at start-up, where BSS ends, with nothing set aside. A kernel that is strict
// refuses even that. Then it is mapped read-only, and each part is made writable
// when a write to it first faults.

import (
	. "bfx/asm/x86"
	"bfx/internal/core/machine"
)

// What sigaction takes, and what a handler gets.
const (
	segmentationFault        = 11
	withInfo, withRestorer   = 0x4, 0x4000000
	signalSetBytes           = 8
	signalCode, faultAddress = 8, 16 // in siginfo_t
	unblock                  = 1
)

// MapAt is the system call that maps bytes of zeros at a label. r9 must be 0.
func MapAt(label Label, bytes int) []Inst {
	return []Inst{
		NewInst(MOV, EDI, Addr(label)), NewInst(MOV, RSI, Imm(bytes)), NewInst(MOV, R10, Imm(freshPages|fixedPlace)),
		NewInst(PUSH, Imm(readWrite)), NewInst(POP, RDX), NewInst(PUSH, Imm(SysMmap)), NewInst(POP, RAX), NewInst(SYSCALL),
	}
}

// mapUnbounded runs first in a process, while its registers are zero. It leaves rdx so.
func (r *Runtime) mapUnbounded() {
	mapped := r.Label("mapped")
	r.Add(MapAt(r.Tape, (r.tapeBytes()+r.padding+r.partBytes()-1)&^(r.partBytes()-1))...)
	if r.Do(TEST, RAX, RAX); r.NoSignals {
		r.Jump(JS, r.noMemory())
	} else {
		r.Jump(JNS, mapped)
		r.mapByParts()
		r.Place(mapped)
	}
	r.Do(XOR, EDX, EDX)
}

// partBytes keeps the parts, each of which may be a mapping of its own, to half of the 65,530 that Linux allows by default.
func (r *Runtime) partBytes() int { return r.tapeBytes() >> 15 }

func (r *Runtime) mapByParts() {
	r.load(RDX, readOnly)
	r.load(RAX, SysMmap)
	r.Do(SYSCALL)
	r.Do(TEST, RAX, RAX)
	r.Jump(JS, r.noMemory())
	action := []Operand{Imm(0), Addr(r.signalReturn()), Imm(withInfo | withRestorer), Addr(r.firstWrite())}
	for _, field := range action {
		r.Do(MOV, EAX, field)
		r.Do(PUSH, RAX)
	}
	r.load(RDI, segmentationFault)
	r.Do(MOV, RSI, RSP)
	r.Do(XOR, EDX, EDX)
	r.load(R10, signalSetBytes)
	r.load(RAX, sysSigaction)
	r.Do(SYSCALL)
	r.Remark("a signal that the parent left blocked would kill the process")
	r.Do(MOV, Mem(Qword, RSP, 0), Imm(1<<(segmentationFault-1)))
	r.load(RDI, unblock)
	r.load(RAX, sysSigprocmask)
	r.Do(SYSCALL)
	for range action {
		r.Do(POP, RAX)
	}
}

// dieIfSent starts a handler, where rax is 0. A SIGSEGV that comes from a process has a code
// of 0 or less. The signal is blocked now, so a real one kills as it would have with no handler.
func (r *Runtime) dieIfSent() {
	fault := r.Label("real_fault")
	r.Do(CMP, Mem(Dword, RSI, signalCode), EAX)
	r.Jump(JG, fault)
	r.Do(MOV, EAX, Mem(Dword, RAX, 0))
	r.Place(fault)
}

func (r *Runtime) firstWrite() Label {
	return r.routine("first_write", "handles SIGSEGV by making that part of the tape writable.", func() {
		r.dieIfSent()
		r.Do(MOV, RDI, Mem(Qword, RSI, faultAddress))
		r.Do(SUB, RDI, Addr(r.Tape))
		r.Do(AND, RDI, Imm(-r.partBytes()))
		r.Do(ADD, RDI, Addr(r.Tape))
		r.load(RSI, r.partBytes())
		r.load(RDX, readWrite)
		r.load(RAX, sysMprotect)
		r.Do(SYSCALL)
		r.Do(TEST, EAX, EAX)
		r.Jump(JS, r.noMemory())
		r.Do(RET)
	})
}

func (r *Runtime) signalReturn() Label {
	return r.routine("signal_return", "goes back from a handler.", func() {
		r.load(RAX, sysSigreturn)
		r.Do(SYSCALL)
		r.NeverReturns()
	})
}

func (r *Runtime) noMemory() Label {
	return r.routine("no_memory", "delivers the output, and stops the program.", func() {
		r.Do(XOR, EDX, EDX)
		r.callFlush()
		r.LoadText("memory_error", machine.MemoryError)
		r.exitWith(machine.StatusIOError)
	})
}
