// Package runtime is the code that every compiled program may need: start-up,
// buffered I/O, the off-tape fault, and vector scans. A routine is linked only
// if something asks for its label.
//
// rbx is the tape pointer throughout. Unless its contract says otherwise, a
// routine may change rax, rcx, rdx, rsi, rdi, r11, the vector registers and
// the flags, and keeps the rest.
package runtime

import (
	"math/bits"

	"bfx/asm"
	. "bfx/asm/x86"
	"bfx/internal/core/machine"
	"bfx/internal/core/source"
)

// Linux system calls and error numbers on x86-64.
const (
	SysRead  = 0
	SysWrite = 1
	SysMmap  = 9
	SysExit  = 60

	sysPoll        = 7
	sysLseek       = 8
	sysMprotect    = 10
	sysMunmap      = 11
	sysSigaction   = 13
	sysSigprocmask = 14
	sysSigreturn   = 15
	sysIoctl       = 16
	sysReadv       = 19
	sysWritev      = 20
	sysPause       = 34
	sysPrctl       = 157

	errInterrupted = 4  // EINTR
	errWouldBlock  = 11 // EAGAIN
)

// Options selects the variant of the runtime.
type Options struct {
	// NoSignals gives up on an unbounded tape that the kernel will not promise.
	NoSignals bool
	// Function, if set, makes the program a C function of this name.
	Function string
	// Baseline leaves AVX2 out.
	Baseline bool
	// Compact selects the routines in compact.go, which trade speed for bytes.
	Compact bool
	// Reach, if set, selects the tape of guard.go. CanGuard must allow it.
	Reach int
	// Large says that the code may take over half a gibibyte.
	Large bool
	// Relayed has the parent process do the I/O; see package relay.
	Relayed bool
	// ProcessName, if set, is what the program calls itself in ps.
	ProcessName string
}

// Runtime adds routines to a program as they are asked for.
type Runtime struct {
	*asm.Program
	Options
	// Tape is the address of cell 0; but see TapeIsIndirect.
	Tape Label
	// Stretches must be set before a guarded program is linked.
	Stretches Stretches
	// Nearby is how many cells beyond the dirty range a store may be; see zerocache.go.
	Nearby int

	machine machine.Machine
	file    *source.File
	// columnBits is the room that a packed position has for its column.
	columnBits int
	padding    int // in bytes, on each side of the tape

	labels  map[string]Label
	kinds   map[string]int // numbers the routines that are made to measure
	caches  []zeroCache
	globals []Operand // that each call of a function finds zero
	pending []func()
}

// New starts the runtime of p.
func New(p *asm.Program, m machine.Machine, file *source.File, options Options) *Runtime {
	return &Runtime{
		Program: p, Options: options, Tape: p.Symbol(options.private("tape")),
		machine: m, file: file, columnBits: bits.Len(uint(file.LongestLine())),
		labels: map[string]Label{}, kinds: map[string]int{},
	}
}

// Absolute reports whether every address fits a 32-bit immediate.
func Absolute(m machine.Machine, options Options) bool {
	const largestTape = 1 << 29 // leaves room for the code and the padding below 2 GiB
	bytes := m.Tape * m.CellBytes()
	return options.Function == "" && (bytes <= largestTape || m.Unbounded && bytes <= 2*largestTape && !options.Large)
}

func (r *Runtime) tapeBytes() int { return r.machine.Tape * r.machine.CellBytes() }

// routine returns a routine's label, and has Link write it if it is new.
func (r *Runtime) routine(name, contract string, write func()) Label {
	if !r.uses(name) {
		r.pending = append(r.pending, func() {
			r.Remark(name + ": " + contract)
			r.Place(r.symbol(name))
			write()
		})
	}
	return r.symbol(name)
}

// hotRoutine is one that a tight loop may call. It starts a cache line, or the length of the code before it would set its speed.
func (r *Runtime) hotRoutine(name, contract string, write func()) Label {
	if !r.uses(name) {
		r.pending = append(r.pending, func() { r.AlignCode(cacheLine, cacheLine-1) })
	}
	return r.routine(name, contract, write)
}

// private is a name that differs from the one which an object exports.
func (o Options) private(name string) string {
	if name == o.Function {
		return name + ".own"
	}
	return name
}

// Symbol is the program's, for a name that the user may have taken.
func (r *Runtime) Symbol(name string) Label { return r.Program.Symbol(r.private(name)) }

// Variable is the program's, likewise.
func (r *Runtime) Variable(name string, size, align int) Label {
	return r.Program.Variable(r.private(name), size, align)
}

// symbol is the same label each time it is asked for by name.
func (r *Runtime) symbol(name string) Label {
	if !r.uses(name) {
		r.labels[name] = r.Symbol(name)
	}
	return r.labels[name]
}

// kind is the same number each time it is asked for by a routine's description.
func (r *Runtime) kind(description string) int {
	if r.kinds[description] == 0 {
		r.kinds[description] = len(r.kinds) + 1
	}
	return r.kinds[description]
}

func (r *Runtime) uses(name string) bool { return r.labels[name] != 0 }

// Link writes every routine that has been asked for. The program's own code
// must be complete, because routines leave out what it does not use.
func (r *Runtime) Link() {
	r.Tag = 0
	for len(r.pending) > 0 {
		next := r.pending[0]
		r.pending = r.pending[1:]
		next()
	}
}

// LoadAddress puts a label's address in a register, in the fewest bytes.
func (r *Runtime) LoadAddress(register Operand, label Label) {
	if r.Function == "" {
		r.Do(MOV, register.As(Dword), Addr(label))
	} else {
		r.Do(LEA, register.As(Qword), Rel(Unsized, label))
	}
}

// load sets a register to a constant without touching the flags.
func (r *Runtime) load(register Operand, value int) {
	if r.Compact && FitsInt8(int64(value)) {
		r.Do(PUSH, Imm(value))
		r.Do(POP, register.As(Qword))
	} else {
		r.Do(MOV, register.As(Qword), Imm(value))
	}
}
