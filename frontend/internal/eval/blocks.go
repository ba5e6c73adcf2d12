package eval

// A block's stores happen at once. Whatever is more than a sum of cells is worked
// out in registers first, and so is a cell that is read after it has been written.

import (
	"cmp"
	"slices"

	"bfx/internal/core/ir"
)

// block is the registers of the block or test that is being translated.
type block struct {
	taken    int32
	computed map[*ir.Expr]int32
	saved    map[int]int32 // cells
}

func (t *translator) begin() {
	t.taken = 0
	clear(t.computed)
	clear(t.saved)
}

func (t *translator) register() int32 {
	t.taken++
	t.registers = max(t.registers, int(t.taken))
	return t.taken - 1
}

// plainCell returns the cell that a term is a multiple of, if it can be read where it lies.
func (t *translator) plainCell(term ir.Term) (cell int, ok bool) {
	atom := term.Factors[0]
	_, saved := t.saved[atom.Cell]
	return atom.Cell, len(term.Factors) == 1 && atom.Kind == ir.CellAtom && !saved
}

// value returns the register that holds e.
func (t *translator) value(e *ir.Expr) int32 {
	if r, ok := t.computed[e]; ok {
		return r
	}
	var r int32
	if atom := e.AsAtom(); atom != nil {
		r = t.atom(atom)
	} else {
		r = t.register()
		first := t.emit(op{code: loadConst, a: r, k: e.Const})
		for _, term := range e.Terms {
			switch cell, ok := t.plainCell(term); {
			case !ok:
				t.emit(op{code: sumRegister, a: r, b: t.product(term), k: term.Coef})
			case term.Coef == 1 && t.code[first].code == loadConst:
				t.code[first].code, t.code[first].b = loadCell, t.cell(cell)
			default:
				t.emit(op{code: sumCell, a: r, b: t.cell(cell), k: term.Coef})
			}
		}
	}
	t.computed[e] = r
	return r
}

func (t *translator) product(term ir.Term) int32 {
	r := t.value(term.Factors[0].Expr())
	for _, atom := range term.Factors[1:] {
		o := op{code: multiply, a: t.register(), b: r, c: t.value(atom.Expr())}
		t.emit(o)
		r = o.a
	}
	return r
}

func (t *translator) atom(a *ir.Atom) int32 {
	if r, saved := t.saved[a.Cell]; saved && a.Kind == ir.CellAtom {
		return r
	}
	o := op{a: t.register()}
	if t.capsCell(a, &o) {
		t.emit(o)
		return o.a
	}
	switch a.Kind {
	case ir.CellAtom:
		o.code, o.b = loadCell, t.cell(a.Cell)
	case ir.NonZeroAtom:
		o.code, o.b = nonZero, t.value(a.X)
	case ir.LookupAtom:
		o.code, o.b = lookUp, t.value(a.X)
		o.c, t.tables = int32(len(t.tables)), append(t.tables, a.Table)
	default:
		o.code, o.b, o.c = [...]opcode{ir.DivAtom: divide, ir.ModAtom: modulo, ir.MinAtom: minimum}[a.Kind], t.value(a.X), t.value(a.Y)
	}
	t.emit(o)
	return o.a
}

// capsCell makes one operation of the least of a cell and a constant. nz is that too.
func (t *translator) capsCell(a *ir.Atom, o *op) bool {
	value, most := a.X, a.Y
	switch {
	case a.Kind == ir.NonZeroAtom:
		most = t.g.Const(1)
	case a.Kind != ir.MinAtom:
		return false
	case value.IsConst():
		value, most = most, value
	}
	cell, ok := value.AsCellPlusConst()
	addend, fits := t.short(value.Const)
	if _, saved := t.saved[cell]; !ok || saved || !fits || !most.IsConst() {
		return false
	}
	o.code, o.b, o.c, o.k = cappedCell, t.cell(cell), addend, most.Const
	return true
}

// short is a constant as a signed operand, if it fits.
func (t *translator) short(constant uint64) (operand int32, fits bool) {
	signed := t.g.Signed(constant)
	return int32(signed), signed == int64(int16(signed))
}

