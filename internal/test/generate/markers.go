package generate

// Programs that find their variables by walking over markers. Most of their walks have a fixed
// length. A few go by input, and a large index then spoils markers that a small one leaves alone.

import (
	"math/rand/v2"

	"bfx/internal/core/machine"
)

// row is records: markers, each followed by a cell for a count and one for a value. The
// pointer's home is the record before them, which has no marker; registers lie before that.
type row struct {
	*writer
	stride, count, marker int
}

const (
	countCell, valueCell = 1, 2
	register             = -1
	// farBack is how many records before its index a stray store lands.
	farBack = 3
)

// OverMarkers returns the case of a seed, and makes inputs for it.
func OverMarkers(seed uint64) (c Case, input func() []byte) {
	w := &writer{Rand: rand.New(rand.NewPCG(seed, 1))}
	r := row{w, 3 + w.IntN(6), 4 + w.IntN(w.pick(4, 12, 30)), w.pick(1, 1, 2, -1)}
	for i := 1; i <= r.count; i++ {
		w.add(i*r.stride, r.marker)
	}
	rounds := -farBack*r.stride - 8
	w.add(rounds, 1+w.IntN(3))
	w.loop(rounds, func() {
		r.byInput()
		for range 4 + w.IntN(8) {
			start := len(w.text)
			if r.statement(); w.oneIn(12) {
				w.damage(start + w.IntN(len(w.text)-start))
			}
		}
		w.add(rounds, -1)
	})
	for cell := register; cell < (r.count+2)*r.stride; cell++ {
		w.to(cell)
		w.put(".")
	}
	m := machine.Machine{Bits: w.pick(8, 8, 8, 16, 32, 64), Start: w.pick(0, 0, 50) - rounds, Circular: w.oneIn(10)}
	m.Tape = m.Start + (r.count+2)*r.stride + w.pick(-1, 0, 300, 300)
	return w.eitherWay(Case{Source: string(w.text), Machine: m}), func() []byte {
		input, largest := make([]byte, 60), w.pick(2, r.count, r.count, r.count+3)
		for i := range input {
			input[i] = byte(w.IntN(largest + 1))
		}
		return input
	}
}

func (r row) statement() {
	switch r.IntN(8) {
	case 0:
		r.byInput()
	case 1: // a division, which may lose the pointer
		divisor := -farBack*r.stride - 6
		r.clear(divisor, divisor+1, divisor+2)
		r.add(divisor, r.pick(3, 5))
		r.supply(divisor-1, 0)
		r.put("[->-[>+>>]>[+[-<+>]>+>>]<<<<<]")
	case 2:
		r.supply(register, 0)
		r.loop(register, func() { r.add(register, -1); r.atEnd(func() { r.add(valueCell, 1) }) })
	case 3:
		r.atEnd(func() { r.to(valueCell); r.put("+.") })
	case 4:
		r.constantIndex()
		r.atIndex(func() { r.add(0, -r.marker); r.to(-r.stride); r.at = 0 })
		r.supply(register, 0)
		r.loop(register, func() { r.add(register, -1); r.atEnd(func() { r.add(valueCell, 1) }) })
		r.atEnd(func() { r.add(0, r.marker) })
	default:
		r.constantIndex()
		r.atIndex(func() { r.to(valueCell); r.put([]string{"+.", ",", ".-"}[r.IntN(3)]) })
	}
}

func (r row) constantIndex() {
	index := 1 + r.IntN(r.count)
	if r.oneIn(2) {
		r.add(valueCell, index/2)
		r.loop(valueCell, func() { r.add(valueCell, -1); r.add(countCell, 2) })
		index %= 2
	}
	r.add(countCell, index)
}

func (r row) byInput() {
	r.supply(countCell, 0)
	r.atIndex(func() {
		if r.oneIn(2) {
			r.add(valueCell, 1)
		} else {
			r.add(-farBack*r.stride+r.IntN(2), r.pick(1, -r.marker))
		}
	})
}

// atIndex goes to the record that the count says, and comes home by the markers.
func (r row) atIndex(work func()) {
	r.moving(countCell, r.stride, func() { r.transfer(countCell, countCell+r.stride); r.add(countCell+r.stride, -1) })
	work()
	r.scan(0, -r.stride)
}

// atEnd does the same for the first record that has no marker.
func (r row) atEnd(work func()) {
	r.scan(r.stride, r.stride)
	r.at = 0
	work()
	r.scan(-r.stride, -r.stride)
	r.at = 0
}

// scanForTwoDigits crosses records whose marker is a number in two cells.
func (w *writer) scanForTwoDigits() {
	const stride, isNotZero = 4, "+<[>-]>[->+>[<-]<[<]>[-<+>]]<-"
	for record := range w.IntN(5) {
		w.fill(record*stride + w.pick(-1, -1, 2))
	}
	test := []string{"", "[-]>[-]<"}[w.IntN(2)] + isNotZero
	w.to(0)
	w.put(test + "[+" + moved(stride) + test + "]")
}
