package encoding

// An instruction is: prefixes, REX, opcode, ModRM, SIB, displacement, immediate.
// Where x86 has several encodings this picks the shortest, and among equals the
// one that NASM picks, so that both spellings of a program give the same bytes.

import (
	"encoding/binary"
	"math/bits"

	. "bfx/asm/x86"
)

// Fixup is a field that must receive a label's address, plus Addend.
type Fixup struct {
	Offset   int // in Encoder.Code
	Addend   int64
	Label    Label
	Size     Size
	Relative bool // subtract the field's own address
	unsigned bool
}

// IsSigned reports a field that the processor widens by its sign.
func IsSigned(f *Fixup) bool { return !f.unsigned && f.Size == Dword }

// Holds reports whether a field can have a value.
func Holds(f *Fixup, value int64) bool {
	return f.Size == Qword || FitsInt32(value) || f.unsigned && value>>32 == 0
}

// Encoder appends instructions to Code.
type Encoder struct {
	Code   []byte
	Fixups []Fixup
}

// Encode appends any instruction but a jump to a label or a directive.
func (e *Encoder) Encode(inst *Inst) {
	firstFixup := len(e.Fixups)
	e.encode(&ops[inst.Op], inst.Args[0], inst.Args[1], inst.Args[2])
	// The processor counts from the end of the instruction, not from the field.
	for i := firstFixup; i < len(e.Fixups); i++ {
		if fixup := &e.Fixups[i]; fixup.Relative {
			fixup.Addend -= int64(len(e.Code) - fixup.Offset)
		}
	}
	// An immediate comes last.
	endsInAddress := func(o *Operand) bool { return o.Kind == Immediate && o.Label != 0 }
	if a := &inst.Args[0]; len(e.Fixups) > firstFixup && (inst.Op == DD && endsInAddress(a) || a.Size == Dword && (endsInAddress(&inst.Args[1]) || endsInAddress(&inst.Args[2]))) {
		e.Fixups[len(e.Fixups)-1].unsigned = true
	}
}

func (e *Encoder) encode(info *opInfo, a, b, c Operand) {
	extension := Operand{Reg: info.extension}
	switch info.form {
	case Arithmetic:
		e.arithmetic(extension, a, b)
	case Move:
		e.move(a, b)
	case Test:
		e.test(a, b)
	case Exchange:
		e.exchange(a, b)
	case Load:
		e.general(info.prefix, a.Size, info.opcode, 0, a, b)
	case Extend:
		e.general(0, a.Size, info.opcode, wide(b.Size), a, b)
	case Multiply:
		e.multiply(info, a, b, c)
	case BitTest:
		if b.Kind != Immediate {
			e.general(0, a.Size, "\x0f\xa3", 0, b, a)
			break
		}
		e.general(0, a.Size, "\x0f\xba", 0, Operand{Reg: 4}, a)
		e.field(b, Byte, false)
	case Unary:
		e.sized(info.opcode[0], extension, a)
	case Shift:
		e.shift(extension, a, b)
	case Stack:
		e.stack(info.opcode[0], a)
	case Branch:
		if a.Kind != Immediate {
			e.general(0, Dword, "\xff", 0, extension, a)
			break
		}
		e.Code = append(e.Code, 0xe8)
		e.field(a, Dword, true)
	case SetFlag:
		e.general(0, Byte, info.opcode, 0, extension, a)
	case Bare:
		e.Code = append(e.Code, info.opcode...)
	case Vector, VectorMove, VEX, VEXMove:
		e.vector(info, a, b, c)
	case Data:
		e.field(a, Size(info.extension), a.Kind == Memory)
	}
}

func (e *Encoder) arithmetic(extension, a, b Operand) {
	base := extension.Reg << 3
	switch {
	case b.Kind == Memory:
		e.sized(base+2, a, b.As(a.Size))
	case b.Kind != Immediate:
		e.sized(base, b, a)
	case a.Size != Byte && b.Label == 0 && FitsInt8(b.Truncated(a.Size)):
		e.general(0, a.Size, "\x83", 0, extension, a)
		e.field(b, Byte, false)
	default:
		e.withImmediate(base+4, 0x80, extension, a, b)
	}
}

