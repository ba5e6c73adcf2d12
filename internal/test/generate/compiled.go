package generate

// What other compilers write: a main loop, dispatch, and numbers of several cells.

// ifZeroWriter runs body if cell is zero. It may use the two cells that are one and two steps on.
type ifZeroWriter func(cell, step int, body func())

// someIfZero picks one spelling, as a compiler keeps to one.
func (w *writer) someIfZero() ifZeroWriter {
	return []ifZeroWriter{w.ifZeroByFlag, w.ifZeroByCopy, w.ifZeroByMove, w.ifZeroByMinusOne}[w.IntN(4)]
}

func (w *writer) ifZeroByFlag(cell, step int, body func()) {
	w.ifZero(cell, cell+step, cell+2*step, body)
}

func (w *writer) ifZeroByCopy(cell, step int, body func()) {
	flag, copied := cell+step, cell+2*step
	w.copy(cell, copied, flag)
	w.add(flag, 1)
	w.loop(copied, func() { w.clear(copied); w.add(flag, -1) })
	w.loop(flag, func() { w.add(flag, -1); body() })
}

func (w *writer) ifZeroByMove(cell, step int, body func()) {
	flag := cell + step
	w.add(flag, 1)
	w.moving(cell, step, func() { w.add(flag, -1) })
	w.moving(flag, step, func() { w.add(flag, -1); body() })
	w.at = flag + step
}

func (w *writer) ifZeroByMinusOne(cell, step int, body func()) {
	flag := cell + step
	w.add(flag+step, -1)
	w.scan(cell, step)
	w.add(flag, 1)
	w.moving(flag, step, func() { w.add(flag, -1); body(); w.add(flag+step, 1) })
	w.at = flag + step
}

// scratch is where these shapes keep their own cells, beside those that other idioms use.
const scratch = 9

// soil sometimes leaves a value in one of the cells from lo to hi, which ought to be zero.
func (w *writer) soil(lo, hi int) {
	if w.oneIn(4) {
		w.supply(lo+w.IntN(hi-lo+1), byte(w.pick(1, 1, 2, 255)))
	}
}

// reveal outputs the cells from lo to hi.
func (w *writer) reveal(lo, hi int) {
	for cell := lo; cell <= hi; cell++ {
		w.to(cell)
		w.put(".")
	}
}

func (w *writer) smallCase(state int) {
	switch w.IntN(10) {
	case 0:
		w.add(state, w.pick(1, 2, 3, -1))
	case 1:
		w.copy(state, w.cell(), scratch-1)
	case 2:
		w.idiom()
	default:
		w.straight()
	}
}

// chain counts a cell down, or up, and tests it after each step.
func (w *writer) chain() {
	state, ifZero, step := scratch+4*w.depth, w.someIfZero(), w.pick(-1, -1, -1, 1, -2)
	w.supply(state, byte(w.IntN(20)*-step))
	w.soil(state+1, state+2)
	for range w.pick(3, 9, 9, 13, 18) {
		ifZero(state, 1, func() { w.smallCase(state) })
		w.add(state, step*w.pick(1, 1, 1, 1, 1, 1, 1, 3))
	}
	w.reveal(state, state+2)
	w.clear(state)
}

// nest is a switch with each test inside the one before.
func (w *writer) nest() {
	state, flag := scratch+4*w.depth, scratch+4*w.depth+1
	w.supply(state, byte(w.IntN(w.pick(12, 24))))
	w.maybeClear(flag)
	w.add(flag, 1)
	var from func(cases int)
	from = func(cases int) {
		w.loop(state, func() {
			w.depth--
			if w.add(state, w.pick(-1, -1, -1, -1, -2)); cases > 1 {
				from(cases - 1)
			} else {
				w.clear(state, flag)
			}
			w.depth++
		})
		if !w.oneIn(12) {
			w.loop(flag, func() { w.add(flag, -1); w.smallCase(w.cell()) })
		}
	}
	from(w.pick(3, 9, 10, 19))
	w.reveal(state, flag)
	w.clear(flag)
}

// mainLoop runs one block an iteration. Each block says which is next, and the last stops the loop.
func (w *writer) mainLoop() {
	const running, next, counter = -3, -4, -8
	if w.depth > 0 {
		w.chain()
		return
	}
	blocks, ifZero := w.pick(2, 3, 9), w.someIfZero()
	w.add(running, 1)
	w.soil(counter+1, counter+2)
	w.loop(running, func() {
		for block := range blocks {
			ifZero(counter, 1, func() {
				if w.smallCase(w.cell()); block == blocks-1 {
					w.clear(running)
				}
				w.add(next, min(block+1+w.IntN(2), blocks-1))
			})
			w.add(counter, -1)
		}
		w.add(counter, blocks)
		w.clear(counter)
		w.transfer(next, counter)
	})
	w.clear(counter)
}

// number is digits, low first, each followed by two cells for testing it.
type number struct {
	*writer
	first, digits int
	ifZero        ifZeroWriter
}

func (w *writer) newNumber(first int, values ...int) number {
	n := number{w, first, len(values), w.someIfZero()}
	for i, value := range values {
		w.supply(first+3*i, byte(value))
	}
	w.soil(first, first+3*n.digits-1)
	return n
}

func (n number) higher() number { return number{n.writer, n.first + 3, n.digits - 1, n.ifZero} }

func (n number) count(by int) {
	if by > 0 {
		n.add(n.first, by)
	}
	if n.digits > 1 {
		n.ifZero(n.first, 1, func() { n.higher().count(by) })
	}
	if by < 0 {
		n.add(n.first, by)
	}
}

// test sets flag to how many digits are not zero.
func (n number) test(flag int) {
	n.clear(flag)
	for i := range n.digits {
		n.add(flag, 1)
		n.ifZero(n.first+3*i, 1, func() { n.add(flag, -1) })
	}
}

func (w *writer) digit() int { return w.pick(0, 1, 3, 250, 254, 255) }

func (w *writer) addNumbers() {
	sum := w.newNumber(scratch, []int{w.digit(), w.digit(), w.digit()}[:2+w.IntN(2)]...)
	for part := sum; part.digits > 0; part = part.higher() {
		addend := w.cell()
		w.fill(addend)
		w.loop(addend, func() { w.add(addend, -1); part.count(w.sign()) })
	}
	w.reveal(scratch, scratch+8)
}

// countNumber loops on a number of two digits, and counts another.
func (w *writer) countNumber() {
	const flag = scratch - 1
	count, other := w.newNumber(scratch, int(w.small()), w.pick(0, 0, 1)), w.newNumber(scratch+6, w.digit(), w.digit())
	count.test(flag)
	w.loop(flag, func() {
		count.count(-1)
		if other.count(w.sign()); w.oneIn(2) {
			w.straight()
		}
		count.test(flag)
	})
	w.reveal(scratch, scratch+11)
}

// countdown counts two cells down, and leaves by one way or another when the first runs out.
func (w *writer) countdown() {
	a, b := scratch, scratch+1
	w.supply(a, w.small())
	w.supply(b, w.small())
	w.soil(a-1, b+2)
	if w.oneIn(2) {
		w.loop(a, func() {
			w.someIfZero()(b, 1, func() { w.clear(a); w.add(a, 1); w.add(b, 1); w.straight() })
			w.add(a, -1)
			w.add(b, -1)
		})
	} else {
		w.add(a-2, 1)
		w.to(a)
		w.put("[->-[>]<<]<" + []string{"[>>-<]", "[->]"}[w.IntN(2)])
		w.at = a - 1
	}
	w.reveal(a-3, b+2)
}
