package facts

// A race counts several cells towards zero, and leaves by another way as soon as
// one gets there. That way may end on another cell, or spoil the flags that kept
// the loop in place, so no fact holds at the head of every pass. But all passes
// before the last do the same:
//
//	[->-[>]<<]   =>   leap by min(p[0], p[1] - 1); if p[0] { the last pass, with p[1] == 1 }

import (
	"slices"

	"bfx/frontend/internal/analysis"
	"bfx/internal/core/ir"
)

// race follows the loop at i as a race. If it is none, nothing has changed.
func (f *finder) race(w *way, i int, d *idiom) ([]way, bool) {
	if !f.moves(i) || f.after(i)-i > f.limits.RaceBody {
		return nil, false
	}
	before, trial := f.region, *d
	leap, ok := f.streak(w.at, i)
	var ways []way
	start := f.newWay(w.at)
	if ok {
		start.add(f.one(Step{Kind: Leap, Cell: w.at, From: i, Race: leap}))
		leap := start.steps.First
		ways, ok = f.each([]way{start}, &trial, func(w *way) ([]way, bool) { return f.finish(w, leap, &trial) })
	}
	if !ok {
		f.unguess(len(before.Zeros))
		f.region = before
		return nil, false
	}
	w.add(*start.steps)
	*d = trial
	return ways, true
}

// outcome is a test on a streak, and the way that the streak went there.
type outcome struct {
	Term
	zero bool
}

// streak follows a pass on which every cell that may be other than zero is so.
func (f *finder) streak(cell, i int) (leap *Race, ok bool) {
	leap = &Race{}
	gain := func(cell int) *uint64 {
		at := slices.IndexFunc(leap.Gains, func(t Term) bool { return t.Cell == cell })
		if at < 0 {
			at, leap.Gains = len(leap.Gains), append(leap.Gains, Term{Cell: cell})
		}
		return &leap.Gains[at].Amount
	}
	all := f.tape.All()
	value := func(t Term) analysis.Interval { return f.tape.Get(t.Cell).Plus(analysis.Exactly(1), t.Amount, all) }
	tests, at, end := []outcome{{Term: Term{Cell: cell}}}, cell, f.script.Partner(i)
	for next, steps := i+1, 0; ; next, steps = next+1, steps+1 {
		c := f.script[next]
		if at += int(c.Move); steps > f.limits.RaceBody || !f.touch(at) {
			return nil, false
		}
		if next == end {
			break
		}
		switch c.Op {
		case ir.Add:
			*gain(at) += uint64(c.Arg)
		case ir.Open, ir.OpenMultiply, ir.Close:
			if len(tests) > 1 {
				f.guess(at)
			}
			test := outcome{Term: Term{at, *gain(at)}}
			test.zero = value(test.Term).IsZero()
			if tests = append(tests, test); test.zero == (c.Op != ir.Close) {
				next = f.script.Partner(next)
			}
		default:
			return nil, false
		}
	}
	for _, test := range tests {
		switch step, v := *gain(test.Cell)&all.Hi, value(test.Term); {
		case v.IsZero() != test.zero: // a later guess has contradicted the way taken
			return nil, false
		case step == 0 && (test.zero || v.NonZero()):
		case (step == 1 || step == all.Hi) && !test.zero:
			if distance := (Distance{test.Term, step}); !slices.Contains(leap.Distances, distance) {
				leap.Distances = append(leap.Distances, distance)
			}
		default:
			return nil, false
		}
	}
	leap.Gains = slices.DeleteFunc(leap.Gains, func(t Term) bool { return t.Amount&all.Hi == 0 })
	small := len(leap.Gains) <= f.limits.Stores && 2*len(leap.Distances) <= f.limits.ExprSize
	return leap, at == cell && len(leap.Distances) > 1 && small
}

// finish parts w by which cell won the race, and requires one more pass to end the loop.
func (f *finder) finish(w *way, leap *Step, d *idiom) (ways []way, ok bool) {
	for _, gain := range leap.Gains {
		f.tape.Set(gain.Cell, f.tape.All())
	}
	var ended []way
	rest := *w
	for k, distance := range leap.Distances {
		value, winner := -distance.Amount&f.tape.All().Hi, rest
		if k < len(leap.Distances)-1 {
			earlier := rest.changes
			rest, winner = f.part(&winner, leap.From, distance.Cell, value, d)
			rest.changes = f.tape.Try(func() { f.tape.Apply(earlier); f.tape.Apply(rest.changes) })
			winner.changes = earlier
		}
		winner.changes = f.tape.Try(func() { f.tape.Apply(winner.changes); f.tape.Set(distance.Cell, analysis.Exactly(value)) })
		if distance.Cell == leap.Cell && value == 0 {
			ended = append(ended, winner)
		} else {
			ways = append(ways, winner)
		}
	}
	end := f.script.Partner(leap.From)
	for i := leap.From + 1; i < end; i = f.after(i) {
		if ways, ok = f.advance(ways, i, d); !ok {
			return nil, false
		}
	}
	ways, ok = f.each(ways, d, func(w *way) ([]way, bool) {
		if w.at, w.running = w.at+int(f.script[end].Move), false; !f.touch(w.at) {
			return nil, false
		}
		f.guess(w.at)
		return nil, f.tape.Get(w.at).IsZero()
	})
	return append(ways, ended...), ok
}
