// Package native generates fast x86-64 code in one walk over the IR.
//
// Control flow maps to jumps as it stands. Whatever rarely runs (faults, the
// slow arms of guards) is put off until after the program's end, so that the
// hot path falls straight through.
package native

import (
	"fmt"
	"slices"

	. "bfx/asm/x86"
	"bfx/internal/core/compiled"
	"bfx/internal/core/ir"
	"bfx/internal/core/machine"
	"bfx/internal/core/source"
	"bfx/runtime"
)

// Options shapes the code.
type Options struct {
	Runtime runtime.Options
	// Plain keeps every cell in memory and every loop rolled up.
	Plain bool
	// Annotate records origins, and names loops after their place in the source.
	Annotate bool
}

var (
	pointer = RBX
	zero    = RBP // comparing memory with a register fuses with the jump; with an immediate it may not
)

var conventions = []string{
	"rbx       the tape pointer: p[k] is the cell at rbx + k cells",
	"rbp       always 0",
	"r15       minus the tape's address, for checks of both edges at once",
	"r8-r10,   cells held across a loop; otherwise scratch",
	"r12-r14   (a loop that paces an array keeps its known ends in r12 and r13)",
	"the rest  scratch, and the runtime's arguments",
}

type generator struct {
	*compiled.Code
	Options
	program *ir.Program
	g       *ir.Algebra
	rt      *runtime.Runtime

	cellSize Size
	wordSize Size // of arithmetic: cells narrower than 32 bits use the low part

	place
	selector  *selector
	registers registerFile
	flags     flagState
	nonZero   int   // a cell, counted from rbx, that is known not to be zero; or noCell
	wanted    []int // cells that the next iteration reads, and so wants in a register
	postponed []func()
	resume    Label
	reach     int // the most cells that code may stray from one that is on the tape
	hasExtent bool
	seeks     int // so far
	tables    map[*ir.Table]Label
	loopNames map[string]int
}

// place is the state that out-of-line code must share with the code that it left.
type place struct {
	// bias is how far the pointer has moved beyond rbx, in an unrolled loop.
	bias    int
	pinned  []pin
	cold    bool
	stretch stretch
}

// Generate compiles p.
func Generate(p *ir.Program, options Options) *compiled.Code {
	code := compiled.NewCode("native code", options.Annotate)
	code.Conventions = conventions
	gen := &generator{
		Code: code, Options: options, program: p, g: p.Algebra,
		rt:       runtime.New(code.Program, p.Machine, p.File, options.Runtime),
		cellSize: Size(p.Machine.CellBytes()), wordSize: max(Dword, Size(p.Machine.CellBytes())),
		selector: newSelector(p.Algebra), tables: map[*ir.Table]Label{}, loopNames: map[string]int{}, nonZero: noCell,
	}
	effects := ir.EffectsOf(p.Body...)
	code.Tape, code.TapeIsIndirect = gen.rt.Tape, gen.rt.TapeIsIndirect()
	code.Expect(sizeWithFallbacks(p.Body))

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

	code.RuntimeStart = len(code.Text)
	cells := effects.Cells.With(0)
	gen.rt.LinkWithSetup((cells.Hi-cells.Lo+gen.reach)*int(gen.cellSize) + runtime.VectorReach)
	return code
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
	gen.Do(XOR, zero.As(Dword), zero.As(Dword))
	gen.rt.PointAtTape()
	gen.startExtent()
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
		gen.Do(MOV, ECX, Imm(len(state.Cells)*int(gen.cellSize)))
		gen.Do(REPMOVSB)
	}
	for slot, index := range state.Bookmarks {
		gen.bookmark(slot, index)
	}
	gen.move(state.Pointer)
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

// list generates nodes.
func (gen *generator) list(nodes []ir.Node) {
	for len(nodes) > 0 {
		nodes = gen.first(nodes)
	}
}

// first generates at least one of nodes, and returns the rest.
func (gen *generator) first(nodes []ir.Node) []ir.Node {
	if cases, ok := gen.g.Chain(nodes); ok && !gen.Plain {
		gen.chain(cases)
		return nodes[len(cases.List):]
	}
	gen.node(nodes[0])
	return nodes[1:]
}

func (gen *generator) node(n ir.Node) {
	gen.sealSometimes()
	gen.keepingStretch(n, func() { gen.byKind(n) })
}

