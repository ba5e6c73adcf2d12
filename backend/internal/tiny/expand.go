package tiny

// The expander is a compiler in about sixty bytes. It takes commands from a
// decoder, copies a template for each into BSS, links the brackets through the
// stack, and calls the result.

import (
	"encoding/binary"
	"slices"
	"strings"

	"bfx/asm"
	. "bfx/asm/x86"
	"bfx/internal/core/compiled"
	"bfx/internal/core/machine"
	"bfx/runtime"
)

var expanderConventions = []string{
	"While expanding: rdi is where code goes, and the stack holds the open loops.",
	"While running: rsi is the tape pointer, edx is 1, rbx is put and rbp is get.",
}

// decoder is the front half of an expander.
type decoder interface {
	// start reserves its memory, and returns its setup.
	start(f file) (setup []Inst)
	// next leaves a command plus bias in eax, and if it has runs, the count in ecx.
	next(f file) (bias int, runs bool)
	// follow may note a command: a bracket, between the pushes or pops of its loop; or for right, any other, in eax.
	follow(f file, c command)
	// nearTape returns how far the memory after its own is from rsi, once the last command is expanded.
	nearTape() (distance int, ok bool)
	// data writes the encoded commands.
	data(f file)
}

// templates is the code of each command.
type templates struct {
	machine machine.Machine
	simple  [openLoop]Inst
	slot    int  // bytes, the same for all of simple
	test    Inst // before the jump of `]`
}

// The opcodes of the jumps that reach 2 GiB, and the size of the distance after them.
const (
	nearJump, nearJumpUnlessZero = "\xe9", "\x0f\x85"
	relativeField                = 4
)

func newTemplates(m machine.Machine) templates {
	cell, pointer := Mem(Size(m.CellBytes()), RSI, 0), RSI
	if runtime.Absolute(m, runtime.Options{}) {
		pointer = ESI
	}
	t := templates{machine: m, slot: 4, test: NewInst(CMP, cell, Imm(0)), simple: [...]Inst{
		right: NewInst(ADD, pointer, Imm(m.CellBytes())), left: NewInst(SUB, pointer, Imm(m.CellBytes())),
		increment: NewInst(INC, cell), decrement: NewInst(DEC, cell),
		output: NewInst(CALL, RBX), input: NewInst(CALL, RBP),
	}}
	if m.Bits == 8 && pointer == ESI {
		t.simple[right], t.simple[left], t.slot, t.test = NewInst(INC, ESI), NewInst(DEC, ESI), 2, NewInst(CMP, cell, DH)
	}
	return t
}

// opening and closing are the brackets' code up to the jump's distance.
func (t templates) opening() []byte { return []byte(nearJump) }

func (t templates) closing() []byte { return append(asm.Encode(t.test), nearJumpUnlessZero...) }

func (t templates) expandedSize(commands []command) int {
	sizes := [...]int{openLoop: len(t.opening()) + relativeField, closeLoop: len(t.closing()) + relativeField}
	total := 0
	for _, c := range commands {
		total += max(sizes[c], t.slot)
	}
	return total
}

func (t templates) table(label Label) piece {
	table := piece{place(label)}
	for _, inst := range t.simple {
		table = append(append(table, inst), slices.Repeat([]Inst{NewInst(NOP)}, t.slot-length(inst))...)
	}
	return table
}

func expanding(strategy string, t templates, commands []command, d decoder, annotate bool) *compiled.Code {
	const pageSize = 4096
	f := file{compiled.NewCode(strategy, annotate)}
	f.Conventions = expanderConventions
	size := t.expandedSize(commands)
	code := f.Variable("code", size+1+pageSize, 1) // the gap keeps stores away from running code
	table, put, get, transfer := f.Symbol("templates"), f.Symbol("put"), f.Symbol("get"), f.Symbol("transfer")

	pieces := []piece{t.table(table), {
		place(put), NewInst(MOV, EDI, EDX),
		place(transfer), NewInst(MOV, EAX, EDI), NewInst(SYSCALL), NewInst(RET),
	}}
	reads := slices.Contains(commands, input)
	if reads {
		pieces = append(pieces, f.get(t.machine, get, RSI, EDI, transfer))
	}
	setup := append([]Inst{NewInst(MOV, EDI, Addr(code))}, d.start(f)...)
	toTape := f.pointAtTape(t.machine, RSI)
	if distance, ok := d.nearTape(); t.machine.Unbounded {
		toTape = append([]Inst{NewInst(XOR, R9.As(Dword), R9.As(Dword))}, toTape...)
	} else if ok && t.machine.Start == 0 {
		toTape = []Inst{NewInst(ADD, ESI, Imm(distance))}
	} else if !ok {
		setup, toTape = append(setup, toTape...), nil // it leaves rsi alone
	}

	f.writable(setup, pieces, func() {
		next := f.Here("next_command")
		bias, runs := d.next(f)
		f.expandOne(t, d, table, bias, runs)
		f.Do(CMP, EDI, Addr(code).Plus(size))
		f.Jump(JB, next)

		f.Remark("end the code with a ret, and run it")
		f.append(asm.Encode(NewInst(RET)))
		f.Add(toTape...)
		f.Do(MOV, EBX, Addr(put))
		if reads {
			f.Do(MOV, EBP, Addr(get))
		}
		f.Do(PUSH, Imm(1))
		f.Do(POP, RDX)
		f.Jump(CALL, code)
		f.exit()
		d.data(f)
	})
	return f.Code
}

