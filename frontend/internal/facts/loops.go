package facts

import "bfx/frontend/internal/analysis"

// enter follows the loop at i. It returns the paths that w forks into, if it does.
func (f *finder) enter(w *path, i int, d *divergence) ([]path, bool) {
	w.at, w.running = w.at+int(f.script[i].Move), false
	f.region.HasLoops = true
	if !f.touch(w.at) {
		return nil, false
	}
	return f.test(w, i, d, 0)
}

// test goes on from a test of the loop at i, which has made this many iterations, each of which moved.
func (f *finder) test(w *path, i int, d *divergence, iterations int) ([]path, bool) {
	if d.forked && f.moves(i) && f.speculate(w.at) {
		if d.speculated = true; !f.tape.Get(w.at).IsZero() {
			d.flags = append(d.flags, w.at)
		}
	}
	if f.tape.Get(w.at).IsZero() {
		f.saw(i, Skipped)
		return nil, f.shapes[i]&deep == 0 // even unused, it could not be part of a fallback
	}
	if f.saw(i, Entered); d.entered == i {
		d.copied += f.after(i) - i
	}
	if d.entered = i; f.shapes[i]&walks != 0 || iterations > f.limits.MovingIterations || d.copied > f.limits.Copied || f.fuel < 0 {
		return nil, false
	}
	if paths, ok := f.countdown(w, i, d); ok {
		return paths, true
	}
	return f.iterations(w, i, d, iterations)
}

func (f *finder) iterations(w *path, i int, d *divergence, iterations int) ([]path, bool) {
	if _, repeats := f.varies[i]; repeats {
		return nil, f.repeat(w, i)
	}
	before := f.inUse()
	iteration, last, ok := f.iteration(w.at, i, nil)
	switch {
	case !ok:
		return nil, false
	case iteration.at != w.at:
		return f.movingIteration(w, i, iteration, d, iterations)
	case !last.IsZero():
		f.widen(w.at, i, nil, iteration.changes)
		f.free(before)
		return nil, f.repeat(w, i)
	case f.tape.Get(w.at).NonZero():
		f.tape.Apply(iteration.changes)
		w.add(*iteration.steps)
	default:
		changes := f.tape.Either(iteration.changes, analysis.Changes{{Cell: w.at, Value: analysis.Value{Proved: true}}})
		f.tape.Apply(changes)
		w.add(f.one(Step{Kind: Branch, Cell: w.at, From: i, Then: *iteration.steps, Changed: changes}))
	}
	return nil, true
}

// iteration follows the body of the loop at i once, after the changes in head. It also
// returns what the cell that it ends on holds.
func (f *finder) iteration(cell, i int, head analysis.Changes) (w path, last analysis.Interval, ok bool) {
	w = f.newPath(cell)
	f.inside++
	changes := f.tape.Try(func() {
		f.tape.Apply(head)
		f.tape.AssumeNonZero(cell)
		if ok = f.list(&w, i+1, f.script.Partner(i)); ok {
			last = f.tape.Get(w.at)
		}
	})
	if f.inside--; !ok && f.apart == 0 {
		f.shapes[i] |= walks
	}
	f.fuel -= len(changes)
	w.changes = changes
	return w, last, ok && f.fuel >= 0
}

// repeat follows a loop that stays in place, until what it assumes at its head holds after an iteration.
func (f *finder) repeat(w *path, i int) bool {
	for before := f.inUse(); ; f.free(before) {
		head := analysis.Changes(f.tape.Room.Take(len(f.varies[i])))
		for k, c := range f.varies[i] {
			if c.Cell += w.at; !f.near(c.Cell) {
				return false
			}
			head[k] = c
		}
		head = f.tape.Either(head, nil)
		iteration, _, ok := f.iteration(w.at, i, head)
		if !ok || iteration.at != w.at {
			return false
		}
		if f.widen(w.at, i, head, iteration.changes) {
			continue
		}
		head = f.tape.Either(iteration.changes, nil)
		w.add(f.one(Step{Kind: Loop, Cell: w.at, From: i, Then: *iteration.steps, Changed: head}))
		if f.tape.Get(w.at).NonZero() {
			head = iteration.changes
		}
		f.tape.Apply(head)
		f.tape.Set(w.at, analysis.Exactly(0))
		return true
	}
}

// widen notes each cell that an iteration left outside what head assumed, and reports
// whether there was one. A cell may become a flag, with two values, and after that anything.
func (f *finder) widen(cell, i int, head, after analysis.Changes) (widened bool) {
	old := f.varies[i]
	var merged []analysis.Change
	f.tape.Try(func() {
		f.tape.Apply(head)
		for _, c := range after {
			assumed := f.tape.Value(c.Cell)
			both := assumed.Join(f.tape.Resolved(c).Interval)
			if both == assumed.Interval {
				continue
			}
			if !both.IsFlag() {
				both = f.tape.All()
			}
			lost := analysis.Change{Cell: c.Cell - cell, Value: analysis.Value{Interval: both, Proved: true}}
			for ; len(old) > 0 && old[0].Cell <= lost.Cell; old = old[1:] { // both lists are sorted
				if old[0].Cell < lost.Cell {
					merged = append(merged, old[0])
				}
			}
			merged = append(merged, lost)
		}
	})
	if widened = merged != nil; widened {
		old = append(merged, old...)
	}
	f.varies[i] = old
	return widened
}
