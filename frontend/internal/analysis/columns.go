package analysis

// A walk, as seen from its pointer. The tape then slides
// past in columns. In each, an iteration meets one new cell and leaves one for good, and the
// cells between are a window that stays in place, like those of a balanced loop:
//
//	p[0] = 1, p[2] += p[0] - 1; move +2   =>   meets p[2]; leaves 1; p[0] += p[2] - 1

import (
	"slices"

	"bfx/internal/core/ir"
)

// Columns returns the columns that an iteration uses, or nil if there are too many or too long.
func (a *Analyzer) Columns(p Path, tested, stride int) (columns []ir.Column) {
	use := func(cells ...int) {
		for _, cell := range cells {
			switch i := slices.IndexFunc(columns, func(l ir.Column) bool { return (cell-l.Near)%stride == 0 }); {
			case i < 0:
				columns = append(columns, ir.Column{Near: cell, Far: cell})
			case ir.InColumn(cell, columns[i].Far, stride):
				columns[i].Far = cell
			case ir.InColumn(columns[i].Near, cell, stride):
				columns[i].Near = cell
			}
		}
	}
	use(tested, tested+stride)
	for _, store := range p.Stores {
		use(store.Cell)
		use(store.Value.Cells...)
	}
	for _, test := range p.Tests {
		use(test.Value.Cells...)
	}
	window := 0
	for _, column := range columns {
		window += column.Depth(stride)
	}
	if window > a.g.Limits.Window || len(columns) > a.g.Limits.Columns {
		return nil
	}
	return columns
}

// LeftBehind is no cell of the tape. It takes what an iteration leaves in the column with this index.
func LeftBehind(column int) int { return ir.TripCount + 1 + column }

// Slid is what an iteration does to the window, under the names that the next iteration
// has for it, and what it leaves behind.
func (a *Analyzer) Slid(iteration ir.Stores, columns []ir.Column, stride int) (slid ir.Stores) {
	after := func(cell int) *ir.Expr { return a.g.After(iteration, a.g.Cell(cell)) }
	for i, column := range columns {
		for cell := column.Near; cell != column.Far; cell += stride {
			slid = slid.Set(ir.Store{Cell: cell, Value: after(cell + stride)})
		}
		slid = slid.Set(ir.Store{Cell: LeftBehind(i), Value: after(column.Near)})
	}
	return slid
}
