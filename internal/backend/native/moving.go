package native

// Scans and sweeps. Most end within a few cells, where a vector's latency would
// cost more than it saves and a wide load would stall on the byte just stored.
// So each begins with scalar steps, and turns to vectors only if it lasts.

import (
	"fmt"

	. "bfx/internal/asm/x86"
	"bfx/internal/frontend/ir"
	"bfx/internal/runtime"
)

const (
	// unrolled is how many passes share one update of the pointer.
	unrolled = 4
	// maxUnrolledBody bounds the sweeps that are unrolled.
	maxUnrolledBody = 12
	// denseStride is the longest stride, in bytes, at which vectors soon win.
	denseStride = 8
	// sparseRounds is how many unrolled rounds a longer stride takes before it tries them.
	sparseRounds = 12
)

func (gen *generator) markSlot(slot int) Operand {
	return gen.rt.Global(fmt.Sprintf("mark_%d_address", slot), Qword)
}

func (gen *generator) mark(slot, cell int) {
	gen.Do(LEA, RAX, gen.address(cell))
	gen.Do(MOV, gen.markSlot(slot), RAX)
}

func (gen *generator) strideBytes(stride int) int { return max(stride, -stride) * int(gen.cellSize) }

func (gen *generator) scan(n *ir.Scan) {
	gen.about(n, n.Span, n.Cell)
	gen.reach = max(gen.reach, 2*unrolled*max(n.Stride, -n.Stride))
	done := gen.Label("found")
	if n.Rewind != nil {
		gen.rewind(n, done)
	}
	gen.compareCell(n.Cell, n.Target)
	distance := gen.strideBytes(n.Stride)
	vectors := distance <= runtime.MaxVectorStride && !gen.cold
	switch {
	case n.Rewind != nil || rarelyEntered(n.Trips):
		search := gen.Label("search")
		gen.Jump(JNE, search)
		gen.later(search, func() {
			gen.search(n, vectors, done)
			gen.Jump(JMP, done)
		})
	default:
		gen.Jump(JE, done)
		gen.search(n, vectors, done)
	}
	gen.join(done)
}

// search moves on from a cell that is known not to be the one sought.
func (gen *generator) search(n *ir.Scan, vectors bool, done Label) {
	gen.registers.forget()
	step := func() {
		gen.move(n.Stride)
		gen.compareCell(n.Cell, n.Target)
	}
	if vectors && gen.strideBytes(n.Stride) <= denseStride {
		scalar := unrolled
		if seenLong(n.Trips, 24) {
			scalar = 0
		}
		for range scalar {
			step()
			gen.Jump(JE, done)
		}
		gen.callVector(gen.rt.Scan(n.Stride, n.Target), n.Cell, n.Stride)
		return
	}

	rounds := EDI
	if vectors {
		gen.Do(MOV, rounds, Imm(sparseRounds))
	}
	gen.alignLoop(n.Trips)
	top := gen.loopLabel("scan", n)
	gen.join(top)
	for range unrolled {
		step()
		gen.Jump(JE, done)
	}
	if vectors {
		gen.Do(DEC, rounds)
		gen.Jump(JNZ, top)
		gen.callVector(gen.rt.Scan(n.Stride, n.Target), n.Cell, n.Stride)
		return
	}
	if n.Target != 0 && !gen.program.Machine.Unchecked {
		gen.jumpIfOffTape(ir.Bounds{Range: ir.NoCells.With(n.Cell), Edges: ir.LeadingEdge(n.Stride)}, done)
	}
	gen.Jump(JMP, top)
}

// callVector runs a routine that takes and returns the address of cell, starting `from` cells on.
func (gen *generator) callVector(routine Label, cell, from int) {
	gen.Do(LEA, RDI, gen.address(cell+from))
	gen.call(routine)
	gen.Do(LEA, pointer, Mem(Unsized, RDI, -cell*int(gen.cellSize)))
}

// rewind skips to the first cell beyond the mark.
func (gen *generator) rewind(n *ir.Scan, done Label) {
	for i := range n.Rewind.Lead {
		gen.jumpOnCell(n.Cell, JZ, done)
		if i < n.Rewind.Lead-1 {
			gen.move(n.Stride)
		}
	}
	beyond := Mem(Unsized, RAX, (n.Stride-n.Cell)*int(gen.cellSize))
	gen.Do(MOV, RAX, gen.markSlot(n.Rewind.Slot))
	if n.Rewind.Lead >= 0 {
		gen.Do(LEA, pointer, beyond)
	} else {
		further := CMOVA
		if n.Stride < 0 {
			further = CMOVB
		}
		gen.Do(LEA, RAX, beyond)
		gen.Do(CMP, RAX, pointer)
		gen.Do(further, pointer, RAX)
	}
	gen.registers.forget()
	gen.flags = flagState{}
}

func (gen *generator) sweep(n *ir.Sweep) {
	gen.about(n, n.Span, n.Cell)
	gen.reach = max(gen.reach, 2*max(n.Stride, -n.Stride))
	done := gen.Label("swept")
	gen.jumpOnCell(n.Cell, JZ, done)
	passes := 1
	if gen.tuned() && ir.EffectsOf(n.Body...).Size <= maxUnrolledBody && !seenShort(n.Trips, 3) {
		passes = unrolled
	}
	record, vectors := gen.recordOf(n)
	if vectors = vectors && passes > 1 && !seenShort(n.Trips, 8); vectors {
		passes *= 2
	}
	gen.alignLoop(n.Trips)
	top := gen.loopLabel("sweep", n)
	gen.join(top)
	for pass := 1; ; pass++ {
		// With no label between them, a pass finds the last one's values in registers.
		gen.list(n.Body, noCell)
		gen.about(n, closing(n), n.Cell)
		gen.move(n.Stride)
		if pass == passes {
			break
		}
		gen.jumpOnCell(n.Cell, JZ, done)
	}
	if vectors {
		gen.callVector(gen.rt.Sweep(n.Stride, record), n.Cell, 0)
	}
	gen.jumpOnCell(n.Cell, JNZ, top)
	gen.join(done)
}

// recordOf matches a sweep that adds or stores constants within one stride of cells.
func (gen *generator) recordOf(n *ir.Sweep) (record runtime.Record, ok bool) {
	if len(n.Body) != 1 || !runtime.CanSweep(gen.strideBytes(n.Stride)) {
		return record, false
	}
	block, ok := n.Body[0].(*ir.Block)
	if !ok {
		return record, false
	}
	first, cells := block.Stores[0].Cell, max(n.Stride, -n.Stride)
	record = runtime.Record{First: first - n.Cell, Kept: make([]uint64, cells), Added: make([]uint64, cells)}
	for i := range record.Kept {
		record.Kept[i] = gen.g.Mask
	}
	for _, store := range block.Stores {
		i := store.Cell - first
		if _, adds := store.Addend(); i >= cells || !adds && !store.Value.IsConst() {
			return record, false
		}
		if record.Added[i] = store.Value.Const; store.Value.IsConst() {
			record.Kept[i] = 0
		}
	}
	return record, true
}
