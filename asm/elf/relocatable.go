package elf

import (
	"bytes"
	"debug/elf"

	"bfx/asm"
	"bfx/asm/internal/encoding"
	"bfx/asm/x86"
)

// Relocatable writes o as an object file that exports its entry. Code that addresses
// memory only from the instruction pointer links anywhere. An absolute address needs `ld -no-pie`.
func Relocatable(o *asm.Object, debug *Debug) *File {
	o.Link([asm.SectionCount]uint64{}) // settles the references within a section
	var outside [asm.BSS][]relocation
	for section, fixups := range o.Fixups {
		for _, fixup := range fixups {
			if place := o.Place(fixup.Label); place.Section != asm.Section(section) || !fixup.Relative {
				clear(o.Code[section][fixup.Offset:][:fixup.Size])
				outside[section] = append(outside[section], relocation{fixup.Offset, relocationKind(&fixup), indexOf(place.Section), int64(place.Offset) + fixup.Addend})
			}
		}
	}

	f := &File{}
	f.add("ELF header", 1, make([]byte, headerSize))
	table := newSectionTable(f, o)
	table.relocatable, table.relocations[indexOf(asm.Text)] = true, outside[asm.Text]
	table.relocations[indexOf(asm.Data)] = outside[asm.Data]
	table.add(".note.GNU-stack", elf.SHT_PROGBITS, 1, nil)
	if debug != nil {
		table.addDebug(debug)
	}
	table.addRelocations(table.addSymbols())
	header := newHeader(elf.ET_REL)
	table.finish(&header)
	copy(f.Bytes, encode(header))
	return f
}

func relocationKind(fixup *asm.Fixup) elf.R_X86_64 {
	switch {
	case fixup.Relative:
		return elf.R_X86_64_PC32
	case fixup.Size == x86.Qword:
		return elf.R_X86_64_64
	case encoding.IsSigned(fixup):
		return elf.R_X86_64_32S
	}
	return elf.R_X86_64_32
}

func (t *sectionTable) addRelocations(symbolTable int) {
	const relocationSize = 24
	for section, relocations := range t.relocations {
		if len(relocations) == 0 {
			continue
		}
		records := make([]elf.Rela64, len(relocations))
		for i, r := range relocations {
			records[i] = elf.Rela64{Off: uint64(r.offset), Info: elf.R_INFO(uint32(r.target), uint32(r.kind)), Addend: r.addend}
		}
		name, _, _ := bytes.Cut(t.names[t.headers[section].Name:], []byte{0})
		header := t.add(".rela"+string(name), elf.SHT_RELA, 8, encode(records...))
		header.Flags, header.Link, header.Info, header.Entsize = uint64(elf.SHF_INFO_LINK), uint32(symbolTable), uint32(section), relocationSize
	}
}
