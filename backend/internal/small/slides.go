package small

// Sliding a guarded tape's window takes a signal and two copies, as long as some thousands of
// instructions. So guarded code is only for a program that needs about as long to get from one end to the other.

import (
	"bfx/internal/core/ir"
	"bfx/runtime"
)

// slidesSeldom reports that in each outermost loop, at least one way across the tape is by many short steps.
func slidesSeldom(p *ir.Program) bool {
	const fewestSteps, longestStep = 512, 64 // bytes
	between, slides := runtime.BetweenEnds(p.Machine)
	first, open, width := 0, 0, p.Machine.CellBytes()
	for i, n := range p.Body {
		switch n.(type) {
		case *ir.Begin:
			open++
		case *ir.End:
			open--
		default:
		}
		if open > 0 {
			continue
		}
		if statement := p.Body[first : i+1]; slides && ir.EffectsOf(statement...).Has(ir.Repeats) {
			t := movement{cells: ir.NoCells, strides: ir.NoCells.With(0)}
			t.follow(statement, 0)
			if (t.cells.Hi-t.cells.Lo)*width > between/2 || min(-t.strides.Lo, t.strides.Hi)*width > min(longestStep, between/fewestSteps) {
				return false
			}
		}
		first = i + 1
	}
	return true
}

// movement is how far some code gets without repeating anything, and how far one iteration of any loop moves.
type movement struct{ cells, strides ir.Range }

// follow returns where nodes end if they start on a cell, and skip their loops.
func (t *movement) follow(nodes []ir.Node, at int) (end int) {
	var begun []int
	for _, n := range nodes {
		switch n := n.(type) {
		case *ir.Move:
			at += n.By
		case *ir.Begin:
			begun = append(begun, at)
		case *ir.End:
			t.strides, begun = t.strides.With(at-begun[len(begun)-1]), begun[:len(begun)-1]
		default:
			if effects := ir.EffectsOf(n); !effects.Has(ir.Moves) {
				t.cells = t.cells.Union(effects.Cells.Shift(at))
				continue
			}
			first, second := ir.Children(n)
			ends := ir.NoCells.With(t.follow(first, at)).With(t.follow(second, at))
			t.strides = t.strides.Union(ends.Shift(-at))
		}
		t.cells = t.cells.With(at)
	}
	return at
}
