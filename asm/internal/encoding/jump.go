package encoding

// The instructions whose length depends on where they end up: jumps and padding.

import (
	"encoding/binary"
	"iter"

	. "bfx/asm/x86"
)

// ShortJump is the length of a jump that reaches 128 bytes.
const ShortJump = 2

// NearJump is the length of op when it reaches 2 GiB, or 0 if it has no such form.
func NearJump(op Op) int {
	switch op {
	case LOOP:
		return 0
	case JMP:
		return 5
	}
	return 6
}

// AppendJump appends a jump of the given length. The distance counts from its end.
func AppendJump(code []byte, op Op, length, distance int) []byte {
	short := ops[op].opcode[0]
	switch {
	case length == ShortJump:
		return append(code, short, byte(distance))
	case op == JMP:
		code = append(code, 0xe9)
	default:
		code = append(code, 0x0f, short+0x10)
	}
	return binary.LittleEndian.AppendUint32(code, uint32(distance))
}

// Nop is an instruction that does nothing, in both its spellings.
type Nop struct{ NASM, Code string }

// nops are the processor manuals' recommended forms, by length.
var nops = [...]Nop{
	1: {"nop", "\x90"},
	2: {"o16 nop", "\x66\x90"},
	3: {"nop dword [rax]", "\x0f\x1f\x00"},
	4: {"nop dword [byte rax+0]", "\x0f\x1f\x40\x00"},
	5: {"nop dword [byte rax+rax+0]", "\x0f\x1f\x44\x00\x00"},
	6: {"nop word [byte rax+rax+0]", "\x66\x0f\x1f\x44\x00\x00"},
	7: {"nop dword [dword rax+0]", "\x0f\x1f\x80\x00\x00\x00\x00"},
	8: {"nop dword [dword rax+rax+0]", "\x0f\x1f\x84\x00\x00\x00\x00\x00"},
	9: {"nop word [dword rax+rax+0]", "\x66\x0f\x1f\x84\x00\x00\x00\x00\x00"},
}

// Padding is the fewest nops that fill length bytes.
func Padding(length int) iter.Seq[Nop] {
	return func(yield func(Nop) bool) {
		const longest = len(nops) - 1
		for left := length; left > 0 && yield(nops[min(left, longest)]); left -= longest {
		}
	}
}

// AlignUp rounds n up to a multiple of a power of two.
func AlignUp(n, boundary int) int { return (n + boundary - 1) &^ (boundary - 1) }
