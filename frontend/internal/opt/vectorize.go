package opt

// vectorize marks the scans and sweeps that can go a vector at a time, once they have proved long:
//
//	sweep p[0] by +2 { p[0] -= 1, p[1] += p[3] }   =>   sweep p[0] by +2 (vector) { ... }
//
// A vector must hold at least two strides. A sweep also needs iterations that do
// not depend on each other, and that only add cells and constants; see ir.Record.

import (
	"slices"

	"bfx/internal/core/ir"
)

func (o *optimizer) vectorize(nodes []ir.Node) []ir.Node {
	width := o.program.Machine.CellBytes()
	return annotate(nodes, func(n ir.Node) ir.Node {
		switch n := n.(type) {
		case *ir.Scan:
			if abs(n.Stride)*width <= ir.MaxVectorStride {
				return edited(n, func(n *ir.Scan) { n.Vector = true })
			}
		case *ir.Sweep:
			if ir.MaxVectorStride%(abs(n.Stride)*width) != 0 || n.MayStopShort() {
				break
			}
			if record := o.recordOf(n); record != nil {
				return edited(n, func(n *ir.Sweep) { n.Vector = record })
			}
		default:
		}
		return n
	})
}

// recordOf returns nil unless a sweep's stores lie within one stride, and each is a
// constant plus cells that no earlier iteration has written.
func (o *optimizer) recordOf(n *ir.Sweep) *ir.Record {
	block, ok := lastOf(n.Body).(*ir.Block)
	if !ok || len(n.Body) != 1 {
		return nil
	}
	first, cells := block.Stores[0].Cell, abs(n.Stride)
	if block.Stores[len(block.Stores)-1].Cell >= first+cells {
		return nil
	}
	record := &ir.Record{First: first - n.Cell, Constants: make([]uint64, cells)}
	for i := range cells {
		value := o.g.After(block.Stores, o.g.Cell(first+i))
		record.Constants[i] = value.Const
		for _, term := range value.Terms {
			from := term.Factors[0]
			if term.Coef != 1 || len(term.Factors) != 1 || from.Kind != ir.CellAtom || writtenEarlier(block.Stores, from.Cell, n.Stride) {
				return nil
			}
			distance := from.Cell - (first + i)
			j := slices.IndexFunc(record.Summands, func(s ir.Summand) bool { return s.Distance == distance })
			if j < 0 {
				j, record.Summands = len(record.Summands), append(record.Summands, ir.Summand{Distance: distance, Mask: make([]uint64, cells)})
			}
			record.Summands[j].Mask[i] = o.g.Mask
		}
	}
	if len(record.Summands) > ir.MaxSummands {
		return nil
	}
	return record
}

func writtenEarlier(stores ir.Stores, cell, stride int) bool {
	return slices.ContainsFunc(stores, func(s ir.Store) bool { return ir.InColumn(s.Cell, cell+stride, stride) })
}
