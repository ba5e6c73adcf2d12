package elf

import (
	"debug/elf"
	"slices"

	"bfx/asm"
)

// sectionTable writes sections into a file and collects their headers. The
// program's own sections come first, so asm.Section s has the index s+1.
type sectionTable struct {
	file    *File
	object  *asm.Object
	headers []elf.Section64
	names   stringTable
	// relocations holds, by section, the fields that a linker must fill.
	relocations [][]relocation
	relocatable bool
}

// relocation asks for an address in the target section.
type relocation struct {
	offset int
	kind   elf.R_X86_64
	target int
	addend int64
}

func indexOf(s asm.Section) int { return int(s) + 1 }

type stringTable []byte

func (t *stringTable) add(name string) uint32 {
	if len(*t) == 0 {
		*t = append(*t, 0)
	}
	offset := len(*t)
	*t = append(append(*t, name...), 0)
	return uint32(offset)
}

func newSectionTable(f *File, o *asm.Object) *sectionTable {
	t := &sectionTable{file: f, object: o, headers: make([]elf.Section64, 1), relocations: make([][]relocation, 1)}
	t.add(".text", elf.SHT_PROGBITS, o.Program.Align[asm.Text], o.Code[asm.Text])
	t.add(".rodata", elf.SHT_PROGBITS, 1, o.Code[asm.Data])
	t.add(".bss", elf.SHT_NOBITS, 1, nil)
	for section, flags := range [...]elf.SectionFlag{elf.SHF_EXECINSTR, 0, elf.SHF_WRITE} {
		header := &t.headers[indexOf(asm.Section(section))]
		header.Flags, header.Addr = uint64(elf.SHF_ALLOC|flags), o.Base[section]
		header.Size, header.Addralign = uint64(o.Size[section]), uint64(o.Program.Align[section])
	}
	return t
}

// add returns the new section's header, which is valid until the next is added.
func (t *sectionTable) add(name string, kind elf.SectionType, align int, data []byte) *elf.Section64 {
	t.headers = append(t.headers, elf.Section64{
		Name: t.names.add(name), Type: uint32(kind),
		Off: uint64(t.file.add(name, align, data)), Size: uint64(len(data)), Addralign: uint64(align),
	})
	t.relocations = append(t.relocations, nil)
	return &t.headers[len(t.headers)-1]
}

// addSymbols writes the symbol table. It starts with a symbol for each section
// so far, at that section's index, for relocations to name.
func (t *sectionTable) addSymbols() (index int) {
	symbols := make([]elf.Sym64, 1)
	for i := 1; i < len(t.headers); i++ {
		symbols = append(symbols, elf.Sym64{Info: elf.ST_INFO(elf.STB_LOCAL, elf.STT_SECTION), Shndx: uint16(i), Value: t.headers[i].Addr})
	}
	var names stringTable
	var exported []elf.Sym64
	all, entry := t.object.Symbols(), t.object.Program.Entry
	if entry != 0 && !slices.ContainsFunc(all, func(s asm.Symbol) bool { return s.Label == entry }) {
		all = append(all, asm.Symbol{Label: entry, Place: t.object.Place(entry)})
	}
	for _, s := range all {
		kind := elf.STT_OBJECT
		if s.Section == asm.Text {
			kind = elf.STT_FUNC
		}
		symbol := elf.Sym64{
			Name: names.add(t.object.Program.Name(s.Label)), Info: elf.ST_INFO(elf.STB_LOCAL, kind),
			Shndx: uint16(indexOf(s.Section)), Value: t.object.Address(s.Label), Size: uint64(s.Size),
		}
		if s.Label == entry {
			symbol.Info = elf.ST_INFO(elf.STB_GLOBAL, kind)
			exported = append(exported, symbol)
		} else {
			symbols = append(symbols, symbol)
		}
	}
	const symbolSize = 24
	index = len(t.headers)
	header := t.add(".symtab", elf.SHT_SYMTAB, 8, encode(append(symbols, exported...)...))
	header.Link, header.Info, header.Entsize = uint32(index+1), uint32(len(symbols)), symbolSize
	t.add(".strtab", elf.SHT_STRTAB, 1, names)
	return index
}

func (t *sectionTable) finish(header *elf.Header64) {
	const name = ".shstrtab"
	own := elf.Section64{Name: t.names.add(name), Type: uint32(elf.SHT_STRTAB), Addralign: 1}
	own.Off, own.Size = uint64(t.file.add(name, 1, t.names)), uint64(len(t.names))
	header.Shoff = uint64(t.file.add("section headers", 8, encode(append(t.headers, own)...)))
	header.Shentsize, header.Shnum, header.Shstrndx = sectionHeaderSize, uint16(len(t.headers)+1), uint16(len(t.headers))
}
