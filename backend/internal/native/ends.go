package native

// An array's cached ends (see ir.Array) are two addresses. They lie in the array, and the cells
// between them are known not to stop a walk. A high end of 0 makes that none.

import (
	"fmt"

	. "bfx/asm/x86"
	"bfx/internal/core/ir"
)

const (
	// So many iterations come before the ends are looked at, since a short walk is over sooner than that.
	// A sweep has less to gain from them, and -O1 may leave it as a loop that never looks.
	scansFirstIterations, sweepsFirstIterations = 1, 3
	// countedRound is how many iterations of a sweep share one comparison with an end.
	countedRound = 4
	// cheapTrim is how many strides a Trim gives up without asking whether the other end is nearer.
	cheapTrim = 8
)

// unskipped is the pointer from before a scan skipped to its bookmark.
var unskipped = RDX

func (e *emitter) endsOf(array *ir.Array) (low, high Operand) {
	if array.IsInRegisters() {
		return lowEnd, highEnd
	}
	return e.rt.Global(fmt.Sprintf("ends_%d_low", array.Slot), Qword), e.rt.Global(fmt.Sprintf("ends_%d_high", array.Slot), Qword)
}

// course is the ends as a walk meets them, and the conditions that order addresses along that walk.
type course struct {
	near, far                       Operand
	ifBefore, ifNotBefore, ifBeyond Op
}

func (e *emitter) toward(edge ir.Edges, array *ir.Array) course {
	low, high := e.endsOf(array)
	if edge == ir.LeftEdge {
		return course{high, low, JA, JBE, JB}
	}
	return course{low, high, JB, JAE, JA}
}

func (w walk) course() course { return w.toward(ir.LeadingEdge(w.stride), w.along) }

// emptyEnds keeps the flags.
func (c *cellMap) emptyEnds(array *ir.Array) {
	_, high := c.endsOf(array)
	if c.Do(MOV, high, Imm(0)); array.IsInRegisters() {
		c.registers.states[lowEnd.Reg], c.registers.states[highEnd.Reg] = registerState{}, registerState{}
	}
}

func (gen *generator) trim(n *ir.Trim) {
	switch gen.about(n, n.Span, innermost(n.Cells, n.Edge)); {
	case n.Edge == ir.BothEdges:
		gen.emptyEnds(n.Array)
	case n.OrOther:
		gen.drawInNearer(n)
	default:
		gen.drawIn(n, n.Edge)
	}
}

// drawInNearer takes the likely end at once if that loses little.
func (gen *generator) drawInNearer(n *ir.Trim) {
	c, cell := gen.toward(n.Edge, n.Array), innermost(n.Cells, n.Edge)
	spare := cheapTrim * n.Array.Stride
	if n.Edge == ir.LeftEdge {
		spare = -spare
	}
	costly, likely, done := gen.Label("costly_trim"), gen.Label("trim"), gen.Label("trimmed")
	gen.Do(LEA, RAX, gen.address(cell+spare))
	gen.Do(CMP, RAX, c.far)
	gen.Jump(c.ifBefore, costly)
	gen.Place(likely)
	gen.drawIn(n, n.Edge)
	gen.Place(done)
	gen.later(costly, func() {
		low, high := gen.endsOf(n.Array)
		gen.Do(MOV, RAX, low)
		gen.Do(CMP, RAX, high)
		gen.Jump(JAE, likely) // they are empty
		gen.Do(ADD, RAX, high)
		gen.Do(LEA, RDX, gen.address(n.Cells.Lo+n.Cells.Hi+gen.bias).Indexed(pointer, 1))
		gen.Do(CMP, RDX, RAX) // twice the middle of the cells, and of the ends
		gen.Jump(c.ifNotBefore, likely)
		gen.drawIn(n, ir.BothEdges&^n.Edge)
		gen.Jump(JMP, done)
	})
}

// innermost is the cell that is furthest from an edge.
func innermost(cells ir.Range, from ir.Edges) int {
	if from == ir.LeftEdge {
		return cells.Hi
	}
	return cells.Lo
}

// drawIn branches, since with conditional moves each Trim would wait for the one before.
// It is easy to predict: only a walk widens the ends, and that has just branched on the same thing.
func (gen *generator) drawIn(n *ir.Trim, edge ir.Edges) {
	c, inside, done := gen.toward(edge, n.Array), gen.Label("draw_in"), gen.Label("drawn_in")
	gen.Do(LEA, RAX, gen.address(innermost(n.Cells, edge)))
	gen.Do(CMP, RAX, c.far)
	gen.Jump(c.ifBefore, inside)
	gen.Place(done)
	gen.later(inside, func() {
		gen.Do(MOV, c.far, RAX)
		gen.Jump(JMP, done)
	})
}

func (c *cellMap) setEnd(end Operand, cell int) {
	if end.Kind == Register {
		c.Do(LEA, end, c.address(cell))
		return
	}
	c.Do(LEA, RAX, c.address(cell))
	c.Do(MOV, end, RAX)
}

// crossIfLong generates a walk from a cell that does not stop it. If its first iterations leave it
// between the ends or on one of them, quickly goes as far as they allow. Then slowly goes the rest.
func (w walk) crossIfLong(firstIterations int, quickly, slowly func(walk)) {
	if w.steps(firstIterations); w.skips {
		// Going on from the bookmark would start the ends afresh there, and they would never span the array.
		w.Do(MOV, pointer, unskipped)
		w.forget()
	}
	c, afresh, onward := w.course(), w.Label("new_ends"), w.Label("untested")
	w.Do(LEA, RAX, w.address(w.tested))
	w.Do(CMP, RAX, c.far)
	w.Jump(c.ifBeyond, afresh)
	w.Do(CMP, RAX, c.near)
	w.Jump(c.ifBefore, afresh)
	w.later(afresh, func() {
		w.setEnd(c.near, w.tested-w.stride)
		w.Jump(JMP, onward)
	})
	quickly(w)
	w.forget()
	w.test(JE, w.done) // only the far end itself can stop it here, so that stays
	w.done = w.Label("crossed")
	w.join(onward)
	slowly(w)
	w.join(w.done)
	w.setEnd(c.far, w.tested)
}

func (w walk) jumpAcross() {
	far := w.course().far
	if far.Kind != Register {
		w.Do(MOV, pointer, far)
		far = pointer
	}
	w.Do(LEA, pointer, Mem(Unsized, far, -w.bytes(w.tested)))
}

// countAcross makes rounds of iterations, for as long as a whole round lies before the far end.
func (w walk) countAcross() {
	c, rest := w.course(), w.Label("last_iterations")
	compareLastIteration := func() {
		w.Do(LEA, RAX, w.address(w.tested+(countedRound-1)*w.stride))
		w.Do(CMP, RAX, c.far)
	}
	compareLastIteration()
	w.Jump(c.ifNotBefore, rest)
	w.carrying("counted", func(top Label, restore func()) {
		for range countedRound {
			w.iteration()
			w.bias += w.stride
		}
		w.bias -= countedRound * w.stride
		w.move(countedRound * w.stride)
		restore()
		compareLastIteration()
		w.Jump(c.ifBefore, top)
	})
	w.join(rest)
}
