package eval

// A short program can end before it is compiled. A script needs no preparing, so `run` tries it
// on another core, with no effect on the outside. Such a run is given up at anything unusual.

import (
	"context"

	"bfx/internal/core/ir"
	"bfx/internal/core/machine"
)

// HeadStart is such a run. It shares nothing that the compiler changes. If the program
// soon ends well, it returns all the output, and how many bytes it has read from outside.
type HeadStart func(context.Context, Peek) (output []byte, read int, ok bool)

// Peek returns the start of a program's input without using it up: more than so many
// bytes, or else all that there will be. If it can do neither, it reports false.
type Peek func(beyond int) (input []byte, ok bool)

type scriptRun struct {
	script        ir.Script
	machine       machine.Machine
	tape          []uint64
	peek          Peek
	input, output []byte
	reads         int // which may go past the end
	read          int // from outside
}

// OnScript prepares a run that takes a few steps for each command.
func OnScript(p *ir.Program) HeadStart {
	const slice, extraCommands = 1 << 14, 1 << 12
	r, limits := &scriptRun{script: p.Script, machine: p.Machine, input: []byte(p.Machine.Input)}, p.Algebra.Limits
	return func(ctx context.Context, peek Peek) (output []byte, read int, ok bool) {
		i, at := 0, min(r.machine.Start, limits.EvalWindow)
		r.peek, r.tape = peek, make([]uint64, at+min(r.machine.Tape-r.machine.Start, limits.EvalWindow))
		for steps := limits.HeadStart * (len(r.script) + extraCommands); steps > 0 && ctx.Err() == nil && len(r.output) <= limits.EvalOutput; steps -= slice {
			if i, at, ok = r.run(i, at, slice); !ok || r.script[i].Op == ir.Finish {
				return r.output, r.read, ok
			}
		}
		return nil, 0, false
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
			r.output = append(r.output, byte(value))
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

// get is `,` on a cell that holds old.
func (r *scriptRun) get(old uint64) (value uint64, ok bool) {
	if r.reads == len(r.input) && !r.machine.HasInput {
		if r.input, ok = r.peek(r.reads); !ok {
			return 0, false
		}
	}
	if r.reads++; r.reads > len(r.input) {
		_, noticedAt := r.machine.EOFNotice()
		return r.machine.AtEOF(old), !r.machine.NoticesEOF || r.reads-len(r.input) < noticedAt
	}
	if !r.machine.HasInput {
		r.read = r.reads
	}
	return uint64(r.input[r.reads-1]), true
}
