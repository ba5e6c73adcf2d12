package generate

// Shapes for the rewrites that keep -O2 from being slower than -O1.

// loneLoop is nearly all of a region, and names a cell that may be off the tape, or must be.
func (w *writer) loneLoop() {
	cell, far := w.cell(), w.sign()*w.pick(8, 12, 40, 700, 10_000)
	w.scan(w.cell(), w.sign())
	w.loop(cell, func() {
		if w.oneIn(3) {
			w.some()
		}
		if other := w.cell(); w.oneIn(2) {
			w.loop(other, func() { w.add(far, 1); w.clear(other) })
		} else {
			w.add(far, 1)
		}
		if w.add(cell, -1); w.oneIn(2) {
			w.clear(cell)
		}
	})
	if w.oneIn(4) {
		w.straight()
	}
	w.scan(w.cell(), w.sign())
}

// tally keeps adding several cells to one, or counting those that are not zero.
func (w *writer) tally() {
	c := w.cells()
	sum, counts := w.pick(c[1], 9, 12), w.IntN(3)
	w.fill(c[0])
	w.loop(c[0], func() {
		for i, cell := range c[2 : 4+w.IntN(3)] {
			w.loop(cell, func() {
				w.add(w.pick(sum, sum, sum, c[6], c[3]), w.pick(1, 2, -1))
				if w.add(13+i, w.IntN(2)); w.IntN(2) < counts {
					w.clear(cell)
				} else {
					w.add(cell, -1)
				}
			})
		}
		w.io()
		w.fill(c[2+w.IntN(3)])
		w.add(c[0], -1)
	})
}

// movingWalks keeps crossing a few records, and moves their fields on the way.
func (w *writer) movingWalks() {
	const counter, head = 0, 1
	stride := w.pick(2, 3, 4, 9)
	for i := range stride * w.IntN(4) {
		w.supply(head+stride+i, max(w.small(), byte(1-min(1, i%stride))))
	}
	w.fill(counter)
	w.loop(counter, func() {
		for _, way := range []int{stride, -stride} {
			field := func() int { return head + 1 + w.IntN(stride-1) + w.pick(0, 0, stride, -stride) }
			w.at -= way
			w.moving(head, way, func() {
				for range 1 + w.IntN(2) {
					w.transfer(field(), field())
				}
			})
		}
		w.add(counter, -1)
	})
}
