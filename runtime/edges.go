package runtime

// The tests of the tape's edges, for use in line.

import (
	"encoding/binary"

	. "bfx/asm/x86"
	"bfx/internal/core/ir"
)

// NegatedTape holds minus the address of cell 0, so that one lea turns a
// pointer into an offset. Compact code does without it.
var NegatedTape = R15

// PointAtTape sets rbx to the starting cell, and NegatedTape.
func (r *Runtime) PointAtTape() {
	r.loadTape(RBX)
	r.Do(MOV, NegatedTape, RBX)
	r.Do(NEG, NegatedTape)
	if r.machine.Start != 0 {
		r.Do(MOV, RAX, Imm(r.machine.Start*r.machine.CellBytes()))
		r.Do(ADD, RBX, RAX)
	}
}

// Wrap is the routine that a circular tape has instead of a fault.
func (r *Runtime) Wrap() Label {
	return r.routine("wrap", "moves rbx by whole turns, to bring the byte offset in rdx onto the tape. Changes only rax and rdx.", func() {
		const furthest = 1 << 40 // that the pointer can be from the tape
		length := Rel(Qword, r.Constant(r.Label("tape_bytes"), string(binary.LittleEndian.AppendUint64(nil, uint64(r.tapeBytes())))))
		r.Do(SUB, RBX, RDX)
		r.Do(MOV, RAX, Imm(furthest/r.tapeBytes()*r.tapeBytes()))
		r.Do(ADD, RAX, RDX)
		r.Do(XOR, EDX, EDX)
		r.Do(DIV, length)
		r.Do(ADD, RBX, RDX)
		r.Do(RET)
	})
}

// WrapInPlace brings the cell at rbx onto a circular tape.
func (r *Runtime) WrapInPlace() {
	off, on := r.Label("off_tape"), r.Label("on_tape")
	r.JumpIfOffTape(RBX, ir.Bounds{Edges: ir.BothEdges}, off)
	r.Jump(JMP, on)
	r.Place(off)
	r.Do(LEA, RDX, Mem(Unsized, RBX, 0).Indexed(NegatedTape, 1))
	r.Jump(CALL, r.Wrap())
	r.Place(on)
}

// JumpIfOffTape jumps unless the cells, counted from pointer, pass the test.
// It may change rax and rdx.
func (r *Runtime) JumpIfOffTape(pointer Operand, cells ir.Bounds, target Label) {
	lo, hi := cells.Lo*r.machine.CellBytes(), cells.Hi*r.machine.CellBytes()
	offsetOf := func(cell int) { r.Do(LEA, RAX, Mem(Unsized, pointer, cell).Indexed(NegatedTape, 1)) }
	switch absolute := Absolute(r.machine, r.Options); {
	case cells.Edges == ir.BothEdges && hi-lo >= r.tapeBytes():
		r.Jump(JMP, target)
	case cells.Edges == ir.BothEdges:
		offsetOf(lo)
		r.compareWithTapeSize(RAX, RDX, hi-lo)
		r.Jump(JAE, target) // unsigned, so a negative offset is too large as well
	case cells.Edges == ir.LeftEdge && absolute:
		r.Do(CMP, pointer, Addr(r.Tape).Plus(-lo))
		r.Jump(JL, target)
	case cells.Edges == ir.LeftEdge:
		offsetOf(lo)
		r.Do(TEST, RAX, RAX)
		r.Jump(JS, target)
	case cells.Edges == ir.RightEdge && absolute:
		r.Do(CMP, pointer, Addr(r.Tape).Plus(r.tapeBytes()-hi))
		r.Jump(JGE, target)
	case cells.Edges == ir.RightEdge:
		offsetOf(hi)
		r.compareWithTapeSize(RAX, RDX, 0)
		r.Jump(JGE, target)
	}
}

// compareWithTapeSize compares a byte offset with the tape's size less margin.
func (r *Runtime) compareWithTapeSize(offset, scratch Operand, margin int) {
	if limit := r.tapeBytes() - margin; FitsInt32(int64(limit)) {
		r.Do(CMP, offset, Imm(limit))
	} else {
		r.Do(MOV, scratch, Imm(limit))
		r.Do(CMP, offset, scratch)
	}
}