func (e *Encoder) test(a, b Operand) {
	if b.Kind == Immediate {
		e.withImmediate(0xa8, 0xf6, Operand{}, a, b)
	} else {
		e.sized(0x84, b, a)
	}
}

// withImmediate uses the form without ModRM when the operand is al, ax, eax or rax.
func (e *Encoder) withImmediate(accumulatorOpcode, opcode byte, extension, a, immediate Operand) {
	if a.Kind == Register && a.Reg == 0 {
		e.inOpcode(a.Size, accumulatorOpcode+wide(a.Size), a)
	} else {
		e.sized(opcode, extension, a)
	}
	e.field(immediate, min(a.Size, Dword), false)
}

func (e *Encoder) move(a, b Operand) {
	switch {
	case b.Kind == Memory:
		e.sized(0x8a, a, b.As(a.Size))
	case b.Kind != Immediate:
		e.sized(0x88, b, a)
	case a.Kind == Memory || a.Size == Qword && b.Label == 0 && b.Value < 0 && FitsInt32(b.Value):
		e.sized(0xc6, Operand{}, a)
		e.field(b, min(a.Size, Dword), false)
	default:
		if a.Size == Qword && b.Label == 0 && b.Value>>32 == 0 {
			a.Size = Dword // writing 32 bits clears the rest
		}
		e.inOpcode(a.Size, 0xb0+8*wide(a.Size), a)
		e.field(b, a.Size, false)
	}
}

func (e *Encoder) exchange(a, b Operand) {
	// The short form of xchg eax, eax would be nop, which does not clear the upper half.
	if a.Size != Byte && b.Kind == Register && min(a.Reg, b.Reg) == 0 && (a != EAX || b != EAX) {
		e.inOpcode(a.Size, 0x90, Reg(max(a.Reg, b.Reg), a.Size))
	} else {
		e.sized(0x86, a, b.As(a.Size))
	}
}

func (e *Encoder) multiply(info *opInfo, a, b, c Operand) {
	switch {
	case c.Kind == Absent:
		e.general(0, a.Size, info.opcode, 0, a, b)
	case c.Label == 0 && FitsInt8(c.Truncated(a.Size)):
		e.general(0, a.Size, "\x6b", 0, a, b)
		e.field(c, Byte, false)
	default:
		e.general(0, a.Size, "\x69", 0, a, b)
		e.field(c, min(a.Size, Dword), false)
	}
}

func (e *Encoder) shift(extension, a, count Operand) {
	switch {
	case count.Kind == Register:
		e.sized(0xd2, extension, a)
	case count.Value == 1:
		e.sized(0xd0, extension, a)
	default:
		e.sized(0xc0, extension, a)
		e.field(count, Byte, false)
	}
}

func (e *Encoder) stack(opcode byte, a Operand) {
	switch {
	case a.Kind == Register:
		e.inOpcode(Dword, opcode, a) // 64 bits without asking
	case a.Label == 0 && FitsInt8(a.Value):
		e.Code = append(e.Code, 0x6a, byte(a.Value))
	default:
		e.Code = append(e.Code, 0x68)
		e.field(a, Dword, false)
	}
}

func (e *Encoder) vector(info *opInfo, a, b, c Operand) {
	var store byte
	if a.Kind == Memory {
		a, b, store = b, a, 0x10
	}
	if info.form == Vector || info.form == VectorMove {
		e.general(info.prefix, Dword, info.opcode, store, a, b)
		return
	}
	// A VEX prefix holds REX inverted, a second source, the length and the old prefix.
	var second byte
	if c.Kind != Absent {
		second, b = b.Reg, c
	}
	last := (^second&15)<<3 | 1
	if info.prefix == 0xf3 {
		last++
	}
	if a.Size == Yword || b.Size == Yword {
		last |= 4
	}
	if rex := rexBits(a, b); rex&3 == 0 {
		e.Code = append(e.Code, 0xc5, ^rex<<5&0x80|last)
	} else {
		e.Code = append(e.Code, 0xc4, ^rex<<5|1, last)
	}
	e.Code = append(e.Code, info.opcode[0]+store)
	e.modRM(a, b)
}

