package native

// The dirty range tells the runtime which of its cached zeros are still there; see
// runtime/zerocache.go. Only a program with a cached seek pays for it.
//
// The rule is that every store falls within Nearby cells of the range. So the range
// follows the pointer, and a store further away than that adds its own address.

import (
	. "bfx/asm/x86"
	"bfx/internal/core/ir"
)

type dirtyRange struct {
	*generator
	needed bool
}

func newDirtyRange(gen *generator) dirtyRange {
	d := dirtyRange{generator: gen}
	ir.Visit(d.program.Body, func(n ir.Node) {
		if seek, ok := n.(*ir.Seek); ok && seek.Cached {
			d.needed = true
		}
	})
	d.rt.Nearby = d.g.Limits.Nearby
	return d
}

// track generates a node, and keeps the rule across it. The following nodes, if any are given, are sure to run next.
func (d dirtyRange) track(n ir.Node, following []ir.Node, generate func()) {
	if !d.needed {
		generate()
		return
	}
	stored, toward := footprint(n)
	if _, isScan := n.(*ir.Scan); isScan && startsWithRescan(following) {
		toward = 0 // nothing is stored before that scan, which then extends both ends
	}
	d.cover(stored)
	if generate(); toward != 0 {
		d.extend(0, toward)
		d.cover(stored)
	}
}

func startsWithRescan(nodes []ir.Node) bool {
	for _, n := range nodes {
		if _, isCheck := n.(*ir.Check); !isCheck {
			scan, ok := n.(*ir.Scan)
			return ok && scan.Rescan != nil
		}
	}
	return false
}

// footprint is the cells that n may store to, wherever it has got to, and the edges
// that it may move toward. The nodes inside it answer for themselves.
func footprint(n ir.Node) (stored ir.Range, toward ir.Edges) {
	switch stored = ir.NoCells; n := n.(type) {
	case *ir.Block:
		for _, store := range n.Stores {
			if store.Cell < ir.TripCount {
				stored = stored.With(store.Cell)
			}
		}
	case *ir.Read:
		stored = stored.With(n.Cell)
	case *ir.Move:
		toward = ir.LeadingEdge(n.By)
	case *ir.Scan:
		if toward = ir.LeadingEdge(n.Stride); n.Rescan != nil {
			toward = ir.BothEdges
		}
	case *ir.Sweep:
		toward = ir.LeadingEdge(n.Stride)
	case *ir.Loop:
		if _, stride, _ := ir.FixedStride(n.Body); isWalk(n) {
			toward = ir.LeadingEdge(stride)
		}
	case *ir.Seek:
		if !n.Cached { // otherwise it starts the range afresh where it lands
			stored, toward = n.Cells, ir.LeadingEdge(n.Stride)
		}
	case *ir.Materialize: // seldom stores, and then calls forgetZeros
	case *ir.Wrap: // a circular tape has no caches
	case *ir.If, *ir.Guard, *ir.Fallback, *ir.Check, *ir.Bookmark, *ir.Trim, *ir.Resume, *ir.Write, *ir.Print, *ir.Dump, *ir.Hang, *ir.Tick, *ir.Trap, *ir.Begin, *ir.End:
	}
	return stored, toward
}

// forgetZeros goes with stores that may be anywhere.
func (d dirtyRange) forgetZeros() {
	if d.needed {
		d.Jump(CALL, d.rt.ForgetZeros())
	}
}

func (d dirtyRange) cover(cells ir.Range) {
	if cells.Lo < -d.rt.Nearby {
		d.extend(cells.Lo, ir.LeftEdge)
	}
	if cells.Hi > d.rt.Nearby {
		d.extend(cells.Hi, ir.RightEdge)
	}
}

func (d dirtyRange) extend(cell int, edges ir.Edges) {
	address := pointer
	if cell+d.bias != 0 {
		address = RAX
		d.Do(LEA, address, d.address(cell))
	}
	for _, edge := range []ir.Edges{ir.LeftEdge, ir.RightEdge} {
		if edges&edge == 0 {
			continue
		}
		end, ifBeyond := d.rt.DirtyEnd(edge)
		widen, held := d.Label("widen_dirty"), d.Label("in_range")
		d.Do(CMP, address, end)
		d.Jump(ifBeyond, widen)
		d.Place(held)
		d.later(widen, func() {
			d.Do(MOV, end, address)
			d.Jump(JMP, held)
		})
	}
}
