package generate

// idioms has a shape for each rewrite. The first four hold no other idiom.
var idioms []func(*writer)

func init() {
	idioms = []func(*writer){
		(*writer).straight, (*writer).multiply, (*writer).copies, (*writer).io,
		(*writer).noise, (*writer).counted, (*writer).counted, (*writer).polynomial, (*writer).once,
		(*writer).flagBranch, (*writer).movingBranch, (*writer).compare, (*writer).divide, (*writer).divideByFlags,
		(*writer).ladder, (*writer).invariant, (*writer).search, (*writer).array, (*writer).array, (*writer).array,
		(*writer).mainLoop, (*writer).chain, (*writer).nest, (*writer).addNumbers, (*writer).countNumber, (*writer).countdown,
		(*writer).access, (*writer).access, (*writer).access, (*writer).shiftingWalk, (*writer).backAndForth, (*writer).backAndForth,
		(*writer).scanForTwoDigits, (*writer).dearBranch, (*writer).wideMultiply, (*writer).loneLoop, (*writer).tally, (*writer).movingWalks,
		(*writer).skippedBranches, (*writer).nestedIfs,
	}
}

func (w *writer) straight() {
	for range 1 + w.IntN(3) {
		if cell := w.cell(); w.oneIn(4) {
			w.clear(cell)
		} else {
			w.add(cell, w.pick(1, 1, 2, 3, 5, -1))
		}
	}
}

func (w *writer) io() {
	w.to(w.cell())
	w.put([]string{".", ".", ",", "#"}[w.IntN(4)])
}

func (w *writer) noise() {
	open := 0
	for range w.IntN(14) {
		switch c := "+-<>+-<>.,[[]]"[w.IntN(14)]; {
		case c == '[':
			open++
			w.put("[")
		case c != ']':
			w.put(string(c))
		case open > 0:
			open--
			w.put("]")
		}
	}
	w.repeat(open, "]", "")
}

func (w *writer) multiply() {
	counter := w.cell()
	w.loop(counter, func() {
		w.add(counter, w.pick(-1, -1, -1, -1, 1, -2, -3, -4, 6))
		for range w.IntN(4) {
			w.add(w.pick(w.cell(), w.cell(), w.cell(), w.IntN(300)-150), w.pick(1, 1, -1, 2, 3, 4, 7, 9, -5))
		}
	})
}

// wideMultiply changes about as many cells as one block holds, some of them twice.
func (w *writer) wideMultiply() {
	counter, way := w.cell(), w.sign()
	w.loop(counter, func() {
		for i := range 55 + w.IntN(20) {
			w.add(w.pick(way*i, way*i, way*i, 1+counter), w.pick(1, 1, -1, 3))
		}
		w.add(counter, w.pick(-1, -1, 1, -2, -3))
	})
}

func (w *writer) copies() {
	c := w.cells()
	w.maybeClear(c[2])
	w.copy(c[0], c[1], c[2])
}

func (w *writer) some() {
	for range 1 + w.IntN(2) {
		w.idiom()
	}
}

func (w *writer) counted() {
	counter := w.pick(w.cell(), 7, 8)
	if w.oneIn(2) {
		w.fill(counter)
	}
	w.loop(counter, func() {
		w.some()
		w.add(counter, w.pick(-1, -1, -1, -2))
	})
}

// polynomial adds cells to each other on every iteration: products, triangular sums and worse.
func (w *writer) polynomial() {
	c := w.cells()
	w.fill(c[0])
	w.maybeClear(c[5], c[6])
	w.loop(c[0], func() {
		for range 1 + w.IntN(3) {
			switch from, to := c[w.IntN(4)], c[1+w.IntN(4)]; w.IntN(6) {
			case 5: // flips
				w.add(c[5], 1)
				w.loop(to, func() { w.add(to, -1); w.add(c[5], -1) })
				w.transfer(c[5], to)
			case 0:
				w.add(to, w.pick(1, 2, -1))
			case 1:
				w.clear(to)
			case 2:
				w.copy(c[w.IntN(3)], c[6], c[5])
				w.loop(c[6], func() { w.copy(from, c[4], c[5]); w.add(c[6], -1) })
			default:
				w.copy(from, to, c[5])
			}
		}
		w.add(c[0], -1)
	})
}

// dearBranch has a closed form that costs more than a few iterations, so its loop is versioned.
func (w *writer) dearBranch() {
	c := w.cells()
	w.fill(c[0])
	w.maybeClear(c[1], c[4])
	w.loop(c[0], func() {
		w.loop(c[1], func() {
			for i := range 6 + w.IntN(6) {
				w.add(7+i, w.pick(1, 2, -1))
			}
			w.clear(c[1])
		})
		w.copy(c[2], c[3], c[4])
		w.add(c[0], w.pick(-1, -1, 1, -3))
	})
}

