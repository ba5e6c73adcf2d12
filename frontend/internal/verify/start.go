package verify

// Compile-time evaluation replaces the start of a run by its result. That has only one
// tape to start from, so the old program must pass through the very state that the new
// one starts in, and the two must go on alike.

import (
	"slices"

	"bfx/frontend/internal/analysis"
	"bfx/internal/core/ir"
)

// Evaluated tests what a program has been made by running so many steps of it. It then had this input of its own.
func (v *Verifier) Evaluated(old, made []ir.Node, input string, steps int) {
	const fuelForStep, further, trials = 16, 4000, 2
	if v == nil {
		return
	}
	p, w := v.program, between(old, made)
	v.traced = [2][]ir.Node{old, made}
	w.premise.value = func(int) analysis.Interval { return analysis.Exactly(0) }
	w.live, w.after = func(int) bool { return false }, func(r *run) { r.resume(made, len(input)-len(p.Machine.Input)) }
	for number := 0; number < trials && v.fault == nil && v.ctx.Err() == nil; number++ {
		t := &v.trial
		t.begin(v, w, number)
		t.origin, t.takesHints, t.hasWholeInput = p.Machine.Start, false, p.Machine.HasInput
		for _, c := range []byte(input) {
			t.input = append(t.input, int(c))
		}
		fresh, passed := t.run(after, w.after, further), p.Start == nil
		hash := v.hashOf(p.Start)
		was := t.run(before, func(r *run) {
			r.watch = func() {
				if !passed && r.hash == hash && len(r.events) == len(p.Start.Output) {
					passed, r.fuel = true, min(r.fuel, fuelForStep*further)
				}
			}
			r.list(old)
		}, fuelForStep*min(steps, 1<<40)+w.size)
		if was.pointer = fresh.pointer; was.ending == undefined || t.isFull() {
			continue
		}
		if difference := t.compare(was, fresh); difference != "" {
			v.report(w.span, "from the start, "+difference)
		} else if !passed && was.ending != outOfFuel && was.ending != babbles {
			v.report(w.span, "it starts from a tape that the old code never has")
		}
	}
}

func (v *Verifier) hashOf(state *ir.State) (hash uint64) {
	if state == nil {
		return 0
	}
	for i, value := range state.Cells {
		place := v.machine.Start + state.First + i
		hash += hashOfCell(place, value) - hashOfCell(place, 0)
	}
	return hash
}

// resume runs the program from its start state, in which so much of its own input has been read.
func (r *run) resume(body []ir.Node, read int) {
	state := r.program.Start
	if state == nil {
		r.list(body)
		return
	}
	for _, c := range state.Output {
		r.say(output, uint64(c))
	}
	for i, value := range state.Cells {
		r.set(state.First+i, value)
	}
	r.pointer, r.reads = r.pointer+state.Pointer, read
	r.list(fromResume(body))
}

// fromResume is the code that runs from the Resume in list on, or nil if it has none.
func fromResume(list []ir.Node) []ir.Node {
	i := slices.IndexFunc(list, func(n ir.Node) bool { return ir.EffectsOf(n).Has(ir.Resumes) })
	if i < 0 {
		return nil
	}
	first, second := ir.Children(list[i])
	inner := slices.Concat(fromResume(first), fromResume(second))
	if _, repeats := list[i].(*ir.Loop); !repeats && inner != nil {
		i++
	}
	return slices.Concat(inner, list[i:])
}
