package native

// Scans, sweeps and other loops that move by a fixed stride. Most end within a few cells, where a
// vector's latency would cost more than it saves and a wide load would stall on the byte just stored.
// So each begins with scalar steps, and turns to vectors only if it lasts.

import (
	"slices"

	. "bfx/asm/x86"
	"bfx/internal/core/ir"
)

// scalarSteps is the most that a scan or a sweep takes, after its first, before it calls on vectors.
const scalarSteps = 8

// A sweep pays for its vectors only if it lasts for so many more bytes, and so many more iterations.
const fewestVectorBytes, fewestVectorIterations = 64, 32

// carriers hold the cells that one iteration hands to the next.
var carriers = [ir.MaxCarried]Operand{R8, R9, R10}

// walk is a loop that runs body and moves by stride, until tested holds target.
type walk struct {
	*generator
	origin         ir.Node
	kind           string
	tested, stride int
	target         uint64
	body           []ir.Node
	carried        []int
	done           Label
	along          *ir.Array
	skips          bool // to a bookmark, and then uses the ends
}

func newWalk(gen *generator, n ir.Node, kind string, tested, stride int) walk {
	gen.about(n, n.Source(), tested)
	return walk{generator: gen, origin: n, kind: kind, tested: tested, stride: stride, done: gen.Label("end_" + kind)}
}

// isWalk reports a Loop that moves by a fixed stride.
func isWalk(n ir.Node) bool {
	loop, ok := n.(*ir.Loop)
	if !ok {
		return false
	}
	_, stride, fixed := ir.FixedStride(loop.Body)
	return fixed && stride != 0
}

func (w walk) loop(n *ir.Loop) {
	w.body, w.carried, w.reach = n.Body[:len(n.Body)-1], n.Carried, max(w.reach, abs(w.stride))
	w.unlessCellIs(w.tested, 0, n.Rare, w.done, func() { w.repeat(ir.Bounds{}) })
}

func (w walk) scan(n *ir.Scan) {
	w.target, w.along, w.reach = n.Target, n.Along, max(w.reach, (scansFirstIterations+scalarSteps+2)*abs(w.stride))
	if takesBookmark(n) {
		stopped := w.Label("before_bookmark")
		defer w.land(stopped)
		if w.skips = n.Along != nil; w.skips {
			w.Do(MOV, unskipped, pointer)
		}
		w.skipRescan(n.Rescan, stopped)
	}
	search := func(w walk) { w.search(n.Vector) }
	w.unlessCellIs(w.tested, w.target, n.Rare || takesBookmark(n), w.done, func() {
		if n.Along != nil {
			w.crossIfLong(scansFirstIterations, walk.jumpAcross, search)
		} else {
			search(w)
		}
	})
}

// search moves on from a cell that is known not to be the one sought.
func (w walk) search(vector bool) {
	switch {
	case vector:
		// The more cells a vector holds, the sooner it pays.
		w.peeled(func() {
			w.steps(min(scalarSteps, 4+w.bytes(abs(w.stride))))
			w.callVector(w.rt.Scan(w.stride, w.target))
		})
	case w.target != 0 && !w.program.Machine.Unchecked:
		// The padding does not stop this scan, so it looks for the edge itself.
		w.repeat(ir.Bounds{Range: ir.NoCells.With(w.tested), Edges: ir.LeadingEdge(w.stride)})
	default:
		w.repeat(ir.Bounds{})
	}
}

func (w walk) sweep(n *ir.Sweep) {
	w.body, w.carried, w.along, w.reach = n.Body, n.Carried, n.Along, max(w.reach, (scalarSteps+2)*abs(w.stride))
	w.unlessCellIs(w.tested, 0, n.Rare, w.done, func() {
		switch {
		case n.Along != nil:
			w.crossIfLong(sweepsFirstIterations, walk.countAcross, func(w walk) { w.repeat(ir.Bounds{}) })
		case n.Vector == nil:
			w.repeat(n.Within, n.Zeros...)
		default:
			ahead := max(fewestVectorIterations, fewestVectorBytes/w.bytes(abs(w.stride)))
			w.reach = max(w.reach, (scalarSteps+2+ahead)*abs(w.stride))
			w.peeled(func() {
				top := w.loopLabel(w.kind, n)
				w.join(top)
				w.steps(scalarSteps)
				w.jumpOnCell(w.tested+ahead*w.stride, JZ, top)
				w.callVector(w.rt.Sweep(w.stride, *n.Vector))
				w.jumpOnCell(w.tested, JNZ, top)
			})
		}
	})
}

