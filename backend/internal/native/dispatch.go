package native

// Ifs that compare one cell with many constants become one jump through a table.

import (
	. "bfx/asm/x86"
	"bfx/internal/core/ir"
)

// jumpTable has a label for each case. Other values go to none.
type jumpTable struct {
	*generator
	ir.Cases
	table, none Label
	labels      []Label
}

func newJumpTable(gen *generator, cases ir.Cases) jumpTable {
	t := jumpTable{generator: gen, Cases: cases, none: gen.Label("no_case")}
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
func (t jumpTable) pick(first int) {
	const entry = int(Dword)
	t.about(t.List[first].If, t.List[first].If.Span, t.Cell)
	index := RDX.As(t.cellSize)
	t.rt.LoadCell(RDX, t.cell(t.Cell))
	if value := t.List[first].Value; value != 0 {
		t.Do(SUB, index, t.immediate(value))
	}
	if t.Step != 1 {
		t.Do(NEG, index)
	}
	t.Do(CMP, RDX, Imm(t.Index(len(t.List)-1)-t.Index(first)))
	t.Jump(JA, t.none)
	t.rt.LoadAddress(RAX, t.table)
	t.Do(LEA, RDX, Mem(Unsized, RAX, entry*int(t.Index(first)+1)).Indexed(RDX, entry))
	t.Do(MOVSXD, RAX, Mem(Dword, RDX, -entry))
	t.Do(ADD, RAX, RDX)
	t.Do(JMP, RAX)
}

// chain generates cases that follow each other. One that changes the cell may pick a later one.
func (t jumpTable) chain() {
	t.pick(0)
	for i, c := range t.List {
		t.join(t.labels[i])
		switch t.list(c.If.Then); {
		case i == len(t.List)-1:
		case ir.Uses(c.If.Then, t.Cell):
			t.pick(i + 1)
		default:
			t.Jump(JMP, t.none)
		}
	}
	t.join(t.none)
}

// nest generates cases that each lie inside the one before.
func (t jumpTable) nest() {
	t.pick(0)
	t.join(t.none)
	last := len(t.List) - 1
	t.list(t.List[last].If.Then)
	var done Label // of the cases so far, until something follows them
	for i := last; i >= 0; i-- {
		if done == 0 {
			done = t.Label("end_if")
		}
		t.Jump(JMP, done)
		t.join(t.labels[i])
		if t.list(t.List[i].If.Else); i == 0 || len(t.List[i-1].If.Then) > 1 {
			t.join(done)
			done = 0
		}
		if i > 0 {
			t.list(t.List[i-1].If.Then[1:])
		}
	}
}
