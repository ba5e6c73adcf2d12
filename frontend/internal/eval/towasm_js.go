package eval

// Operations as WebAssembly. That has no goto, so each jump's target ends a block, and all the blocks
// open at the start. A jump forward leaves blocks. A jump back goes round a loop, and through a table.

import (
	"maps"
	"math"
	"slices"

	. "bfx/frontend/internal/wasm"
)

// The local variables. The first is the frame's address, and up to atWhy, they are loaded from there and stored back.
const (
	atFrame Local = iota
	atPC          // an entry's number on the way in
	atPointer
	atFuel
	atEnd
	atFirst
	atLeft
	atRight
	atWindow
	atRegisters
	atBookmarks
	atWhy
	atCells // the address of the furthest cell left that is within reach
	atScratch
)

type frame [atWhy + 1]int

const frameWord = 8

type wasmWriter struct {
	Function
	*translator
	size       int         // of a cell
	blocks     map[int]int // by the operation that they end at
	entries    map[int]int
	top, leave int
}

func compileOperations(t *translator, cellBytes int) (module []byte, entries map[int]int) {
	w := &wasmWriter{translator: t, size: cellBytes, blocks: map[int]int{}, entries: map[int]int{}}
	for local := atPC; local <= atWhy; local++ {
		w.base(atFrame)
		w.Load(frameWord, frameWord*int(local))
		w.On(Set, local)
	}
	w.findCells()
	w.leave, w.top = w.Block(), w.Loop()
	w.openBlocks()
	for i, o := range t.code {
		if w.blocks[i] != 0 {
			w.End()
		}
		w.operation(i, o)
	}
	w.End()
	w.End()
	for _, local := range []Local{atPC, atPointer, atFuel, atWhy} {
		w.base(atFrame)
		w.On(Get, local)
		w.Store(frameWord, frameWord*int(local))
	}
	return w.Module(int(atScratch)), w.entries
}

func (w *wasmWriter) openBlocks() {
	var entries []int
	for i, o := range w.code {
		switch code, target := o.alone(), int(o.c); {
		case code == pick:
			for _, target := range w.targets[o.c] {
				w.blocks[int(target)] = 0
			}
		case code >= jump && code <= repeat:
			if _, known := w.entries[target]; !known && target <= i {
				w.entries[target], entries = len(entries), append(entries, target)
			}
			w.blocks[target] = 0
		}
	}
	for _, target := range slices.Backward(slices.Sorted(maps.Keys(w.blocks))) {
		w.blocks[target] = w.Block()
	}
	for i, target := range entries {
		entries[i] = w.blocks[target]
	}
	w.base(atPC)
	w.Table(entries)
}

func (w *wasmWriter) base(local Local) {
	w.On(Get, local)
	w.Do(Narrow)
}

// plus pushes a local and a constant.
func (w *wasmWriter) plus(local Local, addend int32) {
	w.On(Get, local)
	w.Const(int64(addend))
	w.Do(Add)
}

func (w *wasmWriter) set(local Local, value int) {
	w.Const(int64(value))
	w.On(Set, local)
}

func (w *wasmWriter) findCells() {
	w.On(Get, atPointer)
	w.Const(int64(w.size))
	w.Do(Mul)
	w.On(Get, atWindow)
	w.Do(Add)
	w.On(Set, atCells)
}

// operand is a cell or a register.
type operand struct {
	base   Local
	offset int
}

func (w *wasmWriter) p(cell int32) operand { return operand{atCells, (int(cell) + w.reach) * w.size} }

func (w *wasmWriter) r(register int32) operand { return operand{atRegisters, int(register) * w.size} }

func (w *wasmWriter) get(from operand) {
	w.base(from.base)
	w.Load(w.size, from.offset)
}

func (w *wasmWriter) put(to operand, value func()) {
	w.base(to.base)
	value()
	w.Store(w.size, to.offset)
}

// linear is to = addend + k*from, plus what it held if it accumulates. A k of 0 reads nothing.
func (w *wasmWriter) linear(to operand, accumulates bool, addend int64, k uint64, from operand) {
	w.put(to, func() {
		if w.Const(addend); accumulates {
			w.get(to)
			w.Do(Add)
		}
		if k != 0 {
			w.get(from)
			w.Const(int64(k))
			w.Do(Mul, Add)
		}
	})
}

func (w *wasmWriter) truncate() {
	w.Const(int64(w.g.Mask))
	w.Do(And)
}

