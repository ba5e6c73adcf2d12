package verify

// What the two forms that come before nodes do: a script's commands, and a region's steps.

import (
	"math"

	"bfx/frontend/internal/analysis"
	"bfx/frontend/internal/facts"
	"bfx/internal/core/ir"
)

var noCommand = ir.Command{Op: ir.Finish}

// commands runs a script that starts on the cell from. It ends by arriving at next, whose cell is then called to.
func (r *run) commands(script ir.Script, next ir.Command, from, to int) {
	var c cycle
	r.pointer += from
	for i := 0; i < len(script) && r.spend() && r.arrive(script[i]); i++ {
		switch command := script[i]; command.Op {
		case ir.Add:
			r.add(0, uint64(command.Arg))
		case ir.Input:
			r.read(0)
		case ir.Output:
			r.write(0)
		case ir.Show, ir.Stop:
			r.dump(0)
		case ir.OpenMultiply:
			r.multiply(script, i)
			i = script.Partner(i)
		case ir.Open:
			if !r.enters(0) {
				i = script.Partner(i)
			}
		case ir.Close:
			if r.goesOn(0, 0) {
				r.repeating(&c, i)
				i = script.Partner(i)
			}
		}
	}
	if next.Op != ir.Finish && r.ending == finished {
		r.arrive(next)
	}
	r.pointer -= to
}

// arrive moves to a command's cell, and reports whether the command may run.
func (r *run) arrive(c ir.Command) bool {
	r.pointer = r.wrapped(r.pointer + int(c.Move))
	return !c.Op.NeedsCell(r.machine.Circular) || r.check(0)
}

// multiply makes all the iterations at once, or wide cells would never get to the end of one.
func (r *run) multiply(script ir.Script, open int) {
	start, tripCount := r.pointer, -r.get(0)*uint64(script.CounterStep(open))&r.mask
	for i := open + 1; i < script.Partner(open) && tripCount != 0 && r.arrive(script[i]); i++ {
		r.add(0, tripCount*uint64(script[i].Arg))
		r.saved += float64(tripCount)
	}
	r.pointer = start
}

// steps runs a list of steps as far as last, or to its end if that is nil.
func (r *run) steps(first, last *facts.Step) {
	for step := first; step != nil && r.spend(); step = step.Next {
		if r.step(step); step == last {
			return
		}
	}
}

func (r *run) step(step *facts.Step) {
	switch step.Kind {
	case facts.Run:
		start := r.pointer
		r.commands(r.program.Script[step.From:step.To], noCommand, step.Cell, 0)
		r.pointer = start
	case facts.Branch:
		if r.below(4) == 0 {
			r.wish(r.pointer+step.Cell, step.Value)
		}
		if r.get(step.Cell) == step.Value {
			r.steps(step.Else.First, nil)
		} else {
			r.steps(step.Then.First, nil)
		}
	case facts.Loop:
		for c := (cycle{}); r.keepsPromise(step) && r.enters(step.Cell) && r.spend(); r.steps(step.Then.First, nil) {
			r.repeating(&c, 0)
		}
	case facts.Walk:
		for _, c := range step.Changed {
			r.add(c.Cell, c.Lo-r.get(c.Cell))
		}
	case facts.Section:
		r.steps(step.Then.First, nil)
	case facts.Arrival:
		r.check(step.Cell)
	case facts.Countdown:
		tripCount := uint64(math.MaxUint64)
		for _, d := range step.Exits {
			tripCount = min(tripCount, -(r.get(d.Cell)+d.Amount)*d.Step&r.mask)
		}
		for _, increment := range step.Increments {
			r.add(increment.Cell, tripCount*increment.Amount)
		}
	}
}

// keepsPromise reports whether the cells are as a loop says that they are at each of its tests.
func (r *run) keepsPromise(loop *facts.Step) bool {
	r.fuel -= len(loop.Changed) / 4
	for _, c := range loop.Changed {
		all := analysis.Interval{Hi: r.mask}
		if v := r.piece.Proved(c, all); v != all {
			r.wish(r.pointer+c.Cell, v.Nearest(r.anyValue()))
			r.promised(v.Has(r.get(c.Cell)))
		}
	}
	return r.ending == finished
}
