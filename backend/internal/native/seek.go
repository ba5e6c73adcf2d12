package native

// Code for a Seek: the tests, the window put aside, the columns, the jump, and
// the window put back. Cells from ir.TripCount on are registers, or failing that scratch memory.

import (
	"fmt"
	"slices"

	. "bfx/asm/x86"
	"bfx/internal/core/ir"
)

// The registers that hold a Seek's count, and its distance in bytes.
var tripCount, distance = pinnable[0], pinnable[1]

func (gen *generator) seek(n *ir.Seek) {
	gen.about(n, n.Span, 0)
	gen.reach = max(gen.reach, 2*n.Stride, -2*n.Stride)
	done := gen.Label("travelled")
	declined, blocked := done, done
	switch {
	case n.Count == nil:
		declined = gen.Label("repay")
		blocked = declined
		gen.later(declined, func() { gen.writeDeferred(n.Deferral, done) })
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
		gen.pinned = append(gen.pinned, pin{cell: ir.TripCount + i, register: register})
	}
	if n.Count == nil {
		gen.countDeferred(n.Deferral, done, declined)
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
	gen.seeks++
	wait := gen.rt.Global(fmt.Sprintf("travel_%d_wait", gen.seeks), Qword)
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
func (gen *generator) testWay(n *ir.Seek, declined, blocked Label) {
	var zeros []int
	var testColumns Label
	if n.Count != nil {
		for _, column := range n.Columns {
			if !column.Shifts {
				zeros = append(zeros, column.Far)
			}
		}
		least := 0
		if slices.Sort(zeros); zeros != nil {
			testColumns, least = gen.columnTest(n, zeros)
		}
		gen.stores(n, ir.Stores{{Cell: ir.TripCount, Value: n.Count, Span: n.Span}})
		gen.rt.LoadCell(tripCount, tripCount.As(gen.cellSize))
		gen.Do(CMP, tripCount, Imm(max(least, n.Least)))
		gen.Jump(JB, declined)
		if gen.cellSize == Qword { // the distance must not wrap around
			gen.Do(CMP, tripCount, Imm(gen.program.Machine.Tape))
			gen.Jump(JA, blocked)
		}
	}
	// Even unchecked code tests the far end: if the way is not clear, the walk may be much shorter.
	gen.Do(IMUL, distance, tripCount, Imm(n.Stride*int(gen.cellSize)))
	leading := ir.LeadingEdge(n.Stride)
	gen.jumpIfOffTape(ir.Bounds{Range: n.Cells, Edges: ir.BothEdges &^ leading}, blocked)
	gen.Do(LEA, RDI, Mem(Unsized, pointer, 0).Indexed(distance, 1))
	gen.rt.JumpIfOffTape(RDI, ir.Bounds{Range: n.Cells.Shift(-n.Stride), Edges: leading}, blocked)
	if zeros != nil {
		gen.Do(LEA, RDI, gen.address(zeros[0]))
		gen.Do(MOV, RCX, tripCount)
		gen.Jump(CALL, testColumns)
		gen.Jump(JNZ, blocked)
	}
	gen.forget()
}

// columnTest is the routine that tests a Seek's way, and the fewest strides that it takes.
func (gen *generator) columnTest(n *ir.Seek, zeros []int) (routine Label, least int) {
	if gen.leaps(n) {
		if routine, ok := gen.rt.RememberedColumns(n.Stride, zeros, gen.g.Limits.ZeroCaches); ok {
			return routine, 1
		}
	}
	return gen.rt.ClearColumns(n.Stride, zeros)
}

func (gen *generator) jump(n *ir.Seek) {
	var leaving, arriving ir.Stores
	set := func(stores *ir.Stores, cell int, value *ir.Expr) {
		*stores = stores.Set(ir.Store{Cell: cell, Value: value, Span: n.Span})
	}
	var written []ir.Column
	aside, window := ir.TripCount+2, n.Window
	for _, column := range n.Columns {
		first, last := column.Depth(n.Stride), 0
		switch {
		case n.Defers(column):
			first, last = n.Deferral.Head, n.Deferral.Tail
		case n.Writes(column):
			first, written = 0, append(written, column)
		}
		for i := range first {
			set(&leaving, column.Near+i*n.Stride, gen.g.Const(column.Marker))
		}
		for i := range last {
			set(&arriving, column.Near-(i+1)*n.Stride, gen.g.Const(column.Marker))
		}
		for _, store := range window[:column.Depth(n.Stride)] {
			if !store.Value.IsConst() {
				set(&leaving, aside, store.Value)
				store.Value, aside = gen.g.Cell(aside), aside+1
			}
			if column.Shifts || !store.Value.Is(0) {
				set(&arriving, store.Cell, store.Value)
			}
		}
		window = window[column.Depth(n.Stride):]
	}
	gen.stores(n, leaving)
	if gen.leaps(n) {
		gen.Do(ADD, pointer, distance)
		gen.Jump(CALL, gen.rt.TrimMemos())
	} else {
		gen.covering(n.Cells, n.Stride, func() {
			gen.writeColumns(written, n.Stride)
			gen.Do(ADD, pointer, distance)
		})
	}
	gen.forget()
	gen.stores(n, arriving)
	if t := n.Deferral; t != nil && n.Count == nil {
		gen.Do(MOV, gen.deferred(t), zero)
	} else if t != nil {
		gen.Do(SUB, tripCount, Imm(t.Head+t.Tail))
		gen.Do(MOV, gen.deferred(t), tripCount)
		gen.Do(MOV, gen.deferralEnd(t), pointer)
	}
}

func (gen *generator) stores(n ir.Node, stores ir.Stores) {
	if len(stores) > 0 {
		gen.block(n, stores)
	}
}

// writeColumns shifts or markers each column at every stride.
func (gen *generator) writeColumns(columns []ir.Column, stride int) {
	if columns == nil {
		return
	}
	width, done := int(gen.cellSize), gen.Label("lanes_done")
	if near, depth, ok := asOneShift(columns, stride); ok {
		few := gen.Label("few")
		gen.Do(IMUL, RCX, tripCount, Imm(gen.strideBytes(stride)))
		gen.Do(CMP, RCX, Imm(int(Xword)))
		gen.Jump(JB, few)
		gen.Do(LEA, RDI, gen.address(near))
		gen.Do(LEA, RSI, gen.address(near+depth*stride))
		gen.Jump(CALL, gen.rt.Shift(stride))
		gen.Jump(JMP, done)
		gen.Place(few)
	}
	gen.Do(MOV, RDI, pointer)
	gen.Do(MOV, RCX, tripCount)
	top := gen.Here("hop")
	for _, column := range columns {
		value := RAX.As(gen.cellSize)
		if column.Shifts {
			gen.rt.LoadCell(RAX, Mem(gen.cellSize, RDI, column.Far*width))
		} else {
			value = gen.immediate(column.Marker)
		}
		gen.Do(MOV, Mem(gen.cellSize, RDI, column.Near*width), value)
	}
	gen.Do(ADD, RDI, Imm(stride*width))
	gen.Do(DEC, RCX)
	gen.Jump(JNZ, top)
	gen.Place(done)
}

// asOneShift reports whether columns together shift a whole stretch of cells by depth
// strides. The stretch starts at the left boundary of the cell near.
func asOneShift(columns []ir.Column, stride int) (near, depth int, ok bool) {
	cells, depth := ir.NoCells, columns[0].Depth(stride)
	for _, column := range columns {
		cells = cells.With(column.Near)
	}
	if near = cells.Lo; stride < 0 {
		near = cells.Hi + 1
	}
	alike := !slices.ContainsFunc(columns, func(l ir.Column) bool { return !l.Shifts || l.Depth(stride) != depth })
	return near, depth, alike && len(columns) == max(stride, -stride) && cells.Hi-cells.Lo < len(columns)
}

func (gen *generator) deferred(t *ir.Deferral) Operand {
	return gen.rt.Global(fmt.Sprintf("trail_%d_owed", t.Slot), Qword)
}

func (gen *generator) deferralEnd(t *ir.Deferral) Operand {
	return gen.rt.Global(fmt.Sprintf("trail_%d_end", t.Slot), Qword)
}

// lastDeferred is the last marker that is deferred, counted from the trail's end.
func lastDeferred(t *ir.Deferral) int { return t.Near - (t.Tail+1)*t.Stride }

// countDeferred goes on only if the loop back has stopped on the last marker that is deferred.
func (gen *generator) countDeferred(t *ir.Deferral, none, elsewhere Label) {
	gen.Do(MOV, tripCount, gen.deferred(t))
	gen.Do(TEST, tripCount, tripCount)
	gen.Jump(JZ, none)
	gen.Do(LEA, RAX, gen.address(t.Back-lastDeferred(t)))
	gen.Do(CMP, RAX, gen.deferralEnd(t))
	gen.Jump(JNE, elsewhere)
}

func (gen *generator) materialize(n *ir.Materialize) {
	gen.about(n, n.Span, 0)
	t, write, done := n.Deferral, gen.Label("repay"), gen.Label("repaid")
	gen.later(write, func() { gen.writeDeferred(t, done) })
	gen.Do(CMP, gen.deferred(t), zero)
	if n.When == ir.Always {
		gen.Jump(JNE, write)
	} else {
		gen.Jump(JE, done)
		gen.Do(LEA, RAX, gen.address(n.By))
		gen.Do(CMP, RAX, gen.deferralEnd(t))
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

func (gen *generator) writeDeferred(t *ir.Deferral, back Label) {
	gen.forgetMemos()
	gen.Do(MOV, RDI, gen.deferralEnd(t))
	top := gen.Here("owed")
	gen.Do(MOV, Mem(gen.cellSize, RDI, lastDeferred(t)*int(gen.cellSize)), gen.immediate(t.Marker))
	gen.Do(SUB, RDI, Imm(t.Stride*int(gen.cellSize)))
	gen.Do(DEC, gen.deferred(t))
	gen.Jump(JNZ, top)
	gen.Jump(JMP, back)
}
