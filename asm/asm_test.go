package asm_test

import (
	"bytes"
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"testing"

	"bfx/asm/internal/encoding"

	"github.com/stretchr/testify/require"
	"golang.org/x/arch/x86/x86asm"

	"bfx/asm"
	"bfx/asm/nasm"
	. "bfx/asm/x86"
	"bfx/internal/test/testkit"
)

var (
	sizes      = []Size{Byte, Word, Dword, Qword}
	immediates = []int64{0, 1, -1, 127, 128, -128, -129, 0x1234, 0x12345678}
)

func registers(size Size) (all []Operand) {
	for _, number := range []uint8{0, 1, 4, 5, 7, 8, 12, 13, 15} {
		all = append(all, Reg(number, size))
	}
	return all
}

func memories(size Size, label Label) []Operand {
	all := []Operand{
		Rel(size, label), Rel(size, label).Plus(8), Mem(size, R8, 0).At(label), Element(size, label, RBX, 8), Element(size, label, R9, 4).Plus(-4),
		Mem(size, RAX, 0).Indexed(RAX, 1), Mem(size, RCX, 0).Indexed(RCX, 4), Mem(size, RBP, 0).Indexed(R12, 2), Mem(size, R13, -3).Indexed(RBP, 8), Mem(size, RBX, 300).Indexed(R15, 1),
	}
	for _, base := range []Operand{RBX, RSP, RBP, R12, R13} {
		all = append(all, Mem(size, base, 0), Mem(size, base, -128), Mem(size, base, 128))
	}
	return all
}

// forms adds every shape of operands that op takes.
func forms(p *asm.Program, op Op, label Label) {
	pairs := func(first, second []Operand) {
		for _, a := range first {
			for _, b := range second {
				p.Do(op, a, b)
			}
		}
	}
	either := func(size Size) []Operand { return append(registers(size), memories(size, label)...) }
	constants := func(size Size) (all []Operand) {
		for _, value := range immediates {
			all = append(all, Imm(Imm(value).Truncated(size)))
		}
		return all
	}
	each := func(operands []Operand) {
		for _, a := range operands {
			p.Do(op, a)
		}
	}
	vectors := map[encoding.Form]Size{encoding.Vector: Xword, encoding.VectorMove: Xword, encoding.VEX: Yword, encoding.VEXMove: Yword}[encoding.FormOf(op)]
	switch form := encoding.FormOf(op); {
	case op == PMOVMSKB || op == VPMOVMSKB:
		pairs(registers(Dword), registers(vectors))
	case op == MOVSXD:
		pairs(registers(Qword), either(Dword))
	case op == CVTTSS2SI:
		pairs(append(registers(Dword), registers(Qword)...), memories(Dword, label))
	case op == LEA:
		pairs(append(registers(Dword), registers(Qword)...), memories(Unsized, label))
	case form == encoding.Vector || form == encoding.VectorMove || form == encoding.VEXMove:
		if pairs(registers(vectors), append(registers(vectors), memories(Unsized, label)...)); form != encoding.Vector {
			pairs(memories(Unsized, label), registers(vectors))
		}
	case form == encoding.VEX:
		for i, c := range append(registers(Yword), memories(Unsized, label)...) {
			p.Do(op, Reg(uint8(i%16), Yword), Reg(uint8(i*7%16), Yword), c)
		}
	case form == encoding.Extend:
		pairs(append(registers(Dword), registers(Qword)...), append(either(Byte), either(Word)...))
	case form == encoding.Stack:
		if each(registers(Qword)); op == PUSH {
			each(append(constants(Dword), Addr(label)))
		}
	case form == encoding.Branch:
		if p.Jump(op, p.Here("near")); op != LOOP {
			p.Jump(op, label)
		}
		if op == JMP || op == CALL {
			each(either(Qword))
		}
	case form == encoding.SetFlag:
		each(either(Byte))
	case form == encoding.Bare:
		p.Do(op)
	case form == encoding.Data:
		each(constants(Byte))
	}
	if op == LEA || op == MOVSXD || op == CVTTSS2SI {
		return
	}
	for _, size := range sizes {
		switch form := encoding.FormOf(op); {
		case form == encoding.Arithmetic || form == encoding.Move || form == encoding.Test:
			pairs(either(size), append(registers(size), constants(size)...))
			if form != encoding.Test {
				pairs(registers(size), memories(size, label))
			}
			if size == Byte {
				pairs([]Operand{AL, Mem(Byte, RSI, 0)}, []Operand{AH, CH, DH})
			} else if size >= Dword && form != encoding.Test {
				pairs(registers(size), []Operand{Addr(label), Addr(label).Plus(-3)})
			}
			if size == Qword && form == encoding.Move {
				pairs(registers(size), []Operand{Imm(int64(1) << 31), Imm(int64(1) << 32), Imm(int64(-1) << 40)})
			}
		case form == encoding.Exchange && size >= Dword:
			pairs(registers(size)[1:], either(size))
			pairs(registers(size)[:1], either(size)[1:])
		case form == encoding.Unary:
			each(either(size))
		case form == encoding.Shift:
			pairs(either(size), []Operand{Imm(1), Imm(5), CL})
		case form == encoding.BitTest && size != Byte:
			pairs(either(size), append(registers(size), Imm(7)))
		case (form == encoding.Load || form == encoding.Multiply) && size != Byte:
			if pairs(registers(size), either(size)); form == encoding.Multiply {
				for i, c := range constants(size) {
					p.Do(op, registers(size)[i], either(size)[3*i], c)
				}
			}
		}
	}
}

