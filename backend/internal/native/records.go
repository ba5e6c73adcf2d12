package native

import (
	"slices"

	"bfx/internal/core/ir"
	"bfx/runtime"
)

// recordOf matches a sweep that vectors can do: its stores lie within one
// stride, and each is a constant plus cells that no earlier iteration has written.
func (gen *generator) recordOf(n *ir.Sweep) (record runtime.Record, ok bool) {
	if len(n.Body) != 1 || !runtime.CanSweep(gen.strideBytes(n.Stride)) {
		return record, false
	}
	block, ok := n.Body[0].(*ir.Block)
	if !ok {
		return record, false
	}
	first, cells := block.Stores[0].Cell, max(n.Stride, -n.Stride)
	if block.Stores[len(block.Stores)-1].Cell >= first+cells {
		return record, false
	}
	record = runtime.Record{First: first - n.Cell, Constants: make([]uint64, cells)}
	for i := range cells {
		value := gen.g.After(block.Stores, gen.g.Cell(first+i))
		record.Constants[i] = value.Const
		for _, term := range value.Terms {
			from := term.Factors[0]
			if term.Coef != 1 || len(term.Factors) != 1 || from.Kind != ir.CellAtom || writtenEarlier(block.Stores, from.Cell, n.Stride) {
				return record, false
			}
			distance := from.Cell - (first + i)
			j := slices.IndexFunc(record.Summands, func(s runtime.Summand) bool { return s.Distance == distance })
			if j < 0 {
				j, record.Summands = len(record.Summands), append(record.Summands, runtime.Summand{Distance: distance, Mask: make([]uint64, cells)})
			}
			record.Summands[j].Mask[i] = gen.g.Mask
		}
	}
	return record, len(record.Summands) <= runtime.MaxSummands
}

func writtenEarlier(stores ir.Stores, cell, stride int) bool {
	return slices.ContainsFunc(stores, func(s ir.Store) bool { return ir.InColumn(s.Cell, cell+stride, stride) })
}
