package native

// Code for a Seek: the tests, the window put aside, the columns, the jump, and
// the window put back. Cells from ir.TripCount on are registers, or failing that scratch memory.

import (
	"cmp"
	"fmt"
	"slices"

	. "bfx/asm/x86"
	"bfx/internal/core/ir"
)

// The registers that hold a Seek's trip count, and its distance in bytes.
var tripCount, distance = keptRegisters[0], keptRegisters[1]

type seek struct {
	*generator
	*ir.Seek
}

// lowerWith also generates the walk that follows. One jump skips both when neither has anything to do.
func (s seek) lowerWith(walk ir.Node, tested int) {
	both, done := func() { s.node(s.Seek, nil); s.node(walk, nil) }, s.Label("end_walk")
	switch s.about(s.Seek, s.Span, tested); {
	case s.Count == nil:
		s.unlessIdle(tested, done, both)
	case isRare(walk):
		s.unlessCellIs(tested, 0, false, done, both)
	default:
		s.unlessCellIs(tested, 0, false, done, func() { s.declineInto(walk, tested, done) })
	}
}

// lowerBetween generates a Seek back with the walks on both sides of it. One jump skips all three.
func (s seek) lowerBetween(before []ir.Node, after ir.Node, tested int) {
	s.about(before[0], before[0].Source(), tested)
	s.unlessIdle(tested, s.Label("end_walk"), func() {
		s.list(before)
		s.lowerWith(after, tested)
	})
}

// unlessIdle skips code to done if the tested cell is zero, and no markers are deferred.
func (s seek) unlessIdle(tested int, done Label, generate func()) {
	s.rt.LoadCell(RAX, s.cell(tested))
	s.Do(OR, RAX, markers{s.generator, s.Deferral}.deferred())
	s.Jump(JZ, done)
	generate()
	s.land(done)
}

// declineInto generates both where the tested cell is not zero. A seek that declines leaves it so, and the walk need not test it again.
func (s seek) declineInto(walk ir.Node, tested int, done Label) {
	entered := s.Label("walk")
	s.dirty.track(s.Seek, nil, func() { s.lower(entered) })
	s.jumpOnCell(tested, JZ, done)
	s.land(entered)
	s.nonZero = tested + s.bias
	s.node(walk, nil)
}

func isRare(walk ir.Node) bool {
	switch n := walk.(type) {
	case *ir.Loop:
		return n.Rare
	case *ir.Sweep:
		return n.Rare
	case *ir.If:
		return n.Rare
	default:
		return false
	}
}

// lower goes to declined, if there is one, when the seek has done nothing.
func (s seek) lower(declined Label) {
	s.about(s.Seek, s.Span, 0)
	s.reach = max(s.reach, 2*abs(s.Stride))
	deferred, done := markers{s.generator, s.Deferral}, s.Label("end_seek")
	declined = cmp.Or(declined, done)
	blocked := declined
	switch {
	case s.Count == nil:
		declined = s.Label("materialize")
		blocked = declined
		s.later(declined, func() { deferred.writeAll(done) })
	case s.Blocked != nil:
		blocked = s.Label("blocked")
		s.later(blocked, func() {
			s.list(s.Blocked)
			s.Jump(JMP, done)
		})
	}
	outer := s.context
	for i, register := range s.promotable() {
		s.registers.states[register.Reg] = registerState{}
		s.promoted = append(s.promoted, ir.Promotion{Cell: ir.TripCount + i})
	}
	if s.Count == nil {
		deferred.count(done, declined)
	}
	for _, test := range s.Tests {
		s.jumpUnless(test, declined)
	}
	s.testColumns(declined, blocked)
	s.jump()
	if s.Deferral != nil {
		deferred.update(s.Count == nil)
	}
	s.context = outer
	s.land(done)
}

// backOff skips to blocked for a while once a seek has often been so, since each test then only adds to the
// walk's cost. It returns the label that counts a failed test.
func (s seek) backOff(blocked Label) (failed Label) {
	const mostCredit, penalty = 64, 16 // in walks
	s.seeks++
	wait := s.rt.Global(fmt.Sprintf("seek_%d_wait", s.seeks), Qword)
	s.Do(DEC, wait)
	s.Jump(JGE, blocked)
	failed = s.Label("back_off")
	s.later(failed, func() {
		s.Do(ADD, wait, Imm(penalty))
		s.Do(CMP, wait, Imm(-mostCredit))
		s.Jump(JGE, blocked)
		s.Do(MOV, wait, Imm(-mostCredit))
		s.Jump(JMP, blocked)
	})
	return failed
}

