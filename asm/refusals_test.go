package asm_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"bfx/asm"
	"bfx/asm/elf"
	"bfx/asm/nasm"
	. "bfx/asm/x86"
	"bfx/internal/test/testkit"
)

// everyOperand has each kind at each size, whether or not any instruction takes it.
func everyOperand(label Label) []Operand {
	all := []Operand{{}, AH, DH, Addr(label), Addr(label).Plus(2), Imm(3).As(Byte), Imm(1 << 40).As(Qword)}
	for _, size := range []Size{Unsized, Byte, Word, Dword, Qword, Xword, Yword} {
		all = append(all, Reg(0, size), Reg(1, size), Reg(6, size), Reg(12, size), Mem(size, RBX, 1), Mem(size, R8, 0), Rel(size, label))
	}
	for _, bits := range []int{7, 8, 15, 16, 31, 32} {
		all = append(all, Imm(1<<bits-1), Imm(1<<bits), Imm(-1<<bits), Imm(-1<<bits-1))
	}
	for _, scale := range []int{1, 2, 8} {
		all = append(all, Element(Dword, label, RCX, scale), Element(Byte, 0, R9, scale).Plus(8), Mem(Byte, RBP, 0).Indexed(RAX, scale), Mem(Byte, RAX, 0).Indexed(R13, scale))
	}
	return append(all, Mem(Dword, EBX, 0), Mem(Dword, RBX, 0).Indexed(EAX, 2), Imm(0), Imm(1), Imm(-1), Imm(math.MinInt64), Rel(Dword, 0).Plus(5), Mem(Dword, RBX, math.MaxInt32), Mem(Dword, RSP, math.MinInt32))
}

// nonsense is what no instruction takes.
var nonsense = []Operand{
	Reg(16, Qword), Reg(0, 3), Reg(0, 64), AH.As(Dword), RAX.Plus(1), RAX.At(1), RAX.Indexed(RCX, 1), Imm(1).Indexed(RCX, 1), {Kind: HighByte, Size: Byte}, {Kind: 9},
	Mem(3, RBX, 0), Mem(Dword, AX, 0), Mem(Dword, Reg(0, Xword), 0), Mem(Dword, Imm(5), 0), Mem(Dword, Mem(Qword, RAX, 0), 0), Mem(Dword, RBX, 1<<31),
	Mem(Dword, RBX, 0).Indexed(RAX, 0), Mem(Dword, RBX, 0).Indexed(RAX, 3), Mem(Dword, RBX, 0).Indexed(RAX, 16), Mem(Dword, RBX, 0).Indexed(RAX, 17), Mem(Dword, RBX, 0).Indexed(RAX, -1),
	Mem(Dword, RBX, 0).Indexed(RSP, 1), Mem(Dword, RBX, 0).Indexed(AL, 1), Mem(Dword, RBX, 0).Indexed(RAX, 1).Indexed(RCX, 1), Mem(Dword, BL, 0).Indexed(RAX, 1),
	Rel(Dword, 1).Indexed(RAX, 1), {Kind: Memory, Size: Dword, Reg: NoBase}, {Kind: Memory, Size: Dword, Reg: 20},
}

func refusal(insts ...Inst) error {
	p := asm.NewProgram()
	p.Here("first")
	p.Add(insts...)
	_, err := asm.Assemble(p)
	return err
}

func TestEveryInstructionIsRefusedOrRight(t *testing.T) {
	for op := ADD; !op.IsDirective(); op++ {
		t.Run(op.String(), func(t *testing.T) {
			t.Parallel()
			p := asm.NewProgram()
			operands := everyOperand(p.Here("first"))
			for _, a := range operands {
				for _, b := range operands {
					for i, c := range operands {
						inst := NewInst(op, a, b, c)
						if asm.Encode(inst) != nil {
							p.Add(inst)
						} else if i == 0 {
							if err := refusal(inst); err == nil || !strings.HasPrefix(err.Error(), "there is no instruction "+op.String()) || !strings.Contains(err.Error(), ": ") {
								t.Fatalf("%+v: %v", inst, err)
							}
						}
					}
				}
			}
			require.Greater(t, len(p.Text), 1)
			for _, right := range p.Text[1:min(len(p.Text), 50)] {
				for i := range right.Args {
					for _, wrong := range nonsense {
						inst := right
						inst.Args[i] = wrong
						require.ErrorContains(t, refusal(inst), "there is no instruction "+op.String(), "%+v", inst)
					}
				}
			}
			o := link(t, p)
			requireSameAsNASM(t, o)
			requireDecodesBack(t, o)
		})
	}
}

