package native

// Scans and sweeps. Most end within a few cells, where a vector's latency would
// cost more than it saves and a wide load would stall on the byte just stored.
// So each begins with scalar steps, and turns to vectors only if it lasts.

import (
	"fmt"

	. "bfx/asm/x86"
	"bfx/internal/core/ir"
)

const (
	// scalarSteps is the most that a scan or a sweep takes, after its first, before it calls on vectors.
	scalarSteps = 8
	// denseStride is the longest stride, in bytes, at which vectors soon win.
	denseStride = 8
)

func (gen *generator) bookmarkSlot(slot int) Operand {
	return gen.rt.Global(fmt.Sprintf("mark_%d_address", slot), Qword)
}

func (gen *generator) bookmark(slot, cell int) {
	gen.Do(LEA, RAX, gen.address(cell))
	gen.Do(MOV, gen.bookmarkSlot(slot), RAX)
}

func (gen *generator) strideBytes(stride int) int { return max(stride, -stride) * int(gen.cellSize) }

// walk is a loop that moves by stride until cell holds target.
type walk struct {
	node         ir.Node
	kind         string
	cell, stride int
	target       uint64
	body         []ir.Node
	done         Label
}

// walkOf describes a scan or a sweep.
func walkOf(n ir.Node) (w walk, ok bool) {
	switch n := n.(type) {
	case *ir.Scan:
		return walk{n, "scan", n.Cell, n.Stride, n.Target, nil, 0}, true
	case *ir.Sweep:
		return walk{n, "sweep", n.Cell, n.Stride, 0, n.Body, 0}, true
	default:
		return w, false
	}
}

// iteration does one iteration's work. It leaves the move to the caller.
func (gen *generator) iteration(w walk) {
	gen.list(w.body)
	gen.about(w.node, closing(w.node), w.cell)
}

// unroll generates count iterations that address their cells from one pointer, and
// then last, which must end with a jump. The iterations before the last leave
// through a chain of moves: each falls into the one for an iteration fewer.
func (gen *generator) unroll(w walk, count int, last func()) {
	exits := make([]Label, count-1)
	for i := range exits {
		gen.iteration(w)
		gen.bias += w.stride
		exits[i] = gen.Label("stopped")
		gen.compareCell(w.cell, w.target)
		gen.Jump(JE, exits[i])
	}
	gen.iteration(w)
	gen.bias -= len(exits) * w.stride
	gen.move(count * w.stride)
	last()
	for i := range exits {
		gen.join(exits[len(exits)-1-i])
		gen.move(w.stride)
	}
}

// repeat generates w as a loop. If it has bounds, it also ends when they fail.
func (gen *generator) repeat(w walk, within ir.Bounds) {
	carried := gen.carry(w.body, w.cell, w.stride)
	gen.alignLoop()
	top := gen.loopLabel(w.kind, w.node)
	gen.rejoin(top, carried)
	gen.iteration(w)
	gen.move(w.stride)
	gen.restore(carried)
	gen.jumpIfOffTape(within, w.done)
	gen.compareCell(w.cell, w.target)
	gen.Jump(JNE, top)
	gen.wanted = nil
}

// briefly generates one iteration in line, and the rest out of line. That suits a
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
	gen.reach = max(gen.reach, (firstIterations+scalarSteps+2)*max(n.Stride, -n.Stride))
	w, _ := walkOf(n)
	w.done = gen.Label("found")
	if n.Rescan != nil {
		skipped := gen.Label("not_rewound")
		defer gen.join(skipped)
		gen.skipRescan(n, skipped)
	}
	gen.unlessCellIs(n.Cell, n.Target, n.Rescan != nil || rarelyEntered(n), w.done, func() {
		if gen.stretch.crossed {
			gen.crossIfLong(w, gen.jumpAcross, gen.search)
		} else {
			gen.search(w)
		}
	})
}

// search moves on from a cell that is known not to be the one sought.
func (gen *generator) search(w walk) {
	switch distance := gen.strideBytes(w.stride); {
	case distance <= denseStride:
		// The more cells a vector holds, the sooner it pays.
		gen.briefly(w, func() {
			gen.unroll(w, min(scalarSteps, 4+distance), func() {
				gen.callVector(gen.rt.Scan(w.stride, w.target), w.cell)
				gen.Jump(JMP, w.done)
			})
		})
	case w.target != 0 && !gen.program.Machine.Unchecked:
		// The padding does not stop this scan, so it looks for the edge itself.
		gen.repeat(w, ir.Bounds{Range: ir.NoCells.With(w.cell), Edges: ir.LeadingEdge(w.stride)})
	default:
		gen.repeat(w, ir.Bounds{})
	}
}

// callVector runs a routine that takes and returns the address of cell.
func (gen *generator) callVector(routine Label, cell int) {
	gen.Do(LEA, RDI, gen.address(cell))
	gen.call(routine)
	gen.Do(LEA, pointer, Mem(Unsized, RDI, -cell*int(gen.cellSize)))
	gen.forget()
}

// rewind skips to the first cell beyond the marker.
func (gen *generator) skipRescan(n *ir.Scan, done Label) {
	for i := range n.Rescan.Lead {
		if i > 0 {
			gen.move(n.Stride)
		}
		if !gen.knownNonZero(n.Cell) {
			gen.jumpOnCell(n.Cell, JZ, done)
		}
	}
	beyond := Mem(Unsized, RAX, (n.Stride-n.Cell)*int(gen.cellSize))
	gen.Do(MOV, RAX, gen.bookmarkSlot(n.Rescan.Slot))
	if n.Rescan.Lead >= 0 {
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

func (gen *generator) sweep(n *ir.Sweep) {
	gen.about(n, n.Span, n.Cell)
	gen.reach = max(gen.reach, (scalarSteps+2)*max(n.Stride, -n.Stride))
	w, _ := walkOf(n)
	w.done = gen.Label("swept")
	gen.unlessCellIs(n.Cell, 0, rarelyEntered(n), w.done, func() {
		record, vectors := gen.recordOf(n)
		switch {
		case gen.stretch.crossed:
			gen.crossIfLong(w, gen.countAcross, func(w walk) { gen.repeat(w, ir.Bounds{}) })
		case gen.Plain || !vectors || n.Within.Edges != 0:
			gen.repeat(w, n.Within)
		default:
			gen.briefly(w, func() {
				top := gen.loopLabel(w.kind, w.node)
				gen.join(top)
				gen.unroll(w, scalarSteps, func() {
					gen.callVector(gen.rt.Sweep(n.Stride, record), n.Cell)
					gen.jumpOnCell(n.Cell, JNZ, top)
					gen.Jump(JMP, w.done)
				})
			})
		}
	})
}