func (f file) expandOne(t templates, d decoder, table Label, bias int, runs bool) {
	simple, open, distance, done := f.Label("simple"), f.Label("open"), f.Label("distance"), f.Label("expanded")
	f.Do(CMP, AL, Imm(int(openLoop)+bias))
	f.Jump(JB, simple)
	f.Jump(JE, open)

	f.Remark("`]` tests the cell and jumps back; its `[` jumps to that test")
	f.append(t.closing())
	d.follow(f, closeLoop)
	f.Do(POP, RDX)
	f.Do(MOV, EAX, EDX)
	f.Do(SUB, EAX, EDI)
	f.Do(SUB, Mem(Dword, RDX, 0), EAX)
	f.Jump(JMP, distance)

	f.Place(simple)
	d.follow(f, right)
	template, store := Element(Dword, table, RAX, 4), [...]Op{STOSD, REPSTOSD}
	if t.slot == 2 {
		template, store = Mem(Dword, RAX, 0).Indexed(RAX, 1).At(table), [...]Op{STOSW, REPSTOSW}
	}
	f.Do(MOV, EAX, template.Plus(-bias*t.slot))
	if runs {
		f.Do(store[1])
	} else {
		f.Do(store[0])
	}
	f.Jump(JMP, done)

	f.Place(open)
	f.append(t.opening())
	f.Do(PUSH, RDI)
	d.follow(f, openLoop)
	f.Do(PUSH, Imm(-len(t.closing())-relativeField)) // `]` adds the distance between the two fields
	f.Do(POP, RAX)
	f.Place(distance)
	f.Do(STOSD)
	f.Place(done)
}

// append writes the instructions that store code at rdi.
func (f file) append(code []byte) {
	for len(code) > 0 {
		register, store := AL, STOSB
		switch {
		case len(code) >= 4:
			register, store = EAX, STOSD
		case len(code) >= 2:
			register, store = AX, STOSW
		}
		var chunk [8]byte
		code = code[copy(chunk[:register.Size], code):]
		f.Do(MOV, register, Imm(binary.LittleEndian.Uint64(chunk[:])))
		f.Do(store)
	}
}

// packedDecoder reads three bits a command.
type packedDecoder struct {
	bits  bitString
	label Label
}

func packed(commands []command) *packedDecoder {
	d := &packedDecoder{}
	for _, c := range commands {
		for bit := commandBits - 1; bit >= 0; bit-- {
			d.bits.add(uint8(c) >> bit & 1)
		}
	}
	return d
}

func (d *packedDecoder) start(f file) []Inst {
	d.label = f.Symbol("commands")
	return nil
}

func (d *packedDecoder) next(f file) (bias int, runs bool) {
	f.Do(XOR, EAX, EAX)
	f.Do(MOV, CL, Imm(commandBits))
	bit := f.Here("bit")
	f.Do(BT, Rel(Dword, d.label), EBX)
	f.Do(ADC, EAX, EAX)
	f.Do(INC, EBX)
	f.Jump(LOOP, bit)
	return 0, false
}

func (*packedDecoder) follow(file, command) {}

func (*packedDecoder) nearTape() (int, bool) { return 0, false }

func (d *packedDecoder) data(f file) {
	f.Place(d.label)
	f.Bytes(d.bits.String())
}

// bitString is in the order that bt reads: the low bit of each byte first.
type bitString struct {
	bytes  []byte
	length int
}

func (s *bitString) add(bit uint8) {
	if s.length%8 == 0 {
		s.bytes = append(s.bytes, 0)
	}
	s.bytes[s.length/8] |= bit << (s.length % 8)
	s.length++
}

// increment adds one to the string as a binary number, last bit lowest.
func (s *bitString) increment() {
	for i := s.length - 1; i >= 0; i-- {
		if s.bytes[i/8] ^= 1 << (i % 8); s.bytes[i/8]>>(i%8)&1 == 1 {
			return
		}
	}
}

// String leaves out the zeros at the end, which the loader supplies.
func (s *bitString) String() string { return strings.TrimRight(string(s.bytes), "\x00") }
