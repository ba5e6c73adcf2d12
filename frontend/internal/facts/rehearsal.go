package facts

// A rehearsal follows the program from its start, as the finder does. But it need prove
// nothing, so it keeps the pointer's place: where a walk's test is unknown, it makes up a
// length. It needs no input, and reaches code that a run would take long to get to.

import (
	"cmp"
	"slices"

	"bfx/frontend/internal/analysis"
	"bfx/internal/core/ir"
)

// little is as many commands as the arm of a short if/else has.
const little = 64

type rehearsal struct {
	script ir.Script
	shapes []shape
	// madeUp is how many iterations a walk makes on tests that are not known.
	madeUp int
	near   ir.Range // the pointer is lost if it leaves this

	tape            *analysis.Tape
	places          []place // from near.Lo on
	at              int
	fuel, spareFuel int
	lost            bool
	varies          map[visit][]int // the cells that a loop changes

	seen      predictions
	imagining bool
	watcher
}

// place is what last happened to a cell: the multiply that added to it, and the walk that touched it.
type place struct{ feeder, walk int32 }

// visit is a loop, and the cell that it tests.
type visit struct{ loop, cell int }

func newRehearsal(p *ir.Program, shapes []shape, onTape ir.Range, madeUp int) *rehearsal {
	limits := p.Algebra.Limits
	r := &rehearsal{
		script: p.Script, shapes: shapes, madeUp: madeUp,
		near: ir.Range{Lo: max(onTape.Lo, -limits.EvalWindow), Hi: min(onTape.Hi, limits.EvalWindow)},
		tape: analysis.NewTape(p.Algebra.Mask), varies: map[visit][]int{},
	}
	r.places, r.replays, r.tape.Fresh = make([]place, r.near.Hi-r.near.Lo+1), map[walkStart]replay{}, true
	r.fuel, r.spareFuel = min(limits.WalkEffort*len(p.Script), limits.Rehearsed), limits.WalkEffort*len(p.Script)
	r.seen.pages = make([]*loopsSeen, len(r.script)/len(loopsSeen{})+1)
	return r
}

// program returns what it has seen of the statements that it got through.
func (r *rehearsal) program() predictions {
	for i := 0; r.script[i].Op != ir.Finish && r.goesOn(); {
		if i = r.statement(i); r.goesOn() {
			r.seen.end, r.tape.Room.Used = i, analysis.Level{}
		}
	}
	for _, loop := range r.seen.each() {
		loop.walk = cmp.Or(loop.walk, loop.imagined)
	}
	return r.seen
}

func (r *rehearsal) goesOn() bool { return r.fuel > 0 && !r.lost }

// arrive moves to the cell of the command at i, and reports whether the rehearsal goes on.
func (r *rehearsal) arrive(i int) bool {
	c := &r.script[i]
	r.at, r.fuel = r.at+int(c.Move), r.fuel-1
	if r.lost = r.lost || r.at < r.near.Lo || r.at > r.near.Hi || r.shapes[i]&deep != 0; !r.goesOn() {
		return false
	}
	if r.watching {
		r.touch(r.at, c.Op >= ir.Open)
	} else if c.Op == ir.OpenMultiply || c.Op == ir.Open {
		b := r.seen.at(i)
		b.sighting, b.feeder = b.and(r.look(r.at)), r.places[r.at-r.near.Lo].feeder
	}
	return true
}

func (r *rehearsal) commands(i, end int) {
	for i < end && r.goesOn() {
		i = r.statement(i)
	}
}

func (r *rehearsal) body(loop int) {
	end := r.script.Partner(loop)
	r.seen.at(loop).entered = true
	r.commands(loop+1, end)
	r.arrive(end)
}

func (r *rehearsal) statement(i int) (next int) {
	switch c := &r.script[i]; {
	case !r.arrive(i):
	case c.Op == ir.Add:
		r.tape.Add(r.at, analysis.Exactly(1), uint64(c.Arg))
	case c.Op == ir.Input:
		r.tape.Set(r.at, r.tape.All())
	case c.Op == ir.OpenMultiply:
		r.multiply(i)
	case c.Op == ir.Open:
		if second, ok := r.secondHalf(i); ok {
			return r.ifElse(i, second)
		}
		r.imagine(i)
		r.loop(i)
	}
	return r.script.After(i)
}

func (r *rehearsal) multiply(i int) {
	cell := r.at
	for _, c := range r.script[i+1 : r.script.Partner(i)] {
		if cell += int(c.Move); cell < r.near.Lo || cell > r.near.Hi {
			r.lost = r.lost || r.watching
			continue
		}
		r.touch(cell, false)
		r.places[cell-r.near.Lo].feeder = int32(i)
	}
	r.places[r.at-r.near.Lo].feeder, r.fuel = 0, r.fuel-int(r.script[i].Arg)
	r.tape.Multiply(r.script, i, r.at)
}