func everyForm(t *testing.T) *asm.Object {
	p := asm.NewProgram()
	label := p.Here("start")
	for op := ADD; encoding.FormOf(op) != encoding.Directive; op++ {
		before := len(p.Text)
		forms(p, op, label)
		require.Greater(t, len(p.Text), before, "%s is not tested", op)
	}
	for filled := range 20 { // every length of padding
		p.AlignCode(32, 31)
		p.Bytes(strings.Repeat("\"a\\;\x00", 7)[:12+filled])
	}
	return link(t, p)
}

func link(t *testing.T, p *asm.Program) *asm.Object {
	o, err := asm.Assemble(p)
	require.NoError(t, err)
	o.Link([...]uint64{0x400000, 0, 0})
	return o
}

func requireSameAsNASM(t *testing.T, o *asm.Object) {
	folder := t.TempDir()
	testkit.Write(t, folder, "p.asm", nasm.Print(o, nasm.Options{Flat: true}))
	testkit.Tool(t, folder, "nasm", "-f", "bin", "p.asm", "-o", "p")
	theirs := testkit.Read(t, folder, "p")
	for i := range o.Program.Text {
		from, to := o.Starts[i], o.Starts[i+1]
		if !bytes.Equal(theirs[from:to], o.Code[asm.Text][from:to]) {
			require.Equal(t, theirs[from:to], o.Code[asm.Text][from:to], "%s", nasm.Spell(o.Program, &o.Program.Text[i], int(to-from)))
		}
	}
	require.Len(t, theirs, o.Size[asm.Text])
}

func TestEveryFormMatchesNASM(t *testing.T) { requireSameAsNASM(t, everyForm(t)) }

var otherNames = map[Op]string{REPMOVSB: "MOVSB", REPSTOSB: "STOSB", REPSTOSW: "STOSW", REPSTOSD: "STOSD"}

var extendedRegister = regexp.MustCompile(`^(r\d+)l$`)

func decodedRegister(r x86asm.Reg) string {
	name := extendedRegister.ReplaceAllString(strings.ToLower(r.String()), "${1}d")
	if full, ok := map[string]string{"spb": "spl", "bpb": "bpl", "sib": "sil", "dib": "dil"}[name]; ok {
		return full
	}
	if name[0] == 'x' || name[0] == 'y' {
		return name[:1] + "mm" + name[1:]
	}
	return name
}

// meant reports whether a decoded argument is the operand that was encoded.
func meant(o *asm.Object, inst *Inst, want Operand, got x86asm.Arg, end uint64) bool {
	value := want.Value
	if want.Label != 0 {
		value += int64(o.Address(want.Label))
	}
	switch got := got.(type) {
	case x86asm.Reg:
		return (want.Kind == Register || want.Kind == HighByte) && decodedRegister(got) == registerName(want)
	case x86asm.Imm:
		size := inst.Args[0].Size
		if form := encoding.FormOf(inst.Op); form == encoding.Shift || form == encoding.BitTest {
			size = Byte
		} else if inst.Op == PUSH {
			size = Qword
		}
		return want.Kind == Immediate && Imm(int64(got)).Truncated(size) == Imm(value).Truncated(size)
	case x86asm.Rel:
		return int64(end)+int64(got) == value
	case x86asm.Mem:
		index, scale := want.Index()
		switch {
		case want.Reg == RIPBase && want.Label == 0:
			return got.Base == x86asm.RIP && int64(int32(got.Disp)) == value
		case want.Reg == RIPBase:
			return got.Base == x86asm.RIP && int64(end)+int64(int32(got.Disp)) == value
		case want.Reg == NoBase && got.Base != 0, want.Reg != NoBase && decodedRegister(got.Base) != registerName(Reg(want.Reg, Qword)):
			return false
		}
		return int64(int32(got.Disp)) == value && (scale == 0 && got.Index == 0 || scale == int(got.Scale) && decodedRegister(got.Index) == registerName(index.As(Qword)))
	}
	return false
}