func (w *writer) once() {
	cell := w.cell()
	w.loop(cell, func() { w.some(); w.clear(cell) })
}

// ifZero runs body when cell is zero, and keeps cell.
func (w *writer) ifZero(cell, flag, temporary int, body func()) {
	w.add(flag, 1)
	w.loop(cell, func() { w.clear(flag); w.transfer(cell, temporary) })
	w.transfer(temporary, cell)
	w.loop(flag, func() { body(); w.add(flag, -1) })
}

func (w *writer) flagBranch() {
	c := w.cells()
	w.maybeClear(c[1], c[2])
	w.ifZero(c[0], c[1], c[2], w.some)
}

// nestedIfs counts how often some cells are all zero, or not, as each if asks. It keeps them.
func (w *writer) nestedIfs() {
	c := w.Perm(9)
	counter, total, temporary, tested, flags := c[0], c[1], c[2], c[3:6], c[6:]
	var nest func(depth int)
	nest = func(depth int) {
		switch {
		case depth == len(tested) || depth > 1 && w.oneIn(2):
			w.add(total, w.pick(1, 1, -2))
		case w.oneIn(3):
			w.ifZero(tested[depth], flags[depth], temporary, func() { nest(depth + 1) })
		default:
			w.copy(tested[depth], flags[depth], temporary)
			w.loop(flags[depth], func() { nest(depth + 1); w.clear(flags[depth]) })
		}
	}
	w.fill(counter)
	w.loop(counter, func() {
		w.clear(temporary)
		w.clear(flags...)
		nest(0)
		w.to(total)
		w.put(".")
		w.add(tested[w.IntN(len(tested))], w.sign())
		w.add(counter, -1)
	})
}

func (w *writer) movingBranch() {
	cell, step := 2+w.IntN(3), w.pick(1, -1, 2)
	flag := cell + step
	w.maybeClear(flag, flag+step)
	w.add(flag, 1)
	w.moving(cell, step, func() { w.idiom(); w.add(flag, -1) })
	w.moving(flag, step, func() { w.add(flag, -1); w.straight() })
	w.at = flag + step
}

// skippedBranches has a region to itself, of loops that are mostly skipped. Only they need their scratch cells to be zero.
func (w *writer) skippedBranches() {
	w.scan(0, w.stride())
	for range 1 + w.IntN(3) {
		c, flag := w.Perm(4), 5+w.IntN(3)
		switch w.IntN(6) {
		case 0:
			w.add(c[1], w.sign())
		case 1:
			w.transfer(c[1], c[w.pick(0, 2)])
		case 2:
			w.loop(c[1], func() { w.io(); w.add(c[1], -1) })
		case 3:
			w.branchOnFlag(c[1] - 3)
		}
		w.loop(c[0], func() { w.add(c[0], -1); w.branchOnFlag(flag) })
	}
	w.scan(w.cell(), w.stride())
}

// branchOnFlag tests the cell before flag. It comes back only if flag and the next cell are zero.
func (w *writer) branchOnFlag(flag int) {
	w.add(flag, 1)
	w.moving(flag-1, 1, func() { w.io(); w.add(flag, -1) })
	w.moving(flag, 1, func() { w.add(flag, -1) })
	w.at = flag + 1
}

func (w *writer) compare() {
	c := w.cells()
	w.fill(c[0])
	w.fill(c[1])
	w.maybeClear(c[2], c[3])
	w.loop(c[0], func() {
		w.ifZero(c[1], c[2], c[3], func() {
			switch w.IntN(3) {
			case 0:
				w.add(c[1], 1)
			case 1:
				w.clear(c[0])
				w.add(c[0], 1)
			}
			w.add(c[4], 1)
		})
		w.add(c[1], -1)
		w.add(c[0], -1)
		w.add(c[5], w.IntN(3))
	})
}

// divide branches by moving: the two inner loops land on zeros.
func (w *writer) divide() {
	d := w.sign()
	at := func(i int) int { return 3 + d*(i-3) }
	start := w.IntN(2) // the remainder counts from 0 or from 1
	w.fill(at(0))
	w.fill(at(1))
	w.maybeClear(at(2), at(3), at(4), at(5))
	w.add(at(2), start)
	w.loop(at(0), func() {
		w.add(at(0), -1)
		w.add(at(1), -1)
		w.moving(at(1), 3*d, func() { w.add(at(2), 1) })
		w.moving(at(2), 3*d, func() {
			w.add(at(2), 1-start)
			w.transfer(at(2), at(1))
			w.add(at(2), start)
			w.add(at(3), 1)
		})
		w.at = at(5)
	})
}

