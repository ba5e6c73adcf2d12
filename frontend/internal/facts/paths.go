package facts

// Following the paths through moving loops until the pointer is in one place again.
// Each path gets its own copy of the code in between, so that code must be short,
// except for loops that only one path enters.

import (
	"slices"

	"bfx/frontend/internal/analysis"
	"bfx/internal/core/ir"
)

// path is one way through the code so far.
type path struct {
	at    int
	steps *Steps // where its next step goes
	// changes is what it has done since the paths forked.
	changes analysis.Changes
	// running says that its last step is a Run that ends on at.
	running bool
}

func (w *path) add(steps Steps) {
	w.steps.join(steps)
	w.running = false
}

// divergence is the state of some commands over which the pointer is in several places.
type divergence struct {
	// forked says that a moving loop before this one could be the first half of an if/else.
	forked  bool
	copied  int // commands that more than one path has run
	entered int // the loop that a path last entered
	heads   ir.Edges
	// raised spans the cells that the first moving iteration changed.
	// results are those of them that a later loop was sure to enter on.
	raised     ir.Range
	results    []int
	speculated bool
	flags      []int // the speculated cells that were then not zero
	// branches are the steps at which the paths forked.
	branches []*Step
}

// list follows the commands from i to the `]` at end, and moves to its cell.
func (f *finder) list(w *path, i, end int) (ok bool) {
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

func (f *finder) next(w *path, i int) (next int, ok bool) {
	if f.script[i].Op == ir.Open {
		return f.statement(w, i)
	}
	return f.after(i), f.simple(w, i)
}

// statement follows the loop at i, and then as much as it takes for its paths to meet.
func (f *finder) statement(w *path, i int) (next int, ok bool) {
	part := f.beginPart(w, i)
	if next, ok = f.after(i), f.fixedWalk(w, i); ok {
		f.saw(i, Walked)
	} else {
		next, ok = f.untilPathsMeet(w, i)
	}
	f.endPart(part, w, next, ir.Command{Op: ir.Finish}, ok)
	return next, ok
}

func (f *finder) untilPathsMeet(w *path, i int) (next int, ok bool) {
	d := divergence{entered: -1, forked: i >= f.decided && i <= f.decided+elseGap, raised: ir.NoCells}
	if d.forked {
		d.raised = f.raised
	}
	paths, ok := f.enter(w, i, &d)
	if stayed := d.entered == i && d.heads == 0; paths == nil && ok && f.moves(i) && !stayed {
		f.decided, f.raised = f.after(i), d.raised
	}
	if i = f.after(i); paths == nil || !ok {
		return i, ok && f.plausible(&d, w.at, i)
	}
	for ; slices.ContainsFunc(paths, func(other path) bool { return other.at != paths[0].at }); i = f.after(i) {
		if op := f.script[i].Op; op == ir.Close || op == ir.Finish {
			return i, false
		}
		if paths, ok = f.advance(paths, i, &d); !ok {
			return i, false
		}
	}
	changes := paths[0].changes
	for _, other := range paths[1:] {
		changes = f.tape.Either(changes, other.changes)
	}
	for _, branch := range d.branches {
		branch.Changed = changes
	}
	f.tape.Apply(changes)
	w.at, w.running = paths[0].at, false
	return i, f.plausible(&d, w.at, i)
}

// advance takes every path over the command or loop at i.
func (f *finder) advance(paths []path, i int, d *divergence) ([]path, bool) {
	if f.script[i].Op != ir.Open {
		d.copied += (len(paths) - 1) * (f.after(i) - i)
		return f.each(paths, d, func(w *path) ([]path, bool) { return nil, f.simple(w, i) })
	}
	d.copied++
	return f.each(paths, d, func(w *path) ([]path, bool) { return f.enter(w, i, d) })
}

// each goes on along every path. follow returns the paths that it forks into, if it does.
func (f *finder) each(paths []path, d *divergence, follow func(*path) ([]path, bool)) (next []path, ok bool) {
	f.apart++
	defer func() { f.apart-- }()
	d.forked = true
	for _, w := range paths {
		var parts []path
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
	return next, len(next) <= f.limits.Forks && d.copied <= f.limits.Copied
}

// fork adds a Branch on whether cell holds value, and returns the path on which it does not, and the other.
func (f *finder) fork(w *path, i, cell int, value uint64, d *divergence) (unequal, equal path) {
	w.add(f.one(Step{Kind: Branch, Cell: cell, Value: value, From: i}))
	branch := w.steps.last
	d.branches = append(d.branches, branch)
	unequal = path{at: w.at, steps: &branch.Then}
	if value == 0 {
		unequal.changes = f.tape.Try(func() { f.tape.AssumeNonZero(cell) })
	}
	return unequal, path{at: w.at, steps: &branch.Else, changes: f.tape.Try(func() { f.tape.Set(cell, analysis.Exactly(value)) })}
}

func (f *finder) landsOnKnown(iteration path) bool {
	if i := slices.IndexFunc(iteration.changes, func(c analysis.Change) bool { return c.Cell == iteration.at }); i >= 0 {
		return iteration.changes[i].Proved
	}
	return f.tape.Value(iteration.at).Proved
}

// movingIteration takes w, which is on the loop's cell, over an iteration that ends somewhere
// else, and on to the loop's next test.
func (f *finder) movingIteration(w *path, i int, iteration path, d *divergence, iterations int) ([]path, bool) {
	d.heads |= ir.LeadingEdge(iteration.at - w.at)
	if d.raised.With(w.at) == d.raised && iterations == 0 && f.tape.Get(w.at) == analysis.Exactly(1) {
		d.results = append(d.results, w.at)
	}
	if d.raised.Empty() {
		for _, c := range iteration.changes {
			if c.Cell != w.at {
				d.raised = d.raised.With(c.Cell)
			}
		}
	}
	again := func(w *path) ([]path, bool) { return f.test(w, i, d, iterations+1) }
	// Only paths that meet show a speculation to be plausible, so one is forked off even if it is never taken.
	if f.tape.Get(w.at).NonZero() && (d.forked || iterations > 0 || f.landsOnKnown(iteration)) {
		f.tape.Apply(iteration.changes)
		w.add(*iteration.steps)
		w.at = iteration.at
		return again(w)
	}
	taken, skipped := f.fork(w, i, w.at, 0, d)
	taken.add(*iteration.steps)
	taken.at, taken.changes = iteration.at, iteration.changes
	paths, ok := f.each([]path{taken}, d, again)
	return append(paths, skipped), ok
}
