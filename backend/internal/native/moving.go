package native

// Scans and sweeps. Most end within a few cells, where a vector's latency would
// cost more than it saves and a wide load would stall on the byte just stored.
// So each begins with scalar steps, and turns to vectors only if it lasts.

import (
	"fmt"

	. "bfx/asm/x86"
	"bfx/internal/core/ir"
	"bfx/runtime"
)

const (
	// scalarSteps is the most that a scan or a sweep takes, after its first, before it calls on vectors.
	scalarSteps = 8
	// unrolled is how many passes share one move of the pointer. More only
	// spreads a loop's exits over more branches to predict.
	unrolled = ir.SweepRound
	// maxUnrolledBody bounds the sweeps that are unrolled.
	maxUnrolledBody = 2
	// denseStride is the longest stride, in bytes, at which vectors soon win.
	denseStride = 8
	// sparseRounds is how many unrolled rounds a longer stride takes before it tries them.
	sparseRounds = 32
)

func (gen *generator) markSlot(slot int) Operand {
	return gen.rt.Global(fmt.Sprintf("mark_%d_address", slot), Qword)
}

func (gen *generator) mark(slot, cell int) {
	gen.Do(LEA, RAX, gen.address(cell))
	gen.Do(MOV, gen.markSlot(slot), RAX)
}

func (gen *generator) strideBytes(stride int) int { return max(stride, -stride) * int(gen.cellSize) }

// walk is a loop that moves by stride until cell holds target.
type walk struct {
	node         ir.Node
	kind         string
	cell, stride int
	target       uint64
	body         []ir.Node
	trips        ir.Trips
	done         Label
}

// walkOf describes a scan or a sweep.
func walkOf(n ir.Node) (w walk, ok bool) {
	switch n := n.(type) {
	case *ir.Scan:
		return walk{n, "scan", n.Cell, n.Stride, n.Target, nil, n.Trips, 0}, true
	case *ir.Sweep:
		return walk{n, "sweep", n.Cell, n.Stride, 0, n.Body, n.Trips, 0}, true
	default:
		return w, false
	}
}

// pass does one pass's work. It leaves the move to the caller.
func (gen *generator) pass(w walk) {
	gen.list(w.body, w.cell+w.stride)
	gen.about(w.node, closing(w.node), w.cell)
}

// unroll generates count passes that address their cells from one pointer, and
// then last, which must end with a jump. The passes before the last leave
// through a chain of moves: each falls into the one for a pass fewer.
func (gen *generator) unroll(w walk, count int, last func()) {
	exits := make([]Label, count-1)
	for i := range exits {
		gen.pass(w)
		gen.bias += w.stride
		exits[i] = gen.Label("stopped")
		gen.compareCell(w.cell, w.target)
		gen.Jump(JE, exits[i])
	}
	gen.pass(w)
	gen.bias -= len(exits) * w.stride
	gen.move(count * w.stride)
	last()
	for i := range exits {
		gen.join(exits[len(exits)-1-i])
		gen.move(w.stride)
	}
}

// repeat generates w as a loop. If again is set, it ends each round instead of the usual test.
func (gen *generator) repeat(w walk, count int, again func(top Label)) {
	carried := gen.carry(w.body, w.cell, w.stride)
	gen.carried = carried
	gen.alignLoop(w.trips)
	top := gen.loopLabel(w.kind, w.node)
	gen.rejoin(top, carried)
	gen.unroll(w, count, func() {
		if again != nil {
			again(top)
		} else {
			gen.restore(carried)
			gen.compareCell(w.cell, w.target)
			gen.Jump(JNE, top)
		}
		if count > 1 {
			gen.Jump(JMP, w.done)
		}
	})
	gen.wanted = nil
}

// briefly generates one pass in line, and the rest out of line. That suits a
// loop that usually ends at once, and costs a long one only two jumps.
func (gen *generator) briefly(w walk, rest func()) {
	more := gen.Label("more")
	gen.unroll(w, 1, func() {
		gen.compareCell(w.cell, w.target)
		gen.Jump(JNE, more)
	})
	gen.later(more, func() {
		rest()
		gen.Jump(JMP, w.done)
	})
}