func (w *writer) divideByFlags() {
	c, step := w.cells(), w.pick(-1, -1, 1)
	w.fill(c[0])
	w.maybeClear(c[1], c[2], c[3], c[4], c[5])
	w.fill(c[1])
	constant := w.pick(0, 0, 3, 8, 10)
	w.loop(c[0], func() {
		w.add(c[0], step)
		w.add(c[1], -1)
		w.add(c[2], 1)
		w.ifZero(c[1], c[4], c[5], func() {
			if constant == 0 {
				w.transfer(c[2], c[1])
			} else {
				w.clear(c[2])
				w.add(c[1], constant)
			}
			w.add(c[3], 1)
		})
	})
}

func (w *writer) ladder() {
	c, step, regular, width := w.cells(), w.pick(-1, -1, -1, 1), w.oneIn(2), w.pick(1, 1, 3)
	var rung func(left int)
	rung = func(left int) {
		w.loop(c[0], func() {
			if left == 0 {
				w.straight()
				w.transfer(c[0], c[1])
				return
			}
			w.add(c[0], step)
			for range width {
				if regular {
					w.add(c[1], 1)
				} else if cell := c[1+w.IntN(2+width)]; w.oneIn(5) {
					w.clear(cell)
				} else {
					w.add(cell, w.pick(1, -1, 2))
				}
			}
			rung(left - 1)
		})
	}
	w.fill(c[0])
	rung(2 + w.IntN(8))
}

func (w *writer) invariant() {
	c := w.cells()
	w.loop(c[0], func() {
		w.clear(c[1], c[3])
		w.copy(c[w.pick(2, 2, 0)], c[1], c[3])
		w.to(c[w.IntN(5)])
		w.put(".")
		w.idiom()
		w.add(c[0], -1)
	})
}

func (w *writer) stride() int { return w.sign() * w.pick(1, 1, 2, 2, 3, 4, 4, 5, 8, 9, 16, 17) }

// search looks for a marker, which may be missing.
func (w *writer) search() {
	cell, stride, marker := w.cell(), w.stride(), w.pick(1, 1, -1, 2)
	if !w.oneIn(5) {
		w.add(cell+stride*w.pick(0, 1, 3, 7, w.IntN(150)), -marker)
	}
	w.add(cell, marker)
	w.moving(cell, stride, func() {
		if other := cell + w.pick(-1, -2, 2)*stride; w.oneIn(6) { // only its check is left
			w.add(other, 1)
			w.add(other, -1)
		}
		w.add(cell, -marker)
		w.add(cell+stride, marker)
	})
}

// array lays out a column of records, and then seeks over it.
func (w *writer) array() {
	head, stride := w.cell(), w.stride()
	field := func() int { return head + w.pick(1, 1, 2, -1, stride, -stride, 1-stride, 1+stride, w.IntN(5)) }
	length := w.pick(0, 1, 2, 5, 9, w.IntN(40), w.IntN(250))
	w.maybeClear(head - stride)
	w.supply(head, byte(length))
	w.moving(head, stride, func() {
		w.add(head, -1)
		w.transfer(head, head+stride)
		w.add(head, w.pick(1, 1, 2))
		w.add(head+1, w.IntN(3))
	})
	w.at += stride
	for range 1 + w.IntN(4) {
		stride = -stride
		switch w.IntN(7) {
		case 0:
			w.moving(head, stride, func() { w.add(w.pick(head, field()), w.pick(1, -1)) })
		case 1:
			from := field()
			w.moving(head, stride, func() { w.transfer(from, from-w.pick(stride, stride, 1, -stride, -2*stride-1)) })
		case 2:
			w.moving(head, stride, func() { w.clear(field()); w.add(field(), w.IntN(3)) })
		case 3:
			w.moving(head, stride, w.idiom)
		case 4:
			w.countAcross(head, stride, w.pick(field(), field(), head, head-stride))
			stride = -stride
			continue
		default:
			w.scan(head, stride)
		}
		if w.oneIn(3) {
			w.add(w.pick(head, field(), head-stride), w.pick(1, -1))
		}
		w.at += stride * w.pick(1, 1, 1, 0, -1, 2)
	}
}

func (w *writer) countAcross(head, stride, target int) {
	counter := head + w.pick(1, -1, 2)
	w.fill(counter)
	w.loop(counter, func() {
		w.add(counter, -1)
		w.scan(head, stride)
		w.add(target, w.pick(1, 2, -1, -2))
		w.at += stride
		w.scan(head, -stride)
		w.at -= stride
	})
}