// walking generates code that is at other cells in each iteration.
func (gen *generator) walking(stride int, generate func()) {
	outer := gen.walkStride
	gen.walkStride = stride
	generate()
	gen.walkStride = outer
}

// peeledIteration counts the nodes before a list's first move, if that is a step of the walk that follows it, in a loop.
func (gen *generator) peeledIteration(nodes []ir.Node) (length, stride int) {
	if !gen.inLoop {
		return 0, 0
	}
	length = slices.IndexFunc(nodes, func(n ir.Node) bool { return ir.EffectsOf(n).Has(ir.Moves) })
	if length <= 0 || length == len(nodes)-1 {
		return 0, 0
	}
	switch next := nodes[length+1].(type) {
	case *ir.Sweep:
		stride = next.Stride
	case *ir.Loop:
		_, stride, _ = ir.FixedStride(next.Body)
	default:
	}
	if move, ok := nodes[length].(*ir.Move); !ok || move.By != stride {
		return 0, 0
	}
	return length, stride
}

// iteration leaves the move to the caller.
func (w walk) iteration() {
	w.walking(w.stride, func() { w.list(w.body) })
	w.about(w.origin, closing(w.origin), w.tested)
}

func (w walk) step() {
	w.iteration()
	w.move(w.stride)
}

// test jumps on whether the walk has reached its target.
func (w walk) test(jump Op, to Label) {
	w.compareCell(w.tested, w.target)
	w.Jump(jump, to)
}

// repeat generates w as a loop. It also ends when within fails, or one of zeros is not zero.
func (w walk) repeat(within ir.Bounds, zeros ...int) {
	w.carrying(w.kind, func(top Label, restore func()) {
		w.iterate(w.body, top, func() {
			w.about(w.origin, closing(w.origin), w.tested)
			w.move(w.stride)
			restore()
			w.jumpIfOffTape(within, w.done)
			for _, cell := range zeros {
				w.jumpOnCell(cell, JNZ, w.done)
			}
			w.compareCell(w.tested, w.target)
		})
	})
}

// carrying generates a loop whose top has the carried cells in registers. The body must restore them before it jumps there.
func (w walk) carrying(kind string, body func(top Label, restore func())) {
	var copies registerFile
	for i, cell := range w.carried {
		copies.states[carriers[i].Reg] = registerState{isCopy: true, cell: cell}
		w.blocks.wanted = append(w.blocks.wanted, cell+w.stride)
	}
	w.blocks.carried = w.carried
	w.forget()
	w.restore(copies)
	w.aligned(w.origin, func() {
		top := w.loopLabel(kind, w.origin)
		w.rejoin(top, copies)
		w.walking(w.stride, func() { body(top, func() { w.restore(copies) }) })
	})
	w.blocks.carried, w.blocks.wanted = nil, nil
}

// steps generates count iterations, each of which may end the walk with one jump.
func (w walk) steps(count int) {
	for range count {
		w.step()
		w.test(JE, w.done)
	}
}

// peeled generates one iteration in line, and the rest out of line. That suits a
// loop that usually ends at once, and costs a long one only two jumps.
func (w walk) peeled(rest func()) {
	more := w.Label("more")
	w.step()
	w.test(JNE, more)
	w.postpone(func() {
		w.land(more)
		rest()
		w.Jump(JMP, w.done)
	})
}

// callVector runs a routine that takes and returns the address of the tested cell.
func (w walk) callVector(routine Label) {
	w.Do(LEA, RDI, w.address(w.tested))
	w.call(routine)
	w.Do(LEA, pointer, Mem(Unsized, RDI, -w.bytes(w.tested)))
	w.forget()
}
