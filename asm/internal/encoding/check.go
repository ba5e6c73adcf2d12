package encoding

// The encoder trusts its operands, and would make some other instruction of
// wrong ones. So each instruction is first checked against its form.

import . "bfx/asm/x86"

// shape is a set of the things that an operand can be.
type shape uint8

const (
	none shape = 1 << iota
	general
	vector
	memory
	immediate

	either = general | memory
)

// shapes lists what each form takes.
var shapes = [...][][3]shape{
	Arithmetic: {{either, general | immediate, none}, {general, memory, none}},
	Move:       {{either, general | immediate, none}, {general, memory, none}},
	Test:       {{either, general | immediate, none}},
	Exchange:   {{general, either, none}},
	Load:       {{general, either, none}},
	Extend:     {{general, either, none}},
	Multiply:   {{general, either, immediate | none}},
	BitTest:    {{either, general | immediate, none}},
	Unary:      {{either, none, none}},
	Shift:      {{either, general | immediate, none}},
	Stack:      {{general | immediate, none, none}},
	Branch:     {{either | immediate, none, none}},
	SetFlag:    {{either, none, none}},
	Bare:       {{none, none, none}},
	Vector:     {{general | vector, vector | memory, none}},
	VectorMove: {{vector, vector | memory, none}, {memory, vector, none}},
	VEX:        {{vector, vector, vector | memory}, {general, vector, none}},
	VEXMove:    {{vector, vector | memory, none}, {memory, vector, none}},
	Data:       {{immediate, none, none}},
}

// Flaw is why there is no such instruction. The empty one is for an instruction that exists.
type Flaw string

const (
	wrongKinds  Flaw = "it does not take that number or those kinds of operands"
	wrongSize   Flaw = "it has no form of that size"
	badAddress  Flaw = "an address takes 64-bit registers, and one index with a scale of 1, 2, 4 or 8"
	sizesDiffer Flaw = "the operands' sizes differ"
)

// Check finds what is wrong with an instruction that is no directive.
func Check(inst *Inst) Flaw {
	if int(inst.Op) >= len(ops) {
		return "the operation is unknown"
	}
	if label := inst.Args[0].Label; inst.Op == DD && label != 0 && inst.Args == [3]Operand{Rel(Unsized, label)} {
		return "" // the distance to it
	}
	var given [3]shape
	for i := range inst.Args {
		var flaw Flaw
		if given[i], flaw = shapeOf(&inst.Args[i]); flaw != "" {
			return flaw
		}
		if index, _ := inst.Args[i].Index(); index.Size != Qword && (inst.Op != LEA || inst.Args[0].Size == Qword) {
			return badAddress
		}
	}
	for _, allowed := range shapes[ops[inst.Op].form] {
		if given[0]&allowed[0] == 0 || given[1]&allowed[1] == 0 || given[2]&allowed[2] == 0 {
			continue
		}
		a, b := &inst.Args[0], &inst.Args[1]
		if (a.Kind == HighByte || b.Kind == HighByte) && (needsREX(a) || needsREX(b)) {
			return "ah, bh, ch and dh cannot go with an operand that needs a REX prefix"
		}
		return checkSizes(inst.Op, a, b, &inst.Args[2])
	}
	return wrongKinds
}

func shapeOf(o *Operand) (shape, Flaw) {
	const sizes = 1<<Byte | 1<<Word | 1<<Dword | 1<<Qword | 1<<Xword | 1<<Yword
	isSized := uint64(sizes)>>o.Size&1 != 0
	switch index, scale := o.Index(); {
	case o.Kind == Absent:
		return none, ""
	case o.Kind > Immediate:
		return 0, wrongKinds
	case o.Kind == Memory:
		switch {
		case scale&(scale-1) != 0 || o.Reg >= 16 && o.Reg != RIPBase && (o.Reg != NoBase || scale == 0):
			return 0, badAddress
		case scale != 0 && (index.Reg == RSP.Reg || o.Reg == RIPBase):
			return 0, "rsp cannot be an index, nor rip have one"
		}
		return memory, unless(FitsInt32(o.Value), "the displacement does not fit 32 bits").or(unless(isSized || o.Size == Unsized, wrongSize))
	case scale != 0 || o.Kind != Immediate && (o.Value != 0 || o.Label != 0):
		return 0, "only memory has an index or a displacement"
	case o.Kind == Immediate:
		return immediate, ""
	case o.Reg >= 16 || !isSized || o.Kind == HighByte && (o.Size != Byte || o.Reg/4 != 1):
		return 0, "there is no such register"
	case o.Size >= Xword:
		return vector, ""
	}
	return general, ""
}

