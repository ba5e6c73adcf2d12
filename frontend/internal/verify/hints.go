package verify

// The hints of the IR, taken as native code takes them. The evaluator and
// C ignore most, so a false promise would show nowhere else before the program runs.

import "bfx/internal/core/ir"

// ghosts is what a run keeps apart from the tape.
type ghosts struct {
	bookmarks [ir.BookmarkSlots]bookmark
	deferrals []deferredMarkers
	ends      [ir.MaxArrays]cachedEnds
	tripCount uint64 // of the Seek at hand
}

// cachedEnds are the places of an array's.
type cachedEnds struct {
	ir.Range
	areSet bool
}

// bookmark is a saved place. Code that starts after its Bookmark has none.
type bookmark struct {
	place int
	isSet bool
}

func (r *run) bookmark(n *ir.Bookmark) {
	r.bookmarks[n.Slot] = bookmark{r.pointer + n.Cell, r.takesHints}
}

// skipRescan goes to the first cell beyond a scan's bookmark, and reports whether the scan has stopped before that.
func (r *run) skipRescan(n *ir.Scan) (stopped bool) {
	if n.Rescan == nil || !r.bookmarks[n.Rescan.Slot].isSet {
		return false
	}
	for i := range n.Rescan.FirstTests() {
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

// withHintsOf runs a loop. The tape never sees what it stores in a register that is not written back.
func (r *run) withHintsOf(n *ir.Loop, loop func()) {
	for _, array := range n.Arrays {
		r.ends[array.Slot].areSet = false
	}
	if !r.takesHints || n.Promoted == nil || !r.enters(n.Cell) {
		loop()
		return
	}
	for _, p := range n.Promoted {
		if !p.Written {
			defer r.set(p.Cell, r.at(r.pointer + p.Cell).value[r.side])
		}
	}
	loop()
}

func (r *run) trim(n *ir.Trim) {
	switch ends, cells := &r.ends[n.Array.Slot], n.Cells.Shift(r.pointer); {
	case n.Edge == ir.BothEdges:
		ends.areSet = false
	case n.OrOther && cells.Lo-ends.Lo < ends.Hi-cells.Hi, !n.OrOther && n.Edge == ir.LeftEdge:
		ends.Lo = max(ends.Lo, cells.Hi)
	default:
		ends.Hi = min(ends.Hi, cells.Lo)
	}
}

// crossing runs a walk. One that uses the ends tests no cell between them, however short it is.
func (r *run) crossing(along *ir.Array, cell, stride int, target uint64, body []ir.Node, walk func()) {
	if along == nil || !r.takesHints || !r.goesOn(cell, target) {
		walk()
		return
	}
	ends := &r.ends[along.Slot]
	near, far := &ends.Lo, &ends.Hi
	if stride < 0 {
		near, far = far, near
	}
	if start := r.pointer + cell; !ends.areSet || start < ends.Lo || start > ends.Hi {
		*near, *far, ends.areSet = start-stride, start, true
	}
	for ; body != nil && (*far-r.pointer-cell)*stride > 0 && r.spend(); r.pointer += stride {
		r.list(body)
	}
	r.pointer = *far - cell
	walk()
	*far = r.pointer + cell
}

// vectorSweep goes by the Record alone, and makes every load before any store.
func (r *run) vectorSweep(n *ir.Sweep) {
	start, record := r.pointer, n.Vector
	var values []uint64
	for going := r.enters(n.Cell); going && r.spend(); going = r.goesOn(n.Cell, 0) {
		for i, value := range record.Constants {
			for _, summand := range record.Summands {
				value += r.get(n.Cell+record.First+i+summand.Distance) & summand.Mask[i]
			}
			values = append(values, value)
		}
		r.pointer += n.Stride
	}
	for i, value := range values {
		iteration, cell := i/len(record.Constants), i%len(record.Constants)
		r.set(start-r.pointer+iteration*n.Stride+n.Cell+record.First+cell, value)
	}
}
