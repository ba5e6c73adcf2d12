package eval

// A short program can end before it is compiled. Running its script needs no preparing,
// and changes nothing outside, so it can be tried while the compiler works.

import (
	"context"

	"bfx/internal/core/ir"
	"bfx/internal/core/machine"
)

// Preview returns the start of a program's input without using it up: more than so many
// bytes, or else all that there will be. If it can do neither, it reports false.
type Preview func(beyond int) (input []byte, ok bool)

// scriptRun is a run that is given up at anything unusual, which the compiled program then deals with.
type scriptRun struct {
	script  ir.Script
	machine *machine.Machine
	tape    []uint64
	preview Preview
	input   []byte
	read    int // which may be past the end
	output  []byte
}

// RunScript returns all the output of a program that soon ends without a fault, and how many bytes it has read.
func RunScript(ctx context.Context, p *ir.Program, preview Preview) (output []byte, read int, ok bool) {
	const slice = 1 << 16
	m, limits := &p.Machine, p.Algebra.Limits
	left := min(m.Start, limits.EvalWindow)
	r := scriptRun{script: p.Script, machine: m, tape: make([]uint64, left+min(m.Tape-m.Start, limits.EvalWindow)), preview: preview}
	i, at := 0, left
	for steps := limits.HeadStart * (len(p.Script) + slice/8); steps > 0 && ctx.Err() == nil && len(r.output) <= limits.EvalOutput; steps -= slice {
		if i, at, ok = r.run(i, at, slice); !ok {
			break
		}
		if p.Script[i].Op == ir.Finish {
			return r.output, min(r.read, len(r.input)), true
		}
	}
	return nil, 0, false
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
			if !r.get(&tape[at]) {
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

func (r *scriptRun) get(cell *uint64) (ok bool) {
	if r.read == len(r.input) {
		if r.input, ok = r.preview(r.read); !ok {
			return false
		}
	}
	if r.read++; r.read <= len(r.input) {
		*cell = uint64(r.input[r.read-1])
		return true
	}
	*cell = r.machine.AtEOF(*cell)
	_, noticedAt := r.machine.EOFNotice()
	return !r.machine.NoticesEOF || r.read-len(r.input) < noticedAt
}
