package runtime

// A vector routine is written once, for a vectorUnit, and linked twice: for
// AVX2 and for SSE2. Its first instruction picks between them.

import (
	"strings"

	. "bfx/asm/x86"
)

// vectorUnit spells vector operations in one instruction set.
type vectorUnit struct {
	*Runtime
	size int // of a register, in bytes
}

var vexForms = map[Op]Op{
	MOVDQU: VMOVDQU, PMOVMSKB: VPMOVMSKB, PXOR: VPXOR, POR: VPOR, PAND: VPAND,
	PCMPEQB: VPCMPEQB, PCMPEQW: VPCMPEQW, PCMPEQD: VPCMPEQD,
	PADDB: VPADDB, PADDW: VPADDW, PADDD: VPADDD, PADDQ: VPADDQ,
}

func (r *Runtime) vectorRoutine(name, contract string, write func(vectorUnit)) Label {
	return r.hotRoutine(name, contract, func() {
		if !r.Baseline {
			sse2 := r.Label("sse2")
			r.Do(CMP, r.Global(hasAVX2, Byte), Imm(0))
			r.Jump(JE, sse2)
			write(vectorUnit{r, int(Yword)})
			r.Place(sse2)
		}
		write(vectorUnit{r, int(Xword)})
	})
}

func (v vectorUnit) register(number int) Operand { return Reg(uint8(number), Size(v.size)) }

// move is an operation with one source.
func (v vectorUnit) move(op Op, to, from Operand) {
	if v.size == int(Yword) {
		op = vexForms[op]
	}
	v.Do(op, to, from)
}

// combine is to = a op b, for an op whose operands commute. b may be unaligned memory.
func (v vectorUnit) combine(op Op, to, a, b Operand) {
	switch {
	case v.size == int(Yword):
		v.Do(vexForms[op], to, a, b)
	case to == a:
		v.Do(op, to, b)
	default:
		v.Do(MOVDQU, to, b)
		v.Do(op, to, a)
	}
}

// loadPattern fills a register with cells, repeated.
func (v vectorUnit) loadPattern(register Operand, cells ...uint64) {
	data := strings.Repeat(v.machine.Pack(cells), v.size)[:v.size]
	v.move(MOVDQU, register, Rel(Unsized, v.Constant(v.Label("pattern"), data)))
}
