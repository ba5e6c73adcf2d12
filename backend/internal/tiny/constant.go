package tiny

// A file that only prints uses the tightest overlap, with the program header at offset
// 24. That fixes p_filesz at 1 modulo 65536, which rules out BSS, and makes the entry
// point the "ELF" of the magic: three harmless REX prefixes. Every register starts as 0.

import (
	"debug/elf"
	"encoding/binary"

	"bfx/asm"
	. "bfx/asm/x86"
	"bfx/internal/core/compiled"
	"bfx/runtime"
)

func constant(text []byte, annotate bool) *compiled.Code {
	const (
		programHeader = 24
		flags         = int(elf.PF_R | elf.PF_X)
		origin        = flags << 32
		// unusedAlign is the last field, which the file must reach.
		unusedAlign = 8
	)
	f := file{compiled.NewCode("constant output", annotate)}
	f.MappedAt = uint64(origin)
	message, second := f.Symbol("text"), f.Symbol("in_paddr")

	f.magic()
	f.Remark("the rest of e_ident")
	if len(text) == 0 { // even a write of nothing fails on a closed stdout
		f.Do(MOV, EDI, EAX)
		f.Do(MOV, AL, Imm(runtime.SysExit))
	} else {
		f.Do(MOV, AL, Imm(runtime.SysWrite))
		f.Do(MOV, EDI, EAX)
	}
	f.Do(LEA, RSI, Rel(Unsized, message))
	f.Remark("e_type and e_machine, as the operand of an instruction that does no harm")
	f.Do(TEST, EAX, Imm(typeAndMachine))
	f.Remark("e_version")
	f.Do(MOV, DL, Imm(len(text)&0xff))
	f.Jump(JMP, second)
	f.field(DD, Imm(int(elf.PT_LOAD)), "e_entry, low half = p_type")
	f.field(DD, Imm(flags), "e_entry, high half = p_flags")
	f.field(DQ, Imm(programHeader), "e_phoff = p_offset")
	f.field(DQ, Imm(origin+programHeader), "e_shoff = p_vaddr")
	f.Place(second)
	f.Remark("e_flags and e_ehsize = p_paddr")
	f.printAndExit(len(text))
	f.Place(message)
	f.Bytes(string(text))
	f.pad(DB, unusedAlign-len(text), Imm(0))
	f.RuntimeStart = len(f.Text)
	return f.Code
}

// printAndExit starts at p_paddr, and goes at least to p_align. dl holds the count's low byte.
func (f file) printAndExit(count int) {
	const phentsizeAndPhnum = programHeaderSize | 1<<16
	clearStatus := func() {
		f.Remark("e_phentsize, and e_phnum = p_filesz, as a mask that makes the 1 in edi a 0")
		f.Do(AND, EDI, Imm(phentsizeAndPhnum))
	}
	rest := f.Symbol("in_align")
	// p_filesz may pass the file's end, so its next two bytes can be an instruction.
	endHeader := func(inst Inst, code []byte) {
		f.Add(inst)
		f.field(DD, Imm(0), "the rest of p_filesz")
		f.field(DQ, Imm(int(binary.LittleEndian.Uint16(code))<<16+1), "p_memsz")
		f.Remark("p_align, and on")
	}
	switch {
	case count <= 0xff:
		f.Do(SYSCALL)
		f.Do(MOV, AL, Imm(runtime.SysExit))
		clearStatus()
		endHeader(NewInst(SYSCALL), asm.Encode(NewInst(SYSCALL)))
	case count <= 0xffff:
		const restOfHeader = 12
		f.Do(MOV, DH, Imm(count>>8))
		f.Do(SYSCALL)
		clearStatus()
		jump := NewInst(JMP, Addr(rest))
		endHeader(jump, []byte{asm.Encode(jump)[0], restOfHeader})
		f.Place(rest)
		f.Do(PUSH, Imm(runtime.SysExit))
		f.Do(POP, RAX)
		f.Do(SYSCALL)
	default:
		mapped := (count+0xff)>>16<<16 + 1<<16 + 1
		f.pad(NOP, 4)
		f.Jump(JMP, rest)
		f.field(DW, Imm(programHeaderSize), "e_phentsize")
		f.field(DQ, Imm(mapped), "e_phnum = p_filesz, which may pass the file's end")
		f.field(DQ, Imm(mapped), "p_memsz")
		f.Remark("p_align, and on")
		f.Place(rest)
		f.Do(MOV, EDX, Imm(count))
		f.Do(SYSCALL)
		f.exit()
	}
}
