// Package native lowers the IR to fast x86-64 code. It optimizes no loop by itself: where
// the passes have decided something, they have left a hint in the IR (see ir/hints.go).
//
// Each layer builds on those above it:
//
//	emitter        Instructions and labels (emitter.go, align.go).
//	cellMap        Where each cell's value is now (cells.go, compare.go).
//	blockCompiler  Expressions and stores (select.go, registers.go, values.go, block.go, sums.go).
//	generator      Lists of nodes, and the plain ones (flow.go, detours.go, pauses.go, io.go, dialects.go).
//	dirtyRange     Where the program has stored, if a seek needs to know.
//	walk, seek, markers, jumpTable
//	               The nodes that take more code.
//
// Control flow maps to jumps as it stands. Whatever rarely runs (faults, fallbacks) is put
// off until after the program's end, so that the hot path falls straight through.
package native

import (
	"slices"

	. "bfx/asm/x86"
	"bfx/internal/core/compiled"
	"bfx/internal/core/ir"
	"bfx/runtime"
)

// Options shapes the code.
type Options struct {
	Runtime runtime.Options
	// Plain lowers each node by itself, with every cell in memory.
	Plain bool
	// Annotate records origins, and names loops after their place in the source.
	Annotate bool
}

var pointer = RBX

var conventions = []string{
	"rbx       the tape pointer: p[k] is the cell at rbx + k cells",
	"rbp       says which of the next iterations test their shortcuts; or counts a fallback's work",
	"r15       minus the tape's address, for checks of both edges at once",
	"r8-r10,   cells that are promoted or carried; otherwise scratch",
	"r12-r14   (a loop that caches an array's ends keeps them in r12 and r13; r14 may hold a bookmark)",
	"the rest  scratch, and the runtime's arguments",
}

type generator struct {
	*cellMap
	blocks    *blockCompiler
	dirty     dirtyRange
	postponed []func()
	upcoming  []ir.Node // likely to run after the current node; it changes only speed
	resume    Label
	reach     int // the most cells that code may go from one that is on the tape
	seeks     int // so far
	patterns  map[[Xword]byte]Label
}

// Generate compiles p.
func Generate(p *ir.Program, options Options) *compiled.Code {
	cells := &cellMap{emitter: newEmitter(p, options), nonZero: noCell}
	gen := &generator{cellMap: cells, blocks: newBlockCompiler(cells), patterns: map[[Xword]byte]Label{}}
	gen.dirty = newDirtyRange(gen)
	gen.Expect(sizeWithFallbacks(p.Body))

	gen.start()
	gen.topLevel(p.Body)
	gen.Tag = 0
	gen.Jump(JMP, gen.rt.Finish())
	if len(gen.postponed) > 0 {
		gen.Remark("Code that rarely runs.")
	}
	for i := 0; i < len(gen.postponed); i++ {
		gen.sealSometimes()
		gen.postponed[i]()
		gen.postponed[i] = nil
	}

	gen.RuntimeStart = len(gen.Text)
	named := ir.EffectsOf(p.Body...).Cells.With(0)
	gen.rt.LinkWithSetup(gen.bytes(named.Hi-named.Lo+gen.reach) + runtime.VectorReach)
	return gen.Code
}

func sizeWithFallbacks(nodes []ir.Node) int {
	size := ir.EffectsOf(nodes...).Size
	ir.Visit(nodes, func(n ir.Node) {
		if fallback, ok := n.(*ir.Fallback); ok {
			size += 2 * ir.EffectsOf(fallback.Code...).Size // with its checks, each is more code
		}
	})
	return size
}

func (gen *generator) start() {
	gen.rt.Enter()
	gen.Jump(CALL, gen.rt.Setup())
	gen.rt.PointAtTape()
	if m := gen.program.Machine; m.Limited {
		gen.Conventions = append(slices.Clip(conventions), "r14       how many more commands may run")
		gen.Do(MOV, stepsLeft, Imm(m.MaxSteps))
	}
	state := gen.program.Start
	if state == nil {
		return
	}
	gen.Remark("Take up the run where compile-time evaluation left it.")
	gen.printFirst(state.Output)
	if len(state.Cells) > 0 {
		gen.rt.LoadAddress(RSI, gen.Constant(gen.rt.Symbol("initial_cells"), gen.program.Machine.Pack(state.Cells)))
		gen.Do(LEA, RDI, gen.address(state.First))
		gen.Do(MOV, ECX, Imm(gen.bytes(len(state.Cells))))
		gen.Do(REPMOVSB)
	}
	for slot, index := range state.Bookmarks {
		gen.storeBookmark(slot, index)
	}
	if state.Pointer != 0 {
		gen.move(state.Pointer)
	}
	gen.forgiveMisses()
	gen.resume = gen.Label("resume")
	gen.Jump(JMP, gen.resume)
}

