package native

// Code for a Block. Its stores happen at once in the IR, so each cell's old
// value must be read before that cell is written: stores that others read go
// last, and where they read each other, the old value waits in a register.

import (
	"math/bits"
	"slices"

	. "bfx/asm/x86"
	"bfx/internal/core/ir"
)

// plannedStore is `cell op= operand`, where op is MOV, ADD or SUB.
type plannedStore struct {
	ir.Store
	op      Op
	operand *ir.Expr
	value   *value // of an operand that is no constant
}

func (gen *generator) block(n ir.Node, all ir.Stores) {
	gen.coverStores(all)
	s := gen.selector.reset()
	stores := orderStores(make([]ir.Store, 0, 16), all)
	plan := make([]plannedStore, 0, 16)
	for i, store := range stores {
		next := plannedStore{Store: store}
		if next.op, next.operand = gen.planStore(store, stores[:i], stores[i+1:]); !next.operand.IsConst() {
			next.value = use(s.value(next.operand))
		}
		plan = append(plan, next)
	}
	gen.registers.spills = 0
	for _, store := range plan {
		gen.about(n, store.Span, store.Cell)
		gen.store(store, s.loaded(store.Cell))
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

// planStore adds to the cell where it lies, unless its value is at hand anyway.
func (gen *generator) planStore(store ir.Store, before, after ir.Stores) (op Op, operand *ir.Expr) {
	if !store.Value.Reads(store.Cell) {
		return MOV, store.Value
	}
	change := gen.g.Change(store)
	_, pinned := gen.pinnedRegister(store.Cell)
	atHand := before.Reads(store.Cell) || gen.cell(store.Cell).Kind == Register || slices.Contains(gen.wanted, store.Cell)
	switch {
	case change.Size >= store.Value.Size || change.Reads(store.Cell) || after.Reads(store.Cell) || atHand && !pinned:
		return MOV, store.Value
	case len(change.Terms) > 0 && gen.g.Signed(change.Terms[0].Coef) < 0, change.IsConst() && gen.g.Signed(change.Const) < 0:
		return SUB, gen.g.Scale(change, gen.g.Mask)
	}
	return ADD, change
}

// store takes the value of the cell's old contents, if the block reads those.
func (gen *generator) store(s plannedStore, old *value) {
	var operand Operand
	if s.value != nil && s.value.where == notComputed {
		gen.compute(s.value)
	}
	if old != nil && old.uses > 0 {
		gen.rescue(old)
	}
	if s.value == nil {
		operand = gen.immediate(s.operand.Const)
	} else {
		operand = gen.operands(s.value)[0]
		defer gen.release(s.value)
	}
	if s.op == MOV {
		if gen.assign(s.Cell, operand); s.value == nil && s.operand.Const != 0 {
			gen.nonZero = s.Cell + gen.bias
		}
		return
	}
	gen.invalidate(s.Cell)
	gen.Do(s.op, gen.cell(s.Cell), sized(operand, gen.cellSize))
	gen.flags = flagState{s.Cell + gen.bias, len(gen.Text)}
}

// rescue gets a cell's old value to safety before the cell is written.
func (gen *generator) rescue(old *value) {
	if old.where == notComputed {
		gen.compute(old)
	}
	if old.where == inRegister && gen.isPinned(old.register) {
		pinned, safe := Reg(old.register, gen.wordSize), gen.allocate()
		gen.Do(MOV, safe, pinned)
		gen.registers.states[pinned.Reg].owner = nil
		gen.own(old, safe)
	}
}

// assign gives a cell the value of a register or an immediate.
func (gen *generator) assign(cell int, operand Operand) {
	gen.invalidate(cell)
	if register, ok := gen.pinnedRegister(cell); ok {
		gen.Do(MOV, register.As(gen.wordSize), sized(operand, gen.wordSize))
		return
	}
	gen.Do(MOV, gen.memory(cell), sized(operand, gen.cellSize))
	if operand.Kind == Register {
		gen.rememberCopy(operand, cell)
	}
}

func sized(operand Operand, size Size) Operand {
	if operand.Kind == Immediate {
		return operand
	}
	return operand.As(size)
}

// immediate is a constant as a source operand. One too large for that goes in rax.
func (gen *generator) immediate(constant uint64) Operand {
	if signed := gen.g.Signed(constant); FitsInt32(signed) {
		return Imm(signed)
	}
	gen.Do(MOV, RAX, Imm(constant))
	return RAX
}

func (gen *generator) compareWithZero(e *ir.Expr) {
	s := gen.selector.reset()
	v := use(s.value(e))
	gen.registers.spills = 0
	register := gen.operands(v)[0].As(gen.cellSize)
	gen.Do(TEST, register, register)
	gen.release(v)
}

// compute generates v into a register.
func (gen *generator) compute(v *value) {
	operands := gen.operands(v.a, v.b, v.c)
	result := gen.instructions(v, operands[0], operands[1])
	gen.release(v.a, v.b, v.c)
	gen.own(v, result)
}

func (gen *generator) instructions(v *value, a, b Operand) (result Operand) {
	switch v.op {
	case opConst:
		result = gen.allocate()
		gen.Do(MOV, result, Imm(v.constant&gen.g.Mask))
	case opLoad:
		return gen.load(v.cell)
	case opAdd:
		result = gen.spare(v.a)
		gen.Do(LEA, result, Mem(Unsized, a, 0).Indexed(b, int(v.constant)))
	case opAddConst:
		result = gen.spare(v.a)
		if addend := gen.immediate(v.constant); addend.Kind == Immediate {
			gen.Do(LEA, result, Mem(Unsized, a, int(addend.Value)))
		} else {
			gen.Do(LEA, result, Mem(Unsized, a, 0).Indexed(addend, 1))
		}
	case opSub, opMul, opAnd:
		result = gen.overwritable(v.a)
		gen.Do([...]Op{opSub: SUB, opMul: IMUL, opAnd: AND}[v.op], result, b)
	case opNegate:
		result = gen.overwritable(v.a)
		gen.Do(NEG, result)
	case opMulConst:
		return gen.multiplyByConstant(v, a)
	case opSelect:
		result = gen.overwritable(v.c)
		gen.Do(TEST, a.As(gen.cellSize), a.As(gen.cellSize))
		gen.Do(CMOVNZ, result, b)
	case opZeroMask:
		result = gen.spare(v.a)
		gen.Do(CMP, a.As(gen.cellSize), Imm(1))
		gen.Do(SBB, result, result)
	case opMin:
		result = gen.overwritable(v.a)
		gen.Do(CMP, result.As(gen.cellSize), b.As(gen.cellSize))
		gen.Do(CMOVA, result, b)
	case opWiden:
		result = gen.spare(v.a)
		gen.Do(MOVZX, result, a.As(gen.cellSize))
	case opDiv:
		result = gen.spare(v.a)
		gen.divide(a, b)
		gen.Do(MOV, result, RAX.As(gen.wordSize))
	case opShiftRight:
		result = gen.overwritable(v.a)
		gen.Do(SHR, result, Imm(v.constant))
	case opLookup:
		result = gen.spare(v.a)
		gen.rt.LoadAddress(RAX, gen.table(v.table))
		gen.rt.LoadCell(result, Mem(gen.cellSize, RAX, 0).Indexed(a.As(Qword), int(gen.cellSize)))
	}
	return result
}

func (gen *generator) load(cell int) Operand {
	if held := gen.cell(cell); held.Kind == Register {
		return held.As(gen.wordSize)
	}
	register := gen.allocate()
	gen.rt.LoadCell(register, gen.memory(cell))
	gen.rememberCopy(register, cell)
	return register
}

func (gen *generator) multiplyByConstant(v *value, a Operand) (result Operand) {
	switch factor := v.constant; {
	case factor == 2 || factor == 3 || factor == 5 || factor == 9:
		result = gen.spare(v.a)
		gen.Do(LEA, result, Mem(Unsized, a, 0).Indexed(a, int(factor-1)))
	case bits.OnesCount64(factor) == 1:
		result = gen.overwritable(v.a)
		gen.Do(SHL, result, Imm(bits.TrailingZeros64(factor)))
	case FitsInt32(gen.g.Signed(factor)):
		result = gen.spare(v.a)
		gen.Do(IMUL, result, a, gen.immediate(factor))
	default:
		result = gen.overwritable(v.a)
		gen.Do(IMUL, result, gen.immediate(factor))
	}
	return result
}

// divide leaves a/b in rax, or 0 if b is 0.
func (gen *generator) divide(a, b Operand) {
	done := gen.Label("divided")
	gen.Do(XOR, EAX, EAX)
	gen.Do(TEST, b, b)
	gen.Jump(JZ, done)
	gen.Do(MOV, RAX.As(gen.wordSize), a)
	gen.Do(XOR, EDX, EDX)
	gen.Do(DIV, b)
	gen.Place(done)
}

func (gen *generator) table(t *ir.Table) Label {
	if gen.tables[t] == 0 {
		gen.tables[t] = gen.Constant(gen.Label("table"), gen.program.Machine.Pack(t.Values))
	}
	return gen.tables[t]
}