func TestRefusalsSayWhy(t *testing.T) {
	xmm, ymm := Reg(1, Xword), Reg(1, Yword)
	for want, inst := range map[string]Inst{
		"mov ah, byte memory: ah, bh, ch and dh cannot go with an operand that needs a REX prefix": NewInst(MOV, AH, Mem(Byte, R8, 0)),

		"movzx rax, ah: ah, bh":                       NewInst(MOVZX, RAX, AH),
		"imul al, bl: it has no form of that size":    NewInst(IMUL, AL, BL),
		"bt al, 1: it has no form":                    NewInst(BT, AL, Imm(1)),
		"setne eax: it has no form":                   NewInst(SETNE, EAX),
		"pxor ymm1, ymm1: it has no form":             NewInst(PXOR, ymm, ymm),
		"movdqu ymm1, memory: it has no form":         NewInst(MOVDQU, ymm, Mem(Unsized, RAX, 0)),
		"pxor eax, xmm1: it does not take":            NewInst(PXOR, EAX, xmm),
		"mov eax, bl: the operands' sizes differ":     NewInst(MOV, EAX, BL),
		"inc memory: the memory needs a size":         NewInst(INC, Mem(Unsized, RAX, 0)),
		"shl eax, 256: the immediate does not fit":    NewInst(SHL, EAX, Imm(256)),
		"shl eax, dl: the count must be":              NewInst(SHL, EAX, DL),
		"db 300: the immediate does not fit":          NewInst(DB, Imm(300)),
		"dw an address: an address needs 32 bits":     NewInst(DW, Addr(1)),
		"inc byte memory: an address takes 64-bit":    NewInst(INC, Mem(Byte, RBX, 0).Indexed(RAX, 16)),
		"mov al, byte memory: an address takes":       NewInst(MOV, AL, Mem(Byte, EBX, 0)),
		"lea rax, memory: an address takes":           NewInst(LEA, RAX, Mem(Unsized, RBX, 0).Indexed(EAX, 1)),
		"jmp an address: the target must be a label,": NewInst(JMP, Addr(1).Plus(2)),
		"imul eax, eax, ?: it does not take":          NewInst(IMUL, EAX, EAX, Imm(2), Imm(3)),
		"(bad): the operation is unknown":             NewInst(REMARK + 1),
	} {
		require.ErrorContains(t, refusal(inst), "there is no instruction "+want)
	}
	require.Equal(t, []byte{0x87, 0xc0}, asm.Encode(NewInst(XCHG, EAX, EAX)))
}

func TestImpossibleProgramsAreRefused(t *testing.T) {
	far := func(p *asm.Program) Label {
		p.Variable("large", 3<<30, 1)
		return p.Variable("far", 1, 1)
	}
	for want, build := range map[string]func(*asm.Program){
		"jump target text_1 is not in Text":    func(p *asm.Program) { p.Jump(JMP, p.Constant(p.Label("text"), "a")) },
		"jump target cell is not in Text":      func(p *asm.Program) { p.Jump(JE, p.Variable("cell", 1, 1)) },
		"the entry start is never placed":      func(p *asm.Program) { p.Entry = p.Symbol("start") },
		"the entry cell is not in Text":        func(p *asm.Program) { p.Entry = p.Variable("cell", 1, 1) },
		"the entry is a label from another":    func(p *asm.Program) { p.Entry = 7 },
		"call has a label from another":        func(p *asm.Program) { p.Jump(CALL, 7) },
		"only a label can be placed":           func(p *asm.Program) { p.Place(0) },
		"symbol twin is defined twice":         func(p *asm.Program) { p.Place(p.Symbol("twin")); p.Variable("twin", 1, 1) },
		"symbol top_1 is defined twice":        func(p *asm.Program) { p.Here("top"); p.Place(p.Symbol("top_1")) },
		"label top_1 is placed twice":          func(p *asm.Program) { top := p.Here("top"); p.Do(NOP); p.Place(top) },
		"label cell is placed twice":           func(p *asm.Program) { p.Reserve(p.Variable("cell", 1, 1), 1, 1) },
		"label both is placed twice":           func(p *asm.Program) { p.Place(p.Variable("both", 1, 1)) },
		"variable cell has the alignment 0":    func(p *asm.Program) { p.Variable("cell", 1, 0) },
		"variable cell has the alignment 24":   func(p *asm.Program) { p.Variable("cell", 1, 24) },
		"variable cell has the alignment 8192": func(p *asm.Program) { p.Variable("cell", 1, 8192) },
		"variable cell cannot have -1 bytes":   func(p *asm.Program) { p.Variable("cell", -1, 1) },
		"cannot align code to 24":              func(p *asm.Program) { p.AlignCode(24, 8) },
		"cannot align code to 8192":            func(p *asm.Program) { p.AlignCode(8192, 8) },
		"to 32 bytes past a multiple of 32":    func(p *asm.Program) { p.Do(ALIGN, Imm(32), Imm(31), Imm(32)) },
		"to -1 bytes past a multiple of 32":    func(p *asm.Program) { p.Do(ALIGN, Imm(32), Imm(31), Imm(-1)) },
		"far-4 is too far away":                func(p *asm.Program) { p.Do(INC, Rel(Byte, far(p))) },
		"far+0 is too far away":                func(p *asm.Program) { p.Do(PUSH, Addr(far(p))) },
		"jumps and padding can only be":        func(p *asm.Program) { p.Data = append(p.Data, NewInst(JMP, Addr(p.Here("top")))) },
		"bytes and remarks must come":          func(p *asm.Program) { p.Do(BYTES, Imm(3)) },
		"there is no instruction add":          func(p *asm.Program) { p.Do(ADD, EAX, EAX, Operand{}, EAX) },
	} {
		p := asm.NewProgram()
		build(p)
		_, err := asm.Assemble(p)
		require.ErrorContains(t, err, want)
	}
	p := asm.NewProgram()
	label := far(p)
	p.Do(MOV, EAX, Addr(label)) // these fields are wide enough
	p.Do(MOV, RAX, Addr(label).Plus(1<<40))
	link(t, p)
}

