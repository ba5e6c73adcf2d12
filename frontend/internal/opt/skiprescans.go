package opt

// skipRescans lets a scan skip what the loop before it has just crossed:
//
//	[>>]+[<<]   =>   bookmark 0; scan by +2; p[0] = 1; scan by -2, skipping to bookmark 0
//
// A walk crosses only cells that are not zero. If nothing writes
// them, a scan back along the same column cannot stop among them, so it goes
// on from where the first loop began.

import (
	"slices"

	"bfx/frontend/internal/analysis"
	"bfx/internal/core/ir"
)

const (
	// maxLead bounds the steps that a scan takes before it is among those cells.
	maxLead = 3
)

func (o *optimizer) skipRescans(nodes []ir.Node) []ir.Node {
	var out []ir.Node
	pending := map[int]*ir.Scan{} // by the index of the scan that it replaces
	slot := 0
	for i, n := range nodes {
		if scan, ok := pending[i]; ok {
			n = scan
		}
		if cell, stride, ok := o.crossesColumn(n); ok {
			if gap, scan := o.scanBack(nodes[i+1:], cell, stride, slot); scan != nil {
				pending[i+1+gap] = scan
				at := len(out)
				if seek, ok := lastOf(out).(*ir.Seek); ok && seek.Span == n.Source() && seek.Deferral == nil {
					at-- // it makes the loop's first iterations
				}
				out = slices.Insert(out, at, ir.Node(&ir.Bookmark{Origin: ir.Origin{Span: n.Source()}, Cell: cell, Slot: slot}))
				// n may itself be a scan that has yet to use the previous bookmark.
				slot = (slot + 1) % ir.BookmarkSlots
			}
		}
		if first, second := ir.Children(n); first != nil && ir.EffectsOf(n).Has(ir.Moves) {
			n = ir.WithChildren(n, o.skipRescans(first), o.skipRescans(second))
		}
		out = append(out, n)
	}
	if slices.Equal(out, nodes) {
		return nodes
	}
	return out
}

// crossesColumn reports whether n moves over non-zero cells and leaves them so.
func (o *optimizer) crossesColumn(n ir.Node) (cell, stride int, ok bool) {
	switch n := n.(type) {
	case *ir.Scan:
		return n.Cell, n.Stride, n.Target == 0
	case *ir.Loop:
		work, stride, ok := ir.FixedStride(n.Body)
		if !ok || stride == 0 {
			return 0, 0, false
		}
		// What an iteration stores ahead is tested before it is crossed.
		return n.Cell, stride, !o.mayZeroColumn(work, n.Cell, -stride)
	default:
		return 0, 0, false
	}
}

// mayZeroColumn reports whether nodes may leave a zero in cell, cell+stride,
// cell+2*stride and so on.
func (o *optimizer) mayZeroColumn(nodes []ir.Node, cell, stride int) bool {
	w := o.WritesOf(nodes)
	return w.Everything || slices.ContainsFunc(w.Cells, func(x analysis.Write) bool {
		return ir.InColumn(x.Cell, cell, stride) && (x.Kind == analysis.BecomesUnknown || x.Value == 0)
	})
}

// scanBack finds the scan that returns over a loop which has just ended on
// cell. It returns that scan with its Rescan, and the nodes that come between.
func (o *optimizer) scanBack(after []ir.Node, cell, stride, slot int) (gap int, rescan *ir.Scan) {
	for gap < min(len(after), o.limits.RescanGap) && !ir.EffectsOf(after[gap]).Has(ir.Moves) {
		gap++
	}
	if gap == len(after) {
		return 0, nil
	}
	scan, ok := after[gap].(*ir.Scan)
	if !ok || scan.Stride != -stride || scan.Target != 0 || (scan.Cell-cell)%stride != 0 {
		return 0, nil
	}
	lead := (scan.Cell-cell)/stride + 1
	if lead > maxLead || o.mayZeroColumn(after[:gap], cell-stride, -stride) {
		return 0, nil
	}
	return gap, &ir.Scan{Origin: scan.Origin, Cell: scan.Cell, Stride: scan.Stride, Rescan: &ir.Rescan{Slot: slot, Lead: lead}}
}
