package native

// A bookmark is the place that a scan back skips to (see ir.Rescan). The pointer then waits for it, and a store
// and a load take longer than a short scan does. So it is held in a register, unless the code between needs that.

import (
	"fmt"
	"slices"

	. "bfx/asm/x86"
	"bfx/internal/core/ir"
)

// heldPointer is the pointer as it was at the held bookmark.
var heldPointer = keptRegisters[0]

func (e *emitter) bookmarkSlot(slot int) Operand {
	return e.rt.Global(fmt.Sprintf("bookmark_%d", slot), Qword)
}

// takesBookmark leaves out one that the scan may already be past, if it has cached ends. Those
// serve as well, and the pointer need not wait for a comparison.
func takesBookmark(n *ir.Scan) bool {
	return n.Rescan != nil && (n.Rescan.Lead >= 0 || n.Along == nil)
}

// canHold reports that n's scan is among the nodes that follow it, and that the register is free until then.
func (gen *generator) canHold(n *ir.Bookmark, following []ir.Node) bool {
	if gen.isReserved(heldPointer.Reg) || gen.program.Machine.Limited {
		return false
	}
	skipsToIt := func(other ir.Node) bool {
		scan, ok := other.(*ir.Scan)
		return ok && takesBookmark(scan) && scan.Rescan.Slot == n.Slot
	}
	// Checks and trims may have joined the nodes that the pass allows between the two.
	scan := slices.IndexFunc(following[:min(len(following), 3*gen.g.Limits.RescanGap)], skipsToIt)
	isFree := scan >= 0
	ir.Visit(following[:max(scan, 0)], func(between ir.Node) {
		switch between := between.(type) {
		case *ir.Seek, *ir.Materialize, *ir.Resume:
			isFree = false
		case *ir.Loop:
			isFree = isFree && between.Promoted == nil
		case *ir.Bookmark:
			isFree = isFree && between.Slot != n.Slot
		default:
			isFree = isFree && !skipsToIt(between)
		}
	})
	return isFree
}

func (gen *generator) bookmark(n *ir.Bookmark, following []ir.Node) {
	if gen.about(n, n.Span, n.Cell); !gen.canHold(n, following) {
		gen.storeBookmark(n.Slot, n.Cell)
		return
	}
	gen.held, gen.registers.states[heldPointer.Reg] = n, registerState{}
	gen.Do(MOV, heldPointer, pointer)
}

func (gen *generator) storeBookmark(slot, cell int) {
	gen.Do(LEA, RAX, gen.address(cell))
	gen.Do(MOV, gen.bookmarkSlot(slot), RAX)
}

// takeBookmark returns the address of the cell that lies so far from a bookmark.
func (gen *generator) takeBookmark(slot, distance int) Operand {
	if n := gen.held; n != nil && n.Slot == slot {
		gen.held = nil
		return Mem(Unsized, heldPointer, gen.bytes(n.Cell+distance))
	}
	gen.Do(MOV, RAX, gen.bookmarkSlot(slot))
	return Mem(Unsized, RAX, gen.bytes(distance))
}

// skipRescan goes to the first cell beyond the bookmark.
func (w walk) skipRescan(r *ir.Rescan, stopped Label) {
	for i := range r.FirstTests() {
		if i > 0 {
			w.move(w.stride)
		}
		if !w.isNonZero(w.tested) {
			w.jumpOnCell(w.tested, JZ, stopped)
		}
	}
	beyond := w.takeBookmark(r.Slot, w.stride-w.tested)
	if r.Lead >= 0 {
		w.Do(LEA, pointer, beyond)
	} else {
		further := CMOVA
		if w.stride < 0 {
			further = CMOVB
		}
		w.Do(LEA, RAX, beyond)
		w.Do(CMP, RAX, pointer)
		w.Do(further, pointer, RAX)
	}
	w.forget()
}
