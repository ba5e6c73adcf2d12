package opt

// multiplies closes loops that only add constants:
//
//	loop p[0] { p[0] -= 1, p[1] += 3 }   =>   p[1] += 3*p[0], p[0] = 0
//
// A skipped loop multiplies by zero, so the stores need no condition. Its checks do: they stay
// behind an If, because a skipped loop touches nothing. See analysis/multiplies.go for the others that get one.

import (
	"math/bits"
	"slices"

	"bfx/frontend/internal/parse"
	"bfx/internal/core/ir"
)

const onlyAdds = "it only adds constants, so it is a multiply or a clear"

func (o *optimizer) multiplies(nodes []ir.Node) []ir.Node {
	return o.rewriteLoops(nodes, ir.Multiplied, onlyAdds, o.multiply)
}

// clears is the part of multiplies that always makes code smaller.
func (o *optimizer) clears(nodes []ir.Node) []ir.Node {
	return o.rewriteLoops(nodes, ir.Multiplied, "it only clears its cell", func(loop *ir.Loop) ([]ir.Node, bool) {
		if cells := ir.EffectsOf(loop).Cells; cells.Lo != cells.Hi {
			return nil, false
		}
		closed, ok := o.multiply(loop)
		return closed, ok && !ir.EffectsOf(closed...).Has(ir.Repeats)
	})
}

func (o *optimizer) multiply(loop *ir.Loop) ([]ir.Node, bool) {
	if ir.EffectsOf(loop.Body...).Traits&^ir.Faults != 0 {
		return nil, false
	}
	var checks []ir.Node
	var adds ir.Stores // in no order
	var step uint64
	for _, n := range loop.Body {
		switch n := n.(type) {
		case *ir.Check:
			// The loop's own cell was checked before the loop.
			checks = append(checks, stepsOutside(n, ir.Range{Lo: loop.Cell, Hi: loop.Cell})...)
		case *ir.Block:
			for _, store := range n.Stores {
				amount, ok := store.Addend()
				switch {
				case !ok:
					return nil, false
				case store.Cell == loop.Cell:
					step += amount
				default:
					adds = append(adds, store)
				}
			}
		default:
			return nil, false
		}
	}

	counter := o.g.Cell(loop.Cell)
	iterations, endless := o.tripCountToZero(loop.Origin, counter, step)
	out := ir.NewSequence(o.g, 1)
	out.Append(checks...)
	out.Append(endless...)
	if iterations != nil {
		for _, add := range adds {
			out.Append(o.assign(loop.Origin, add.Cell, o.g.Add(o.g.Cell(add.Cell), o.g.Scale(iterations, add.Value.Const)))...)
		}
		out.Append(o.assign(loop.Origin, loop.Cell, o.g.Const(0))...)
	}
	if checks == nil && iterations != nil && (adds == nil || o.bare.Has(loop.Span)) {
		return out.Nodes(), true
	}
	return list(ir.When(loop.Origin, counter, out.Nodes()...)), true
}

// multiplyAt is what -O1 makes of the script's loop at i, on cell, if that only adds constants. It has no bound on
// the loop's width, so the builder asks here before it lets any loop stay.
func (b *builder) multiplyAt(i, cell int, checked bool) (closed []ir.Node, ok bool) {
	commands := b.script[i:b.script.After(i)]
	if !b.multiplies || slices.ContainsFunc(commands[1:len(commands)-1], func(c ir.Command) bool { return c.Op != ir.Add }) {
		return nil, false
	}
	program := *b.program
	program.Machine.Unchecked = program.Machine.Unchecked || !checked
	nodes, _ := parse.Commands(&program, commands, ir.Command{Op: ir.Finish}, cell-int(commands[0].Move), ir.NoCells.With(cell))
	loop, ok := lastOf(nodes).(*ir.Loop)
	if !ok || len(nodes) > 1 {
		return nil, false
	}
	if closed, ok = ir.Try(b.g, func() ([]ir.Node, bool) { return b.optimizer.multiply(loop) }); ok {
		b.remarks.becameBy("multiplies", loop.Span, ir.Multiplied, onlyAdds)
	}
	return closed, ok
}

// tripCountToZero counts how often step must be added to counter to reach zero.
// An even step misses zero from some values; endless is the code that hangs on
// those. A step of 0 misses from all, and has no count.
func (o *optimizer) tripCountToZero(origin ir.Origin, counter *ir.Expr, step uint64) (iterations *ir.Expr, endless []ir.Node) {
	g, hang := o.g, &ir.Hang{Origin: origin}
	if step &= g.Mask; step == 0 {
		return nil, list(hang)
	}
	// With -step = odd << twos, solve iterations*odd = counter>>twos in bits-twos bits.
	twos := bits.TrailingZeros64(step)
	inverse := g.Inverse((-step & g.Mask) >> twos)
	if twos == 0 {
		return g.Scale(counter, inverse), nil
	}
	power := g.Const(1 << twos)
	return g.Div(g.Scale(counter, inverse), power), list(ir.When(origin, g.Mod(counter, power), hang))
}
