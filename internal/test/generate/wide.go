package generate

// Programs with many cells and many statements, which reach the optimizer's
// limits at their real sizes.

// wide reads dozens of cells, and then combines and tests them.
func (w *writer) wide() {
	width := 10 + w.IntN(w.pick(10, 30, 70))
	sum, spare, flag := width, width+1, width+2
	for cell := range width {
		w.supply(cell, byte(w.pick(0, 0, 1, 1, 2, w.IntN(6))))
	}
	if w.oneIn(2) {
		w.testedSum(width, sum+8)
		return
	}
	for range 1 + w.IntN(4) {
		w.gather(width, sum, spare)
		for range w.IntN(5) {
			w.useSum(w.IntN(width), sum, spare, flag)
		}
	}
	for _, cell := range []int{sum, flag, flag + 1, flag + 2, w.IntN(width), w.IntN(width)} {
		w.to(cell)
		w.put(".")
	}
}

// testedSum tests copies of a sum, and then the sum of the answers, in a loop
// whose closed form multiplies all those tests together.
func (w *writer) testedSum(width, first int) {
	copies := []int{first, first + 1, first + 2, first + 3}[:2+w.IntN(3)]
	answers, result := first+4, first+5
	test := func(cell, into int) { w.loop(cell, func() { w.clear(cell); w.add(into, 1) }) }
	w.add(0, 1)
	w.loop(0, func() {
		w.add(0, -1)
		for cell := 1; cell < width-1; cell++ {
			w.transfer(cell, cell+1)
		}
		w.transfer(width-1, copies...)
		for i, cell := range copies {
			w.add(cell, i)
		}
		for _, cell := range copies {
			test(cell, answers)
		}
		test(answers, result)
	})
	w.to(result)
	w.put(".")
}

// gather adds most of the cells to sum, and sometimes to each other or over many passes.
func (w *writer) gather(width, sum, spare int) {
	keep := w.oneIn(2)
	body := func() {
		for cell := range width {
			switch roll := w.IntN(12); {
			case roll == 0:
				w.transfer(cell, (cell+1)%width)
			case roll == 1:
			case keep:
				w.copy(cell, sum, spare)
			default:
				w.transfer(cell, sum)
			}
		}
	}
	if counter := sum + 5; w.oneIn(4) {
		w.supply(counter, byte(w.IntN(4)))
		w.loop(counter, func() { body(); w.add(counter, -1) })
	} else {
		body()
	}
}

func (w *writer) useSum(other, sum, spare, flag int) {
	result, temporary := flag+w.IntN(3), flag+4
	switch w.IntN(4) {
	case 0: // result += sum*other
		w.loop(other, func() { w.copy(sum, result, spare); w.add(other, -1) })
	case 1:
		w.ifZero(sum, temporary, spare, func() { w.add(w.pick(result, other), 1) })
	default: // a test of the sum, or of an earlier test
		w.copy(w.pick(sum, sum, flag), temporary, spare)
		w.loop(temporary, func() { w.clear(temporary); w.add(result, w.pick(1, 1, -1)) })
	}
}

// long is a hundred short statements or so, with nothing between them that a pass would stop at.
func (w *writer) long() {
	for range 30 + w.IntN(150) {
		switch c := w.cells(); w.IntN(5) {
		case 0:
			w.straight()
		case 1:
			w.transfer(c[0], c[1])
		case 2:
			w.loop(c[0], func() { w.clear(c[0]); w.add(c[1], w.sign()) })
		case 3:
			w.add(c[0]+w.IntN(90), 1)
		default:
			w.copy(c[0], c[1], 7)
		}
	}
}
