// Package x86 is x86-64 instructions as data. Code that
// emits instructions imports it with a dot, to read like an assembly listing.
package x86

import "slices"

// Label names an address that is not known until the program is laid out.
// The zero Label is none.
type Label int32

// Size is an operand's width in bytes.
type Size uint8

// The sizes. Unsized is for memory whose width the instruction implies.
const (
	Unsized Size = 0
	Byte    Size = 1
	Word    Size = 2
	Dword   Size = 4
	Qword   Size = 8
	Xword   Size = 16
	Yword   Size = 32
)

// Kind tells operands apart.
type Kind uint8

// The kinds. The zero Operand is absent.
const (
	Absent Kind = iota
	Register
	HighByte // ah, ch, dh or bh
	Memory
	Immediate
)

// The bases of memory that are no register.
const (
	RIPBase = 16 // the instruction pointer
	NoBase  = 32
)

// Operand is a register, a memory reference or an immediate.
type Operand struct {
	Value int64 // an immediate or a displacement, added to Label's address
	Label Label
	Kind  Kind
	Size  Size
	Reg   uint8 // the register's number, or the base's
	index uint8 // 0 without an index; see Indexed
}

// Reg is the general or vector register with the given number and size.
func Reg(number uint8, size Size) Operand { return Operand{Kind: Register, Reg: number, Size: size} }

// The registers that listings name. As gives the other sizes.
var (
	RAX, EAX, AX, AL = Reg(0, Qword), Reg(0, Dword), Reg(0, Word), Reg(0, Byte)
	RCX, ECX, CX, CL = Reg(1, Qword), Reg(1, Dword), Reg(1, Word), Reg(1, Byte)
	RDX, EDX, DX, DL = Reg(2, Qword), Reg(2, Dword), Reg(2, Word), Reg(2, Byte)
	RBX, EBX, BL     = Reg(3, Qword), Reg(3, Dword), Reg(3, Byte)
	RSP              = Reg(4, Qword)
	RBP, EBP         = Reg(5, Qword), Reg(5, Dword)
	RSI, ESI, SI     = Reg(6, Qword), Reg(6, Dword), Reg(6, Word)
	RDI, EDI         = Reg(7, Qword), Reg(7, Dword)

	R8, R9, R10, R11   = Reg(8, Qword), Reg(9, Qword), Reg(10, Qword), Reg(11, Qword)
	R12, R13, R14, R15 = Reg(12, Qword), Reg(13, Qword), Reg(14, Qword), Reg(15, Qword)

	AH, CH, DH = highByte(0), highByte(1), highByte(2)
)

func highByte(number uint8) Operand { return Operand{Kind: HighByte, Reg: number + 4, Size: Byte} }

// As is the same register or address at another size.
func (o Operand) As(size Size) Operand {
	o.Size = size
	return o
}

// Imm is a constant.
func Imm[N int | int64 | uint64 | rune](value N) Operand {
	return Operand{Kind: Immediate, Value: int64(value)}
}

// Addr is a label's address: an immediate, or the target of a jump.
func Addr(label Label) Operand { return Operand{Kind: Immediate, Label: label} }

// What Operand.index holds above the register's number.
const (
	scaleShift = 4
	impossible = 5 << scaleShift // an address that x86 lacks, for Assemble to refuse
	narrow     = 1 << 7          // a register was named by its low half
)

var scales = [8]int{0, 1, 2, 4, 8, 3, 3, 3}

// addressing returns what a base or an index adds to Operand.index, or false if it cannot be one.
func addressing(register Operand) (flags uint8, ok bool) {
	if register == Reg(register.Reg%16, Dword) {
		return narrow, true
	}
	return 0, register == Reg(register.Reg%16, Qword)
}

// Mem is [base+displacement]. Addresses have 64 bits. Only for a LEA
// that keeps no more than 32 may their registers be named by their low halves.
func Mem(size Size, base Operand, displacement int) Operand {
	flags, ok := addressing(base)
	if !ok {
		flags = impossible
	}
	return Operand{Kind: Memory, Size: size, Reg: base.Reg, Value: int64(displacement), index: flags}
}

// Rel is the memory at a label, addressed from the instruction pointer.
func Rel(size Size, label Label) Operand {
	return Operand{Kind: Memory, Size: size, Reg: RIPBase, Label: label}
}

// Element is the memory at label + index*scale.
func Element(size Size, label Label, index Operand, scale int) Operand {
	return Operand{Kind: Memory, Size: size, Reg: NoBase, Label: label}.Indexed(index, scale)
}

// Plus adds to an immediate or a displacement.
func (o Operand) Plus(offset int) Operand {
	o.Value += int64(offset)
	return o
}

// At adds a label's absolute address to a displacement.
func (o Operand) At(label Label) Operand {
	o.Label = label
	return o
}

// Indexed adds index*scale to an address that has no index. The scale is 1, 2, 4 or 8.
func (o Operand) Indexed(index Operand, scale int) Operand {
	flags, ok := addressing(index)
	if code := slices.Index(scales[:impossible>>scaleShift], scale); ok && code > 0 && o.index&^narrow == 0 {
		o.index |= flags | uint8(code)<<scaleShift | index.Reg
	} else {
		o.index = impossible
	}
	return o
}

// Index returns what Indexed added; the scale is 0 if nothing was. Its size is the least of the address's registers.
func (o Operand) Index() (index Operand, scale int) {
	return Reg(o.index&15, Qword>>(o.index/narrow)), scales[o.index>>scaleShift&7]
}

// Truncated is the immediate's value as a signed number of the given size.
func (o Operand) Truncated(size Size) int64 {
	unused := 64 - 8*int(min(size, Qword))
	return o.Value << unused >> unused
}

// FitsInt8 reports whether a value has the short form of a displacement or immediate.
func FitsInt8(value int64) bool { return value == int64(int8(value)) }

// FitsInt32 reports whether a value can be a displacement or a 64-bit operation's immediate.
func FitsInt32(value int64) bool { return value == int64(int32(value)) }
