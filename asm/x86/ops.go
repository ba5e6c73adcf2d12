package x86

// Op is an operation.
type Op uint8

// The operations. The last four are directives that package asm carries out.
// Their numbers may change between releases.
const (
	ADD Op = iota
	OR
	ADC
	SBB
	AND
	SUB
	XOR
	CMP
	MOV
	TEST
	XCHG
	LEA
	MOVZX
	MOVSX
	MOVSXD
	IMUL
	BSR
	TZCNT
	CVTTSS2SI
	BT
	INC
	DEC
	NOT
	NEG
	MUL
	DIV
	IDIV
	RCL
	SHL
	SHR
	SAR
	PUSH
	POP
	JMP
	CALL
	LOOP
	JB
	JAE
	JE
	JNE
	JBE
	JA
	JS
	JNS
	JL
	JGE
	JLE
	JG
	CMOVB
	CMOVAE
	CMOVE
	CMOVNE
	CMOVA
	SETNE
	NOP
	RET
	SYSCALL
	CPUID
	XGETBV
	CDQ
	LODSB
	LODSD
	STOSB
	STOSW
	STOSD
	REPMOVSB
	REPSTOSB
	REPSTOSW
	REPSTOSD
	VZEROUPPER
	MOVDQU
	PMOVMSKB
	PXOR
	POR
	PAND
	PCMPEQB
	PCMPEQW
	PCMPEQD
	PADDB
	PADDW
	PADDD
	PADDQ
	VMOVDQU
	VPMOVMSKB
	VPXOR
	VPOR
	VPAND
	VPCMPEQB
	VPCMPEQW
	VPCMPEQD
	VPADDB
	VPADDW
	VPADDD
	VPADDQ
	DB
	DW
	DD
	DQ
	BYTES
	LABEL
	ALIGN
	REMARK
)

// Other names of the conditions, for where they read better.
const (
	JZ, JNZ, JC, JNC = JE, JNE, JB, JAE
	CMOVZ, CMOVNZ    = CMOVE, CMOVNE
)

var names = [REMARK + 1]string{
	ADD: "add", OR: "or", ADC: "adc", SBB: "sbb", AND: "and", SUB: "sub", XOR: "xor",
	CMP: "cmp", MOV: "mov", TEST: "test", XCHG: "xchg", LEA: "lea", MOVZX: "movzx", MOVSX: "movsx",
	MOVSXD: "movsxd", IMUL: "imul", BSR: "bsr", TZCNT: "tzcnt", BT: "bt", INC: "inc", DEC: "dec",
	NOT: "not", NEG: "neg", MUL: "mul", DIV: "div", RCL: "rcl", SHL: "shl", SHR: "shr",
	SAR: "sar", PUSH: "push", POP: "pop", JMP: "jmp", CALL: "call", LOOP: "loop", JB: "jb",
	JAE: "jae", JE: "je", JNE: "jne", JBE: "jbe", JA: "ja", JS: "js", JNS: "jns",
	JL: "jl", JGE: "jge", JLE: "jle", JG: "jg", CMOVB: "cmovb", CMOVAE: "cmovae", CMOVE: "cmove",
	CMOVNE: "cmovne", CMOVA: "cmova", SETNE: "setne", NOP: "nop", RET: "ret", SYSCALL: "syscall", CPUID: "cpuid",
	XGETBV: "xgetbv", CDQ: "cdq", LODSB: "lodsb", LODSD: "lodsd", STOSB: "stosb", STOSW: "stosw", STOSD: "stosd",
	REPMOVSB: "rep movsb", REPSTOSB: "rep stosb", REPSTOSW: "rep stosw", REPSTOSD: "rep stosd", VZEROUPPER: "vzeroupper", MOVDQU: "movdqu", PMOVMSKB: "pmovmskb",
	PXOR: "pxor", POR: "por", PAND: "pand", PCMPEQB: "pcmpeqb", PCMPEQW: "pcmpeqw", PCMPEQD: "pcmpeqd", PADDB: "paddb",
	PADDW: "paddw", PADDD: "paddd", PADDQ: "paddq", VMOVDQU: "vmovdqu", VPMOVMSKB: "vpmovmskb", VPXOR: "vpxor", VPOR: "vpor",
	VPAND: "vpand", VPCMPEQB: "vpcmpeqb", VPCMPEQW: "vpcmpeqw", VPCMPEQD: "vpcmpeqd", VPADDB: "vpaddb", VPADDW: "vpaddw", VPADDD: "vpaddd",
	VPADDQ: "vpaddq", CVTTSS2SI: "cvttss2si", IDIV: "idiv", DB: "db", DW: "dw", DD: "dd", DQ: "dq", BYTES: "db",
}

// String is NASM's name for the operation.
func (op Op) String() string {
	if op > REMARK {
		return "(bad)"
	}
	return names[op]
}

// IsData reports DB, DW, DD and DQ.
func (op Op) IsData() bool { return op >= DB && op <= DQ }

// IsDirective reports BYTES, LABEL, ALIGN and REMARK.
func (op Op) IsDirective() bool { return op >= BYTES && op <= REMARK }

// Negated is the conditional jump that is taken exactly when op is not.
func (op Op) Negated() Op { return JB + ((op - JB) ^ 1) }

// Inst is an instruction.
type Inst struct {
	Args [3]Operand
	Tag  int32 // the emitter's own note of where it came from
	Op   Op
	// Final marks a call or a system call that never returns.
	Final bool
	// Near gives a jump its long form, if it has one, even where the short one would reach.
	Near bool
}

// NewInst builds an instruction.
func NewInst(op Op, args ...Operand) Inst {
	inst := Inst{Op: op}
	if copy(inst.Args[:], args) < len(args) {
		inst.Args[2].Kind = Immediate + 1 // no instruction takes this, as none takes so many
	}
	return inst
}

// IsJump reports whether inst is a jump to a label, whose length depends on the distance.
func (inst *Inst) IsJump() bool {
	return inst.Op >= JMP && inst.Op <= JG && inst.Op != CALL && inst.Args[0].Kind == Immediate
}
