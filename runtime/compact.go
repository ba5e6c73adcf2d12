package runtime

// The I/O of -Os. It behaves as the fast I/O does, but keeps its state in
// registers, which a process starts with as zero:
//
//	r8d   bytes of output buffered      r10d  the next byte of input
//	r9b   0 if stdout is a terminal     r12d  bytes of input buffered
//
// Its routines change only rax and r11, and return with edx 0. That leaves the
// registers with the shortest calls free to hold the addresses of routines.

import (
	. "bfx/asm/x86"
	"bfx/internal/core/machine"
)

var (
	outputUsed      = R8
	terminalProbe   = R9
	inputNext       = R10
	inputLeft       = R12
	compactPreserve = []Operand{RCX, RSI, RDI}
)

// CompactSetup writes the start-up code. All output must have been asked for.
func (r *Runtime) CompactSetup() {
	if r.machine.Unbounded {
		r.mapUnbounded()
	} else if r.Reach > 0 {
		r.raiseGuard()
	}
	if r.buffersOutput() {
		r.probeTerminal()
		r.Do(XCHG, EAX, terminalProbe.As(Dword))
		r.Do(XOR, EDX, EDX)
	}
}

func (r *Runtime) preserving(write func()) {
	for _, register := range compactPreserve {
		r.Do(PUSH, register)
	}
	write()
	for i := range compactPreserve {
		r.Do(POP, compactPreserve[len(compactPreserve)-1-i])
	}
}

func (r *Runtime) compactPut() {
	if r.machine.Unbuffered {
		r.touchCell()
		r.preserving(func() {
			r.Do(MOV, ESI, EBX)
			r.Do(INC, EDX)
			r.WriteAllInPlace()
		})
		r.Do(RET)
		return
	}
	done := r.Label("done")
	r.Do(MOV, AL, Mem(Byte, RBX, 0))
	r.Do(MOV, Mem(Byte, outputUsed, 0).At(r.outputBuffer()), AL)
	r.Do(INC, outputUsed.As(Dword))
	r.Do(OR, AL, terminalProbe.As(Byte))
	r.Do(CMP, AL, Imm('\n'))
	r.Jump(JE, r.flush())
	r.Do(BT, outputUsed.As(Dword), Imm(bufferBits))
	r.Jump(JNC, done)
	r.Place(r.flush())
	r.Do(XCHG, EDX, outputUsed.As(Dword))
	r.Do(TEST, EDX, EDX)
	r.Jump(JZ, done)
	r.preserving(func() {
		r.LoadAddress(RSI, r.outputBuffer())
		r.WriteAllInPlace()
	})
	r.Place(done)
	r.Do(RET)
}

func (r *Runtime) compactGet() {
	cell := Mem(Size(r.machine.CellBytes()), RBX, 0)
	take, store, done := r.Label("take"), r.Label("store"), r.Label("done")
	r.touchCell()
	r.Do(DEC, inputLeft.As(Dword))
	r.Jump(JNS, take)
	if r.machine.HasInput { // all of it comes at the first read
		r.Do(MOV, EAX, Imm(len(r.machine.Input)))
		r.Do(SUB, EAX, r.Global("input_given", Dword))
		r.Do(ADD, r.Global("input_given", Dword), EAX)
		r.LoadAddress(inputNext, r.ownInput())
	} else {
		r.callFlush()
		r.preserving(func() {
			buffer, size := r.inputBuffer()
			r.Do(XOR, EDI, EDI)
			r.LoadAddress(RSI, buffer)
			r.Do(MOV, inputNext.As(Dword), ESI)
			r.load(RDX, size)
			r.Jump(CALL, r.transfer())
		})
	}
	if r.machine.NoticesEOF {
		r.preserving(r.noticeEOF)
	}
	r.Do(CDQ)
	r.Do(MOV, inputLeft.As(Dword), EAX)
	r.Do(DEC, inputLeft.As(Dword))
	switch r.machine.EOF {
	case machine.EOFZero:
		r.Jump(JS, store)
	case machine.EOFMinusOne:
		r.Do(DEC, RAX)
		r.Jump(JS, store)
	case machine.EOFKeep:
		r.Jump(JS, done)
	}
	r.Place(take)
	r.Do(MOVZX, EAX, Mem(Byte, inputNext, 0))
	r.Do(INC, inputNext.As(Dword))
	r.Place(store)
	r.Do(MOV, cell, RAX.As(cell.Size))
	r.Place(done)
	r.Do(RET)
}

// CompactCheck is the tape check of -Os.
func (r *Runtime) CompactCheck() Label {
	return r.routine("check", "faults unless the cell at offset al is on the tape. The rest of rax is its position.", func() {
		r.Do(MOVSX, EDX, AL)
		r.Do(LEA, EDX, Mem(Unsized, RBX, 0).Indexed(RDX, r.machine.CellBytes()))
		r.Do(SUB, EDX, Addr(r.Tape))
		r.Do(SHR, RAX, Imm(8))
		r.compareWithTapeSize(EDX, RCX, 0)
		r.Jump(JAE, r.fault())
		r.Do(XOR, EDX, EDX)
		r.Do(RET)
	})
}

// CompactDump is the `#` of -Os.
func (r *Runtime) CompactDump() Label {
	return r.routine("dump_here", "shows the cells around rbx.", func() {
		r.callFlush()
		r.preserving(func() {
			r.Do(MOV, EDX, EBX)
			r.Do(SUB, EDX, Addr(r.Tape))
			r.Do(MOVSXD, RDX, EDX)
			r.Jump(CALL, r.Dump())
		})
		r.Do(XOR, EDX, EDX)
		r.Do(RET)
	})
}