func (w *wasmWriter) least(x, y func()) {
	for range 2 {
		x()
		y()
	}
	w.Do(Below, Select)
}

// unlessByZero leaves the register a as it is if the divisor is 0.
func (w *wasmWriter) unlessByZero(o op, divide Op) {
	w.compare(w.r(o.c), NotEqual, 0)
	w.If(func() { w.binary(o, divide) })
}

func (w *wasmWriter) binary(o op, operator Op) {
	w.put(w.r(o.a), func() {
		w.get(w.r(o.b))
		w.get(w.r(o.c))
		w.Do(operator)
	})
}

func (w *wasmWriter) compare(x operand, relation Op, k uint64) {
	w.get(x)
	w.Const(int64(k & w.g.Mask))
	w.Do(relation)
}

func (w *wasmWriter) jump(from int, to int32) {
	if int(to) > from {
		w.Branch(w.blocks[int(to)])
		return
	}
	w.set(atPC, w.entries[int(to)])
	w.Branch(w.top)
}

func (w *wasmWriter) pause(why pause, pc int) {
	w.set(atWhy, int(why))
	w.set(atPC, pc)
	w.Branch(w.leave)
}

// ifOffTape does something that does not come back, unless the cells from lo to hi are on the tape.
func (w *wasmWriter) ifOffTape(lo, hi int32, then func()) {
	if lo != math.MaxInt32 {
		w.plus(atPointer, lo)
		w.On(Get, atLeft)
		w.Do(Less)
		w.If(then)
	}
	if hi != math.MinInt32 {
		w.plus(atPointer, hi)
		w.On(Get, atRight)
		w.Do(Greater)
		w.If(then)
	}
}

// moveTo takes the pointer from the stack.
func (w *wasmWriter) moveTo(ifOutside func()) {
	w.On(Tee, atPointer)
	w.On(Get, atEnd)
	w.Do(NotBelow)
	w.If(ifOutside)
	w.findCells()
}

func (w *wasmWriter) burn(fuel uint64) {
	w.plus(atFuel, -int32(fuel))
	w.On(Set, atFuel)
}

func (w *wasmWriter) operation(i int, o op) {
	if code := o.alone(); code < jump {
		w.assignment(code, o)
	} else {
		w.control(code, i, o)
	}
}

func (w *wasmWriter) assignment(code opcode, o op) {
	k, c := int64(o.k), int64(o.c)
	switch code {
	case addConst, setConst:
		w.linear(w.p(o.a), code == addConst, k, 0, operand{})
	case addCell, setCell:
		w.linear(w.p(o.a), code == addCell, c, o.k, w.p(o.b))
	case moveCell:
		w.linear(w.p(o.a), true, c, o.k, w.p(o.b))
		w.linear(w.p(o.b), false, int64(o.small), 0, operand{})
	case addRegister:
		w.linear(w.p(o.a), true, c, o.k, w.r(o.b))
	case loadConst:
		w.linear(w.r(o.a), false, k, 0, operand{})
	case loadCell:
		w.linear(w.r(o.a), false, k, 1, w.p(o.b))
	case sumCell:
		w.linear(w.r(o.a), true, 0, o.k, w.p(o.b))
	case sumRegister:
		w.linear(w.r(o.a), true, 0, o.k, w.r(o.b))
	case multiply:
		w.binary(o, Mul)
	case nonZero:
		w.put(w.r(o.a), func() { w.least(func() { w.get(w.r(o.b)) }, func() { w.Const(1) }) })
	case minimum:
		w.put(w.r(o.a), func() { w.least(func() { w.get(w.r(o.b)) }, func() { w.get(w.r(o.c)) }) })
	case cappedCell:
		w.linear(w.r(o.a), false, c, 1, w.p(o.b))
		w.put(w.r(o.a), func() { w.least(func() { w.get(w.r(o.a)) }, func() { w.Const(k) }) })
	case divide:
		w.linear(w.r(o.a), false, 0, 0, operand{})
		w.unlessByZero(o, Div)
	case modulo:
		w.linear(w.r(o.a), false, 0, 1, w.r(o.b))
		w.unlessByZero(o, Rem)
	case lookUp:
		w.put(w.r(o.a), func() {
			w.get(w.r(o.b))
			w.Const(frameWord)
			w.Do(Mul, Narrow)
			w.Load(frameWord, address(&w.tables[o.c].Values[0]))
		})
	}
}

