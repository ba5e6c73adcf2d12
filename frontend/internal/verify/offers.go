package verify

// The shortcuts that the IR offers, taken as native code takes them. The evaluator and
// C decline some, so a false promise would show nowhere else before the program runs.

import (
	"slices"

	"bfx/internal/core/ir"
)

// ghosts is what a run keeps apart from the tape.
type ghosts struct {
	marks  [ir.MarkSlots]mark
	trails []debt
	passes uint64 // of the Travel at hand
}

// mark is a saved place. Code that starts after its Mark has none.
type mark struct {
	place int
	isSet bool
}

// debt is the marks that a trail owes, and where its Travel ended.
type debt struct {
	trail     *ir.Trail
	owed, end int
}

func (r *run) mark(n *ir.Mark) { r.marks[n.Slot] = mark{r.pointer + n.Cell, r.offers} }

// rewind skips to the first cell beyond a scan's mark, and reports whether the scan has stopped before that.
func (r *run) rewind(n *ir.Scan) (stopped bool) {
	if n.Rewind == nil || !r.marks[n.Rewind.Slot].isSet {
		return false
	}
	for i := range n.Rewind.Lead {
		if i > 0 {
			r.pointer += n.Stride
		}
		if r.get(n.Cell) == 0 {
			return true
		}
	}
	if beyond := r.marks[n.Rewind.Slot].place + n.Stride - n.Cell; n.Rewind.Lead >= 0 || beyond > r.pointer == (n.Stride > 0) {
		r.pointer = beyond
	}
	return false
}

func (r *run) debtOf(t *ir.Trail) *debt {
	for len(r.trails) <= t.Slot {
		r.trails = append(r.trails, debt{})
	}
	return &r.trails[t.Slot]
}

func lastOwed(t *ir.Trail) int { return t.Near - (t.Tail+1)*t.Stride }

func (r *run) pay(t *ir.Trail) {
	d := r.debtOf(t)
	for i := range d.owed {
		r.set(d.end-r.pointer+lastOwed(t)-i*t.Stride, t.Mark)
	}
	d.owed = 0
}

// repayAll makes the tape true, for code that ends between the two halves of a trip.
func (r *run) repayAll() {
	for _, d := range r.trails {
		if d.owed > 0 {
			r.pay(d.trail)
		}
	}
}

func (r *run) repay(n *ir.Repay) {
	ahead := (r.pointer + n.By - r.debtOf(n.Trail).end) * n.Trail.Stride
	if n.When == ir.Always || n.When == ir.Elsewhere && ahead != 0 || n.When == ir.Behind && ahead < 0 {
		r.pay(n.Trail)
	}
}

func (r *run) travel(n *ir.Travel) {
	switch {
	case !r.offers:
	case n.Count == nil:
		r.travelBack(n)
	case r.passesAll(n.Tests, true) && r.count(n) >= uint64(n.Least):
		if r.passes <= uint64(r.length) && r.fitsTape(n) && r.isClear(n) {
			r.jump(n)
		} else {
			r.list(n.Blocked)
		}
	}
}

// count wishes for a walk that is just long enough to be taken, or somewhat longer.
func (r *run) count(n *ir.Travel) uint64 {
	for _, cell := range n.Count.Cells {
		if r.below(8) > 0 {
			r.wish(r.pointer+cell, uint64(n.Least-1+r.below(4+r.arrayLength)))
		}
	}
	r.passes = r.eval(n.Count)
	return r.passes
}

// travelBack takes the way back to be clear, as the way out has tested it.
func (r *run) travelBack(n *ir.Travel) {
	d := r.debtOf(n.Trail)
	if r.passes = uint64(d.owed); d.owed > 0 && r.pointer+n.Trail.Back-lastOwed(n.Trail) == d.end && r.passesAll(n.Tests, true) && r.fitsTape(n) {
		r.jump(n)
		d.owed = 0
	}
	r.pay(n.Trail)
}

func (r *run) fitsTape(n *ir.Travel) bool {
	return r.isOnTape(r.pointer, ir.Bounds{Range: n.Cells.Union(n.Cells.Shift((int(r.passes) - 1) * n.Stride)), Edges: ir.BothEdges})
}

func (r *run) isClear(n *ir.Travel) bool {
	for hop := 0; hop < int(r.passes) && r.spend(); hop++ {
		for _, lane := range n.Lanes {
			if lane.Shifts {
				continue
			}
			place := r.pointer + lane.Far + hop*n.Stride
			if !r.chance(r.dirt / 4) {
				r.wish(place, 0)
			}
			if r.at(place).value[r.side] != 0 {
				return false
			}
		}
	}
	return r.ending == finished
}

// jump makes only the stores that native code makes. It relies on the other cells being zero already.
func (r *run) jump(n *ir.Travel) {
	hops := int(r.passes)
	r.evalAll(n.Window)
	for _, lane := range n.Lanes {
		written := lane.Depth(n.Stride)
		if n.Owes(lane) {
			written = n.Trail.Head
		} else if n.Writes(lane) {
			written = hops
		}
		for hop := range written {
			value := lane.Mark
			if lane.Shifts {
				value = r.get(lane.Far + hop*n.Stride)
			}
			r.set(lane.Near+hop*n.Stride, value)
		}
	}
	r.pointer += hops * n.Stride
	if t := n.Trail; t != nil && n.Count != nil {
		for i := range t.Tail {
			r.set(t.Near-(i+1)*n.Stride, t.Mark)
		}
		*r.debtOf(t) = debt{t, hops - t.Head - t.Tail, r.pointer}
	}
	for i, store := range n.Window {
		shifts := func(l ir.Lane) bool { return l.Shifts && ir.InColumn(store.Cell, l.Near, n.Stride) }
		if !store.Value.Is(0) || slices.ContainsFunc(n.Lanes, shifts) {
			r.set(store.Cell, r.values[i])
		}
	}
}
