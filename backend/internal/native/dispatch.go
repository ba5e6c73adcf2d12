package native

// Ifs that compare one cell with many constants become one jump through a table. A processor learns a pattern
// of such jumps less well than one of branches. So cases that the ifs would soon have reached are still found by comparing.

import (
	. "bfx/asm/x86"
	"bfx/internal/core/ir"
)

// jumpTable has a label for each case. Other values go to none.
type jumpTable struct {
	*generator
	ir.Cases
	table, none Label // there is no table for a few cases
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
	if len(cases.List) > gen.g.Limits.ComparedCases {
		t.table = gen.Offsets(gen.Label("cases"), targets)
	}
	return t
}

// compare jumps to a case if the cell asks for it.
func (t jumpTable) compare(i int) {
	t.about(t.List[i].If, t.List[i].If.Span, t.Cell)
	t.compareCell(t.Cell, t.List[i].Value)
	t.Jump(JE, t.labels[i])
}

// loadIndex puts in rdx how many steps the cell is from the case first.
func (t jumpTable) loadIndex(first int) {
	t.about(t.List[first].If, t.List[first].If.Span, t.Cell)
	index := RDX.As(t.cellSize)
	t.rt.LoadCell(RDX, t.cell(t.Cell))
	if value := t.List[first].Value; value != 0 {
		t.Do(SUB, index, t.immediate(value))
	}
	if t.Step != 1 {
		t.Do(NEG, index)
	}
}

// jumpThroughTable goes to the case for that index.
func (t jumpTable) jumpThroughTable(first int) {
	const entry = int(Dword)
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
	pick := func(first int) { t.loadIndex(first); t.jumpThroughTable(first) }
	if t.table == 0 {
		pick = t.compareAll()
	} else {
		pick(0)
	}
	for i, c := range t.List {
		t.join(t.labels[i])
		switch t.list(c.If.Then); {
		case i == len(t.List)-1:
		case ir.Uses(c.If.Then, t.Cell):
			pick(i + 1)
		default:
			t.Jump(JMP, t.none)
		}
	}
	t.land(t.none)
}

// compareAll generates a chain's comparisons. The result generates a jump back among them.
func (t jumpTable) compareAll() (goOn func(first int)) {
	tests := make([]Label, len(t.List))
	for i := range t.List {
		if i > 0 && ir.Uses(t.List[i-1].If.Then, t.Cell) {
			tests[i] = t.Label("next_case")
			t.join(tests[i])
		}
		t.compare(i)
	}
	t.Jump(JMP, t.none)
	return func(first int) { t.Jump(JMP, tests[first]) }
}

// nest generates cases that each lie inside the one before. They go out of line, so that leaving the nest takes no jump for each.
func (t jumpTable) nest() {
	compareFirst := func(count int) {
		for i := range count {
			t.compare(i)
		}
	}
	if t.table == 0 {
		compareFirst(len(t.List))
	} else {
		early, count := t.Label("early_case"), t.g.Limits.ComparedCases
		t.loadIndex(0)
		t.Do(CMP, RDX, Imm(t.Index(count)))
		t.Jump(JB, early)
		t.later(early, func() {
			compareFirst(count)
			t.Jump(JMP, t.none)
		})
		t.jumpThroughTable(0)
	}
	t.join(t.none)
	last := len(t.List) - 1
	t.list(t.List[last].If.Then)
	for i := last; i >= 0; i-- {
		done := t.labels[i]
		if arm := t.List[i].If.Else; len(arm) > 0 {
			done = t.Label("end_if")
			t.later(t.labels[i], func() {
				t.list(arm)
				t.Jump(JMP, done)
			})
		}
		if t.join(done); i > 0 {
			t.list(t.List[i-1].If.Then[1:])
		}
	}
}
