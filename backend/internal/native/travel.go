package native

// Code for a Travel: the tests, the window put aside, the lanes, the jump, and
// the window put back. Cells from ir.Passes on are registers, or failing that scratch memory.

import (
	"fmt"
	"slices"

	. "bfx/asm/x86"
	"bfx/internal/core/ir"
)

// The registers that hold a Travel's count, and its distance in bytes.
var hopCount, hopBytes = pinnable[0], pinnable[1]

func (gen *generator) travel(n *ir.Travel) {
	gen.about(n, n.Span, 0)
	gen.reach = max(gen.reach, 2*n.Stride, -2*n.Stride)
	done := gen.Label("travelled")
	declined, blocked := done, done
	switch {
	case n.Count == nil:
		declined = gen.Label("repay")
		blocked = declined
		gen.later(declined, func() { gen.writeOwed(n.Trail, done) })
	case n.Blocked != nil:
		blocked = gen.Label("blocked")
		gen.later(blocked, func() {
			gen.list(n.Blocked)
			gen.Jump(JMP, done)
		})
	}
	if n.Count != nil {
		blocked = gen.backOff(blocked)
	}
	gen.registers.forget()
	for i, register := range pinnable {
		gen.pinned = append(gen.pinned, pin{cell: ir.Passes + i, register: register})
	}
	if n.Count == nil {
		gen.countOwed(n.Trail, done, declined)
	}
	for _, test := range n.Tests {
		gen.jumpUnless(test, declined)
	}
	gen.testWay(n, declined, blocked)
	gen.jump(n)
	gen.pinned = nil
	gen.join(done)
}

// backOff skips to blocked for a while once a way has often been so, since each test then only adds to the
// walk's cost. It returns the label that counts a failed test.
func (gen *generator) backOff(blocked Label) (failed Label) {
	const mostCredit, penalty = 64, 16 // in walks
	gen.travels++
	wait := gen.rt.Global(fmt.Sprintf("travel_%d_wait", gen.travels), Qword)
	gen.Do(DEC, wait)
	gen.Jump(JGE, blocked)
	failed = gen.Label("back_off")
	gen.later(failed, func() {
		gen.Do(ADD, wait, Imm(penalty))
		gen.Do(CMP, wait, Imm(-mostCredit))
		gen.Jump(JGE, blocked)
		gen.Do(MOV, wait, Imm(-mostCredit))
		gen.Jump(JMP, blocked)
	})
	return failed
}

// testWay works out the count and the distance, and that nothing is in the way.
func (gen *generator) testWay(n *ir.Travel, declined, blocked Label) {
	var zeros []int
	var testLanes Label
	if n.Count != nil {
		for _, lane := range n.Lanes {
			if !lane.Shifts {
				zeros = append(zeros, lane.Far)
			}
		}
		least := 0
		if slices.Sort(zeros); zeros != nil {
			testLanes, least = gen.laneTest(n, zeros)
		}
		gen.stores(n, ir.Stores{{Cell: ir.Passes, Value: n.Count, Span: n.Span}})
		gen.rt.LoadCell(hopCount, hopCount.As(gen.cellSize))
		gen.Do(CMP, hopCount, Imm(max(least, n.Least)))
		gen.Jump(JB, declined)
		if gen.cellSize == Qword { // the distance must not wrap around
			gen.Do(CMP, hopCount, Imm(gen.program.Machine.Tape))
			gen.Jump(JA, blocked)
		}
	}
	// Even unchecked code tests the far end: if the way is not clear, the walk may be much shorter.
	gen.Do(IMUL, hopBytes, hopCount, Imm(n.Stride*int(gen.cellSize)))
	leading := ir.LeadingEdge(n.Stride)
	gen.jumpIfOffTape(ir.Bounds{Range: n.Cells, Edges: ir.BothEdges &^ leading}, blocked)
	gen.Do(LEA, RDI, Mem(Unsized, pointer, 0).Indexed(hopBytes, 1))
	gen.rt.JumpIfOffTape(RDI, ir.Bounds{Range: n.Cells.Shift(-n.Stride), Edges: leading}, blocked)
	if zeros != nil {
		gen.Do(LEA, RDI, gen.address(zeros[0]))
		gen.Do(MOV, RCX, hopCount)
		gen.Jump(CALL, testLanes)
		gen.Jump(JNZ, blocked)
	}
	gen.forget()
}

