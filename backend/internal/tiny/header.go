package tiny

// Linux reads little of an ELF header: the magic, e_type, e_machine, e_entry,
// e_phoff, e_phentsize and e_phnum; and of a program header, all but p_paddr and
// p_align (load_elf_binary, in fs/binfmt_elf.c). So the two may overlap wherever
// their values can agree, and code fits in the fields that are left.

import (
	"debug/elf"
	"encoding/binary"
	"slices"

	"bfx/asm"
	. "bfx/asm/x86"
	"bfx/internal/core/compiled"
	"bfx/internal/core/machine"
	"bfx/runtime"
)

const (
	programHeaderSize = 56
	shortJump         = 2
	typeAndMachine    = int(elf.ET_EXEC) | int(elf.EM_X86_64)<<16
)

type file struct{ *compiled.Code }

func (f file) field(op Op, value Operand, meaning string) {
	f.Remark(meaning)
	f.Do(op, value)
}

func (f file) magic() {
	f.field(DD, Imm(int(binary.LittleEndian.Uint32([]byte(elf.ELFMAG)))), `e_ident: 0x7f, "ELF"`)
}

// piece is code or data that can stand anywhere, because nothing runs into or out of it.
type piece []Inst

func length(insts ...Inst) int {
	total := 0
	for _, inst := range insts {
		total += len(asm.Encode(inst))
	}
	return total
}

// take adds instructions from the front of a list while they fit, and returns
// the rest and the room that is left.
func (f file) take(insts []Inst, room int) ([]Inst, int) {
	for len(insts) > 0 && length(insts[0]) <= room {
		f.Add(insts[0])
		insts, room = insts[1:], room-length(insts[0])
	}
	return insts, room
}

func (f file) pad(op Op, bytes int, args ...Operand) {
	for range bytes {
		f.Do(op, args...)
	}
}

// writableOrigin is the lowest address that vm.mmap_min_addr commonly allows.
const writableOrigin = 0x10000

// writable writes a file with one segment that is readable, writable and
// executable, and has BSS. Its program header is at offset 48. The program runs
// setup, which must have no jumps, and then whatever body adds.
func (f file) writable(setup []Inst, pieces []piece, body func()) {
	const (
		programHeader = 48
		firstByte     = 1 // of the segment: p_offset is also e_phnum
	)
	f.MappedAt = writableOrigin
	start, rest, fileEnd, memoryEnd := f.Symbol("_start"), f.Symbol("in_align"), f.Symbol("file_end"), f.Symbol("memory_end")
	fill := func(room int) (left int) {
		pieces = slices.DeleteFunc(pieces, func(p piece) bool {
			fits := length(p...) <= room
			if fits {
				f.Add(p...)
				room -= length(p...)
			}
			return fits
		})
		return room
	}
	hole := func(room int, fields string) {
		f.Remark(fields)
		f.pad(DB, fill(room), Imm(0))
	}

	f.magic()
	hole(12, "the rest of e_ident")
	f.field(DD, Imm(typeAndMachine), "e_type and e_machine")
	hole(4, "e_version")
	f.field(DQ, Addr(start), "e_entry")
	f.field(DQ, Imm(programHeader), "e_phoff")
	hole(8, "e_shoff")
	f.field(DD, Imm(int(elf.PT_LOAD)), "e_flags = p_type")
	f.field(DW, Imm(int(elf.PF_R|elf.PF_W|elf.PF_X)), "e_ehsize = p_flags")
	f.field(DW, Imm(programHeaderSize), "e_phentsize")
	f.field(DQ, Imm(firstByte), "e_phnum = p_offset")
	f.field(DQ, Imm(writableOrigin+firstByte), "p_vaddr")
	f.Remark("p_paddr")
	room := fill(8)
	startsEarly := len(setup) > 0 && length(setup[0])+shortJump <= room
	if startsEarly {
		f.Place(start)
		setup, room = f.take(setup, room-shortJump)
		f.Jump(JMP, rest)
	}
	f.pad(DB, room, Imm(0))
	f.field(DQ, Addr(fileEnd).Plus(-writableOrigin-firstByte), "p_filesz")
	f.field(DQ, Addr(memoryEnd).Plus(-writableOrigin-firstByte), "p_memsz")
	f.Remark("p_align, and on")
	for _, p := range pieces {
		f.Add(p...)
	}
	f.Place(rest)
	if !startsEarly {
		f.Place(start)
	}
	f.Add(setup...)
	body()
	f.Place(fileEnd)
	f.Reserve(memoryEnd, 0, 1)
}

// exit ends the program with status 0.
func (f file) exit() {
	f.Do(PUSH, Imm(runtime.SysExit))
	f.Do(POP, RAX)
	f.Do(XOR, EDI, EDI)
	f.Do(SYSCALL)
}

// pointAtTape reserves the tape, which must come last in memory, and returns the code that
// points a register at its starting cell. That needs r9 to be 0, and leaves rax and rdx so.
func (f file) pointAtTape(m machine.Machine, pointer Operand) (code []Inst) {
	tape, bytes, start := f.Symbol("tape"), m.Tape*m.CellBytes(), m.Start*m.CellBytes()
	if m.Unbounded {
		f.Reserve(tape, 0, runtime.PageSize)
		code = append(runtime.MapAt(tape, bytes), NewInst(XOR, EAX, EAX), NewInst(CDQ))
	} else {
		f.Reserve(tape, bytes, 1)
	}
	if runtime.Absolute(m, runtime.Options{}) || start == 0 {
		return append(code, NewInst(MOV, pointer.As(Dword), Addr(tape).Plus(start)))
	}
	return append(code, NewInst(MOV, pointer, Imm(start)), NewInst(ADD, pointer, Addr(tape)))
}
