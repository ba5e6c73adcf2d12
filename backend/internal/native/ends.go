package native

// A loop that paces up and down an array crosses the same cells again and again.
// So it remembers a stretch of one column: two addresses, between which no cell
// of that column holds the value that stops a walk, usually zero. A scan that starts
// there jumps to the far end, and a sweep needs no tests until it is near it.
//
// Nothing is assumed. The stretch grows only by cells that a scan or a sweep has
// just tested, and gives up each cell that may be about to get that value.

import (
	. "bfx/asm/x86"
	"bfx/internal/core/ir"
)

// The ends lie in the column, and outside the stretch. A high end of 0 makes it empty.
var lowEnd, highEnd = R12, R13

// countedRound is how many iterations of a sweep share one comparison with an end.
const countedRound = 4

const firstIterations = 3

// stretch is the state of one, at the code at hand. The zero value is for code that has none.
type stretch struct {
	array
	// settled says that the ends already allow for all of the current node.
	settled bool
	// crossed says that this node is a walk which should use them.
	crossed bool
	// heading is the stride of the last walk, and so hints at which end the pointer is.
	heading int
}

func (s stretch) exists() bool { return s.step != 0 }

// holds reports whether a register is taken for an end.
func (s stretch) holds(register Operand) bool {
	return s.exists() && (register == lowEnd || register == highEnd)
}

// course is the stretch as a walk meets it, and the conditions that order addresses along that walk.
type course struct {
	near, far                                     Operand
	ifBefore, ifNotBefore, ifBeyond, moveIfBefore Op
}

func along(stride int) course {
	if stride < 0 {
		return course{highEnd, lowEnd, JA, JBE, JB, CMOVA}
	}
	return course{lowEnd, highEnd, JB, JAE, JA, CMOVB}
}

// pace generates a loop, with a stretch if it keeps crossing a column.
func (gen *generator) pace(n *ir.Loop, generate func()) {
	if !gen.stretch.exists() {
		if c, ok := gen.chooseArray(n); ok {
			gen.stretch = stretch{array: c}
			defer func() { gen.stretch = stretch{} }()
			gen.emptyStretch()
		}
	}
	if gen.stretch.exists() && !gen.stretch.settled {
		onUsualWay(n.Body, gen.noteHeading) // an iteration starts where the one before ended
	}
	generate()
}

func (gen *generator) noteHeading(n ir.Node) {
	if w, ok := walkOf(n); ok {
		gen.stretch.heading = w.stride
	}
}

// emptyStretch keeps the flags.
func (gen *generator) emptyStretch() {
	gen.Do(MOV, highEnd, zero)
	gen.registers.states[lowEnd.Reg], gen.registers.states[highEnd.Reg] = registerState{}, registerState{}
}

// keepingStretch generates n, and keeps the stretch true across it.
func (gen *generator) keepingStretch(n ir.Node, generate func()) {
	s := gen.stretch
	if !s.exists() || s.settled || leadsInside(n) {
		generate()
		return
	}
	if stopping, kept := s.harmOf(n); kept {
		gen.giveUp(stopping)
		gen.stretch.settled, gen.stretch.crossed = true, gen.gainsBy(s.array, n)
		generate()
	} else {
		gen.stretch = stretch{} // which frees its registers
		generate()
		gen.emptyStretch()
	}
	gen.stretch = s
	gen.noteHeading(n)
}

// giveUp draws in an end until the stretch leaves out cells. Either end would be right.
func (gen *generator) giveUp(cells ir.Range) {
	if cells.Empty() {
		return
	}
	c, innermost := along(gen.stretch.heading), cells.Lo
	if gen.stretch.heading < 0 {
		innermost = cells.Hi
	}
	gen.Do(LEA, RAX, gen.address(innermost))
	gen.Do(CMP, RAX, c.far)
	gen.Do(c.moveIfBefore, c.far, RAX)
}

// crossIfLong makes a few iterations first, since a short walk is over sooner than the ends can be looked at.
func (gen *generator) crossIfLong(w walk, quickly, slowly func(walk)) {
	gen.unroll(w, firstIterations, func() {
		gen.compareCell(w.cell, w.target)
		gen.Jump(JE, w.done)
		gen.cross(w, quickly, slowly)
		gen.Jump(JMP, w.done)
	})
}

// cross generates a walk from a cell that does not stop it. If that is in the stretch
// or one of its ends, quickly goes part of the way. Then slowly goes the rest.
func (gen *generator) cross(w walk, quickly, slowly func(walk)) {
	c, afresh, onward := along(w.stride), gen.Label("new_stretch"), gen.Label("untested")
	w.done = gen.Label("crossed")
	gen.Do(LEA, RAX, gen.address(w.cell))
	gen.Do(CMP, RAX, c.far)
	gen.Jump(c.ifBeyond, afresh)
	gen.Do(CMP, RAX, c.near)
	gen.Jump(c.ifBefore, afresh)
	gen.later(afresh, func() {
		gen.Do(LEA, c.near, gen.address(w.cell-w.stride))
		gen.Jump(JMP, onward)
	})
	quickly(w)
	gen.forget()
	gen.compareCell(w.cell, w.target)
	gen.Jump(JE, w.done)
	gen.join(onward)
	slowly(w)
	gen.join(w.done)
	gen.Do(LEA, c.far, gen.address(w.cell))
}

func (gen *generator) jumpAcross(w walk) {
	gen.Do(LEA, pointer, Mem(Unsized, along(w.stride).far, -w.cell*int(gen.cellSize)))
}

// countAcross makes rounds of iterations, for as long as a whole round lies in the stretch.
func (gen *generator) countAcross(w walk) {
	c, rest := along(w.stride), gen.Label("last_passes")
	compareLastIteration := func() {
		gen.Do(LEA, RAX, gen.address(w.cell+(countedRound-1)*w.stride))
		gen.Do(CMP, RAX, c.far)
	}
	compareLastIteration()
	gen.Jump(c.ifNotBefore, rest)
	carried := gen.carry(w.body, w.cell, w.stride)
	gen.alignLoop()
	top := gen.loopLabel("counted", w.node)
	gen.rejoin(top, carried)
	for range countedRound {
		gen.iteration(w)
		gen.bias += w.stride
	}
	gen.bias -= countedRound * w.stride
	gen.move(countedRound * w.stride)
	gen.restore(carried)
	compareLastIteration()
	gen.Jump(c.ifBefore, top)
	gen.wanted = nil
	gen.join(rest)
}
