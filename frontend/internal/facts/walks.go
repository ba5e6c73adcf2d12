package facts

// Many programs find a variable by scanning along markers that never change, or by counting
// their way to a constant index. Such a walk has a fixed length, and comes down to a move:
//
//	[>>>]                 =>   move +12     if p[0], p[3], p[6] and p[9] are 1, and p[12] is 0
//	+++[[>>>+<<<-]>>>-]   =>   move +9      if p[0], p[3], p[6] and p[9] are 0
//
// A cell that is not known is speculated to be as predicted.

import (
	"slices"

	"bfx/frontend/internal/analysis"
)

// fixedWalk follows the loop at i as one. If it is none, nothing has changed.
func (f *finder) fixedWalk(w *path, i int) bool {
	cell, expected := w.at+int(f.script[i].Move), f.predictions.of(i).walk
	if !f.near(cell) || f.shapes[i]&strides == 0 || expected == nil && !f.tape.Get(cell).NonZero() {
		return false
	}
	before, used := f.region, f.inUse()
	if expected != nil {
		if f.expectWalk(i, cell, expected); f.asRehearsed(w, i, cell, expected) {
			return true
		}
	}
	walk, trips, ok := f.newPath(cell), 0, false
	changes := f.tape.Try(func() { trips, ok = f.walkToEnd(&walk, i) })
	changes = slices.DeleteFunc(changes, func(c analysis.Change) bool { return isConst(c) && c.Value == f.tape.Value(c.Cell) })
	folds := !slices.ContainsFunc(changes, isUnknown)
	switch {
	case !ok, expected != nil && trips != expected.trips, !folds && !f.isWorthUnrolling(i, trips, changes),
		expected == nil && trips <= f.limits.MovingIterations: // it may be half of an if/else
		f.restore(before)
		f.free(used)
		return false
	case folds:
		used.changes = f.tape.Room.Used
		f.free(used)
		w.add(f.one(Step{Kind: Walk, Cell: cell, From: i, Changed: changes}))
	default:
		w.add(*walk.steps)
	}
	f.tape.Apply(changes)
	w.at, f.region.HasLoops = walk.at, true
	return true
}

// asRehearsed takes a walk's result from the rehearsal, if it is proved to meet the same constants.
func (f *finder) asRehearsed(w *path, i, cell int, walk *walkSeen) bool {
	if !walk.isClosed || f.walkFuel <= 0 || slices.ContainsFunc(walk.cells, func(c cellSeen) bool { return !f.touch(cell + int(c.offset)) }) {
		return false
	}
	if f.walkFuel -= len(walk.cells) / 4; !walk.isClosedOn(f.tape, cell) {
		return false
	}
	changes := analysis.Changes(f.tape.Room.Take(len(walk.result)))
	for k, c := range walk.result {
		changes[k] = analysis.Change{Cell: cell + c.Cell, Value: c.Value}
	}
	if f.tape.Apply(changes); len(changes) > 0 {
		w.add(f.one(Step{Kind: Walk, Cell: cell, From: i, Changed: changes}))
	}
	w.at, w.running, f.region.HasLoops = cell+walk.distance, false, true
	return true
}

func isConst(c analysis.Change) bool { return c.Proved && c.IsConst() }

func isUnknown(c analysis.Change) bool { return !isConst(c) }

// isWorthUnrolling accepts a short walk, and one that only carries a few values along, of which the builder leaves little.
func (f *finder) isWorthUnrolling(i, trips int, changes analysis.Changes) bool {
	commands, unknown := trips*int(f.script[i].Arg), 0
	for _, c := range changes {
		if isUnknown(c) {
			unknown++
		}
	}
	return commands <= f.limits.Copied || unknown <= f.limits.Columns && commands <= f.limits.Unrolled
}

// walkToEnd follows iterations for as long as their tests are known.
func (f *finder) walkToEnd(w *path, i int) (trips int, ok bool) {
	end, fuel := f.script.Partner(i), f.fuel
	defer func() { f.fuel = fuel }() // a walk has its own
	for ; f.walkFuel > 0 && f.touch(w.at); trips++ {
		if v := f.tape.Get(w.at); !v.NonZero() {
			return trips, v.IsZero()
		}
		w.running = false
		for k := i + 1; k < end; k = f.after(k) {
			if !f.simple(w, k) {
				return trips, false
			}
		}
		w.at, f.walkFuel = w.at+int(f.script[end].Move), f.walkFuel-(end-i)
	}
	return trips, false
}
