package verify

// Where no regions are made, commands become nodes with every bracket still in its place.

import (
	"slices"

	"bfx/internal/core/ir"
)

// Folded tests the straight code between each two brackets against the nodes that it has become.
func (v *Verifier) Folded(list []ir.Node) {
	if v == nil {
		return
	}
	f := folded{Verifier: v}
	f.list(list)
	f.reach(len(v.program.Script)-1, 0)
}

// folded is the straight code since the last bracket: its first command, the cell that it starts on, and its nodes.
type folded struct {
	*Verifier
	first, from int
	made        []ir.Node
}

func (f *folded) list(list []ir.Node) {
	for _, n := range list {
		switch typed := n.(type) {
		case *ir.Loop:
			f.bracket(typed.Cell)
			f.list(typed.Body)
			f.bracket(typed.Cell)
		case *ir.Begin:
			f.bracket(typed.Cell)
		case *ir.End:
			f.bracket(typed.Cell)
		case *ir.If: // a loop whose body comes to nothing
			cell, _ := typed.OnCell()
			f.bracket(cell)
			f.bracket(cell)
		default:
			f.made = append(f.made, n)
		}
	}
}

func (f *folded) bracket(cell int) {
	f.reach(f.first+slices.IndexFunc(f.program.Script[f.first:], func(c ir.Command) bool { return c.Op >= ir.OpenMultiply }), cell)
}

func (f *folded) reach(end, cell int) {
	next := f.program.Script[end]
	w := f.fromCommands(f.first, end, next, f.from, cell, f.made)
	if w.premise = onTape(ir.NoCells.With(f.from)); next.Op == ir.Finish {
		for _, side := range []*code{&w.before, &w.after} {
			work := *side
			*side = func(r *run) { work(r); r.pointer = r.origin } // nobody sees where it ends
		}
	}
	f.test(w)
	f.first, f.from, f.made = end+1, cell, nil
}
