package launch

// The code that samples an executable from inside, which takes no privilege. A timer interrupts the
// program, and the handler adds the processor time since the last sample to the entry for its place, in
// a table that the parent shares. So nothing is lost however the program dies.
//
// Linux looks at timers of processor time only every few milliseconds, too seldom for most runs. So the
// usual timer is of real time. The handler lets that lapse when the program has been waiting
// rather than running, and the coarse timer starts it again.

import (
	"time"

	"golang.org/x/sys/unix"

	"bfx/asm"
	. "bfx/asm/x86"
)

const (
	samplePeriod = 500 * time.Microsecond
	// The table is a word for the number of samples, and then one of nanoseconds for each of Samples.Times.
	wordBytes       = 8
	tableDescriptor = 3
)

func tableBytes(size int) int { return wordBytes * (size + 2) }

type samplerWriter struct {
	*asm.Program
	start, size int
	// Its variables: the table's address, the stack pointer at the start, and the processor time of the last sample.
	table, stack, last Operand
	clock              Label
}

// sampler starts the timers, and goes on to entry with the registers that a new process has.
func sampler(start, size, entry int) *asm.Program {
	p := asm.NewProgram()
	word := func(name string) Operand { return Rel(Qword, p.Variable(name, wordBytes, wordBytes)) }
	w := samplerWriter{p, start, size, word("table"), word("stack"), word("last"), p.Symbol("clock")}
	handler, restorer := p.Symbol("handler"), p.Symbol("restorer")

	p.Entry = p.Here("start")
	p.Do(MOV, w.stack, RSP)
	w.system(unix.SYS_MMAP, Imm(0), Imm(tableBytes(size)), Imm(unix.PROT_READ|unix.PROT_WRITE), Imm(unix.MAP_SHARED), Imm(tableDescriptor), Imm(0))
	p.Do(MOV, w.table, RAX)
	w.system(unix.SYS_CLOSE, Imm(tableDescriptor))

	const withInfo, withRestorer, restarts = 0x4, 0x400_0000, 0x1000_0000
	const both = 1<<(unix.SIGALRM-1) | 1<<(unix.SIGPROF-1)
	action, mask := w.words("action", Addr(handler), Imm(withInfo|withRestorer|restarts), Addr(restorer), Imm(both)), w.words("mask", Imm(both))
	w.system(unix.SYS_RT_SIGACTION, Imm(int(unix.SIGALRM)), action, Imm(0), Imm(wordBytes))
	w.system(unix.SYS_RT_SIGACTION, Imm(int(unix.SIGPROF)), action, Imm(0), Imm(wordBytes))
	w.system(unix.SYS_RT_SIGPROCMASK, Imm(unix.SIG_UNBLOCK), mask, Imm(0), Imm(wordBytes))
	p.Jump(CALL, w.clock)
	p.Do(MOV, w.last, RAX)
	w.setTimer(unix.ITIMER_PROF, samplePeriod)
	w.setTimer(unix.ITIMER_REAL, 0)
	for _, register := range []Operand{EAX, ECX, EDX, ESI, EDI, R8, R9, R10, R11} {
		p.Do(XOR, register, register)
	}
	p.Do(PUSH, Imm(entry))
	p.Do(RET)

	p.Place(handler)
	w.writeHandler()
	p.Place(restorer)
	w.system(unix.SYS_RT_SIGRETURN)
	p.Place(w.clock)
	w.writeClock()
	return p
}

func (w samplerWriter) system(call int, args ...Operand) {
	for i, arg := range args {
		w.Do(MOV, []Operand{EDI, ESI, EDX, R10, R8, R9}[i].As(Dword), arg)
	}
	w.Do(MOV, EAX, Imm(call))
	w.Do(SYSCALL)
}

// words puts a structure among the code, and returns its address.
func (w samplerWriter) words(name string, fields ...Operand) Operand {
	after := w.Label("after_" + name)
	w.Jump(JMP, after)
	label := w.Here(name)
	for _, field := range fields {
		w.Do(DQ, field)
	}
	w.Place(after)
	return Addr(label)
}

// setTimer has one go off after a period, and then at every interval unless that is 0.
func (w samplerWriter) setTimer(timer int, interval time.Duration) {
	w.system(unix.SYS_SETITIMER, Imm(timer), w.words("timer", Imm(0), Imm(interval.Microseconds()), Imm(0), Imm(samplePeriod.Microseconds())), Imm(0))
}

// writeClock leaves the nanoseconds of processor time in rax.
func (w samplerWriter) writeClock() {
	now := w.Variable("now", 2*wordBytes, wordBytes)
	w.system(unix.SYS_CLOCK_GETTIME, Imm(unix.CLOCK_THREAD_CPUTIME_ID), Addr(now))
	w.Do(IMUL, RAX, Rel(Qword, now), Imm(int(time.Second)))
	w.Do(ADD, RAX, Rel(Qword, now).Plus(wordBytes))
	w.Do(RET)
}

// writeHandler gets the program's registers at rdx. If the program is in a routine,
// the sample goes to the call, whose return address is the outermost on the stack.
func (w samplerWriter) writeHandler() {
	const savedRSP, savedRIP = 160, 168 // in ucontext_t
	saved, elapsed, slot, offset := RDX, RCX, RSI, RAX
	uncalled, found, done := w.Label("uncalled"), w.Label("found"), w.Label("done")
	w.Jump(CALL, w.clock)
	w.Do(MOV, elapsed, RAX)
	w.Do(SUB, elapsed, w.last)
	w.Do(CMP, elapsed, Imm(int(samplePeriod/2)))
	w.Jump(JB, done)
	w.Do(MOV, w.last, RAX)

	try := func(address Operand, start int) {
		w.Do(MOV, offset, address)
		w.Do(SUB, offset, Imm(start))
		w.Do(CMP, offset, Imm(w.size))
		w.Jump(JB, found)
	}
	w.Do(MOV, slot, w.stack)
	next := w.Here("next")
	w.Do(SUB, slot, Imm(wordBytes))
	w.Do(CMP, slot, Mem(Qword, saved, savedRSP))
	w.Jump(JB, uncalled)
	try(Mem(Qword, slot, 0), w.start+1) // the call ends just before it
	w.Jump(JMP, next)
	w.Place(uncalled)
	try(Mem(Qword, saved, savedRIP), w.start)
	w.Do(MOV, offset, Imm(w.size))

	w.Place(found)
	w.Do(MOV, RDI, w.table)
	w.Do(INC, Mem(Qword, RDI, 0))
	w.Do(ADD, Mem(Qword, RDI, wordBytes).Indexed(offset, wordBytes), elapsed)
	w.setTimer(unix.ITIMER_REAL, 0)
	w.Place(done)
	w.Do(RET)
}
