package facts

// A countdown is a loop with several induction variables, which leaves by another path
// as soon as one of them is zero. That path may end on another cell, or spoil the flags that
// kept the loop in place, so no fact holds at the head of every iteration. But all
// iterations before the last do the same:
//
//	[->-[>]<<]   =>   min(p[0], p[1] - 1) iterations at once; if p[0] { the last, with p[1] == 1 }

import (
	"slices"

	"bfx/frontend/internal/analysis"
	"bfx/internal/core/ir"
)

// countdown follows the loop at i as one. If it is none, nothing has changed.
func (f *finder) countdown(w *path, i int, d *divergence) ([]path, bool) {
	if f.shapes[i]&(moves|strides) != moves || f.after(i)-i > f.limits.CountdownBody {
		return nil, false
	}
	before, trial := f.region, *d
	inductions, ok := f.steadyIteration(w.at, i)
	var paths []path
	start := f.newPath(w.at)
	if ok {
		start.add(f.one(Step{Kind: Countdown, Cell: w.at, From: i, Inductions: inductions}))
		step := start.steps.First
		paths, ok = f.each([]path{start}, &trial, func(w *path) ([]path, bool) { return f.finish(w, step, &trial) })
	}
	if !ok {
		f.restore(before)
		return nil, false
	}
	w.add(*start.steps)
	*d = trial
	return paths, true
}

// outcome is a test in a steady iteration, and how it came out.
type outcome struct {
	Term
	zero bool
}

// steadyIteration follows an iteration on which every cell that may be other than zero is so.
func (f *finder) steadyIteration(cell, i int) (inductions *Inductions, ok bool) {
	inductions = &Inductions{}
	increment := func(cell int) *uint64 {
		at := slices.IndexFunc(inductions.Increments, func(t Term) bool { return t.Cell == cell })
		if at < 0 {
			at, inductions.Increments = len(inductions.Increments), append(inductions.Increments, Term{Cell: cell})
		}
		return &inductions.Increments[at].Amount
	}
	all := f.tape.All()
	value := func(t Term) analysis.Interval { return f.tape.Get(t.Cell).Plus(analysis.Exactly(1), t.Amount, all) }
	tests, at, end := []outcome{{Term: Term{Cell: cell}}}, cell, f.script.Partner(i)
	for next, steps := i+1, 0; ; next, steps = next+1, steps+1 {
		c := f.script[next]
		if at += int(c.Move); steps > f.limits.CountdownBody || !f.touch(at) {
			return nil, false
		}
		if next == end {
			break
		}
		switch c.Op {
		case ir.Add:
			*increment(at) += uint64(c.Arg)
		case ir.Open, ir.OpenMultiply, ir.Close:
			if len(tests) > 1 {
				f.speculate(at)
			}
			test := outcome{Term: Term{at, *increment(at)}}
			test.zero = value(test.Term).IsZero()
			if tests = append(tests, test); test.zero == (c.Op != ir.Close) {
				next = f.script.Partner(next)
			}
		default:
			return nil, false
		}
	}
	for _, test := range tests {
		switch step, v := *increment(test.Cell)&all.Hi, value(test.Term); {
		case v.IsZero() != test.zero: // a later speculation has contradicted the path taken
			return nil, false
		case step == 0 && (test.zero || v.NonZero()):
		case (step == 1 || step == all.Hi) && !test.zero:
			if exit := (Exit{test.Term, step}); !slices.Contains(inductions.Exits, exit) {
				inductions.Exits = append(inductions.Exits, exit)
			}
		default:
			return nil, false
		}
	}
	inductions.Increments = slices.DeleteFunc(inductions.Increments, func(t Term) bool { return t.Amount&all.Hi == 0 })
	small := len(inductions.Increments) <= f.limits.Stores && 2*len(inductions.Exits) <= f.limits.ExprSize
	return inductions, at == cell && len(inductions.Exits) > 1 && small
}

// finish forks w by which cell reached zero first, and requires one more iteration to end the loop.
func (f *finder) finish(w *path, loop *Step, d *divergence) (paths []path, ok bool) {
	for _, increment := range loop.Increments {
		f.tape.Set(increment.Cell, f.tape.All())
	}
	var ended []path
	rest := *w
	for k, exit := range loop.Exits {
		value, first := -exit.Amount&f.tape.All().Hi, rest
		if k < len(loop.Exits)-1 {
			earlier := rest.changes
			rest, first = f.fork(&first, loop.From, exit.Cell, value, d)
			rest.changes = f.tape.Try(func() { f.tape.Apply(earlier); f.tape.Apply(rest.changes) })
			first.changes = earlier
		}
		first.changes = f.tape.Try(func() { f.tape.Apply(first.changes); f.tape.Set(exit.Cell, analysis.Exactly(value)) })
		if exit.Cell == loop.Cell && value == 0 {
			ended = append(ended, first)
		} else {
			paths = append(paths, first)
		}
	}
	end := f.script.Partner(loop.From)
	for i := loop.From + 1; i < end; i = f.after(i) {
		if paths, ok = f.advance(paths, i, d); !ok {
			return nil, false
		}
	}
	paths, ok = f.each(paths, d, func(w *path) ([]path, bool) {
		if w.at, w.running = w.at+int(f.script[end].Move), false; !f.touch(w.at) {
			return nil, false
		}
		f.speculate(w.at)
		return nil, f.tape.Get(w.at).IsZero()
	})
	return append(paths, ended...), ok
}
