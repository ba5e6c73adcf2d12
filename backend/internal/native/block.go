package native

// Code for a Block. Its stores happen at once in the IR, so each cell's old
// value must be read before that cell is written: stores that others read go
// last, and where they read each other, the old value waits in a register.

import (
	"slices"

	. "bfx/asm/x86"
	"bfx/internal/core/ir"
)

type blockCompiler struct {
	*cellMap
	selector *selector
	tables   map[*ir.Table]Label
	// carried are the cells that this iteration got in registers, and wanted those that the next will.
	carried, wanted []int
}

func newBlockCompiler(cells *cellMap) *blockCompiler {
	return &blockCompiler{cellMap: cells, selector: newSelector(cells.g), tables: map[*ir.Table]Label{}}
}

// plannedStore is `cell op= operand`, where op is MOV, ADD or SUB.
type plannedStore struct {
	ir.Store
	op      Op
	operand *ir.Expr
	value   *value // of an operand that is no constant
}

func (c *blockCompiler) compile(n *ir.Block) {
	s := c.selector.reset()
	stores := orderStores(make([]ir.Store, 0, 16), n.Stores)
	operands := make([]int, 0, 16) // the cells that their own sums take from memory
	for _, store := range stores {
		if c.addsFromMemory(store, stores) {
			operands = append(operands, store.Cell)
		}
	}
	if len(operands) > 0 {
		stores = constantsLast(stores)
	}
	plan := make([]plannedStore, 0, 16)
	for i, store := range stores {
		next := plannedStore{Store: store}
		switch next.op, next.operand = c.planStore(store, stores[:i], stores[i+1:]); {
		case next.op == MOV && slices.Contains(operands, store.Cell):
			next.value = use(s.keep(value{op: opAddCell, a: s.value(c.g.Change(store)), cell: store.Cell}))
		case !next.operand.IsConst():
			next.value = use(s.value(next.operand))
		}
		plan = append(plan, next)
	}
	c.registers.spills = 0
	for _, store := range plan {
		c.about(n, store.Span, store.Cell)
		c.store(store, s.loaded(store.Cell))
	}
}

// orderStores fills ordered. It puts a store after those that read its cell, where it can.
func orderStores(ordered []ir.Store, stores ir.Stores) []ir.Store {
	if len(stores) == 1 || !slices.ContainsFunc(stores, readsOthers) {
		return stores
	}
	const usual = 64
	readers, waiting := append(make([]int, 0, usual), make([]int, len(stores))...), make([]int, 0, usual) // by index
	count := func(s ir.Store, change int) {
		for _, cell := range s.Value.Cells {
			if i, found := stores.Search(cell); found && cell != s.Cell {
				readers[i] += change
			}
		}
	}
	for i, store := range stores {
		count(store, 1)
		waiting = append(waiting, i)
	}
	for len(waiting) > 0 {
		k := max(0, slices.IndexFunc(waiting, func(i int) bool { return readers[i] == 0 }))
		count(stores[waiting[k]], -1)
		ordered = append(ordered, stores[waiting[k]])
		waiting = slices.Delete(waiting, k, k+1)
	}
	return ordered
}

func readsOthers(s ir.Store) bool {
	return len(s.Value.Cells) > 1 || len(s.Value.Cells) == 1 && s.Value.Cells[0] != s.Cell
}

// store takes the value of the cell's old contents, if the block reads those.
func (c *blockCompiler) store(s plannedStore, old *value) {
	var operand Operand
	if s.value != nil && s.value.where == notComputed {
		c.compute(s.value)
	}
	if old != nil && old.uses > 0 {
		c.rescue(old)
	}
	if s.value == nil {
		operand = c.immediate(s.operand.Const)
	} else {
		operand = c.operands(s.value)[0]
		defer c.release(s.value)
	}
	if s.op == MOV {
		if c.assign(s.Cell, operand); s.value == nil && s.operand.Const != 0 {
			c.nonZero = s.Cell + c.bias
		}
		return
	}
	c.invalidate(s.Cell)
	c.Do(s.op, c.cell(s.Cell), sized(operand, c.cellSize))
	c.flags = flagState{s.Cell + c.bias, len(c.Text)}
}

// rescue gets a cell's old value to safety before the cell is written.
func (c *blockCompiler) rescue(old *value) {
	if old.where == notComputed {
		c.compute(old)
	}
	if old.where == inRegister && c.isReserved(old.register) {
		promoted, safe := Reg(old.register, c.wordSize), c.allocate()
		c.Do(MOV, safe, promoted)
		c.registers.states[promoted.Reg].owner = nil
		c.own(old, safe)
	}
}

// compare sets the flags for x against y.
func (c *blockCompiler) compare(x, y *ir.Expr) {
	if cell, ok := x.AsCell(); ok && y.IsConst() {
		c.orderCell(cell, y.Const)
		return
	}
	s := c.selector.reset()
	op, values := TEST, []*value{use(s.value(x))}
	if !y.Is(0) {
		op, values = CMP, append(values, use(s.value(y)))
	}
	c.registers.spills = 0
	registers := c.operands(values...)
	c.Do(op, registers[0].As(c.cellSize), registers[len(values)-1].As(c.cellSize))
	c.release(values...)
}
