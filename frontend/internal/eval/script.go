package eval

// The cheapest head start: a script needs no preparing.

import (
	"context"

	"bfx/internal/core/ir"
)

type scriptRun struct {
	*dryRun
	script ir.Script
	tape   []uint64
}

// OnScript is a head start that takes a few steps for each command.
func OnScript(p *ir.Program) HeadStart {
	const slice, extraCommands = 1 << 14, 1 << 12
	m, limits := p.Machine, p.Algebra.Limits
	return func(ctx context.Context, preview Preview) *Finish {
		i, at, ok := 0, min(m.Start, limits.EvalWindow), true
		r := scriptRun{newDryRun(m, limits, preview), p.Script, make([]uint64, at+min(m.Tape-m.Start, limits.EvalWindow))}
		for steps := limits.HeadStart * (len(r.script) + extraCommands); ok && steps > 0 && r.goesOn(ctx); steps -= slice {
			if i, at, ok = r.run(i, at, slice); ok && r.script[i].Op == ir.Finish {
				return &r.Finish
			}
		}
		return nil
	}
}

// run takes about so many steps from the command at i, with the pointer at a cell.
func (r *scriptRun) run(i, at, steps int) (next, cell int, ok bool) {
	script, tape, mask := r.script, r.tape, r.machine.Mask()
	for ; steps > 0 && script[i].Op != ir.Finish; i, steps = i+1, steps-1 {
		c := &script[i]
		if at += int(c.Move); uint(at) >= uint(len(tape)) {
			return i, at, false
		}
		switch value := tape[at]; c.Op {
		case ir.Add:
			tape[at] = (value + uint64(c.Arg)) & mask
		case ir.Open:
			if value == 0 {
				i += int(c.Arg)
			}
		case ir.Close:
			if value != 0 {
				i += int(c.Arg)
			}
		case ir.OpenMultiply:
			if tape[at] = 0; value != 0 && c.Arg > 2 && !r.multiply(i, at, value) {
				return i, at, false
			}
			i += int(c.Arg)
		case ir.Output:
			r.Output = append(r.Output, byte(value))
		case ir.Input:
			if tape[at], ok = r.get(value); !ok {
				return i, at, false
			}
		default:
			return i, at, false
		}
	}
	return i, at, true
}

func (r *scriptRun) multiply(i, counter int, value uint64) (onTape bool) {
	trips, cell, mask := value*uint64(-r.script.CounterStep(i)), counter, r.machine.Mask()
	for _, c := range r.script[i+1 : r.script.Partner(i)] {
		if cell += int(c.Move); uint(cell) >= uint(len(r.tape)) {
			return false
		} else if cell != counter {
			r.tape[cell] = (r.tape[cell] + trips*uint64(c.Arg)) & mask
		}
	}
	return true
}
