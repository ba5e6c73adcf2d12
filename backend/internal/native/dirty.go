package native

// Keeping up the extent, by which the runtime knows that a way is still clear; see
// runtime/memos.go. Only a program with a leap pays for it.
//
// The rule is that every store falls within Nearby cells of the extent. So the extent
// follows the pointer, and a store further away than that adds its own address.

import (
	"slices"

	. "bfx/asm/x86"
	"bfx/internal/core/ir"
)

// leaps reports whether a Seek goes far, and stores nothing between its two ends.
func (gen *generator) leaps(n *ir.Seek) bool {
	const hopsNearby = 8 // a test has to look at so many at each end, whatever it remembers
	limits := gen.g.Limits
	return limits.ZeroCaches > 0 && !gen.program.Machine.Circular && max(n.Stride, -n.Stride)*hopsNearby >= limits.Nearby &&
		!slices.ContainsFunc(n.Columns, n.Writes)
}

// startExtent turns the extent on if the program needs one.
func (gen *generator) startExtent() {
	ir.Visit(gen.program.Body, func(n ir.Node) {
		if seek, ok := n.(*ir.Seek); ok && gen.leaps(seek) {
			gen.hasExtent = true
		}
	})
	gen.rt.Nearby = gen.g.Limits.Nearby
}

// forgetMemos goes with stores that may be anywhere.
func (gen *generator) forgetMemos() {
	if gen.hasExtent {
		gen.Jump(CALL, gen.rt.ForgetMemos())
	}
}

// followPointer comes after the pointer has moved toward these edges.
func (gen *generator) followPointer(edges ir.Edges) {
	if gen.hasExtent {
		gen.extend(0, edges)
	}
}

// coverCells comes before stores to cells.
func (gen *generator) coverCells(cells ir.Range) {
	if !gen.hasExtent || cells.Empty() {
		return
	}
	if cells.Lo < -gen.rt.Nearby {
		gen.extend(cells.Lo, ir.LeftEdge)
	}
	if cells.Hi > gen.rt.Nearby {
		gen.extend(cells.Hi, ir.RightEdge)
	}
}

func (gen *generator) coverStores(stores ir.Stores) {
	if !gen.hasExtent {
		return
	}
	cells := ir.NoCells
	for _, store := range stores {
		if store.Cell < ir.TripCount {
			cells = cells.With(store.Cell)
		}
	}
	gen.coverCells(cells)
}

// covering generates code that stores to cells at every step of its way.
func (gen *generator) covering(cells ir.Range, stride int, generate func()) {
	gen.coverCells(cells)
	generate()
	gen.followPointer(ir.LeadingEdge(stride))
	gen.coverCells(cells)
}

func (gen *generator) extend(cell int, edges ir.Edges) {
	address := pointer
	if cell+gen.bias != 0 {
		address = RAX
		gen.Do(LEA, address, gen.address(cell))
	}
	gen.rt.Extend(address, edges)
}