func readsOthers(s ir.Store) bool {
	return len(s.Value.Cells) > 1 || len(s.Value.Cells) == 1 && s.Value.Cells[0] != s.Cell
}

// readersFirst puts a store after those that read its cell where it can, which spares a register. A long list is not worth the time.
func readersFirst(stores ir.Stores) {
	const most = 8
	for rest := stores; len(rest) > 1 && len(stores) <= most; rest = rest[1:] {
		for i, store := range rest {
			if !rest[:i].Reads(store.Cell) && !rest[i+1:].Reads(store.Cell) {
				rest[0], rest[i] = store, rest[0]
				break
			}
		}
	}
}

// assignment turns a select back into a branch, since skipping its operations saves more here than a wrong branch costs.
func (t *translator) assignment(stores ir.Stores, at place) {
	straight := func(stores ir.Stores) {
		start := len(t.code)
		t.stores(stores)
		t.charge(at, len(t.code)-start)
	}
	var flag *ir.Atom
	for _, store := range stores {
		flag = cmp.Or(flag, store.Value.MultiplyingBit())
	}
	var set, zero ir.Stores
	if flag == nil || t.profiles || stores.Cost() > t.g.Limits.IdleCost || !t.g.Attempt(func() { set, zero = t.g.Arms(stores, flag) }) {
		straight(stores)
		return
	}
	skip := t.unless([]ir.Test{{Value: flag.Condition()}})
	straight(set)
	over := t.emit(op{code: jump})
	t.land(skip...)
	straight(zero)
	t.land(over)
}

func (t *translator) stores(all ir.Stores) {
	t.begin()
	// Those that read no other cell go last, when the others are done with their cells.
	ordered := slices.DeleteFunc(slices.Clone(all), func(s ir.Store) bool { return !readsOthers(s) })
	readersFirst(ordered)
	for i, store := range ordered {
		if ordered[i+1:].Reads(store.Cell) {
			t.saved[store.Cell] = t.value(t.g.Cell(store.Cell))
		}
	}
	for _, store := range all {
		if !readsOthers(store) {
			ordered = append(ordered, store)
		}
	}
	var products []int32
	for _, store := range ordered {
		for _, term := range store.Value.Terms {
			if _, ok := t.plainCell(term); !ok {
				products = append(products, t.product(term))
			}
		}
	}
	start := len(t.code)
	for _, store := range ordered {
		products = t.store(store, products, start)
	}
}

// store takes the registers of its terms from products, and returns the rest.
func (t *translator) store(s ir.Store, products []int32, start int) []int32 {
	target, constant := t.cell(s.Cell), s.Value.Const
	var plain, sums []op
	for _, term := range s.Value.Terms {
		switch cell, ok := t.plainCell(term); {
		case !ok:
			sums, products = append(sums, op{code: addRegister, a: target, b: products[0], k: term.Coef}), products[1:]
		case cell == s.Cell: // before it changes
			plain = slices.Insert(plain, 0, op{code: addCell, a: target, b: target, k: term.Coef})
		default:
			plain = append(plain, op{code: addCell, a: target, b: t.cell(cell), k: term.Coef})
		}
	}
	addend, fits := t.short(constant)
	switch last := len(t.code) - 1; {
	case s.Value.IsConst() && fits && last >= start && t.code[last].code == addCell && t.code[last].b == target:
		t.code[last].code, t.code[last].small, constant = moveCell, int16(addend), 0
	case plain == nil:
		t.emit(op{code: setConst, a: target, k: constant})
		constant = 0
	case plain[0].b == target && plain[0].k == 1:
		plain = plain[1:]
	default:
		plain[0].code = setCell
	}
	switch {
	case constant == 0:
	case fits && len(plain) > 0:
		plain[0].c = addend
	case fits && len(sums) > 0:
		sums[0].c = addend
	default:
		sums = append(sums, op{code: addConst, a: target, k: constant})
	}
	// A plain term ends the list where it can, so that clearing its cell may join it.
	if len(plain) > 0 && plain[0].code == setCell {
		t.emit(plain[0])
		plain = plain[1:]
	}
	for _, o := range append(sums, plain...) {
		t.emit(o)
	}
	return products
}