// secondHalf is the loop that could be the else of one at i, whose test is unknown.
func (r *rehearsal) secondHalf(i int) (second int, ok bool) {
	if v := r.tape.Get(r.at); v.IsZero() || v.NonZero() || r.shapes[i]&moves == 0 {
		return 0, false
	}
	second = r.script.After(i)
	for last := second + elseGap; second < last && r.script[second].Op == ir.Add; {
		second++
	}
	return second, r.shapes[second]&moves != 0
}

// ifElse also takes the path that skips the first loop, unless that would do much again.
func (r *rehearsal) ifElse(first, second int) (next int) {
	start, next, fuel := r.at, r.script.After(first), 0
	rest := func() {
		if r.commands(r.script.After(first), second); r.arrive(second) {
			r.loop(second)
		}
	}
	taken := r.tape.Try(func() {
		if r.loop(first); r.at != start {
			next, fuel = r.script.After(second), r.fuel
			rest()
		}
	})
	if end := r.at; r.goesOn() && next > second && fuel-r.fuel <= little {
		skipped := r.tape.Try(func() {
			r.at = start
			r.tape.Set(start, analysis.Exactly(0))
			r.loop(first)
			rest()
		})
		if r.at == end && !r.lost {
			taken = r.tape.Either(taken, skipped)
		}
		r.at, r.lost = end, false
	}
	r.tape.Apply(taken)
	return next
}

// imagine looks once into a long loop that is skipped, in case it is entered on values that were not foreseen.
func (r *rehearsal) imagine(i int) {
	if r.shapes[i]&(moves|strides) != moves || int(r.script[i].Arg) <= little || r.seen.at(i).entered || !r.tape.Get(r.at).IsZero() {
		return
	}
	start, outer := r.at, r.imagining
	r.imagining = true
	r.tape.Try(func() {
		r.tape.Set(start, r.tape.All())
		r.loop(i)
	})
	r.at, r.imagining, r.lost = start, outer, false
}

func (r *rehearsal) loop(i int) {
	switch {
	case r.shapes[i]&strides != 0:
		r.watch(i)
	case r.tape.Get(r.at).IsZero():
	case r.stays(i):
		r.tape.Set(r.at, analysis.Exactly(0))
	default:
		r.walk(i)
	}
}

// stays follows a loop until no more cells turn out to vary. If the loop walks on, it does nothing, and reports false.
func (r *rehearsal) stays(i int) bool {
	start, used := r.at, r.tape.Room.Used
	defer func() { r.tape.Room.Used = used }()
	for round := 1; ; round++ {
		var ends bool
		changes := r.tape.Try(func() {
			if r.seen.at(i).repeats {
				for _, cell := range r.varies[visit{i, start}] {
					r.tape.Set(cell, r.tape.All())
				}
			}
			r.tape.AssumeNonZero(start)
			r.body(i)
			ends = r.tape.Get(r.at).IsZero()
		})
		// What grows with every round is cut off at a made-up size too.
		switch r.fuel -= len(changes); {
		case r.at != start && !ends && round == 1:
			r.at = start
			return false
		case r.at == start && !ends && r.widen(i, changes) && round < 3+r.madeUp && r.goesOn():
			continue
		case r.at == start && !r.tape.Get(start).NonZero():
			changes = r.tape.Either(changes, nil)
		}
		r.tape.Apply(changes)
		return true
	}
}

// widen notes the cells that an iteration has changed, and reports whether any is news.
func (r *rehearsal) widen(i int, changes analysis.Changes) (widened bool) {
	old := r.varies[visit{i, r.at}]
	all := old
	for _, c := range changes {
		if was := r.tape.Get(c.Cell); was.Join(c.Interval) != was {
			if _, found := slices.BinarySearch(old, c.Cell); !found {
				all = append(all, c.Cell)
			}
		}
	}
	slices.Sort(all)
	r.varies[visit{i, r.at}], r.seen.at(i).repeats = all, true
	return len(all) > len(old)
}

// walk follows a moving loop to its end, and reports whether every test was known.
func (r *rehearsal) walk(i int) (trips int, isKnown bool) {
	madeUp, isKnown := r.madeUp, true
	if isScan(r.script, i) {
		madeUp, trips = 2*(madeUp-1), r.overMarkers(int(r.script[i+1].Move)) // none, or two
	}
	for v := r.tape.Get(r.at); !v.IsZero() && r.goesOn(); v = r.tape.Get(r.at) {
		if !v.NonZero() {
			if isKnown, madeUp = false, madeUp-1; madeUp < 0 {
				break
			}
			r.tape.AssumeNonZero(r.at)
		}
		from := r.at
		if r.body(i); r.at == from {
			break
		}
		trips++
	}
	r.tape.Set(r.at, analysis.Exactly(0))
	r.seen.at(i).walked = r.seen.at(i).walked || trips > 1
	return trips, isKnown
}
