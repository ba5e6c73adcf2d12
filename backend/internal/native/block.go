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
	plan := make([]plannedStore, 0, 16)
	for i, store := range stores {
		next := plannedStore{Store: store}
		switch next.op, next.operand = c.planStore(store, stores[:i], stores[i+1:]); {
		case next.op == MOV && c.addsFromMemory(store, stores):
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

// planStore adds to a promoted cell where it lies. To memory it adds only a constant, and not if the cell is at hand
// anyway: on Zen, a chain of sums is twice as fast through separate loads and stores. A cell that is at hand only for its
// test is still counted in place, in a short iteration: Zen 5 is slow where the two ways take turns on one cell.
func (c *blockCompiler) planStore(store ir.Store, before, after ir.Stores) (op Op, operand *ir.Expr) {
	if !store.Value.Reads(store.Cell) {
		return MOV, store.Value
	}
	change := c.g.Change(store)
	_, promoted := c.home(store.Cell)
	isCopied := c.cell(store.Cell).Kind == Register && (!c.isNonZero(store.Cell) || !c.inShortIteration())
	atHand := before.Reads(store.Cell) || isCopied || slices.Contains(c.wanted, store.Cell)
	inPlace := promoted || !atHand && (c.Plain || change.IsConst() && c.suitsMemory(store.Cell, before, after))
	switch {
	case change.Size >= store.Value.Size || change.Reads(store.Cell) || after.Reads(store.Cell) || !inPlace:
		return MOV, store.Value
	case len(change.Terms) > 0 && c.g.Signed(change.Terms[0].Coef) < 0, change.IsConst() && c.g.Signed(change.Const) < 0:
		return SUB, c.g.Scale(change, c.g.Mask)
	}
	return ADD, change
}

// suitsMemory reports whether to add a constant straight to a cell in memory. Among other stores that pays in a short iteration,
// which would otherwise wait for its counter. But Zen 5 can take over ten times as long if two such additions
// are less than four bytes apart, and in a walk they may be so from one iteration to the next.
func (c *blockCompiler) suitsMemory(cell int, before, after ir.Stores) bool {
	if len(before)+len(after) == 0 {
		return true
	}
	addsBeside := func(s ir.Store) bool {
		addend, ok := s.Value.AsCellPlusConst()
		return ok && addend == s.Cell && c.bytes(abs(s.Cell-cell)) < int(Dword)
	}
	return c.inShortIteration() && !slices.ContainsFunc(before, addsBeside)
}

// addsFromMemory reports whether a sum takes its own cell as an operand, instead of widening it first. Zen 5 hands
// a fresh store to that in a quarter of the time, but stalls as it does for additions in place. So few stores may be near.
func (c *blockCompiler) addsFromMemory(store ir.Store, block ir.Stores) bool {
	isAmongFew := c.inWalk && len(block) <= 2 || c.inShortIteration() && len(block) == 1
	if c.Plain || !isAmongFew || c.cellSize == c.wordSize || c.cell(store.Cell).Kind == Register {
		return false
	}
	isReadByOther := slices.ContainsFunc(block, func(s ir.Store) bool { return s.Cell != store.Cell && s.Value.Reads(store.Cell) })
	return store.Value.Reads(store.Cell) && !isReadByOther && !c.g.Change(store).Reads(store.Cell)
}

func (c *blockCompiler) inShortIteration() bool {
	return c.inLoop && !c.inWalk && c.nodesAround <= c.g.Limits.ShortIteration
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