// wide is the low bit of most opcodes: set for any size but a byte.
func wide(size Size) byte {
	if size == Byte {
		return 0
	}
	return 1
}

func (e *Encoder) sized(opcode byte, reg, rm Operand) {
	e.prefixes(0, rm.Size, reg, rm)
	e.Code = append(e.Code, opcode+wide(rm.Size))
	e.modRM(reg, rm)
}

// general adds variant to the opcode's last byte.
func (e *Encoder) general(prefix byte, size Size, opcode string, variant byte, reg, rm Operand) {
	e.prefixes(prefix, size, reg, rm)
	e.Code = append(e.Code, opcode...)
	e.Code[len(e.Code)-1] += variant
	e.modRM(reg, rm)
}

// inOpcode encodes a register in the opcode's low three bits.
func (e *Encoder) inOpcode(size Size, opcode byte, reg Operand) {
	e.prefixes(0, size, Operand{}, reg)
	e.Code = append(e.Code, opcode+reg.Reg&7)
}

func (e *Encoder) prefixes(mandatory byte, size Size, reg, rm Operand) {
	if size == Word {
		e.Code = append(e.Code, 0x66)
	}
	if mandatory != 0 {
		e.Code = append(e.Code, mandatory)
	}
	rex := rexBits(reg, rm)
	if size == Qword {
		rex |= 8
	}
	// Without a REX prefix, byte registers 4 to 7 are ah, ch, dh and bh.
	newByte := func(o Operand) bool { return o.Kind == Register && o.Size == Byte && o.Reg >= 4 }
	if rex != 0 || newByte(reg) || newByte(rm) {
		e.Code = append(e.Code, 0x40|rex)
	}
}

// rexBits gathers the fourth bit of each register number.
func rexBits(reg, rm Operand) byte {
	index, _ := rm.Index()
	return reg.Reg&8>>1 | index.Reg&8>>2 | rm.Reg&8>>3
}

func (e *Encoder) modRM(reg, rm Operand) {
	const needsSIB, needsDisplacement = 4, 5 // what rsp and rbp mean as a base
	field := reg.Reg & 7 << 3
	if rm.Kind != Memory {
		e.Code = append(e.Code, 0xc0|field|rm.Reg&7)
		return
	}
	if rm.Reg == RIPBase {
		e.Code = append(e.Code, field|needsDisplacement)
		e.field(rm, Dword, true)
		return
	}
	mode, displacement := byte(0x80), Dword
	switch {
	case rm.Reg == NoBase:
		mode, rm.Reg = 0, needsDisplacement
	case rm.Label != 0:
	case rm.Value == 0 && rm.Reg&7 != needsDisplacement:
		mode, displacement = 0, Unsized
	case FitsInt8(rm.Value):
		mode, displacement = 0x40, Byte
	}
	switch index, scale := rm.Index(); {
	case scale != 0:
		e.Code = append(e.Code, mode|field|needsSIB, byte(bits.TrailingZeros(uint(scale)))<<6|index.Reg&7<<3|rm.Reg&7)
	case rm.Reg&7 == needsSIB:
		e.Code = append(e.Code, mode|field|needsSIB, needsSIB<<3|needsSIB)
	default:
		e.Code = append(e.Code, mode|field|rm.Reg&7)
	}
	e.field(rm, displacement, false)
}

// field appends an operand's value, or room for its label's address.
func (e *Encoder) field(o Operand, size Size, relative bool) {
	if o.Label != 0 {
		e.Fixups = append(e.Fixups, Fixup{len(e.Code), o.Value, o.Label, size, relative, false})
		o.Value = 0
	}
	e.Code = binary.LittleEndian.AppendUint64(e.Code, uint64(o.Value))[:len(e.Code)+int(size)]
}