func needsREX(o *Operand) bool {
	if o.Kind == Memory {
		return rexBits(Operand{}, *o) != 0
	}
	return o.Kind == Register && (o.Reg >= 8 || o.Size == Qword || o.Size == Byte && o.Reg >= 4)
}

func unless(holds bool, flaw Flaw) Flaw {
	if holds {
		return ""
	}
	return flaw
}

func (f Flaw) or(next Flaw) Flaw {
	if f != "" {
		return f
	}
	return next
}

// fits lets an immediate be written signed or unsigned, up to 32 bits. Those that
// an instruction widens to 64 must be signed.
func fits(value *Operand, size Size) Flaw {
	switch {
	case value.Kind != Immediate:
		return ""
	case value.Label != 0 && size < Dword:
		return "an address needs 32 bits"
	}
	return unless(value.Truncated(min(size, Dword)) == value.Value || size < Qword && value.Value>>(8*size) == 0, "the immediate does not fit")
}

// matches lets memory take its size from the instruction.
func matches(o *Operand, size Size) Flaw {
	return unless(o.Size == size || o.Kind == Memory && o.Size == Unsized || o.Kind == Immediate || o.Kind == Absent, sizesDiffer)
}

func sizeFrom(o *Operand, least Size) Flaw {
	if o.Size == Unsized {
		return "the memory needs a size"
	}
	return unless(o.Size >= least && o.Size <= Qword, wrongSize)
}

func checkSizes(op Op, a, b, c *Operand) Flaw {
	switch info := &ops[op]; info.form {
	case Move, Arithmetic, Test, Exchange:
		if op == MOV && a.Kind == Register && a.Size == Qword && b.Kind == Immediate {
			return ""
		}
		return sizeFrom(a, Byte).or(matches(b, a.Size)).or(fits(b, a.Size))
	case BitTest:
		return sizeFrom(a, Word).or(matches(b, a.Size)).or(fits(b, Byte))
	case Multiply:
		return sizeFrom(a, Word).or(matches(b, a.Size)).or(fits(c, a.Size))
	case Load:
		return checkLoad(op, a, b)
	case Extend:
		return sizeFrom(b, Byte).or(unless(b.Size <= Word && a.Size > b.Size, wrongSize))
	case Unary:
		return sizeFrom(a, Byte)
	case Shift:
		return sizeFrom(a, Byte).or(unless(b.Kind == Immediate || *b == CL, "the count must be an immediate or cl")).or(fits(b, Byte))
	case Stack:
		if a.Kind == Immediate {
			return unless(op == PUSH, wrongKinds).or(fits(a, Qword))
		}
		return sizeFrom(a, Qword)
	case Branch:
		if a.Kind == Immediate {
			return unless(a.Label != 0 && (a.Value == 0 || op == CALL && FitsInt32(a.Value)), "the target must be a label, with nothing added")
		}
		return unless(op == JMP || op == CALL, wrongKinds).or(sizeFrom(a, Qword))
	case SetFlag:
		return unless(matches(a, Byte) == "", wrongSize)
	case Data:
		if size := Size(info.extension); size < Qword {
			return fits(a, size)
		}
	case Vector, VectorMove, VEX, VEXMove:
		return checkVector(op, a, b, c)
	}
	return ""
}

func checkLoad(op Op, a, b *Operand) Flaw {
	switch op {
	case CVTTSS2SI:
		return unless(b.Kind == Memory, wrongKinds).or(sizeFrom(a, Dword)).or(unless(b.Size == Dword, wrongSize))
	case LEA:
		return unless(b.Kind == Memory, wrongKinds).or(sizeFrom(a, Word))
	case MOVSXD:
		return sizeFrom(a, Qword).or(unless(matches(b, Dword) == "", wrongSize))
	}
	return sizeFrom(a, Word).or(matches(b, a.Size))
}

func checkVector(op Op, a, b, c *Operand) Flaw {
	size, form := a.Size, ops[op].form
	gathers, toGeneral := op == PMOVMSKB || op == VPMOVMSKB, a.Kind != Memory && a.Size < Xword
	if gathers || a.Kind == Memory {
		size = b.Size
	}
	switch {
	case gathers != toGeneral || gathers && b.Kind == Memory:
		return wrongKinds
	case size == Yword && form != VEX && form != VEXMove:
		return wrongSize
	case gathers:
		return sizeFrom(a, Dword).or(unless(a.Size == Dword || form == VEX, wrongSize))
	}
	return matches(a, size).or(matches(b, size)).or(matches(c, size))
}
