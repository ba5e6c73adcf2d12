package encoding

import (
	"fmt"
	"strconv"
	"strings"

	. "bfx/asm/x86"
)

// SizeName is NASM's word for a size of memory, and a space. A vector's goes without saying.
func SizeName(size Size) string {
	return [...]string{Byte: "byte ", Word: "word ", Dword: "dword ", Qword: "qword ", Xword: ""}[min(size, Xword)]
}

// RegisterName is NASM's name for a register.
func RegisterName(o Operand) string {
	number := strconv.Itoa(int(o.Reg))
	switch {
	case o.Kind == HighByte:
		return "acdb"[o.Reg-4:o.Reg-3] + "h"
	case o.Size == Xword:
		return "xmm" + number
	case o.Size == Yword:
		return "ymm" + number
	case o.Reg >= 8:
		return "r" + number + [...]string{Byte: "b", Word: "w", Dword: "d", Qword: ""}[o.Size]
	}
	name := [...]string{"ax", "cx", "dx", "bx", "sp", "bp", "si", "di"}[o.Reg]
	if o.Size == Byte {
		return strings.TrimSuffix(name, "x") + "l"
	}
	return [...]string{Word: "", Dword: "e", Qword: "r"}[o.Size] + name
}

// Refusal is the error for an instruction. Its operands may be anything.
func Refusal(inst *Inst, flaw Flaw) error {
	var operands []string
	for _, o := range inst.Args {
		switch given, wrong := shapeOf(&o); {
		case given == none:
		case o.Kind == Memory:
			operands = append(operands, SizeName(o.Size)+"memory")
		case wrong != "":
			operands = append(operands, "?")
		case o.Label != 0:
			operands = append(operands, "an address")
		case given == immediate:
			operands = append(operands, fmt.Sprint(o.Value))
		default:
			operands = append(operands, RegisterName(o))
		}
	}
	return fmt.Errorf("there is no instruction %s: %s", strings.TrimSpace(inst.Op.String()+" "+strings.Join(operands, ", ")), flaw)
}
