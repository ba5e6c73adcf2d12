package backend_test

import (
	"slices"

	"bfx/internal/core/ir"
	"bfx/internal/core/machine"
)

// oracle runs a sketch's nodes, as plainly as it can be done.
type oracle struct {
	tape          []uint64
	mask          uint64
	pointer       int
	input, output []byte
	steps         int
}

func newOracle(m machine.Machine, input []byte) *oracle {
	return &oracle{tape: make([]uint64, m.Tape), mask: m.Mask(), pointer: m.Start, input: input}
}

// judges reports whether the run has stayed short, and well clear of the tape's edges.
func (o *oracle) judges() bool {
	const margin, mostSteps = 300, 20_000
	return o.steps < mostSteps && o.pointer >= margin && o.pointer < len(o.tape)-margin
}

func (o *oracle) goesOn(cell int, stop uint64) bool {
	o.steps++
	return o.judges() && o.tape[o.pointer+cell] != stop
}

func (o *oracle) run(nodes []ir.Node) {
	for _, n := range nodes {
		if !o.judges() {
			return
		}
		switch n := n.(type) {
		case *ir.Check:
		case *ir.Move:
			o.pointer += n.By
		case *ir.Read:
			if o.tape[o.pointer+n.Cell] = 0; len(o.input) > 0 {
				o.tape[o.pointer+n.Cell], o.input = uint64(o.input[0]), o.input[1:]
			}
		case *ir.Write:
			o.output = append(o.output, byte(o.tape[o.pointer+n.Cell]))
		case *ir.Print:
			o.output = append(o.output, n.Text...)
		case *ir.Loop:
			for o.goesOn(n.Cell, 0) {
				o.run(n.Body)
			}
		case *ir.Scan:
			for o.goesOn(n.Cell, n.Target) {
				o.pointer += n.Stride
			}
		case *ir.Sweep:
			for ; o.goesOn(n.Cell, 0); o.pointer += n.Stride {
				o.run(n.Body)
			}
		case *ir.If:
			if slices.ContainsFunc(n.Tests, func(t ir.Test) bool { return t.Value.Eval(o.tape, o.pointer, o.mask) == 0 != t.Zero }) {
				o.run(n.Else)
			} else {
				o.run(n.Then)
			}
		default:
			var values []uint64
			for _, store := range n.(*ir.Block).Stores {
				values = append(values, store.Value.Eval(o.tape, o.pointer, o.mask))
			}
			for i, store := range n.(*ir.Block).Stores {
				o.tape[o.pointer+store.Cell] = values[i]
			}
		}
	}
}
