package facts

// Following the ways through moving loops until the pointer is in one place again.
// Each way gets its own copy of the code in between, so that code must be short,
// except for loops that only one way enters.

import (
	"slices"

	"bfx/frontend/internal/analysis"
	"bfx/internal/core/ir"
)

// way is one way through the code so far.
type way struct {
	at    int
	steps *Steps // where its next step goes
	// changes is what it has done since the ways parted.
	changes analysis.Changes
	// running says that its last step is a Run that ends on at.
	running bool
}

func (w *way) add(steps Steps) {
	w.steps.join(steps)
	w.running = false
}

// idiom is the state of one stretch in which the pointer is in several places.
type idiom struct {
	// parted says that a moving loop before this one could be the first half of an if/else.
	parted  bool
	copied  int // commands that more than one way has run
	entered int // the loop that a way last entered
	heads   ir.Edges
	guessed bool
	flags   []int // the guessed cells that were then not zero
	// branches are the steps at which the ways parted.
	branches []*Step
}

// elseGap is the most commands that stand between the halves of an if/else.
const elseGap = 1

// plausible tells an if/else from code that only meets itself because of a wrong guess.
// A scan out and back does, if its array is guessed to be empty; but an if/else moves
// only one way. A count does, if it is guessed to be a flag; but a flag is soon set back.
func (f *finder) plausible(d *idiom, at, next int) bool {
	const soon = 8
	for _, flag := range d.flags {
		v, cell := f.tape.Get(flag), at
		for _, c := range f.script[next:min(next+soon, len(f.script))] {
			if cell += int(c.Move); c.Op != ir.Add || v.IsZero() {
				break
			} else if cell == flag {
				v = v.Plus(analysis.Exactly(1), uint64(c.Arg), f.tape.All())
			}
		}
		if !v.IsZero() {
			return false
		}
	}
	return !d.guessed || d.heads != ir.BothEdges
}

// list follows the commands from i to the `]` at end, and moves to its cell.
func (f *finder) list(w *way, i, end int) (ok bool) {
	part := f.beginPart(w, i)
	if ok = true; end-i < f.limits.LongLoop {
		for ok && i < end {
			i, ok = f.next(w, i)
		}
	} else {
		s := f.sectioning(w, i)
		for ok && i < end {
			first, cell := i, s.before(w, i)
			if i, ok = f.next(w, i); ok {
				s.followed(w, first, i, cell)
			}
		}
		s.finish(w, end)
	}
	w.at += int(f.script[end].Move)
	ok = ok && f.touch(w.at)
	f.endPart(part, w, end, f.script[end], ok)
	return ok
}

func (f *finder) next(w *way, i int) (next int, ok bool) {
	if f.script[i].Op == ir.Open {
		return f.statement(w, i)
	}
	return f.after(i), f.simple(w, i)
}

// statement follows the loop at i, and then as much as it takes for its ways to meet.
func (f *finder) statement(w *way, i int) (next int, ok bool) {
	part := f.beginPart(w, i)
	next, ok = f.untilWaysMeet(w, i)
	f.endPart(part, w, next, ir.Command{Op: ir.Finish}, ok)
	return next, ok
}

func (f *finder) untilWaysMeet(w *way, i int) (next int, ok bool) {
	d := idiom{entered: -1, parted: i >= f.decided && i <= f.decided+elseGap}
	ways, ok := f.enter(w, i, &d)
	if ways == nil && ok && f.moves(i) {
		f.decided = f.after(i)
	}
	if i = f.after(i); ways == nil || !ok {
		return i, ok && f.plausible(&d, w.at, i)
	}
	for ; slices.ContainsFunc(ways, func(other way) bool { return other.at != ways[0].at }); i = f.after(i) {
		if op := f.script[i].Op; op == ir.Close || op == ir.Finish {
			return i, false
		}
		if ways, ok = f.advance(ways, i, &d); !ok {
			return i, false
		}
	}
	changes := ways[0].changes
	for _, other := range ways[1:] {
		changes = f.tape.Either(changes, other.changes)
	}
	for _, branch := range d.branches {
		branch.Changed = changes
	}
	f.tape.Apply(changes)
	w.at, w.running = ways[0].at, false
	return i, f.plausible(&d, w.at, i)
}

// advance takes every way over the command or loop at i.
func (f *finder) advance(ways []way, i int, d *idiom) ([]way, bool) {
	if f.script[i].Op != ir.Open {
		d.copied += (len(ways) - 1) * (f.after(i) - i)
		return f.each(ways, d, func(w *way) ([]way, bool) { return nil, f.simple(w, i) })
	}
	d.copied++
	return f.each(ways, d, func(w *way) ([]way, bool) { return f.enter(w, i, d) })
}

// each goes on along every way. follow returns the ways that it parts into, if it does.
func (f *finder) each(ways []way, d *idiom, follow func(*way) ([]way, bool)) (next []way, ok bool) {
	f.apart++
	defer func() { f.apart-- }()
	d.parted = true
	for _, w := range ways {
		var parts []way
		w.changes = f.tape.Try(func() {
			f.tape.Apply(w.changes)
			parts, ok = follow(&w)
		})
		if f.fuel -= len(w.changes); !ok {
			return nil, false
		}
		if parts == nil {
			next = append(next, w)
		}
		for _, part := range parts {
			part.changes = f.tape.Try(func() { f.tape.Apply(w.changes); f.tape.Apply(part.changes) })
			next = append(next, part)
		}
	}
	return next, len(next) <= f.limits.Ways && d.copied <= f.limits.Copied
}

// part adds a Branch on whether cell holds value, and returns the way on which it does not, and the other.
func (f *finder) part(w *way, i, cell int, value uint64, d *idiom) (unequal, equal way) {
	w.add(f.one(Step{Kind: Branch, Cell: cell, Value: value, From: i}))
	branch := w.steps.last
	d.branches = append(d.branches, branch)
	unequal = way{at: w.at, steps: &branch.Then}
	if value == 0 {
		unequal.changes = f.tape.Try(func() { f.tape.AssumeNonZero(cell) })
	}
	return unequal, way{at: w.at, steps: &branch.Else, changes: f.tape.Try(func() { f.tape.Set(cell, analysis.Exactly(value)) })}
}

// movingPass takes w, which is on the loop's cell, over a pass that ends somewhere
// else, and on to the loop's next test.
func (f *finder) movingPass(w *way, i int, pass way, d *idiom, passes int) ([]way, bool) {
	d.heads |= ir.LeadingEdge(pass.at - w.at)
	again := func(w *way) ([]way, bool) { return f.test(w, i, d, passes+1) }
	if f.tape.Get(w.at).NonZero() {
		f.tape.Apply(pass.changes)
		w.add(*pass.steps)
		w.at = pass.at
		return again(w)
	}
	taken, skipped := f.part(w, i, w.at, 0, d)
	taken.add(*pass.steps)
	taken.at, taken.changes = pass.at, pass.changes
	ways, ok := f.each([]way{taken}, d, again)
	return append(ways, skipped), ok
}
