package native

// Ifs that compare one cell with many constants become one jump through a table.

import (
	. "bfx/asm/x86"
	"bfx/internal/core/ir"
)

// jumpTable has a label for each case. Other values go to none.
type jumpTable struct {
	ir.Cases
	table, none Label
	labels      []Label
}

func (gen *generator) newJumpTable(cases ir.Cases) jumpTable {
	t := jumpTable{Cases: cases, none: gen.Label("no_case")}
	var targets []Label
	for i := range cases.List {
		for uint64(len(targets)) < cases.Index(i) {
			targets = append(targets, t.none)
		}
		t.labels = append(t.labels, gen.Label("case"))
		targets = append(targets, t.labels[i])
	}
	t.table = gen.Offsets(gen.Label("cases"), targets)
	return t
}

// pick jumps to the case that the cell asks for, among those from first on.
func (gen *generator) pick(t jumpTable, first int) {
	const entry = int(Dword)
	gen.about(t.List[first].If, t.List[first].If.Span, t.Cell)
	index := RDX.As(gen.cellSize)
	gen.rt.LoadCell(RDX, gen.cell(t.Cell))
	if value := t.List[first].Value; value != 0 {
		gen.Do(SUB, index, gen.immediate(value))
	}
	if t.Step != 1 {
		gen.Do(NEG, index)
	}
	gen.Do(CMP, RDX, Imm(t.Index(len(t.List)-1)-t.Index(first)))
	gen.Jump(JA, t.none)
	gen.rt.LoadAddress(RAX, t.table)
	gen.Do(LEA, RDX, Mem(Unsized, RAX, entry*int(t.Index(first)+1)).Indexed(RDX, entry))
	gen.Do(MOVSXD, RAX, Mem(Dword, RDX, -entry))
	gen.Do(ADD, RAX, RDX)
	gen.Do(JMP, RAX)
}

// chain generates cases that follow each other. One that changes the cell may pick a later one.
func (gen *generator) chain(cases ir.Cases) {
	t := gen.newJumpTable(cases)
	gen.pick(t, 0)
	for i, c := range t.List {
		gen.join(t.labels[i])
		switch gen.list(c.If.Then); {
		case i == len(t.List)-1:
		case ir.Uses(c.If.Then, t.Cell):
			gen.pick(t, i+1)
		default:
			gen.Jump(JMP, t.none)
		}
	}
	gen.join(t.none)
}

// nest generates cases that each lie inside the one before.
func (gen *generator) nest(cases ir.Cases) {
	t := gen.newJumpTable(cases)
	gen.pick(t, 0)
	gen.join(t.none)
	last := len(t.List) - 1
	gen.list(t.List[last].If.Then)
	var done Label // of the cases so far, until something follows them
	for i := last; i >= 0; i-- {
		if done == 0 {
			done = gen.Label("end_if")
		}
		gen.Jump(JMP, done)
		gen.join(t.labels[i])
		if gen.list(t.List[i].If.Else); i == 0 || len(t.List[i-1].If.Then) > 1 {
			gen.join(done)
			done = 0
		}
		if i > 0 {
			gen.list(t.List[i-1].If.Then[1:])
		}
	}
}