func (gen *generator) scan(n *ir.Scan) {
	gen.about(n, n.Span, n.Cell)
	gen.reach = max(gen.reach, (unrolled*sparseRounds+1)*max(n.Stride, -n.Stride))
	w, _ := walkOf(n)
	w.done = gen.Label("found")
	if n.Rewind != nil {
		skipped := gen.Label("not_rewound")
		defer gen.join(skipped)
		gen.rewind(n, skipped)
		w.trips = ir.Trips{} // these count the cells that are now skipped
	}
	gen.unlessCellIs(n.Cell, n.Target, n.Rewind != nil || rarelyEntered(n.Trips), w.done, func() {
		if gen.stretch.crossed {
			gen.crossIfLong(w, gen.jumpAcross, gen.search)
		} else {
			gen.search(w)
		}
	})
}

// search moves on from a cell that is known not to be the one sought.
func (gen *generator) search(w walk) {
	distance := gen.strideBytes(w.stride)
	vectors := func() { gen.callVector(gen.rt.Scan(w.stride, w.target), w.cell) }
	switch {
	case distance <= denseStride:
		// The more cells a vector holds, the sooner it pays.
		steps := min(scalarSteps, 4+distance)
		gen.briefly(w, func() {
			gen.unroll(w, steps, func() {
				vectors()
				gen.Jump(JMP, w.done)
			})
		})
	case distance <= runtime.MaxVectorStride:
		gen.countedSearch(w, vectors)
	case w.target != 0 && !gen.program.Machine.Unchecked:
		// The padding does not stop this scan, so it looks for the edge itself.
		gen.repeat(w, unrolled, func(top Label) {
			gen.jumpIfOffTape(ir.Bounds{Range: ir.NoCells.With(w.cell), Edges: ir.LeadingEdge(w.stride)}, w.done)
			gen.compareCell(w.cell, w.target)
			gen.Jump(JNE, top)
		})
	default:
		gen.repeat(w, unrolled, nil)
	}
}

// countedSearch takes scalar steps until the scan has proved long.
func (gen *generator) countedSearch(w walk, vectors func()) {
	rounds, long := EDI, gen.Label("long_scan")
	gen.Do(MOV, rounds, Imm(sparseRounds))
	gen.repeat(w, unrolled, func(top Label) {
		gen.Do(DEC, rounds)
		gen.Jump(JZ, long)
		gen.compareCell(w.cell, w.target)
		gen.Jump(JNE, top)
	})
	gen.later(long, func() {
		vectors()
		gen.Jump(JMP, w.done)
	})
}

// callVector runs a routine that takes and returns the address of cell.
func (gen *generator) callVector(routine Label, cell int) {
	gen.Do(LEA, RDI, gen.address(cell))
	gen.call(routine)
	gen.Do(LEA, pointer, Mem(Unsized, RDI, -cell*int(gen.cellSize)))
	gen.forget()
}

// rewind skips to the first cell beyond the mark.
func (gen *generator) rewind(n *ir.Scan, done Label) {
	for i := range n.Rewind.Lead {
		if i > 0 {
			gen.move(n.Stride)
		}
		if !gen.knownNonZero(n.Cell) {
			gen.jumpOnCell(n.Cell, JZ, done)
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
	gen.forget()
}

func (gen *generator) boundedSweep(w walk, within ir.Bounds) {
	count := unrolled
	if ir.EffectsOf(w.body...).Size > maxUnrolledBody {
		count = 1
	}
	gen.repeat(w, count, func(top Label) {
		gen.restore(gen.carried)
		gen.jumpIfOffTape(within, w.done)
		gen.compareCell(w.cell, 0)
		gen.Jump(JNE, top)
	})
}

func (gen *generator) sweep(n *ir.Sweep) {
	gen.about(n, n.Span, n.Cell)
	gen.reach = max(gen.reach, (scalarSteps+1)*max(n.Stride, -n.Stride))
	w, _ := walkOf(n)
	w.done = gen.Label("swept")
	gen.unlessCellIs(n.Cell, 0, rarelyEntered(n.Trips), w.done, func() {
		record, vectors := gen.recordOf(n)
		switch {
		case gen.stretch.crossed:
			gen.crossIfLong(w, gen.countAcross, func(w walk) { gen.repeat(w, 1, nil) })
		case n.Within.Edges != 0:
			gen.boundedSweep(w, n.Within)
		case gen.Plain || !vectors && ir.EffectsOf(n.Body...).Size > maxUnrolledBody:
			gen.repeat(w, 1, nil)
		case !vectors:
			gen.repeat(w, unrolled, nil)
		default:
			gen.briefly(w, func() {
				gen.repeat(w, scalarSteps, func(top Label) {
					gen.callVector(gen.rt.Sweep(n.Stride, record), n.Cell)
					gen.jumpOnCell(n.Cell, JNZ, top)
				})
			})
		}
	})
}
