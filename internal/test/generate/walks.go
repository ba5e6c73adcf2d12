package generate

// How other compilers reach an array's element: by dragging an index along the tape.

// records is an array, with the part that each cell of a record plays.
type records struct {
	*writer
	stride                      int
	index, inner, value, marker int
	innerMarker, data           int
}

// drag moves cells one record along.
func (w *writer) drag(stride int, cells ...int) {
	for _, cell := range cells {
		w.transfer(cell, cell+stride)
	}
}

// area supplies values here and there along a walk, and returns what shows them all.
func (w *writer) area(first, length, values int) (reveal func()) {
	lo, hi := min(first, first+length), max(first, first+length)
	for range values {
		w.supply(lo+w.IntN(hi-lo+1), byte(w.pick(1, 1, 2, 7, 255)))
	}
	return func() {
		for range min(hi-lo, 60) {
			w.to(lo + w.IntN(hi-lo+1))
			w.put(".")
		}
	}
}

// access goes out to a record, uses it, and comes back by markers or by counting. It may do so on two scales.
func (w *writer) access() {
	direction, c := w.pick(1, 1, -1), w.Perm(6)
	first := direction * (scratch + 8)
	r := records{w, direction * w.pick(6, 6, 7, 8, 16), first + c[0], first + c[1], first + c[2], first + c[3], first + c[4], first + c[5]}
	strides, inner := w.pick(0, 1, 7, 8, 9, 10, 12, 20, 30), r
	middle := r.use
	if w.oneIn(3) {
		inner.index, inner.inner, inner.marker = r.inner, r.index, r.innerMarker
		r.stride, strides = r.stride*w.pick(3, 9), min(strides, 9)
		middle = func() { inner.trip(inner.use) }
		w.supply(r.inner, byte(w.pick(0, 1, 8, 9)))
	}
	reveal := w.area(first, (strides+1)*r.stride, w.pick(0, 0, 0, 1, 1, 2, 5))
	for trip := range w.pick(1, 1, 2, 3) {
		if trip > 0 {
			r.meddle(strides)
		}
		w.supply(r.index, byte(w.pick(strides, strides, strides, strides/2)))
		w.fill(r.value)
		r.trip(middle)
	}
	w.reveal(first, first+5)
	reveal()
}

// meddle may soil a way that an earlier trip found clear.
func (r records) meddle(strides int) {
	column, by := r.pick(r.index, r.value, r.marker, r.data), r.IntN(strides+1)*r.stride
	switch r.IntN(6) {
	case 0:
		r.add(column+by, 1)
	case 1:
		r.supply(column+by, 1)
	case 2:
		for _, way := range []int{by, -by} {
			r.supply(r.index, 1)
			r.moving(r.index, way, func() { r.clear(r.index); r.add(column+way, 1) })
		}
	}
}

func (r records) use() {
	switch r.IntN(8) {
	case 0:
		r.add(r.data-r.stride*r.IntN(4)+r.pick(0, r.marker-r.data), r.sign())
	case 1:
		r.someIfZero()(r.value, 1, func() { r.add(r.data, 3) })
	case 2:
		r.reveal(r.data, r.data)
	case 3, 4:
		r.copy(r.data, r.value, r.index)
	default:
		r.transfer(r.value, r.data)
	}
}

func (r records) trip(middle func()) {
	dragged := []int{r.index, r.inner, r.value}[:r.pick(2, 3, 3)]
	counted, ahead := r.oneIn(4), r.pick(r.stride, r.stride, 0)
	r.moving(r.index, r.stride, func() {
		r.add(r.index, -1)
		if r.drag(r.stride, dragged...); counted {
			r.drag(r.stride, r.marker)
			ahead = r.stride
		}
		if r.add(r.marker+ahead, 1); r.oneIn(12) {
			r.ifZeroByMove(r.value, r.sign(), func() {})
		}
	})
	middle()
	back := r.marker + ahead - r.stride
	r.moving(back, -r.stride, func() {
		if r.add(back, -1); counted {
			r.drag(-r.stride, back)
		}
		r.drag(-r.stride, []int{r.value}[:r.pick(0, 1, 1)]...)
	})
}

// shiftingWalk works through an array that has no gaps, by moving each element to behind itself.
func (w *writer) shiftingWalk() {
	step, width := w.sign(), w.pick(1, 1, 1, 2, 3)
	first := step * (scratch + 8)
	cell := func(i int) int { return first + step*i }
	strides, long := w.pick(0, 1, 8, 9, 17, 20, 35), w.oneIn(3)
	length := width * w.pick(6, 7)
	index := number{w, min(cell(0), cell(5)), 1, w.someIfZero()}
	tested := index.first
	if long {
		index.digits, length = 2, length+2*width
		tested = cell(6)
	}
	reveal := w.area(cell(length), step*width*(strides+1), 12)
	w.supply(index.first, byte(strides))
	w.soil(min(first, cell(length-1)), max(first, cell(length-1)))
	if long {
		index.test(tested)
	}
	w.moving(tested, step*width, func() {
		if index.count(-1); long {
			index.test(tested)
		}
		for i := range width {
			w.transfer(cell(length+i), cell(-width+i))
		}
		for i := length - 1; i >= 0; i-- {
			if c := cell(i); c == tested || c == index.first || long && c == index.first+3 || w.oneIn(4) {
				w.drag(step*width, c)
			}
		}
	})
	w.reveal(min(cell(-4), cell(length+2)), max(cell(-4), cell(length+2)))
	reveal()
}

// backAndForth goes up and down an array many times, and changes it on the way.
func (w *writer) backAndForth() {
	head, stride, length := w.cell(), w.stride(), w.pick(0, 1, 4, 5, 8, 9, 13, w.IntN(30))
	counter := head - w.pick(stride, stride/max(stride, -stride))
	stop := w.pick(0, 0, 0, 1, -1)
	w.clear(head)
	w.add(head, stop)
	w.add(head+(length+1)*stride, stop)
	for i := range length {
		w.supply(head+(i+1)*stride, byte(stop+w.pick(1, 1, 2, 3, -1)))
	}
	w.supply(counter, byte(1+w.IntN(9)))
	w.loop(counter, func() {
		w.add(counter, -1)
		for range w.pick(1, 1, 2) {
			w.crossAndChange(head, stride, length, stop)
			w.crossAndChange(head, -stride, length, stop)
		}
	})
	for i := range length + 2 {
		w.reveal(head+i*stride, head+i*stride+1)
	}
}

// crossAndChange steps off the stop in head, and goes on to the next. That is then called head.
func (w *writer) crossAndChange(head, stride, length, stop int) {
	w.at -= stride
	w.add(head, -stop)
	w.moving(head, stride, func() {
		if stop != 0 {
			w.add(head, stop)
			w.add(head+stride, -stop)
			return
		}
		switch w.IntN(6) {
		case 0:
			w.add(head+1, 1)
		case 1:
			w.transfer(head+1, head+1-stride)
		case 2:
			w.copy(head, head+1, head+2)
		}
	})
	w.add(head, stop)
	for range w.pick(0, 1, 1, 2) {
		cell := head - stride*w.pick(0, 1, 1, 2, -1, w.IntN(length+1))
		switch w.IntN(9) {
		case 0:
			w.supply(cell, byte(w.IntN(2)))
		case 1:
			w.clear(cell)
			w.add(cell, w.pick(0, stop))
		case 2:
			w.idiom()
		case 3: // into the next column, and perhaps back
			w.supply(head+1, 1)
			w.moving(head+1, w.pick(1, -1, stride), func() { w.clear(head + 1) })
		default:
			w.add(cell, w.sign())
		}
	}
}
