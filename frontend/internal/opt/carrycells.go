package opt

// carryCells finds a walk's loop-carried values: the cells that one iteration writes and the next reads.
//
//	sweep p[0] by +2 { p[3] += p[1] }   =>   sweep p[0] by +2 (carry p[1]) { p[3] += p[1] }
//
// They are still stored, but the next iteration takes them from registers, and need not wait for memory.

import (
	"slices"

	"bfx/internal/core/ir"
)

func (o *optimizer) carryCells(nodes []ir.Node) []ir.Node {
	return annotate(nodes, func(n ir.Node) ir.Node {
		switch n := n.(type) {
		case *ir.Loop:
			if work, stride, fixed := ir.FixedStride(n.Body); fixed && stride != 0 {
				if carried := o.carriedCells(work, n.Cell, stride); carried != nil {
					return edited(n, func(n *ir.Loop) { n.Carried = carried })
				}
			}
		case *ir.Sweep:
			if carried := o.carriedCells(n.Body, n.Cell, n.Stride); carried != nil {
				return edited(n, func(n *ir.Sweep) { n.Carried = carried })
			}
		default:
		}
		return n
	})
}

func (o *optimizer) carriedCells(work []ir.Node, tested, stride int) (carried []int) {
	work = withGuardsPassed(work)
	if effects := ir.EffectsOf(work...); effects.Size > o.limits.Carrying || effects.Has(ir.Repeats|ir.DoesIO) {
		return nil
	}
	read, inherited := []int{tested}, []int(nil)
	for _, n := range work {
		if block, ok := n.(*ir.Block); ok {
			for _, store := range block.Stores {
				if read = append(read, store.Value.Cells...); !store.Value.IsConst() {
					inherited = append(inherited, store.Cell-stride)
				}
			}
		} else if sum, ok := runningSum(n, stride); ok {
			read, inherited = append(read, sum), append(inherited, sum)
		}
	}
	for _, cell := range inherited {
		if len(carried) < ir.MaxCarried && slices.Contains(read, cell) && !slices.Contains(carried, cell) {
			carried = append(carried, cell)
		}
	}
	return carried
}

// runningSum matches an If that only hands on the cell that it tests.
func runningSum(n ir.Node, stride int) (cell int, ok bool) {
	branch, ok := n.(*ir.If)
	if !ok || len(branch.Then) != 1 || len(branch.Else) > 0 {
		return 0, false
	}
	cell, onCell := branch.OnCell()
	block, isBlock := branch.Then[0].(*ir.Block)
	if !onCell || !isBlock {
		return 0, false
	}
	next := block.Stores.Value(cell + stride)
	return cell, next != nil && next.Reads(cell)
}

func withGuardsPassed(nodes []ir.Node) (usual []ir.Node) {
	for _, n := range nodes {
		if guard, ok := n.(*ir.Guard); ok {
			usual = append(usual, guard.Fast...)
		} else {
			usual = append(usual, n)
		}
	}
	return usual
}
