package eval

// A seek's operations. The driver tests its columns and makes its jump.

import "bfx/internal/core/ir"

// seekAndWalk tests the walk's cell once for both, so that an empty or short walk pays little for its seek.
func (t *translator) seekAndWalk(seek *ir.Seek, tested int, at place) {
	skip := t.emit(op{code: jumpIfIs, a: t.cell(tested)})
	t.charge(at, 1)
	declined := t.seek(seek, at)
	walk := t.here()
	t.node(at.list.nodes[at.index+1], place{at.list, at.index + 1})
	if t.land(skip); walk < t.here() && t.code[walk] == t.code[skip] {
		walk++ // past the same test
	}
	for _, jump := range declined {
		t.code[jump].c = walk
	}
}

// seek defers no markers, and so has no use for the seek back. It returns the jumps that decline it, having changed nothing.
func (t *translator) seek(n *ir.Seek, at place) (declined []int) {
	if n.Count == nil {
		return nil
	}
	t.begin() // the count comes first, since a short walk can least afford the rest
	declined = []int{t.uncharged(op{code: jumpIfBelow, a: t.value(n.Count), k: uint64(n.Least)})}
	var blocked []int
	wait := new(int)
	if !t.profiles { // once a seek has often been blocked, its test only adds to the walk's cost
		blocked = append(blocked, t.emit(op{code: backOff, a: t.counter(wait)}))
	}
	declined = append(declined, t.unless(n.Tests)...)
	t.begin()
	t.saved[ir.TripCount] = t.value(n.Count)
	test := t.site(site{node: n, registers: []int32{t.saved[ir.TripCount]}, wait: wait})
	t.emit(op{code: handOver, c: test})
	registers := t.sites[test].registers
	for _, store := range n.Window {
		registers = append(registers, t.value(store.Value))
	}
	t.emit(op{code: handOver, c: t.site(site{node: n, place: at, registers: registers, jumps: true})})
	done := t.emit(op{code: jump})
	t.land(blocked...)
	t.sites[test].blocked = t.here()
	t.arm(n.Blocked, at, false, true)
	t.land(done)
	return declined
}
