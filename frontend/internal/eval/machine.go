package eval

// The interpreter's loop. Bounds checks would double its time, so it has none. It is safe all the same:
// no operation looks further than reach from the pointer, and every move tests that the window holds that much.
//
// It takes up to half as long again if the dispatch straddles two cache lines. Go aligns a function to half a line, so the Makefile asks for a whole one.

import (
	"unsafe"

	"bfx/internal/core/ir"
)

type cell interface {
	uint8 | uint16 | uint32 | uint64
}

// vm is a program in the middle of a run. Places are counted from the starting cell.
type vm[T cell] struct {
	*translator
	jit //nolint:unused // except in a browser
	pc  int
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

// item is &list[i], given &list[0].
func item[T cell | op](list *T, i int) *T {
	return (*T)(unsafe.Add(unsafe.Pointer(list), i*int(unsafe.Sizeof(*list))))
}

// least is min, on operands wide enough for Go to need no branch.
func least(a, b uint64) uint64 { return min(a, b) }

func (m *vm[T]) run() pause {
	if missing := m.registers + 1 - len(m.regs); missing > 0 {
		m.regs = append(m.regs, make([]T, missing)...)
	}
	if m.pointer >= m.reach && m.pointer < len(m.window)-m.reach {
		return m.loop(m.window[m.reach:len(m.window)-m.reach], m.reach)
	}
	// The pointer is far off the tape, where code checks before it uses a cell. Even if it did not, it would do no harm.
	return m.loop(make([]T, 2*m.reach+1)[m.reach:m.reach+1], m.pointer)
}

// loop keeps all that the operations use in local variables, so that they stay in
// registers. safe is where the pointer may go, and starts at this index of the window.
func (m *vm[T]) loop(safe []T, start int) (why pause) {
	t, r, p, end, fuel := &safe[0], &m.regs[0], m.pointer-start, uint(len(safe)), m.fuel
	left, right := m.tape.Lo-m.first-start, m.tape.Hi-m.first-start
	next := &m.code[m.pc]
run:
	for {
		o := next
		next = item(o, 1)
		switch o.code {
		case addConst:
			*item(t, p+int(o.a)) += T(o.k)
		case setConst:
			*item(t, p+int(o.a)) = T(o.k)
		case addCell:
			*item(t, p+int(o.a)) += T(o.k)**item(t, p+int(o.b)) + T(o.c)
		case moveCell:
			from := item(t, p+int(o.b))
			*item(t, p+int(o.a)) += T(o.k)**from + T(o.c)
			*from = T(o.small)
		case setCell:
			*item(t, p+int(o.a)) = T(o.k)**item(t, p+int(o.b)) + T(o.c)
		case addRegister:
			*item(t, p+int(o.a)) += T(o.k)**item(r, int(o.b)) + T(o.c)
		case loadConst:
			*item(r, int(o.a)) = T(o.k)
		case loadCell:
			*item(r, int(o.a)) = *item(t, p+int(o.b)) + T(o.k)
		case sumCell:
			*item(r, int(o.a)) += T(o.k) * *item(t, p+int(o.b))
		case sumRegister:
			*item(r, int(o.a)) += T(o.k) * *item(r, int(o.b))
		case multiply:
			*item(r, int(o.a)) = *item(r, int(o.b)) * *item(r, int(o.c))
		case nonZero:
			*item(r, int(o.a)) = T(least(uint64(*item(r, int(o.b))), 1))
		case minimum:
			*item(r, int(o.a)) = T(least(uint64(*item(r, int(o.b))), uint64(*item(r, int(o.c)))))
		case cappedCell:
			*item(r, int(o.a)) = T(least(uint64(*item(t, p+int(o.b))+T(o.c)), o.k))
		case divide:
			var quotient T
			if divisor := *item(r, int(o.c)); divisor != 0 {
				quotient = *item(r, int(o.b)) / divisor
			}
			*item(r, int(o.a)) = quotient
		case modulo:
			rest := *item(r, int(o.b))
			if divisor := *item(r, int(o.c)); divisor != 0 {
				rest %= divisor
			}
			*item(r, int(o.a)) = rest
		case lookUp:
			*item(r, int(o.a)) = T(m.tables[o.c].Values[*item(r, int(o.b))])
		case jump:
			next = o.target
		case jumpIfIs:
			goto test
		case jumpIfNot:
			if *item(t, p+int(o.a)) != T(o.k) {
				next = o.target
			}
		case jumpIfZero:
			if *item(r, int(o.a)) == 0 {
				next = o.target
			}
		case jumpIfSet:
			if *item(r, int(o.a)) != 0 {
				next = o.target
			}
		case jumpIfBelow:
			if uint64(*item(r, int(o.a))) < o.k {
				next = o.target
			}
		case jumpIfAny:
			var differences uint64
			for _, e := range m.expected[o.a] {
				differences |= wordAt(unsafe.Pointer(item(t, p+e.cell)))&e.mask ^ e.value
			}
			if differences != 0 {
				next = o.target
			}
		case jumpIfOff:
			if p+int(o.a) >= left && p+int(o.b) <= right {
				continue
			}
			// A fallback that runs in every iteration should cost no more operations than it does at -O1.
			if next = o.target; next.code != checkTest {
				continue
			}
			o, next = next, item(next, 1)
			goto checkAndTest
		case backOff:
			wait := m.counters[o.a]
			if *wait--; *wait >= 0 {
				next = o.target
			}
		case skipShortcuts:
			if *item(t, p+int(o.a)) == T(o.b) {
				next = o.target
			} else if o.k++; o.k > forgivenMisses && o.k%retryEvery != 0 {
				next = o.target
			}
		case pick:
			if index, targets := *item(t, p+int(o.a))*T(o.b)+T(o.k), m.targets[o.c]; uint64(index) < uint64(len(targets)) {
				next = item(m.linkedAt, int(targets[index]))
			}
		case moveAndRepeat:
			goto stride
		case repeat:
			goto again
		case move:
			if p += int(o.b); uint(p) >= end {
				why = outside
				break run
			}

		case addAdd:
			*item(t, p+int(o.a)) += T(o.k)
			*item(t, p+int(next.a)) += T(next.k)
			if next = item(next, 1); next.code == addAdd {
				*item(t, p+int(next.a)) += T(next.k)
				*item(t, p+int(item(next, 1).a)) += T(item(next, 1).k)
				next = item(next, 2)
			}
		case addSet:
			*item(t, p+int(o.a)) += T(o.k)
			*item(t, p+int(next.a)) = T(next.k)
			next = item(next, 1)
		case setSet:
			*item(t, p+int(o.a)) = T(o.k)
			*item(t, p+int(next.a)) = T(next.k)
			next = item(next, 1)
		case copyAdd:
			*item(t, p+int(o.a)) = T(o.k)**item(t, p+int(o.b)) + T(o.c)
			*item(t, p+int(next.a)) += T(next.k)
			next = item(next, 1)
		case moveSet:
			from := item(t, p+int(o.b))
			*item(t, p+int(o.a)) += T(o.k)**from + T(o.c)
			*from = T(o.small)
			*item(t, p+int(next.a)) = T(next.k)
			if next = item(next, 1); next.code != setStride {
				continue
			}
			o, next = next, item(next, 1)
			fallthrough
		case setStride:
			*item(t, p+int(o.a)) = T(o.k)
			o, next = next, item(next, 1)
			goto stride
		case addRegisters:
			*item(t, p+int(o.a)) += T(o.k)**item(r, int(o.b)) + T(o.c)
			*item(t, p+int(next.a)) += T(next.k)**item(r, int(next.b)) + T(next.c)
			next = item(next, 1)
		case loadCap:
			*item(r, int(o.a)) = *item(t, p+int(o.b)) + T(o.k)
			*item(r, int(next.a)) = T(least(uint64(*item(t, p+int(next.b))+T(next.c)), next.k))
			next = item(next, 1)
		case sumNonZero:
			*item(r, int(o.a)) += T(o.k) * *item(r, int(o.b))
			*item(r, int(next.a)) = T(least(uint64(*item(r, int(next.b))), 1))
			next = item(next, 1)
		case checkSet:
			if p+int(o.a) < left || p+int(o.b) > right {
				break run
			}
			*item(t, p+int(next.a)) = T(next.k)
			next = item(next, 1)
		case checkAdd:
			if p+int(o.a) < left || p+int(o.b) > right {
				break run
			}
			*item(t, p+int(next.a)) += T(next.k)
			next = item(next, 1)
		case checkRepeat:
			if p+int(o.a) < left || p+int(o.b) > right {
				break run
			}
			o, next = next, item(next, 1)
			goto again
		case checkGuardTest:
			if p+int(o.a) < left || p+int(o.b) > right {
				break run
			}
			o, next = next, item(next, 1)
			fallthrough
		case guardTest:
			if p+int(o.a) >= left && p+int(o.b) <= right {
				o, next = next, item(next, 1)
				goto test
			}
			if next = o.target; next.code != checkTest { // as in jumpIfOff; sharing a label would slow every operation
				continue
			}
			o, next = next, item(next, 1)
			goto checkAndTest
		case bookmarkTest:
			m.bookmarks[o.b] = m.tape.Lo - left + p + int(o.a)
			if o, next = next, item(next, 1); o.code == jumpIfIs {
				goto test
			}
			goto checkAndTest
		case addTest:
			*item(t, p+int(o.a)) += T(o.k)
			o, next = next, item(next, 1)
			goto test
		case setTest:
			*item(t, p+int(o.a)) = T(o.k)
			o, next = next, item(next, 1)
			goto test
		case checkStride:
			if p+int(o.a) < left || p+int(o.b) > right {
				break run
			}
			o, next = next, item(next, 1)
			goto stride
		case addStride:
			*item(t, p+int(o.a)) += T(o.k)
			o, next = next, item(next, 1)
			goto stride
		case moveStride:
			from := item(t, p+int(o.b))
			*item(t, p+int(o.a)) += T(o.k)**from + T(o.c)
			*from = T(o.small)
			o, next = next, item(next, 1)
			goto stride

		// A walk does all its iterations but the last move, which it leaves to the moveAndRepeat that is next.
		case addWalk:
			cell, tested, by, k := item(t, int(o.a)), item(t, int(next.a)), int(next.b), T(o.k)
			for *item(cell, p) += k; uint(p+by) < end && *item(tested, p+by) != 0; fuel-- {
				p += by
				*item(cell, p) += k
			}
			o, next = next, item(next, 1)
			goto stride
		case setWalk:
			cell, tested, by, k := item(t, int(o.a)), item(t, int(next.a)), int(next.b), T(o.k)
			for *item(cell, p) = k; uint(p+by) < end && *item(tested, p+by) != 0; fuel-- {
				p += by
				*item(cell, p) = k
			}
			o, next = next, item(next, 1)
			goto stride
		case copyWalk:
			for tested, by := item(t, int(next.a)), int(next.b); ; p, fuel = p+by, fuel-1 {
				*item(t, p+int(o.a)) = T(o.k)**item(t, p+int(o.b)) + T(o.c)
				if uint(p+by) >= end || *item(tested, p+by) == 0 {
					break
				}
			}
			o, next = next, item(next, 1)
			goto stride
		case moveWalk:
			for tested, by := item(t, int(next.a)), int(next.b); ; p, fuel = p+by, fuel-1 {
				from := item(t, p+int(o.b))
				*item(t, p+int(o.a)) += T(o.k)**from + T(o.c)
				if *from = T(o.small); uint(p+by) >= end || *item(tested, p+by) == 0 {
					break
				}
			}
			o, next = next, item(next, 1)
			goto stride

		case bookmark:
			m.bookmarks[o.b] = m.tape.Lo - left + p + int(o.a)
			if next.code != scan {
				continue
			}
			o, next = next, item(next, 1)
			fallthrough
		case scan:
			// Most end within a stride, and are spared the registers that the loop has to save.
			if *item(t, p+int(o.a)) == T(o.k) {
				goto found
			}
			if by := int(o.b); uint(p+by) < end {
				if p, fuel = p+by, fuel-1; *item(t, p+int(o.a)) == T(o.k) {
					goto found
				}
			}
			for long := fuel - shortScan; *item(t, p+int(o.a)) != T(o.k); {
				if p, fuel = p+int(o.b), fuel-1; uint(p) >= end {
					if why = outside; p+int(o.a) >= left && p+int(o.a) <= right {
						next = o // to go on, unless it is past an edge
					}
					break run
				}
				// Not at once: a word would have to wait for a byte that was just stored.
				if fuel > long {
					continue
				}
				for step, behind := int(o.small), min(0, int(o.small)+1); step != 0 && uint(p+step) < end; p, fuel = p+step, fuel-wordBytes {
					if zeros := zerosAt(unsafe.Pointer(item(t, p+int(o.a)+behind))) & lanes[o.b&15]; zeros != 0 {
						p += firstLane(zeros, step)
						break
					}
				}
				if o.small != 0 {
					continue
				}
				for by, k := int(o.b), T(o.k); uint(p+4*by) < end; p, fuel = p+4*by, fuel-4 {
					c := item(t, p+int(o.a))
					if d := item(c, 2*by); *c == k || *item(c, by) == k || *d == k || *item(d, by) == k {
						break
					}
				}
			}
		found:
			if next.code != checkTest {
				continue
			}
			o, next = next, item(next, 1)
			fallthrough
		case checkTest:
			goto checkAndTest
		case check:
			if p+int(o.a) < left || p+int(o.b) > right {
				break run
			}
		case skipRescan:
			if beyond := m.bookmarks[o.c] - m.tape.Lo + left + int(o.b) - int(o.a); o.k == 0 || (beyond > p) == (o.b > 0) {
				if p = beyond; uint(p) >= end {
					why = outside
					break run
				}
			}
		case count:
			*m.counters[o.a] += int(o.k) + int(o.b)*fuel
		case forgive:
			o.target.k = 0
		case tick:
			if m.steps < o.k {
				break run
			}
			m.steps -= o.k
		case trap:
			if room := ^*item(t, p); o.a < 0 && uint64(^room) < o.k || o.a > 0 && uint64(room) < o.k {
				break run
			}
		case handOver:
			break run
		}
		continue

		// These end several superinstructions each. A jump back among them would cost Go its registers.
	checkAndTest:
		if p+int(o.a) < left || p+int(o.b) > right {
			break
		}
		o, next = next, item(next, 1)
	test:
		if *item(t, p+int(o.a)) == T(o.k) {
			next = o.target
		}
		if next.code == setTest {
			*item(t, p+int(next.a)) = T(next.k)
			if o, next = item(next, 1), item(next, 2); *item(t, p+int(o.a)) == T(o.k) {
				next = o.target
			}
		}
		goto checked
	stride:
		if p += int(o.b); uint(p) >= end {
			why = outside // a plain repeat follows, for this
			break
		}
		if next = item(next, 1); *item(t, p+int(o.a)) != 0 {
			goto back
		}
	checked: // a check follows nearly every walk, and often ends an iteration
		if next.code != checkRepeat {
			continue
		}
		if o, next = next, item(next, 1); p+int(o.a) < left || p+int(o.b) > right {
			break
		}
		o, next = next, item(next, 1)
	again:
		if *item(t, p+int(o.a)) == 0 {
			continue
		}
	back:
		if next, fuel = o.target, fuel-int(o.k); fuel < 0 {
			why = tired
			break
		}
	}
	m.pointer, m.fuel = m.tape.Lo-left-m.first+p, fuel
	m.pc = int((uintptr(unsafe.Pointer(next)) - uintptr(unsafe.Pointer(m.linkedAt))) / unsafe.Sizeof(op{}))
	return why
}
