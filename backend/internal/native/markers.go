package native

// Deferred markers are two variables: how many there are, and where their Seek ended.

import (
	"fmt"

	. "bfx/asm/x86"
	"bfx/internal/core/ir"
)

type markers struct {
	*generator
	*ir.Deferral
}

func (m markers) deferred() Operand {
	return m.rt.Global(fmt.Sprintf("markers_%d_deferred", m.Slot), Qword)
}

func (m markers) end() Operand { return m.rt.Global(fmt.Sprintf("markers_%d_end", m.Slot), Qword) }

// update comes after a Seek has jumped.
func (m markers) update(back bool) {
	if back {
		m.Do(MOV, m.deferred(), Imm(0))
		return
	}
	m.Do(SUB, tripCount, Imm(m.Head+m.Tail))
	m.Do(MOV, m.deferred(), tripCount)
	m.Do(MOV, m.end(), pointer)
}

// count loads the trip count of the seek back. It goes on only if the walk back has stopped on the last deferred marker.
func (m markers) count(none, elsewhere Label) {
	m.Do(MOV, tripCount, m.deferred())
	m.Do(TEST, tripCount, tripCount)
	m.Jump(JZ, none)
	m.Do(LEA, RAX, m.address(m.Back-m.Last()))
	m.Do(CMP, RAX, m.end())
	m.Jump(JNE, elsewhere)
}

func (m markers) materialize(n *ir.Materialize) {
	m.about(n, n.Span, 0)
	write, done := m.Label("materialize"), m.Label("materialized")
	m.later(write, func() { m.writeAll(done) })
	m.Do(CMP, m.deferred(), Imm(0))
	if n.When == ir.Always {
		m.Jump(JNE, write)
	} else {
		m.Jump(JE, done)
		m.Do(LEA, RAX, m.address(n.By))
		m.Do(CMP, RAX, m.end())
		switch {
		case n.When == ir.Elsewhere:
			m.Jump(JNE, write)
		case m.Stride > 0:
			m.Jump(JL, write)
		default:
			m.Jump(JG, write)
		}
	}
	m.join(done)
}

func (m markers) writeAll(back Label) {
	m.dirty.forgetZeros()
	m.Do(MOV, RDI, m.end())
	top := m.Here("marker")
	m.Do(MOV, Mem(m.cellSize, RDI, m.bytes(m.Last())), m.immediate(m.Marker))
	m.Do(SUB, RDI, Imm(m.bytes(m.Stride)))
	m.Do(DEC, m.deferred())
	m.Jump(JNZ, top)
	m.Jump(JMP, back)
}