func (gen *generator) byKind(n ir.Node) {
	switch n := n.(type) {
	case *ir.Block:
		gen.block(n, n.Stores)
	case *ir.Move:
		gen.about(n, n.Span, 0)
		gen.move(n.By)
		gen.followPointer(ir.LeadingEdge(n.By))
	case *ir.Check:
		gen.check(n)
	case *ir.Loop:
		gen.loop(n)
	case *ir.If:
		gen.branch(n)
	case *ir.Guard:
		gen.guard(n)
	case *ir.Scan:
		if gen.scan(n); n.Rescan != nil {
			gen.followPointer(ir.BothEdges)
		} else {
			gen.followPointer(ir.LeadingEdge(n.Stride))
		}
	case *ir.Sweep:
		gen.covering(ir.EffectsOf(n).Cells, n.Stride, func() { gen.sweep(n) })
	case *ir.Wrap:
		gen.wrap(n)
	case *ir.Tick:
		gen.tick(n)
	case *ir.Trap:
		gen.trap(n)
	case *ir.Seek:
		gen.seek(n)
	case *ir.Materialize:
		gen.materialize(n)
	case *ir.Fallback:
		gen.list(n.Code)
	case *ir.Bookmark:
		gen.about(n, n.Span, n.Cell)
		gen.bookmark(n.Slot, n.Cell)
	case *ir.Resume:
		gen.resumeHere(n)
	case *ir.Read:
		gen.read(n)
	case *ir.Write:
		gen.about(n, n.Span, n.Cell)
		gen.rt.LoadCell(RAX, gen.cell(n.Cell).As(Byte))
		gen.call(gen.rt.Put())
	case *ir.Print:
		gen.about(n, n.Span, 0)
		gen.print(n.Text)
	case *ir.Dump:
		gen.dump(n)
	case *ir.Hang:
		gen.about(n, n.Span, 0)
		gen.Jump(JMP, gen.rt.Hang())
	case *ir.Begin, *ir.End: // only at the top level
		panic(ir.Unexpected(n))
	}
}

// sealSometimes keeps few instructions in memory, unless they are to be shown.
func (gen *generator) sealSometimes() {
	const batch = 512
	if !gen.Options.Annotate && len(gen.Text) >= batch && !gen.flagsIntact() {
		gen.Seal()
		gen.flags = flagState{}
	}
}

func (gen *generator) read(n *ir.Read) {
	gen.about(n, n.Span, n.Cell)
	gen.coverCells(ir.NoCells.With(n.Cell))
	if gen.program.Machine.EOF == machine.EOFKeep {
		gen.rt.LoadCell(RAX, gen.cell(n.Cell))
	}
	gen.call(gen.rt.Get())
	gen.assign(n.Cell, RAX)
}

func (gen *generator) dump(n *ir.Dump) {
	gen.about(n, n.Span, n.Cell)
	if n.Silent {
		gen.Do(NOP)
		return
	}
	gen.Do(LEA, RDX, gen.address(n.Cell).Indexed(runtime.NegatedTape, 1))
	gen.call(gen.rt.Dump())
}

// printFirst outputs text while the buffer is still empty, so it can go past it.
func (gen *generator) printFirst(text []byte) {
	switch {
	case len(text) == 0:
	case gen.program.Machine.Unbuffered:
		gen.print(text)
	default:
		gen.callWithText(gen.rt.WriteAll(), text)
	}
}

func (gen *generator) print(text []byte) {
	if len(text) > 1 {
		gen.callWithText(gen.rt.Print(), text)
		return
	}
	gen.Do(MOV, EAX, Imm(int(text[0])))
	gen.call(gen.rt.Put())
}

func (gen *generator) callWithText(routine Label, text []byte) {
	gen.rt.LoadAddress(RSI, gen.Constant(gen.Label("text"), string(text)))
	gen.Do(MOV, EDX, Imm(len(text)))
	gen.call(routine)
}

func (gen *generator) call(routine Label) {
	gen.Jump(CALL, routine)
	gen.registers.forget()
}

// address is where a cell lies in memory.
func (gen *generator) address(cell int) Operand {
	return Mem(Unsized, pointer, (cell+gen.bias)*int(gen.cellSize))
}

func (gen *generator) move(by int) {
	switch distance := by * int(gen.cellSize); {
	case distance == 0:
	case !FitsInt32(int64(distance)):
		gen.Do(MOV, RAX, Imm(distance))
		gen.Do(ADD, pointer, RAX)
	case gen.flagsIntact():
		gen.Do(LEA, pointer, Mem(Unsized, pointer, distance)) // keeps the flags for the test to come
	default:
		gen.Do(ADD, pointer, Imm(distance))
	}
	gen.registers.shift(by)
	gen.flags.cell, gen.nonZero = gen.flags.cell-by, noCell
}

// about notes what the instructions to come are for.
func (gen *generator) about(n ir.Node, span source.Span, cell int) {
	if gen.Options.Annotate {
		held, _ := gen.pinnedRegister(cell)
		gen.Code.Annotate(compiled.Origin{Span: span, Node: n, Cell: cell + gen.bias, Held: held, Cold: gen.cold})
	}
}

// loopLabel names a loop after its line and column, for readers and profilers.
func (gen *generator) loopLabel(kind string, n ir.Node) Label {
	if !gen.Options.Annotate {
		return gen.Label(kind)
	}
	at := gen.program.File.Position(n.Source().Start)
	name := fmt.Sprintf("%s_%d_%d", kind, at.Line, at.Column)
	if gen.loopNames[name]++; gen.loopNames[name] > 1 {
		name += fmt.Sprintf("_copy%d", gen.loopNames[name])
	}
	return gen.rt.Symbol(name)
}

// later generates code after the program's end, starting at label.
func (gen *generator) later(label Label, generate func()) {
	here, tag := gen.place, gen.Tag
	gen.postponed = append(gen.postponed, func() {
		gen.place, gen.Tag = here, tag
		gen.join(label)
		generate()
	})
}

// join places a label that several paths reach, so nothing is known to be in registers.
func (gen *generator) join(label Label) {
	gen.Place(label)
	gen.forget()
}

func (gen *generator) forget() {
	gen.registers.forget()
	gen.flags, gen.nonZero = flagState{}, noCell
}