// laneTest is the routine that tests a Travel's way, and the fewest hops that it takes.
func (gen *generator) laneTest(n *ir.Travel, zeros []int) (routine Label, least int) {
	if gen.leaps(n) {
		if routine, ok := gen.rt.RememberedLanes(n.Stride, zeros, gen.g.Limits.Remembered); ok {
			return routine, 1
		}
	}
	return gen.rt.ClearLanes(n.Stride, zeros)
}

func (gen *generator) jump(n *ir.Travel) {
	var leaving, arriving ir.Stores
	set := func(stores *ir.Stores, cell int, value *ir.Expr) {
		*stores = stores.Set(ir.Store{Cell: cell, Value: value, Span: n.Span})
	}
	var written []ir.Lane
	aside, window := ir.Passes+2, n.Window
	for _, lane := range n.Lanes {
		first, last := lane.Depth(n.Stride), 0
		switch {
		case n.Owes(lane):
			first, last = n.Trail.Head, n.Trail.Tail
		case n.Writes(lane):
			first, written = 0, append(written, lane)
		}
		for i := range first {
			set(&leaving, lane.Near+i*n.Stride, gen.g.Const(lane.Mark))
		}
		for i := range last {
			set(&arriving, lane.Near-(i+1)*n.Stride, gen.g.Const(lane.Mark))
		}
		for _, store := range window[:lane.Depth(n.Stride)] {
			if !store.Value.IsConst() {
				set(&leaving, aside, store.Value)
				store.Value, aside = gen.g.Cell(aside), aside+1
			}
			if lane.Shifts || !store.Value.Is(0) {
				set(&arriving, store.Cell, store.Value)
			}
		}
		window = window[lane.Depth(n.Stride):]
	}
	gen.stores(n, leaving)
	if gen.leaps(n) {
		gen.Do(ADD, pointer, hopBytes)
		gen.Jump(CALL, gen.rt.TrimMemos())
	} else {
		gen.covering(n.Cells, n.Stride, func() {
			gen.writeLanes(written, n.Stride)
			gen.Do(ADD, pointer, hopBytes)
		})
	}
	gen.forget()
	gen.stores(n, arriving)
	if t := n.Trail; t != nil && n.Count == nil {
		gen.Do(MOV, gen.owed(t), zero)
	} else if t != nil {
		gen.Do(SUB, hopCount, Imm(t.Head+t.Tail))
		gen.Do(MOV, gen.owed(t), hopCount)
		gen.Do(MOV, gen.trailEnd(t), pointer)
	}
}

func (gen *generator) stores(n ir.Node, stores ir.Stores) {
	if len(stores) > 0 {
		gen.block(n, stores)
	}
}

// writeLanes shifts or marks each lane at every hop.
func (gen *generator) writeLanes(lanes []ir.Lane, stride int) {
	if lanes == nil {
		return
	}
	width, done := int(gen.cellSize), gen.Label("lanes_done")
	if near, depth, ok := asOneShift(lanes, stride); ok {
		few := gen.Label("few")
		gen.Do(IMUL, RCX, hopCount, Imm(gen.strideBytes(stride)))
		gen.Do(CMP, RCX, Imm(int(Xword)))
		gen.Jump(JB, few)
		gen.Do(LEA, RDI, gen.address(near))
		gen.Do(LEA, RSI, gen.address(near+depth*stride))
		gen.Jump(CALL, gen.rt.Shift(stride))
		gen.Jump(JMP, done)
		gen.Place(few)
	}
	gen.Do(MOV, RDI, pointer)
	gen.Do(MOV, RCX, hopCount)
	top := gen.Here("hop")
	for _, lane := range lanes {
		value := RAX.As(gen.cellSize)
		if lane.Shifts {
			gen.rt.LoadCell(RAX, Mem(gen.cellSize, RDI, lane.Far*width))
		} else {
			value = gen.immediate(lane.Mark)
		}
		gen.Do(MOV, Mem(gen.cellSize, RDI, lane.Near*width), value)
	}
	gen.Do(ADD, RDI, Imm(stride*width))
	gen.Do(DEC, RCX)
	gen.Jump(JNZ, top)
	gen.Place(done)
}

