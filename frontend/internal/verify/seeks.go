package verify

// Seeks, taken as native code takes them: it leaves deferred markers unwritten, and trusts what it is promised.

import (
	"slices"

	"bfx/internal/core/ir"
)

// deferredMarkers is how many a Seek has left unwritten, and where it ended.
type deferredMarkers struct {
	deferral      *ir.Deferral
	deferred, end int
}

func (r *run) deferredBy(t *ir.Deferral) *deferredMarkers {
	for len(r.deferrals) <= t.Slot {
		r.deferrals = append(r.deferrals, deferredMarkers{})
	}
	return &r.deferrals[t.Slot]
}

func (r *run) writeDeferred(t *ir.Deferral) {
	d := r.deferredBy(t)
	for i := range d.deferred {
		r.set(d.end-r.pointer+t.Last()-i*t.Stride, t.Marker)
	}
	d.deferred = 0
}

// materializeAll makes the tape true, for code that ends between the two halves of a round trip.
func (r *run) materializeAll() {
	for _, d := range r.deferrals {
		if d.deferred > 0 {
			r.writeDeferred(d.deferral)
		}
	}
}

func (r *run) materialize(n *ir.Materialize) {
	ahead := (r.pointer + n.By - r.deferredBy(n.Deferral).end) * n.Deferral.Stride
	if n.When == ir.Always || n.When == ir.Elsewhere && ahead != 0 || n.When == ir.Behind && ahead < 0 {
		r.writeDeferred(n.Deferral)
	}
}

func (r *run) seek(n *ir.Seek) {
	switch {
	case !r.takesHints:
	case n.Count == nil:
		r.seekBack(n)
	case r.holdAll(n.Tests, true) && r.count(n) >= uint64(n.Least):
		if r.tripCount <= uint64(r.length) && r.fitsTape(n) && r.isClear(n) {
			r.jump(n)
		} else {
			r.list(n.Blocked)
		}
	}
}

// count wishes for a walk that is just long enough to be taken, or somewhat longer.
func (r *run) count(n *ir.Seek) uint64 {
	for _, cell := range n.Count.Cells {
		if r.below(8) > 0 {
			r.wish(r.pointer+cell, uint64(n.Least-1+r.below(4+r.arrayLength)))
		}
	}
	r.tripCount = r.eval(n.Count)
	return r.tripCount
}

// seekBack tests no column, as the seek out has tested them.
func (r *run) seekBack(n *ir.Seek) {
	d := r.deferredBy(n.Deferral)
	if r.tripCount = uint64(d.deferred); d.deferred > 0 && r.pointer+n.Deferral.Back-n.Deferral.Last() == d.end && r.holdAll(n.Tests, true) && r.fitsTape(n) {
		r.jump(n)
		d.deferred = 0
	}
	r.writeDeferred(n.Deferral)
}

func (r *run) fitsTape(n *ir.Seek) bool {
	return r.isOnTape(r.pointer, ir.Bounds{Range: n.Cells.Union(n.Cells.Shift((int(r.tripCount) - 1) * n.Stride)), Edges: ir.BothEdges})
}

func (r *run) isClear(n *ir.Seek) bool {
	for i := 0; i < int(r.tripCount) && r.spend(); i++ {
		for _, column := range n.Columns {
			if column.Shifts {
				continue
			}
			place := r.pointer + column.Far + i*n.Stride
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
func (r *run) jump(n *ir.Seek) {
	strides := int(r.tripCount)
	r.evalAll(n.Window)
	for _, column := range n.Columns {
		written := column.Depth(n.Stride)
		if n.Defers(column) {
			written = n.Deferral.Head
		} else if n.Writes(column) {
			written = strides
		}
		for i := range written {
			value := column.Marker
			if column.Shifts {
				value = r.get(column.Far + i*n.Stride)
			}
			r.set(column.Near+i*n.Stride, value)
		}
	}
	r.pointer += strides * n.Stride
	if t := n.Deferral; t != nil && n.Count != nil {
		for i := range t.Tail {
			r.set(t.Near-(i+1)*n.Stride, t.Marker)
		}
		*r.deferredBy(t) = deferredMarkers{t, strides - t.Head - t.Tail, r.pointer}
	}
	for i, store := range n.Window {
		shifts := func(l ir.Column) bool { return l.Shifts && ir.InColumn(store.Cell, l.Near, n.Stride) }
		if !store.Value.Is(0) || slices.ContainsFunc(n.Columns, shifts) {
			r.set(store.Cell, r.values[i])
		}
	}
}