func (w *wasmWriter) control(code opcode, i int, o op) {
	jumps, leaves := func() { w.jump(i, o.c) }, func() { w.pause(outside, i+1) }
	jumpsIf := func(x operand, relation Op, k uint64) {
		w.compare(x, relation, k)
		w.If(jumps)
	}
	switch code {
	case jump:
		jumps()
	case jumpIfIs:
		jumpsIf(w.p(o.a), Equal, o.k)
	case jumpIfNot:
		jumpsIf(w.p(o.a), NotEqual, o.k)
	case jumpIfZero:
		jumpsIf(w.r(o.a), Equal, 0)
	case jumpIfSet:
		jumpsIf(w.r(o.a), NotEqual, 0)
	case jumpIfBelow:
		jumpsIf(w.r(o.a), Below, o.k)
	case jumpIfAny:
		for _, e := range w.expected[o.a] {
			w.base(atCells)
			w.Load(wordBytes, w.p(int32(e.cell)).offset)
			w.Const(int64(e.mask))
			w.Do(And)
			w.Const(int64(e.value))
			w.Do(NotEqual)
			w.If(jumps)
		}
	case jumpIfOff:
		w.ifOffTape(o.a, o.b, jumps)
	case backOff:
		w.backOff(address(w.counters[o.a]), jumps)
	case skipShortcuts: // compiled tests cost too little to count misses
		jumpsIf(w.p(o.a), Equal, uint64(o.b))
	case forgive:
	case pick:
		w.pick(o)
	case repeat:
		w.compare(w.p(o.a), NotEqual, 0)
		w.If(func() {
			w.burn(o.k)
			w.On(Get, atFuel)
			w.Const(0)
			w.Do(Less)
			w.If(func() { w.pause(tired, int(o.c)) })
			jumps()
		})
	case move, moveAndRepeat: // a plain repeat follows that
		w.plus(atPointer, o.b)
		w.moveTo(leaves)
	case scan:
		again := w.Loop()
		w.compare(w.p(o.a), NotEqual, o.k)
		w.If(func() {
			w.burn(1)
			w.plus(atPointer, o.b)
			w.moveTo(func() {
				w.ifOffTape(o.a, o.a, leaves)
				w.pause(outside, i)
			})
			w.Branch(again)
		})
		w.End()
	case bookmark:
		w.base(atBookmarks)
		w.plus(atPointer, o.a)
		w.On(Get, atFirst)
		w.Do(Add)
		w.Store(frameWord, frameWord*int(o.b))
	case skipRescan:
		w.skipRescan(o, leaves)
	case check:
		w.ifOffTape(o.a, o.b, func() { w.pause(atSite, i+1) })
	case handOver:
		w.pause(atSite, i+1)
	default:
		panic("internal error: an operation that is not to be compiled")
	}
}

func (w *wasmWriter) backOff(wait int, jumps func()) {
	w.set(atScratch, wait)
	w.base(atScratch)
	w.base(atScratch)
	w.Load(frameWord, 0)
	w.Const(1)
	w.Do(Sub)
	w.On(Tee, atScratch)
	w.Store(frameWord, 0)
	w.On(Get, atScratch)
	w.Const(-1)
	w.Do(Greater)
	w.If(jumps)
}

func (w *wasmWriter) pick(o op) {
	w.get(w.p(o.a))
	w.Const(int64(o.b))
	w.Do(Mul)
	w.Const(int64(o.k))
	w.Do(Add)
	w.truncate()
	w.On(Tee, atScratch)
	w.Const(int64(len(w.targets[o.c])))
	w.Do(Below)
	w.If(func() {
		var blocks []int
		for _, target := range w.targets[o.c] {
			blocks = append(blocks, w.blocks[int(target)])
		}
		w.base(atScratch)
		w.Table(blocks)
	})
}

func (w *wasmWriter) skipRescan(o op, ifOutside func()) {
	skip := func() {
		w.On(Get, atScratch)
		w.moveTo(ifOutside)
	}
	w.base(atBookmarks)
	w.Load(frameWord, frameWord*int(o.c))
	w.plus(atFirst, o.a-o.b)
	w.Do(Sub)
	if w.On(Set, atScratch); o.k == 0 {
		skip()
		return
	}
	further := Less
	if o.b > 0 {
		further = Greater
	}
	w.On(Get, atScratch)
	w.On(Get, atPointer)
	w.Do(further)
	w.If(skip)
}
