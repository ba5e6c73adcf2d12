package verify

// A backend picks the case of a dispatch through a table, where the IR has one If after another.

import (
	"bfx/internal/core/ir"
)

// Tables tests each dispatch in the finished program, as a table against its Ifs.
func (v *Verifier) Tables(list []ir.Node) {
	for i := 0; v != nil && i < len(list); {
		length := 1
		if cases, ok := v.program.Algebra.Chain(list[i:]); ok {
			length = len(cases.List)
			v.testTable(list[i:i+length], cases, (*run).chain)
		} else if n, isIf := list[i].(*ir.If); isIf {
			if cases, ok := v.program.Algebra.Nest(n); ok {
				v.testTable(list[i:i+1], cases, (*run).nest)
			}
		}
		for _, n := range list[i : i+length] {
			first, second := ir.Children(n)
			v.Tables(first)
			v.Tables(second)
		}
		i += length
	}
}

func (v *Verifier) testTable(ifs []ir.Node, cases ir.Cases, dispatch func(*run, ir.Cases)) {
	w := between(ifs, nil)
	w.after = func(r *run) {
		r.wish(r.pointer+cases.Cell, cases.List[r.below(len(cases.List))].Value+uint64(r.oneOf(0, 0, 0, 0, 1, -1)))
		dispatch(r, cases)
	}
	v.test(w)
}

// pick is the case that the cell asks for among those from first on, or the number of cases if there is none.
func (r *run) pick(cases ir.Cases, first int) int {
	index := (r.get(cases.Cell)-cases.List[first].Value)*cases.Step&r.mask + cases.Index(first)
	for i := first; i < len(cases.List); i++ {
		if cases.Index(i) == index {
			return i
		}
	}
	return len(cases.List)
}

func (r *run) chain(cases ir.Cases) {
	for i := r.pick(cases, 0); i < len(cases.List); i = r.pick(cases, i+1) {
		if r.list(cases.List[i].If.Then); r.ending != finished || i == len(cases.List)-1 || !ir.Uses(cases.List[i].If.Then, cases.Cell) {
			return
		}
	}
}

func (r *run) nest(cases ir.Cases) {
	i := r.pick(cases, 0)
	if i == len(cases.List) {
		i--
		r.list(cases.List[i].If.Then)
	} else {
		r.list(cases.List[i].If.Else)
	}
	for ; i > 0; i-- {
		r.list(cases.List[i-1].If.Then[1:])
	}
}
