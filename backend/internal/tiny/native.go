package tiny

import (
	"context"

	. "bfx/asm/x86"
	"bfx/backend/internal/small"
	"bfx/internal/core/compiled"
	"bfx/internal/core/ir"
	"bfx/internal/core/machine"
	"bfx/runtime"
)

// bareHost serves package small with one system call a byte and no checks.
type bareHost struct {
	file
	machine machine.Machine
	pieces  []piece
	put, io Label
}

func (*bareHost) CallRegisters() []Operand { return []Operand{RBP, R8, R9, R10, R12, R13, R14, R15} }

func (*bareHost) Guarded() bool { return false }

func (*bareHost) Position(int32) uint64 { return 0 }

// Routine relies on eax being 0 or 1 throughout: it only ever holds a count of one byte.
func (h *bareHost) Routine(service small.Service) Label {
	if service == small.Hang {
		hang := h.Symbol("hang")
		h.pieces = append(h.pieces, piece{place(hang), NewInst(JMP, Addr(hang))})
		return hang
	}
	if h.io == 0 {
		h.put, h.io = h.Symbol("put"), h.Symbol("transfer")
		h.pieces = append(h.pieces, piece{
			place(h.put), NewInst(MOV, AL, Imm(runtime.SysWrite)),
			place(h.io), NewInst(MOV, EDI, EAX), NewInst(MOV, ESI, EBX), NewInst(INC, EDX), NewInst(SYSCALL), NewInst(CDQ), NewInst(RET),
		})
	}
	if service == small.Put {
		return h.put
	}
	get := h.Symbol("get")
	h.pieces = append(h.pieces, h.get(h.machine, get, RBX, EAX, h.io))
	return get
}

func place(label Label) Inst { return NewInst(LABEL, Addr(label)) }

// get is `,`: it stores the end-of-input value, and lets a byte overwrite it if
// one comes. transfer reads when the selector register is 0.
func (f file) get(m machine.Machine, label Label, pointer, selector Operand, transfer Label) piece {
	cell := Mem(Size(m.CellBytes()), pointer, 0)
	code := piece{place(label)}
	switch m.EOF {
	case machine.EOFZero:
		code = append(code, NewInst(AND, cell, Imm(0)))
	case machine.EOFMinusOne:
		code = append(code, NewInst(OR, cell, Imm(-1)))
	}
	code = append(code, NewInst(XOR, selector, selector))
	if m.Bits == 8 || m.EOF == machine.EOFZero {
		return append(code, NewInst(JMP, Addr(transfer)))
	}
	ended := f.Label("ended")
	return append(code,
		NewInst(CALL, Addr(transfer)), NewInst(TEST, EAX, EAX), NewInst(JZ, Addr(ended)),
		NewInst(AND, cell, Imm(0xff)), place(ended), NewInst(RET))
}

func native(ctx context.Context, p *ir.Program, annotate bool) *compiled.Code {
	f := file{compiled.NewCode("native code", annotate)}
	f.Conventions = []string{"rbx  the tape pointer", "rdx  always 0"}
	host := &bareHost{file: f, machine: p.Machine}
	plan := small.NewPlan(ctx, p, host)
	setup := append(f.pointAtTape(p.Machine, RBX), plan.Setup(f.Code, host)...)
	f.writable(setup, host.pieces, func() {
		if plan.WriteMain(f.Code); plan.Empty() {
			f.Do(NOP) // the exit alone is a byte short of p_align's end
		}
		f.exit()
		plan.WriteSubroutines(f.Code)
	})
	f.RuntimeStart = len(f.Text)
	return f.Code
}
