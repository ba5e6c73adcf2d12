package runtime

// How a program begins and ends: as a process, or as a C function.

import (
	. "bfx/asm/x86"
	"bfx/internal/core/machine"
)

// calleeSaved are the registers that a System V function must give back.
var calleeSaved = []Operand{RBX, RBP, R12, R13, R14, R15}

// Enter writes the entry point.
func (r *Runtime) Enter() {
	if r.Function == "" {
		r.Entry = r.Symbol("_start")
		r.Place(r.Entry)
		return
	}
	r.Entry = r.Program.Symbol(r.Function)
	r.Place(r.Entry)
	for _, register := range calleeSaved {
		r.Do(PUSH, register)
	}
	r.Do(MOV, r.lasting("caller_stack", Qword), RSP)
}

// Setup is the routine that prepares whatever the others need. LinkWithSetup writes it.
func (r *Runtime) Setup() Label { return r.symbol("setup") }

// LinkWithSetup ends a program that calls Setup: it writes every routine, and
// reserves a tape with at least this many bytes of zeros on each side.
func (r *Runtime) LinkWithSetup(padding int) {
	r.padding = wholeLines(padding)
	r.Link()
	r.writeSetup()
	if r.Link(); r.Function != "" {
		r.writeReset()
	}
	r.ReserveTape()
}

func (r *Runtime) writeSetup() {
	r.Remark("setup: prepares the runtime. Changes rbx and r8-r10 too.")
	r.Place(r.Setup())
	if r.Function != "" {
		r.Jump(CALL, r.symbol("reset"))
		r.makeTape()
	} else if r.machine.Unbounded {
		r.mapUnbounded()
	}
	if r.ProcessName != "" {
		const setName = 15 // PR_SET_NAME
		r.load(RDI, setName)
		r.LoadText("process_name", r.ProcessName+"\x00")
		r.load(RAX, sysPrctl)
		r.Do(SYSCALL)
	}
	if r.uses(notTerminal) {
		r.probeTerminal()
		r.Do(MOV, r.Global(notTerminal, Byte), AL)
	}
	if r.uses(hasAVX2) {
		r.probeAVX2()
	}
	r.Do(RET)
}

// probeTerminal leaves al 0 if stdout is a terminal, and negative if not.
func (r *Runtime) probeTerminal() {
	const getAttributes = 0x5401 // TCGETS, which only a terminal answers
	r.load(RAX, sysIoctl)
	r.load(RDI, stdout)
	r.Do(MOV, ESI, Imm(getAttributes))
	r.LoadAddress(RDX, r.outputBuffer())
	r.Do(SYSCALL)
}

const hasAVX2 = "has_avx2"

// probeAVX2 asks that the processor has AVX2 and that the kernel saves its registers.
func (r *Runtime) probeAVX2() {
	const (
		extendedFeatures = 7
		osxsaveAndAVX    = 1<<27 | 1<<28
		xmmAndYMMState   = 1<<1 | 1<<2
		avx2             = 1 << 5
	)
	absent := r.Label("no_avx2")
	r.Do(XOR, EAX, EAX)
	r.Do(CPUID)
	r.Do(CMP, EAX, Imm(extendedFeatures))
	r.Jump(JB, absent)
	r.Do(MOV, EAX, Imm(1))
	r.Do(CPUID)
	r.Do(NOT, ECX)
	r.Do(TEST, ECX, Imm(osxsaveAndAVX))
	r.Jump(JNZ, absent)
	r.Do(XOR, ECX, ECX)
	r.Do(XGETBV)
	r.Do(NOT, EAX)
	r.Do(TEST, AL, Imm(xmmAndYMMState))
	r.Jump(JNZ, absent)
	r.Do(MOV, EAX, Imm(extendedFeatures))
	r.Do(CPUID)
	r.Do(TEST, BL, Imm(avx2))
	r.Do(SETNE, r.Global(hasAVX2, Byte))
	r.Place(absent)
}

// Finish is where the program goes when it has run to its end.
func (r *Runtime) Finish() Label { return r.routine("finish", "ends with status 0.", r.WriteFinish) }

// WriteFinish writes the body of Finish in place. All output must have been asked for.
func (r *Runtime) WriteFinish() {
	r.callFlush()
	r.Do(XOR, EDI, EDI)
	r.Place(r.symbol("exit"))
	if r.uses("get") && !r.Compact && !r.machine.Unbuffered && !r.machine.HasInput {
		r.giveBackInput()
	}
	if r.Function == "" {
		r.load(RAX, SysExit)
		r.Do(SYSCALL)
		r.NeverReturns()
		return
	}
	if r.mapsTape() {
		r.unmapTape()
	}
	if !r.Baseline {
		// The caller's SSE code is slow while the upper halves are in use.
		clean := r.Label("vectors_clean")
		r.Do(CMP, r.Global(hasAVX2, Byte), Imm(0))
		r.Jump(JE, clean)
		r.Do(VZEROUPPER)
		r.Place(clean)
	}
	r.Do(MOV, EAX, EDI)
	r.Do(MOV, RSP, r.lasting("caller_stack", Qword))
	for i := range calleeSaved {
		r.Do(POP, calleeSaved[len(calleeSaved)-1-i])
	}
	r.Do(RET)
}

// exitWith says the edx bytes at rsi, and ends with a status.
func (r *Runtime) exitWith(status int) {
	if r.machine.Unchecked && !r.Relayed && status == machine.StatusIOError {
		r.writeStderr() // most often its only use
	} else {
		r.Jump(CALL, r.say())
	}
	r.load(RDI, status)
	r.Jump(JMP, r.symbol("exit"))
}

// GiveUp is where a draft goes for code that it lacks.
func (r *Runtime) GiveUp() Label {
	return r.routine("give_up", "ends with status 1.", func() {
		r.load(RDI, 1)
		r.load(RAX, SysExit)
		r.Do(SYSCALL)
		r.NeverReturns()
	})
}

// Hang is where a loop that is known never to end goes.
func (r *Runtime) Hang() Label {
	return r.routine("hang", "delivers the output and sleeps for good.", func() {
		r.callFlush()
		again := r.Here("sleep")
		r.load(RAX, sysPause)
		r.Do(SYSCALL)
		r.Jump(JMP, again)
	})
}