// testColumns works out the trip count and the distance, and that only zeros lie ahead.
func (s seek) testColumns(declined, blocked Label) {
	lowest, zeros := s.Zeros()
	test, least := Label(0), 0
	switch {
	case zeros == nil:
	case s.Cached:
		test = s.rt.TestCachedZeros(s.Stride, zeros)
	default:
		test, least = s.rt.TestZeros(s.Stride, zeros)
	}
	if s.Count != nil {
		s.store(ir.Stores{{Cell: ir.TripCount, Value: s.Count, Span: s.Span}})
		s.rt.LoadCell(tripCount, tripCount.As(s.cellSize))
		s.Do(CMP, tripCount, Imm(max(least, s.Least)))
		s.Jump(JB, declined)
		blocked = s.backOff(blocked) // only now, so that a short walk need not wait for its count in memory
		if s.cellSize == Qword {     // the distance must not wrap around
			s.Do(CMP, tripCount, Imm(s.program.Machine.Tape))
			s.Jump(JA, blocked)
		}
	}
	// Even unchecked code tests the far end: if the seek is blocked, the walk may be much shorter.
	s.Do(IMUL, distance, tripCount, Imm(s.bytes(s.Stride)))
	leading := ir.LeadingEdge(s.Stride)
	s.jumpIfOffTape(ir.Bounds{Range: s.Cells, Edges: ir.BothEdges &^ leading}, blocked)
	s.Do(LEA, RDI, Mem(Unsized, pointer, 0).Indexed(distance, 1))
	s.rt.JumpIfOffTape(RDI, ir.Bounds{Range: s.Cells.Shift(-s.Stride), Edges: leading}, blocked)
	if zeros != nil {
		s.Do(LEA, RDI, s.address(lowest))
		s.Do(MOV, RCX, tripCount)
		s.Jump(CALL, test)
		s.Jump(JNZ, blocked)
	}
	s.forget()
}

func (s seek) jump() {
	leaving, arriving := s.storesAtEnds()
	s.store(leaving)
	s.writeColumns(slices.DeleteFunc(slices.Clone(s.Columns), func(c ir.Column) bool { return !s.Writes(c) }))
	if s.Do(ADD, pointer, distance); s.Cached {
		s.Jump(CALL, s.rt.RestartDirty())
	}
	s.forget()
	s.store(arriving)
}

// storesAtEnds is all but the columns that are written at every stride.
func (s seek) storesAtEnds() (leaving, arriving ir.Stores) {
	set := func(stores *ir.Stores, cell int, value *ir.Expr) {
		*stores = stores.Set(ir.Store{Cell: cell, Value: value, Span: s.Span})
	}
	aside, window := ir.TripCount+2, s.Window
	for _, column := range s.Columns {
		first, last := column.Depth(s.Stride), 0
		switch {
		case s.Defers(column):
			first, last = s.Deferral.Head, s.Deferral.Tail
		case s.Writes(column):
			first = 0
		}
		for i := range first {
			set(&leaving, column.Near+i*s.Stride, s.g.Const(column.Marker))
		}
		for i := range last {
			set(&arriving, column.Near-(i+1)*s.Stride, s.g.Const(column.Marker))
		}
		for _, store := range window[:column.Depth(s.Stride)] {
			if !store.Value.IsConst() {
				set(&leaving, aside, store.Value)
				store.Value, aside = s.g.Cell(aside), aside+1
			}
			if column.Shifts || !store.Value.Is(0) {
				set(&arriving, store.Cell, store.Value)
			}
		}
		window = window[column.Depth(s.Stride):]
	}
	return leaving, arriving
}

func (s seek) store(stores ir.Stores) {
	if len(stores) > 0 {
		s.node(&ir.Block{Origin: s.Origin, Stores: stores}, nil)
		s.about(s.Seek, s.Span, 0)
	}
}

// writeColumns shifts each column, or leaves its marker, at every stride.
func (s seek) writeColumns(columns []ir.Column) {
	if len(columns) == 0 {
		return
	}
	done := s.Label("columns_done")
	if near, depth, ok := asOneShift(columns, s.Stride); ok {
		few := s.Label("few")
		s.Do(IMUL, RCX, tripCount, Imm(s.bytes(abs(s.Stride))))
		s.Do(CMP, RCX, Imm(int(Xword)))
		s.Jump(JB, few)
		s.Do(LEA, RDI, s.address(near))
		s.Do(LEA, RSI, s.address(near+depth*s.Stride))
		s.Jump(CALL, s.rt.Shift(s.Stride))
		s.Jump(JMP, done)
		s.Place(few)
	}
	s.Do(MOV, RDI, pointer)
	s.Do(MOV, RCX, tripCount)
	top := s.Here("stride")
	for _, column := range columns {
		value := RAX.As(s.cellSize)
		if column.Shifts {
			s.rt.LoadCell(RAX, Mem(s.cellSize, RDI, s.bytes(column.Far)))
		} else {
			value = s.immediate(column.Marker)
		}
		s.Do(MOV, Mem(s.cellSize, RDI, s.bytes(column.Near)), value)
	}
	s.Do(ADD, RDI, Imm(s.bytes(s.Stride)))
	s.Do(DEC, RCX)
	s.Jump(JNZ, top)
	s.Place(done)
}

// asOneShift reports whether columns together shift consecutive cells by depth
// strides. Those start at the left boundary of the cell near.
func asOneShift(columns []ir.Column, stride int) (near, depth int, ok bool) {
	cells, depth := ir.NoCells, columns[0].Depth(stride)
	for _, column := range columns {
		cells = cells.With(column.Near)
	}
	if near = cells.Lo; stride < 0 {
		near = cells.Hi + 1
	}
	alike := !slices.ContainsFunc(columns, func(c ir.Column) bool { return !c.Shifts || c.Depth(stride) != depth })
	return near, depth, alike && len(columns) == abs(stride) && cells.Hi-cells.Lo < len(columns)
}
