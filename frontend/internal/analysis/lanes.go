package analysis

// A loop that moves by a fixed stride, as seen from its pointer. The tape then slides
// past in lanes. In each, a pass meets one new cell and leaves one for good, and the
// cells between are a window that stays in place, like those of a balanced loop:
//
//	p[0] = 1, p[2] += p[0] - 1; move +2   =>   meets p[2]; leaves 1; p[0] += p[2] - 1

import (
	"slices"

	"bfx/internal/core/ir"
)

// Lanes returns the columns that a pass uses, or nil if there are too many or too long.
func (a *Analyzer) Lanes(p Path, tested, stride int) (lanes []ir.Lane) {
	use := func(cells ...int) {
		for _, cell := range cells {
			switch i := slices.IndexFunc(lanes, func(l ir.Lane) bool { return (cell-l.Near)%stride == 0 }); {
			case i < 0:
				lanes = append(lanes, ir.Lane{Near: cell, Far: cell})
			case ir.InColumn(cell, lanes[i].Far, stride):
				lanes[i].Far = cell
			case ir.InColumn(lanes[i].Near, cell, stride):
				lanes[i].Near = cell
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
	for _, lane := range lanes {
		window += lane.Depth(stride)
	}
	if window > a.g.Limits.Window || len(lanes) > a.g.Limits.Lanes {
		return nil
	}
	return lanes
}

// LeftBehind is no cell of the tape. It takes what a pass leaves in the lane with this index.
func LeftBehind(lane int) int { return ir.Passes + 1 + lane }

// Slid is what a pass does to the window, under the names that the next pass
// has for it, and what it leaves behind.
func (a *Analyzer) Slid(pass ir.Stores, lanes []ir.Lane, stride int) (slid ir.Stores) {
	after := func(cell int) *ir.Expr { return a.g.After(pass, a.g.Cell(cell)) }
	for i, lane := range lanes {
		for cell := lane.Near; cell != lane.Far; cell += stride {
			slid = slid.Set(ir.Store{Cell: cell, Value: after(cell + stride)})
		}
		slid = slid.Set(ir.Store{Cell: LeftBehind(i), Value: after(lane.Near)})
	}
	return slid
}
