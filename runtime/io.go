package runtime

// Buffered input and output. Every system call goes through transfer, the one
// place that retries, waits and gives up.

import (
	. "bfx/asm/x86"
	"bfx/internal/core/machine"
	"bfx/internal/core/relay"
)

const (
	stdout = 1
	stderr = 2

	// bufferBits makes each buffer as large as a pipe.
	bufferBits = 16
	bufferSize = 1 << bufferBits

	notTerminal = "not_terminal"
)

func (r *Runtime) outputBuffer() Label { return r.Scratch("output_buffer", bufferSize) }

// inputBuffer also returns how much to ask for in one read.
func (r *Runtime) inputBuffer() (buffer Label, size int) {
	size = bufferSize
	if r.machine.Unbuffered {
		size = 1
	}
	return r.Scratch("input_buffer", size), size
}

func (r *Runtime) buffersOutput() bool {
	return !r.machine.Unbuffered && (r.uses("put") || r.uses("print"))
}

// Put is the routine for `.`.
func (r *Runtime) Put() Label {
	if r.Compact {
		return r.routine("put", "outputs the cell at rbx.", r.compactPut)
	}
	return r.hotRoutine("put", "outputs al.", func() {
		if r.machine.Unbuffered {
			r.Do(PUSH, RAX)
			r.Do(MOV, RSI, RSP)
			r.Do(MOV, EDX, Imm(1))
			r.Jump(CALL, r.WriteAll())
			r.Do(POP, RAX)
			r.Do(RET)
			return
		}
		used := r.Global("output_used", Dword)
		r.Do(MOV, EDX, used)
		r.LoadAddress(RCX, r.outputBuffer())
		r.Do(MOV, Mem(Byte, RCX, 0).Indexed(RDX, 1), AL)
		r.Do(INC, EDX)
		r.Do(MOV, used, EDX)
		r.Do(CMP, EDX, Imm(bufferSize))
		r.Jump(JE, r.flush())
		r.Do(OR, AL, r.Global(notTerminal, Byte)) // so that only a terminal sees newlines
		r.Do(CMP, AL, Imm('\n'))
		r.Jump(JE, r.flush())
		r.Do(RET)
	})
}

// Print is the routine for constant output.
func (r *Runtime) Print() Label {
	return r.hotRoutine("print", "outputs the edx bytes at rsi; edx is not 0.", func() {
		next := r.Here("next_byte")
		r.Do(LODSB)
		r.Do(PUSH, RSI)
		r.Do(PUSH, RDX)
		r.Jump(CALL, r.Put())
		r.Do(POP, RDX)
		r.Do(POP, RSI)
		r.Do(DEC, EDX)
		r.Jump(JNZ, next)
		r.Do(RET)
	})
}

func (r *Runtime) callFlush() {
	if r.buffersOutput() {
		r.Jump(CALL, r.flush())
	}
}

func (r *Runtime) flush() Label {
	if r.Compact {
		return r.symbol("flush") // part of compactPut
	}
	return r.routine("flush", "delivers the buffered output.", func() {
		used := r.Global("output_used", Dword)
		r.Do(MOV, EDX, used)
		r.Do(MOV, used, Imm(0))
		r.LoadAddress(RSI, r.outputBuffer())
		r.Do(TEST, EDX, EDX)
		r.Jump(JNZ, r.WriteAll())
		r.Do(RET)
	})
}

// WriteAll is the routine that writes past the buffer.
func (r *Runtime) WriteAll() Label {
	return r.routine("write_all", "writes the edx bytes at rsi to stdout; edx is not 0.", func() {
		r.WriteAllInPlace()
		r.Do(RET)
	})
}

// WriteAllInPlace writes the body of WriteAll. It leaves edx 0.
func (r *Runtime) WriteAllInPlace() {
	r.load(RDI, stdout)
	rest := r.Here("write_rest")
	r.Jump(CALL, r.transfer())
	r.Do(ADD, RSI, RAX)
	r.Do(SUB, EDX, EAX)
	r.Jump(JNZ, rest)
}

// Get is the routine for `,`.
func (r *Runtime) Get() Label {
	if r.Compact {
		return r.routine("get", "inputs to the cell at rbx.", r.compactGet)
	}
	return r.hotRoutine("get", "inputs to rax. With --eof=keep, rax holds the cell's old value.", func() {
		var buffer Label
		var size int
		next, end := r.inputVariable("input_next"), Imm(len(r.machine.Input))
		if r.machine.HasInput {
			buffer = r.ownInput()
		} else {
			buffer, size = r.inputBuffer()
			end = r.inputVariable("input_end")
		}
		refill := r.Label("refill")
		r.Do(MOV, ECX, next)
		r.Do(CMP, ECX, end)
		r.Jump(JAE, refill)
		take := r.Here("take")
		r.LoadAddress(RDX, buffer)
		r.Do(MOVZX, EAX, Mem(Byte, RDX, 0).Indexed(RCX, 1))
		r.Do(INC, ECX)
		r.Do(MOV, next, ECX)
		r.Do(RET)

		r.Place(refill)
		r.Do(PUSH, RAX)
		if r.machine.HasInput {
			r.Do(XOR, EAX, EAX)
		} else {
			r.callFlush()
			r.Do(XOR, EDI, EDI)
			r.LoadAddress(RSI, buffer)
			r.Do(MOV, EDX, Imm(size))
			r.Jump(CALL, r.transfer())
			r.Do(MOV, next, Imm(0))
			r.Do(MOV, end, EAX)
		}
		if r.machine.NoticesEOF {
			r.noticeEOF()
		}
		r.Do(XOR, ECX, ECX)
		r.Do(TEST, EAX, EAX)
		r.Do(POP, RAX)
		r.Jump(JNZ, take)
		switch r.machine.EOF {
		case machine.EOFZero:
			r.Do(XOR, EAX, EAX)
		case machine.EOFMinusOne:
			r.Do(OR, RAX, Imm(-1))
		}
		r.Do(RET)
	})
}

