package eval

import "bfx/internal/core/ir"

type cell interface {
	uint8 | uint16 | uint32 | uint64
}

// vm is a program in the middle of a run. Places are counted from the starting cell.
type vm[T cell] struct {
	*translator
	pc int
	// window holds the part of the tape that has been needed so far. pointer is an index in it.
	window    []T
	first     int // the place of window[0]
	pointer   int
	tape      ir.Range
	used      ir.Range // the places that the window has had to grow for
	bookmarks [ir.BookmarkSlots]int
	regs      []T
	fuel      int
	steps     uint64 // that MaxSteps still allows
}

// pause is why run returned.
type pause uint8

const (
	atSite  pause = iota // the operation before pc hands over its site
	outside              // the pointer is too near an end of the window; pc is to run next
	tired                // the fuel is used up; pc is to run next
)

// run keeps all that the operations use in local variables.
func (m *vm[T]) run() (why pause) {
	code, t, r, p, pc, fuel := m.code, m.window, m.regs, m.pointer, m.pc, m.fuel
	margin, safe := m.reach, uint(len(t)-2*m.reach)
	left, right := m.tape.Lo-m.first, m.tape.Hi-m.first
run:
	for {
		o := &code[pc]
		pc++
		switch o.code {
		case addConst:
			t[p+int(o.a)] += T(o.k)
		case setConst:
			t[p+int(o.a)] = T(o.k)
		case addCell:
			t[p+int(o.a)] += T(o.k) * t[p+int(o.b)]
		case moveCell:
			from := &t[p+int(o.b)]
			t[p+int(o.a)] += T(o.k) * *from
			*from = 0
		case setCell:
			t[p+int(o.a)] = T(o.k) * t[p+int(o.b)]
		case addRegister:
			t[p+int(o.a)] += T(o.k) * r[o.b]
		case loadConst:
			r[o.a] = T(o.k)
		case loadCell:
			r[o.a] = t[p+int(o.b)] + T(o.k)
		case sumCell:
			r[o.a] += T(o.k) * t[p+int(o.b)]
		case sumRegister:
			r[o.a] += T(o.k) * r[o.b]
		case multiply:
			r[o.a] = r[o.b] * r[o.c]
		case nonZero:
			r[o.a] = min(r[o.b], 1)
		case minimum:
			r[o.a] = min(r[o.b], r[o.c])
		case divide:
			if r[o.a] = 0; r[o.c] != 0 {
				r[o.a] = r[o.b] / r[o.c]
			}
		case modulo:
			if r[o.a] = r[o.b]; r[o.c] != 0 {
				r[o.a] %= r[o.c]
			}
		case lookUp:
			r[o.a] = T(m.tables[o.c].Values[r[o.b]])
		case jump:
			pc = int(o.c)
		case jumpIfIs:
			if t[p+int(o.a)] == T(o.k) {
				pc = int(o.c)
			}
		case jumpIfNot:
			if t[p+int(o.a)] != T(o.k) {
				pc = int(o.c)
			}
		case jumpIfZero:
			if r[o.a] == 0 {
				pc = int(o.c)
			}
		case jumpIfSet:
			if r[o.a] != 0 {
				pc = int(o.c)
			}
		case jumpIfAny:
			if !holds(t, p, m.expected[o.a]) {
				pc = int(o.c)
			}
		case jumpIfOff:
			if p+int(o.a) < left || p+int(o.b) > right {
				pc = int(o.c)
			}
		case pick:
			if index, targets := t[p+int(o.a)]*T(o.b)+T(o.k), m.targets[o.c]; uint64(index) < uint64(len(targets)) {
				pc = int(targets[index])
			}
		case moveAndRepeat:
			if p += int(o.b); uint(p-margin) >= safe {
				why = outside // a plain repeat follows, for this
				break run
			}
			if t[p+int(o.a)] == 0 {
				pc++
				continue
			}
			if pc, fuel = int(o.c), fuel-int(o.k); fuel < 0 {
				why = tired
				break run
			}
		case repeat:
			if t[p+int(o.a)] == 0 {
				continue
			}
			if pc, fuel = int(o.c), fuel-int(o.k); fuel < 0 {
				why = tired
				break run
			}
		case move:
			if p += int(o.b); uint(p-margin) >= safe {
				why = outside
				break run
			}
		case scan:
			if t[p+int(o.a)] == T(o.k) {
				continue
			}
			from := p
			p = search(t, p+int(o.a), int(o.b), T(o.k), margin+int(o.a), len(t)-margin+int(o.a)) - int(o.a)
			if m.profiles {
				fuel -= (p - from) / int(o.b)
			} else if m.costs != nil {
				fuel -= (p - from) / int(o.b)
				*m.counters[o.c] += (p - from) / int(o.b)
			}
			if uint(p-margin) >= safe {
				if why = outside; p+int(o.a) >= left && p+int(o.a) <= right {
					pc-- // to go on, unless it is past an edge
				}
				break run
			} else if fuel < 0 {
				why = tired
				break run
			}
		case bookmark:
			m.bookmarks[o.b] = m.first + p + int(o.a)
		case skipRescan:
			if beyond := m.bookmarks[o.c] - m.first + int(o.b) - int(o.a); o.k == 0 || (beyond > p) == (o.b > 0) {
				p = beyond
			}
		case count:
			*m.counters[o.a] += int(o.k)
		case check:
			if p+int(o.a) < left || p+int(o.b) > right {
				break run
			}
		case tick:
			if m.steps < o.k {
				break run
			}
			m.steps -= o.k
		case trap:
			if room := ^t[p]; o.a < 0 && uint64(^room) < o.k || o.a > 0 && uint64(room) < o.k {
				break run
			}
		case handOver:
			break run
		}
	}
	m.pointer, m.pc, m.fuel = p, pc, fuel
	return why
}

func holds[T cell](t []T, p int, expected []expectation) bool {
	var differences T
	for _, e := range expected {
		differences |= t[p+e.cell] ^ T(e.value)
	}
	return differences == 0
}

// search steps from an index until it finds target, or is no longer in [lo, hi).
func search[T cell](t []T, at, stride int, target T, lo, hi int) int {
	const unrolled = 4
	t, at = t[lo:hi], at-lo
	for at += stride; uint(at) < uint(len(t)) && t[at] != target; at += stride {
		for far := at + unrolled*stride; uint(far) < uint(len(t)) &&
			t[at+stride] != target && t[at+2*stride] != target && t[at+3*stride] != target && t[far] != target; far += unrolled * stride {
			at = far
		}
	}
	return at + lo
}
