package verify

// The hints of the IR, taken as native code takes them. The evaluator and
// C decline some, so a false promise would show nowhere else before the program runs.

import (
	"slices"

	"bfx/internal/core/ir"
)

// ghosts is what a run keeps apart from the tape.
type ghosts struct {
	bookmarks [ir.BookmarkSlots]bookmark
	deferrals []deferredMarkers
	tripCount uint64 // of the Seek at hand
}

// bookmark is a saved place. Code that starts after its Bookmark has none.
type bookmark struct {
	place int
	isSet bool
}

// deferredMarkers is how many a Seek has left unwritten, and where it ended.
type deferredMarkers struct {
	deferral      *ir.Deferral
	deferred, end int
}

func (r *run) bookmark(n *ir.Bookmark) {
	r.bookmarks[n.Slot] = bookmark{r.pointer + n.Cell, r.takesHints}
}

// skipRescan goes to the first cell beyond a scan's bookmark, and reports whether the scan has stopped before that.
func (r *run) skipRescan(n *ir.Scan) (stopped bool) {
	if n.Rescan == nil || !r.bookmarks[n.Rescan.Slot].isSet {
		return false
	}
	for i := range n.Rescan.Lead {
		if i > 0 {
			r.pointer += n.Stride
		}
		if r.get(n.Cell) == 0 {
			return true
		}
	}
	if beyond := r.bookmarks[n.Rescan.Slot].place + n.Stride - n.Cell; n.Rescan.Lead >= 0 || beyond > r.pointer == (n.Stride > 0) {
		r.pointer = beyond
	}
	return false
}

func (r *run) deferredBy(t *ir.Deferral) *deferredMarkers {
	for len(r.deferrals) <= t.Slot {
		r.deferrals = append(r.deferrals, deferredMarkers{})
	}
	return &r.deferrals[t.Slot]
}

func lastDeferred(t *ir.Deferral) int { return t.Near - (t.Tail+1)*t.Stride }

func (r *run) writeDeferred(t *ir.Deferral) {
	d := r.deferredBy(t)
	for i := range d.deferred {
		r.set(d.end-r.pointer+lastDeferred(t)-i*t.Stride, t.Marker)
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
	if r.tripCount = uint64(d.deferred); d.deferred > 0 && r.pointer+n.Deferral.Back-lastDeferred(n.Deferral) == d.end && r.holdAll(n.Tests, true) && r.fitsTape(n) {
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
