package eval

// What the machine's own loop leaves to others: the window, and the sites that
// both kinds of run treat alike.

import (
	"bfx/internal/core/ir"
)

func newVM[T cell](p *ir.Program, nodes []ir.Node, profiles bool, costs Costs) *vm[T] {
	t := &translator{
		g: p.Algebra, profiles: profiles, costs: costs, heads: map[int]place{}, profile: Profile{}, skips: map[*ir.If]int32{}, reach: 1,
		block: block{computed: map[*ir.Expr]int32{}, saved: map[int]int32{}},
	}
	t.list(&list{nodes: nodes}, 0)
	t.emit(op{code: handOver, c: t.site(site{})})
	t.finish()
	return &vm[T]{translator: t, tape: ir.Range{Hi: p.Machine.Tape - 1}.Shift(-p.Machine.Start), steps: p.Machine.MaxSteps}
}

func (m *vm[T]) place() int { return m.first + m.pointer }

// at is the value of the cell at a place.
func (m *vm[T]) at(place int) uint64 {
	if i := place - m.first; i >= 0 && i < len(m.window) {
		return uint64(m.window[i])
	}
	return 0
}

func (m *vm[T]) cell(offset int) *T { return &m.window[m.pointer+offset] }

// near reports whether code could use a cell of the tape from a place. From any other, it must check first.
func (m *vm[T]) near(place int) bool {
	return place >= m.tape.Lo-2*m.reach && place <= m.tape.Hi+2*m.reach
}

// fit makes the window hold all within reach of a place. It fails if that takes more than most cells.
func (m *vm[T]) fit(place, most int) bool {
	old := ir.Range{Lo: m.first, Hi: m.first + len(m.window) - 1}
	needed := old.Union(ir.Range{Lo: place - m.reach, Hi: place + m.reach})
	if needed == old {
		return true
	}
	if m.used = m.used.With(place); m.used.Hi-m.used.Lo > most {
		return false
	}
	slack := min(len(m.window)+1024, most)
	if needed.Lo < old.Lo {
		needed.Lo = min(needed.Lo, max(needed.Lo-slack, m.tape.Lo-3*m.reach))
	}
	if needed.Hi > old.Hi {
		needed.Hi = max(needed.Hi, min(needed.Hi+slack, m.tape.Hi+3*m.reach))
	}
	window := make([]T, needed.Hi-needed.Lo+1)
	copy(window[old.Lo-needed.Lo:], m.window)
	m.window, m.first, m.pointer = window, needed.Lo, m.pointer+old.Lo-needed.Lo
	return true
}

// current is the site that the machine has just handed over.
func (m *vm[T]) current() site { return m.sites[m.code[m.pc-1].c] }

// wrapped is the place on a circular tape that another stands for.
func (m *vm[T]) wrapped(place int) int {
	length := m.tape.Hi - m.tape.Lo + 1
	return m.tape.Lo + ((place-m.tape.Lo)%length+length)%length
}

// inside deals with a site that has nothing to do with the outside, and reports whether it was one.
func (m *vm[T]) inside(s site, most int) bool {
	switch n := s.node.(type) {
	case *ir.Wrap:
		m.pointer = m.wrapped(m.place()+n.Cell) - n.Cell - m.first
	case *ir.Seek:
		if strides := uint64(m.regs[s.registers[0]]); s.jumps {
			if m.jump(n, int(strides), s.registers[1:]); m.costs != nil {
				*m.account(s.place) += int(strides)
			}
		} else if !m.columnsAreClear(n, strides, most) {
			const mostCredit, penalty = 64, 16 // in walks
			m.pc, *s.wait = int(s.blocked), max(*s.wait, -mostCredit)+penalty
		}
	default:
		if s.later == nil {
			return false
		}
		s.later()
		m.pc--
	}
	return true
}

func (m *vm[T]) columnsAreClear(n *ir.Seek, count uint64, most int) bool {
	strides := int(min(count, uint64(m.tape.Hi-m.tape.Lo+2)))
	all := n.Cells.Union(n.Cells.Shift((strides - 1) * n.Stride)).Shift(m.place())
	if all.Union(m.tape) != m.tape || !m.fit(all.Lo-abs(n.Stride), most) || !m.fit(all.Hi+abs(n.Stride), most) {
		return false
	}
	for i, at := 0, m.pointer; i < strides; i, at, m.fuel = i+1, at+n.Stride, m.fuel-1 {
		for i := range n.Columns {
			if column := &n.Columns[i]; m.window[at+column.Far] != 0 && !column.Shifts {
				return false
			}
		}
	}
	return true
}

func abs(n int) int { return max(n, -n) }

func (m *vm[T]) jump(n *ir.Seek, strides int, window []int32) {
	for _, column := range n.Columns {
		written := strides
		if !column.Shifts && column.Marker == 0 {
			written = column.Depth(n.Stride)
		}
		for i, at := 0, m.pointer; i < written; i, at = i+1, at+n.Stride {
			if m.window[at+column.Near] = T(column.Marker); column.Shifts {
				m.window[at+column.Near] = m.window[at+column.Far]
			}
		}
	}
	m.pointer += strides * n.Stride
	for i, store := range n.Window {
		*m.cell(store.Cell) = m.regs[window[i]]
	}
}