// topLevel alone meets the loops that are too deep for the tree.
func (gen *generator) topLevel(nodes []ir.Node) {
	type openLoop struct{ top, exit Label }
	var open []openLoop
	for rest := nodes; len(rest) > 0; {
		switch n := rest[0].(type) {
		case *ir.Begin:
			gen.about(n, n.Span, n.Cell)
			loop := openLoop{gen.Label("loop"), gen.Label("end")}
			gen.jumpOnCell(n.Cell, JZ, loop.exit)
			gen.join(loop.top)
			open = append(open, loop)
		case *ir.End:
			gen.about(n, n.Span, n.Cell)
			loop := open[len(open)-1]
			open = open[:len(open)-1]
			gen.jumpOnCell(n.Cell, JNZ, loop.top)
			gen.join(loop.exit)
		case *ir.Print:
			gen.about(n, n.Span, 0)
			if len(nodes) == 1 {
				gen.printFirst(n.Text)
			} else {
				gen.print(n.Text)
			}
		default:
			rest = gen.first(rest)
			continue
		}
		rest = rest[1:]
	}
}

func (gen *generator) list(nodes []ir.Node) {
	gen.nodesAround += len(nodes)
	rest := nodes
	if length, stride := gen.peeledIteration(nodes); length > 0 {
		gen.walking(stride, func() {
			for len(rest) > len(nodes)-length {
				rest = gen.first(rest)
			}
		})
	}
	for len(rest) > 0 {
		rest = gen.first(rest)
	}
	gen.nodesAround -= len(nodes)
}

// first generates at least one of nodes, and returns the rest.
func (gen *generator) first(nodes []ir.Node) []ir.Node {
	gen.upcoming = nodes[1:]
	if cases, ok := gen.g.Chain(nodes); ok && !gen.Plain {
		newJumpTable(gen, cases).chain()
		return nodes[len(cases.List):]
	}
	if n, tested, ok := ir.LeadingSeek(nodes); ok {
		seek{gen, n}.lowerWith(nodes[1], tested)
		return nodes[2:]
	}
	if length, ok := ir.LeadingWalkBack(nodes); ok {
		n, tested, _ := ir.LeadingSeek(nodes[length:])
		seek{gen, n}.lowerBetween(nodes[:length], nodes[length+1], tested)
		return nodes[length+2:]
	}
	gen.node(nodes[0], nodes[1:])
	return nodes[1:]
}

// node is the one place that every store and move goes through.
func (gen *generator) node(n ir.Node, following []ir.Node) {
	gen.sealSometimes()
	gen.dirty.track(n, following, func() { gen.lower(n, following) })
}

func (gen *generator) lower(n ir.Node, following []ir.Node) {
	switch n := n.(type) {
	case *ir.Block:
		gen.blocks.compile(n)
	case *ir.Move:
		gen.about(n, n.Span, 0)
		gen.move(n.By)
	case *ir.Check:
		gen.check(n)
	case *ir.Loop:
		gen.loop(n)
	case *ir.If:
		gen.branch(n)
	case *ir.Guard:
		gen.usuallyFirstArm(n)
	case *ir.Fallback:
		if gen.list(n.Code); !n.IsCompiled { // only in a draft
			gen.Jump(JMP, gen.rt.GiveUp())
		}
	case *ir.Scan:
		newWalk(gen, n, "scan", n.Cell, n.Stride).scan(n)
	case *ir.Sweep:
		newWalk(gen, n, "sweep", n.Cell, n.Stride).sweep(n)
	case *ir.Bookmark:
		gen.bookmark(n, following)
	case *ir.Trim:
		gen.trim(n)
	case *ir.Seek:
		seek{gen, n}.lower(0)
	case *ir.Materialize:
		markers{gen, n.Deferral}.materialize(n)
	case *ir.Resume:
		gen.resumeHere(n)
	case *ir.Read:
		gen.read(n)
	case *ir.Write:
		gen.write(n)
	case *ir.Print:
		gen.about(n, n.Span, 0)
		gen.print(n.Text)
	case *ir.Dump:
		gen.dump(n)
	case *ir.Hang:
		gen.about(n, n.Span, 0)
		gen.Jump(JMP, gen.rt.Hang())
	case *ir.Wrap:
		gen.wrap(n)
	case *ir.Tick:
		gen.tick(n)
	case *ir.Trap:
		gen.trap(n)
	case *ir.Begin, *ir.End: // only at the top level
		panic(ir.Unexpected(n))
	}
}

// sealSometimes keeps few instructions in memory, unless they are to be shown.
// It waits while the last few still say what the flags hold.
func (gen *generator) sealSometimes() {
	const batch = 512
	if !gen.Options.Annotate && !gen.measuring && len(gen.Text) >= batch && !gen.flagsIntact() {
		gen.Seal()
		gen.flags = flagState{}
	}
}

// later generates code after the program's end, starting at label.
func (gen *generator) later(label Label, generate func()) {
	gen.postpone(func() {
		gen.join(label)
		generate()
	})
}

func (gen *generator) postpone(generate func()) {
	here, tag := gen.context, gen.Tag
	gen.postponed = append(gen.postponed, func() {
		gen.context, gen.Tag = here, tag
		generate()
	})
}

// aside generates code out of line, from start. The hot path must call the result where that
// code is to come back. Its copies of cells outlive that label, since they are put back first.
func (gen *generator) aside(start, back Label, generate func()) (rejoin func()) {
	copies := new(registerFile)
	gen.postpone(func() {
		gen.land(start)
		generate()
		gen.restore(*copies)
		gen.Jump(JMP, back)
	})
	return func() {
		*copies = gen.registers
		gen.rejoin(back, *copies)
	}
}