func TestCodeAlignsToAPage(t *testing.T) {
	p := asm.NewProgram()
	p.Do(NOP)
	p.AlignCode(4096, 4096)
	aligned := p.Here("aligned")
	p.Do(RET)
	o := link(t, p)
	requireSameAsNASM(t, o)
	elf.Executable(o, elf.Options{})
	require.Zero(t, o.Address(aligned)%4096)
}

func TestCodeAlignsPastABoundary(t *testing.T) {
	const boundary, most, past = 64, 40, 13
	p := asm.NewProgram()
	var before, after []Label
	for filled := range 2 * boundary {
		p.Bytes(strings.Repeat("\x90", 1+filled))
		before = append(before, p.Here("before"))
		p.Do(ALIGN, Imm(boundary), Imm(most), Imm(past))
		after = append(after, p.Here("after"))
	}
	o := link(t, p)
	requireSameAsNASM(t, o)
	for i := range before {
		want := o.Address(before[i])
		if padding := (past - want) % boundary; padding <= most {
			want += padding
		}
		require.Equal(t, want, o.Address(after[i]))
	}
}

// adder exits with 1+2+4+8+16, each read through another kind of address. It calls pause between instructions.
func adder(pause func(*asm.Program)) *asm.Program {
	p := asm.NewProgram()
	numbers, sum, inText, done := p.Constant(p.Symbol("numbers"), "\x01\x02\x04\x08"), p.Variable("sum", 1, 1), p.Label("in_text"), p.Label("done")
	p.Entry = p.Symbol("_start")
	p.Place(p.Entry)
	p.Remark("two lines,\nud2 \\")
	for _, point := range []Inst{
		NewInst(LEA, RSI, Rel(Unsized, numbers)), NewInst(MOV, ESI, Addr(numbers).Plus(1)), NewInst(MOV, RSI, Addr(numbers).Plus(2)),
		NewInst(LEA, RSI, Mem(Unsized, RDX, 3).At(numbers)), NewInst(MOV, ESI, Addr(inText)),
	} {
		next := p.Label("next")
		p.Do(XOR, EDX, EDX)
		p.Add(point)
		p.Do(LODSB)
		p.Do(ADD, Rel(Byte, sum), AL)
		p.Jump(JMP, next)
		pause(p)
		p.Place(next)
	}
	p.Jump(JMP, done)
	p.Place(inText)
	pause(p)
	p.Do(DB, Imm(16))
	p.Place(done)
	p.Do(MOVZX, EDI, Rel(Byte, sum))
	p.Do(MOV, EAX, Imm(60))
	p.Do(SYSCALL)
	return p
}

func TestEveryWayOutRunsAlike(t *testing.T) {
	for _, pause := range []func(*asm.Program){func(*asm.Program) {}, (*asm.Program).Seal} {
		folder, p := t.TempDir(), adder(pause)
		assembled := func() *asm.Object {
			o, err := asm.Assemble(p)
			require.NoError(t, err)
			return o
		}
		testkit.Write(t, folder, "printed.asm", nasm.Print(assembled(), nasm.Options{}))
		testkit.Tool(t, folder, "nasm", "-f", "elf64", "printed.asm")
		testkit.Write(t, folder, "object.o", elf.Relocatable(assembled(), nil).Bytes)
		executables := [][]byte{elf.Executable(assembled(), elf.Options{}).Bytes}
		for name := range slices.Values([]string{"printed", "object"}) {
			testkit.Tool(t, folder, "ld", name+".o", "-o", name)
			executables = append(executables, testkit.Read(t, folder, name))
		}
		for _, executable := range executables {
			require.Equal(t, 31, testkit.Run(t, executable, nil).Status)
		}
	}
}