func TestEveryFormDecodesBack(t *testing.T) { requireDecodesBack(t, everyForm(t)) }

func requireDecodesBack(t *testing.T, o *asm.Object) {
	for i := range o.Program.Text {
		inst := o.Program.Text[i]
		if form := encoding.FormOf(inst.Op); form == encoding.Directive || form == encoding.Data || misread(&inst) {
			continue
		}
		code, text := o.Code[asm.Text][o.Starts[i]:o.Starts[i+1]], nasm.Spell(o.Program, &inst, 0)
		decoded, err := x86asm.Decode(code, 64)
		require.NoError(t, err, text)
		require.Equal(t, len(code), decoded.Len, text)
		if inst.Op == XCHG && inst.Args[0] == inst.Args[1] && inst.Args[0].Size != Dword && decoded.Op == x86asm.NOP {
			continue // it changes nothing
		}
		require.Equal(t, cmp.Or(otherNames[inst.Op], strings.ToUpper(inst.Op.String())), decoded.Op.String(), text)
		if a, b := &inst.Args[0], inst.Args[1]; inst.Op == MOV && a.Kind == Register && a.Size == Qword && b.Kind == Immediate && len(code) < 7 {
			a.Size = Dword // the short form, which clears the upper half
		}
		if a := &inst.Args[0]; inst.Op == VPMOVMSKB && a.Size == Qword {
			a.Size = Dword // likewise
		}
		for _, arg := range inst.Args {
			if arg.Kind == Memory && arg.Size != Unsized && inst.Op != LEA && decoded.MemBytes != 0 {
				require.EqualValues(t, arg.Size, decoded.MemBytes, text)
			}
		}
		matches := func(args ...Operand) bool {
			for j, arg := range args {
				if arg.Kind != Absent && !meant(o, &inst, arg, decoded.Args[j], o.Base[asm.Text]+uint64(o.Starts[i+1])) {
					return false
				}
			}
			return true
		}
		require.True(t, matches(inst.Args[:]...) || inst.Op == XCHG && matches(inst.Args[1], inst.Args[0]), "%s decodes as %s", text, decoded)
	}
}

func TestJumpsAreAsShortAsPossible(t *testing.T) {
	for _, c := range []struct {
		between  int
		backward bool
		want     int32
	}{{127, false, 2}, {128, false, 6}, {126, true, 2}, {127, true, 6}} {
		t.Run(fmt.Sprint(c), func(t *testing.T) {
			p := asm.NewProgram()
			before, after := p.Here("before"), p.Label("after")
			p.Bytes(strings.Repeat("x", c.between))
			p.Jump(JE, map[bool]Label{true: before, false: after}[c.backward])
			p.Bytes(strings.Repeat("x", c.between))
			p.Place(after)
			o := link(t, p)
			require.Equal(t, c.want, o.Starts[3]-o.Starts[2])
			requireSameAsNASM(t, o)
		})
	}
}

func TestNearJumpStaysLong(t *testing.T) {
	for op, want := range map[Op]int{JMP: 5, JE: 6, LOOP: 2} {
		p := asm.NewProgram()
		p.Jump(op, p.Here("top"))
		p.Text[1].Near = true
		require.Len(t, asm.Encode(p.Text[1]), want)
		o := link(t, p)
		require.Len(t, o.Code[asm.Text], want)
		requireSameAsNASM(t, o)
	}
}

func TestLongChainOfJumpsSettles(t *testing.T) {
	p := asm.NewProgram()
	var previous Label
	for range 100 { // each only just reaches past the next, and the last does not reach
		target := p.Label("target")
		p.Jump(JMP, target)
		if previous != 0 {
			p.Place(previous)
		}
		p.Bytes(strings.Repeat("x", 125))
		previous = target
	}
	p.Bytes("xxx")
	p.Place(previous)
	o := link(t, p)
	require.EqualValues(t, 5, o.Starts[1])
	requireSameAsNASM(t, o)
}

func TestUnplacedLabelIsAnError(t *testing.T) {
	for _, op := range []Op{JMP, CALL} {
		p := asm.NewProgram()
		p.Jump(op, p.Symbol("nowhere"))
		_, err := asm.Assemble(p)
		require.ErrorContains(t, err, "nowhere is never placed")
	}
}

func registerName(register Operand) string {
	return strings.TrimPrefix(nasm.Spell(nil, &Inst{Op: INC, Args: [3]Operand{register}}, 0)[0], "inc ")
}

// misread reports a VEX instruction addressed from rip, which x86asm takes for an absolute address.
func misread(inst *Inst) bool {
	return inst.Op.String()[0] == 'v' && slices.ContainsFunc(inst.Args[:], func(o Operand) bool { return o.Reg == RIPBase })
}