// asOneShift reports whether lanes together shift a whole stretch of cells by depth
// strides. The stretch starts at the left boundary of the cell near.
func asOneShift(lanes []ir.Lane, stride int) (near, depth int, ok bool) {
	cells, depth := ir.NoCells, lanes[0].Depth(stride)
	for _, lane := range lanes {
		cells = cells.With(lane.Near)
	}
	if near = cells.Lo; stride < 0 {
		near = cells.Hi + 1
	}
	alike := !slices.ContainsFunc(lanes, func(l ir.Lane) bool { return !l.Shifts || l.Depth(stride) != depth })
	return near, depth, alike && len(lanes) == max(stride, -stride) && cells.Hi-cells.Lo < len(lanes)
}

func (gen *generator) owed(t *ir.Trail) Operand {
	return gen.rt.Global(fmt.Sprintf("trail_%d_owed", t.Slot), Qword)
}

func (gen *generator) trailEnd(t *ir.Trail) Operand {
	return gen.rt.Global(fmt.Sprintf("trail_%d_end", t.Slot), Qword)
}

// lastOwed is the last mark that is owed, counted from the trail's end.
func lastOwed(t *ir.Trail) int { return t.Near - (t.Tail+1)*t.Stride }

// countOwed goes on only if the loop back has stopped on the last mark that is owed.
func (gen *generator) countOwed(t *ir.Trail, none, elsewhere Label) {
	gen.Do(MOV, hopCount, gen.owed(t))
	gen.Do(TEST, hopCount, hopCount)
	gen.Jump(JZ, none)
	gen.Do(LEA, RAX, gen.address(t.Back-lastOwed(t)))
	gen.Do(CMP, RAX, gen.trailEnd(t))
	gen.Jump(JNE, elsewhere)
}

func (gen *generator) repay(n *ir.Repay) {
	gen.about(n, n.Span, 0)
	t, write, done := n.Trail, gen.Label("repay"), gen.Label("repaid")
	gen.later(write, func() { gen.writeOwed(t, done) })
	gen.Do(CMP, gen.owed(t), zero)
	if n.When == ir.Always {
		gen.Jump(JNE, write)
	} else {
		gen.Jump(JE, done)
		gen.Do(LEA, RAX, gen.address(n.By))
		gen.Do(CMP, RAX, gen.trailEnd(t))
		switch {
		case n.When == ir.Elsewhere:
			gen.Jump(JNE, write)
		case t.Stride > 0:
			gen.Jump(JL, write)
		default:
			gen.Jump(JG, write)
		}
	}
	gen.join(done)
}

func (gen *generator) writeOwed(t *ir.Trail, back Label) {
	gen.forgetMemos()
	gen.Do(MOV, RDI, gen.trailEnd(t))
	top := gen.Here("owed")
	gen.Do(MOV, Mem(gen.cellSize, RDI, lastOwed(t)*int(gen.cellSize)), gen.immediate(t.Mark))
	gen.Do(SUB, RDI, Imm(t.Stride*int(gen.cellSize)))
	gen.Do(DEC, gen.owed(t))
	gen.Jump(JNZ, top)
	gen.Jump(JMP, back)
}
