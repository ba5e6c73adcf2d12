// Package asm holds a program as one stream of x86 instructions, and lays it
// out in memory. Package nasm spells the stream as text and package elf as a
// file. None of them knows about Brainfuck.
//
// A backend adds instructions to a Program, calls Assemble, and hands the Object
// to either. A Label means something only to the Program that made it.
package asm

import (
	"slices"
	"strconv"

	"bfx/asm/internal/encoding"

	"bfx/asm/x86"
)

// Section is a part of the program's memory.
type Section uint8

// The sections.
const (
	Text Section = iota
	Data         // read-only
	BSS          // writable, and zero at the start
	SectionCount
)

// Reservation is a variable in BSS.
type Reservation struct {
	Label       x86.Label
	Size, Align int
}

// Program is instructions, constants and variables.
type Program struct {
	Text, Data []x86.Inst
	BSS        []Reservation
	Entry      x86.Label
	// Tag is copied into each instruction that is added.
	Tag int32
	// Align is the largest alignment that each section asks for.
	Align [SectionCount]int

	sealed  draft // what Seal has taken out of Text
	invalid error // the first thing that could not be encoded
	labels  []labelInfo
	blobs   []string // the operands of BYTES and REMARK
}

type labelInfo struct {
	name           string
	spot           spot
	section        Section
	symbol, placed bool
}

// NewProgram returns an empty program.
func NewProgram() *Program {
	return &Program{labels: make([]labelInfo, 1), Align: [...]int{1, 1, 1}}
}

// Expect makes room for about this many statements, which saves regrowing.
func (p *Program) Expect(statements int) {
	p.labels = slices.Grow(p.labels, statements/3)
	p.sealed.Code = make([]byte, 0, 12*statements)
	p.sealed.Fixups = make([]encoding.Fixup, 0, statements/2)
	p.sealed.gaps = make([]gap, 0, statements/4)
}

// Label makes a label for local use. Its name gets a number to make it unique.
func (p *Program) Label(name string) x86.Label {
	p.labels = append(p.labels, labelInfo{name: name})
	return x86.Label(len(p.labels) - 1)
}

// Symbol makes a label that debuggers see. The name must be unique.
func (p *Program) Symbol(name string) x86.Label {
	label := p.Label(name)
	p.labels[label].symbol = true
	return label
}

// Name is a label's name.
func (p *Program) Name(label x86.Label) string {
	if p.labels[label].symbol {
		return p.labels[label].name
	}
	return p.labels[label].name + "_" + strconv.Itoa(int(label))
}

// Do adds an instruction.
func (p *Program) Do(op x86.Op, args ...x86.Operand) {
	p.Text = append(p.Text, x86.Inst{Op: op, Tag: p.Tag})
	if copy(p.Text[len(p.Text)-1].Args[:], args) < len(args) {
		p.Text[len(p.Text)-1] = x86.NewInst(op, args...)
	}
}

// Add adds instructions that were built beforehand.
func (p *Program) Add(insts ...x86.Inst) {
	for _, inst := range insts {
		inst.Tag = p.Tag
		p.Text = append(p.Text, inst)
	}
}

// Jump adds a jump or a call to a label.
func (p *Program) Jump(op x86.Op, target x86.Label) { p.Do(op, x86.Addr(target)) }

// NeverReturns notes that control does not go on from the call just added.
func (p *Program) NeverReturns() {
	if len(p.Text) > 0 {
		p.Text[len(p.Text)-1].Final = true
	}
}

// Place gives a label the address of the next instruction.
func (p *Program) Place(label x86.Label) { p.Do(x86.LABEL, x86.Addr(label)) }

// Here makes a label and places it.
func (p *Program) Here(name string) x86.Label {
	label := p.Label(name)
	p.Place(label)
	return label
}

// AlignCode pads with nops to a multiple of boundary, unless that takes more than most bytes.
// The boundary is a power of two up to 4096. An x86.ALIGN with a third operand pads to so many bytes past a multiple.
func (p *Program) AlignCode(boundary, most int) {
	p.Align[Text] = max(p.Align[Text], boundary)
	p.Do(x86.ALIGN, x86.Imm(boundary), x86.Imm(most))
}

// Remark adds a comment.
func (p *Program) Remark(text string) { p.Do(x86.REMARK, p.blob(text)) }

// Bytes adds raw bytes among the instructions.
func (p *Program) Bytes(data string) { p.Do(x86.BYTES, p.blob(data)) }

// Constant adds read-only bytes at a label.
func (p *Program) Constant(label x86.Label, data string) x86.Label {
	p.Data = append(p.Data, x86.NewInst(x86.LABEL, x86.Addr(label)), x86.NewInst(x86.BYTES, p.blob(data)))
	return label
}

// Offsets adds a read-only table at a label. Each entry is 32 bits: how far its
// target is from the entry's end. So a jump through it works at any address.
func (p *Program) Offsets(label x86.Label, targets []x86.Label) x86.Label {
	p.Data = append(p.Data, x86.NewInst(x86.LABEL, x86.Addr(label)))
	for _, target := range targets {
		p.Data = append(p.Data, x86.NewInst(x86.DD, x86.Rel(x86.Unsized, target)))
	}
	return label
}

// Variable reserves zeroed memory. The alignment is a power of two up to 4096.
func (p *Program) Variable(name string, size, align int) x86.Label {
	label := p.Symbol(name)
	p.Reserve(label, size, align)
	return label
}

// Reserve is Variable for a label that is already in use.
func (p *Program) Reserve(label x86.Label, size, align int) {
	p.BSS = append(p.BSS, Reservation{label, size, align})
	p.Align[BSS] = max(p.Align[BSS], align)
}

func (p *Program) blob(data string) x86.Operand {
	p.blobs = append(p.blobs, data)
	return x86.Imm(len(p.blobs) - 1)
}

// Blob is the operand of a BYTES or a REMARK.
func (p *Program) Blob(inst *x86.Inst) string { return p.blobs[inst.Args[0].Value] }