func (r *Runtime) ownInput() Label { return r.Constant(r.Symbol("own_input"), r.machine.Input) }

// noticeEOF counts a read that has got eax bytes, if those are none. It keeps eax.
func (r *Runtime) noticeEOF() {
	notice, reads := r.machine.EOFNotice()
	count, done := r.Global("reads_past_end", Qword), r.Label("counted")
	r.Do(TEST, EAX, EAX)
	r.Jump(JNZ, done)
	r.Do(INC, count)
	r.Do(CMP, count, Imm(reads))
	r.Jump(JNE, done)
	r.callSay("eof_notice", notice)
	r.Do(XOR, EAX, EAX)
	r.Place(done)
}

// giveBackInput seeks back over what was read ahead but not used. It keeps rdi.
func (r *Runtime) giveBackInput() {
	const fromCurrent = 1
	next, end := r.inputVariable("input_next"), r.inputVariable("input_end")
	done := r.Label("given_back")
	r.Do(PUSH, RDI)
	r.Do(MOV, EDX, end)
	r.Do(SUB, EDX, next)
	r.Jump(JZ, done)
	if r.Relayed {
		r.load(RDI, int(relay.GiveBack))
		r.Jump(CALL, r.relay())
	} else {
		r.Do(XOR, EDI, EDI)
		r.Do(MOV, ESI, EDX)
		r.Do(NEG, RSI)
		r.load(RDX, fromCurrent)
		r.load(RAX, sysLseek)
		r.Do(SYSCALL)
	}
	if r.Function != "" {
		// What a pipe cannot take back stays for the next call.
		r.Do(TEST, RAX, RAX)
		r.Jump(JS, done)
		r.Do(MOV, next, Imm(0))
		r.Do(MOV, end, Imm(0))
	}
	r.Place(done)
	r.Do(POP, RDI)
}

func (r *Runtime) transfer() Label {
	const contract = "reads (edi 0) or writes (edi 1) up to edx bytes at rsi. Returns the count in rax; keeps edi, rsi and rdx."
	return r.routine("transfer", contract, func() {
		failed, fatal := r.Label("failed"), r.Label("io_error")
		if r.Relayed {
			r.Jump(CALL, r.relay())
		} else {
			r.Do(MOV, EAX, EDI) // read and write have the numbers of stdin and stdout
			r.Do(SYSCALL)
		}
		r.Do(TEST, EAX, EAX)
		r.Jump(JS, failed)
		r.Do(RET)

		r.Place(failed)
		r.Do(CMP, AL, Imm(-errInterrupted))
		r.Jump(JE, r.symbol("transfer"))
		r.Do(CMP, AL, Imm(-errWouldBlock))
		r.Jump(JNE, fatal)
		r.waitUntilReady()
		r.Jump(JMP, r.symbol("transfer"))

		r.Place(fatal)
		r.reportIOError()
	})
}

// waitUntilReady polls edi with a struct pollfd on the stack.
func (r *Runtime) waitUntilReady() {
	r.Do(PUSH, RDX)
	r.Do(PUSH, RSI)
	r.Do(PUSH, RDI)
	r.Do(LEA, EAX, Mem(Unsized, RDI, 1).Indexed(RDI, 2)) // POLLIN is 1 and POLLOUT is 4
	r.Do(MOV, Mem(Dword, RSP, 4), EAX)
	r.Do(PUSH, RSP)
	r.Do(POP, RDI)
	r.load(RSI, 1)
	r.Do(OR, EDX, Imm(-1)) // no timeout
	r.load(RAX, sysPoll)
	r.Do(SYSCALL)
	r.Do(POP, RDI)
	r.Do(POP, RSI)
	r.Do(POP, RDX)
}

func (r *Runtime) reportIOError() {
	report := r.Label("report")
	r.LoadText("write_error", machine.WriteError)
	if r.uses("get") {
		r.Do(TEST, EDI, EDI)
		r.Jump(JNZ, report)
		r.LoadText("read_error", machine.ReadError)
	}
	r.Place(report)
	r.exitWith(machine.StatusIOError)
}

// LoadText points rsi and edx at a constant.
func (r *Runtime) LoadText(name, text string) {
	if !r.uses(name) {
		r.Constant(r.symbol(name), text)
	}
	r.LoadAddress(RSI, r.symbol(name))
	r.load(RDX, len(text))
}
