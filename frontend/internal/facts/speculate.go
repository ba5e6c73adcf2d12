package facts

// A region's speculations: cells that it takes to start as zero, or as predicted.

// speculate takes a cell to have started as zero, or as is likely, if that would tell its value.
func (f *finder) speculate(cell int) (speculated bool) {
	v, start := f.tape.Value(cell), int8(0)
	if cell == f.start.At {
		start = f.start.likely
	}
	speculated = !v.Proved && v.IsConst() && len(f.region.Speculations)-f.region.predicted < f.limits.Speculated && f.startsAs(cell, start)
	if speculated && f.inside > 0 {
		f.region.Inner++
	}
	return speculated
}

func (f *finder) startsAs(cell int, start int8) (ok bool) {
	if ok = f.tape.Speculate(cell, start); ok {
		f.region.Speculations = append(f.region.Speculations, Term{cell, uint64(start) & f.tape.All().Hi})
	}
	return ok
}

// restore goes back to the region as it was.
func (f *finder) restore(before Region) {
	f.retract(len(before.Speculations))
	f.region = before
}

// retract takes back all but the first speculations.
func (f *finder) retract(kept int) {
	for _, s := range f.region.Speculations[kept:] {
		f.tape.Retract(s.Cell)
	}
	f.region.Speculations = f.region.Speculations[:kept]
}

// expectWalk speculates on what a walk from cell will meet.
func (f *finder) expectWalk(i, cell int, walk *walkSeen) {
	// A scan along the one array of a short loop may cost next to nothing, since that loop can cache the array's ends.
	mayBeFree := isScan(f.script, i) && f.start.arrayStride != 0 && f.start.arrayStride%int(f.script[i+1].Move) == 0
	if f.inside == 0 && f.apart == 0 && !mayBeFree {
		f.region.walked += len(walk.cells)
	}
	for _, c := range walk.cells {
		if c.isConst {
			f.expect(cell+int(c.offset), c.value)
		}
	}
}

// expect speculates that a cell now holds a value. The test of all such cells must cost
// little more than the walks that are sure to follow it, or a walk that seldom runs would slow the rest.
func (f *finder) expect(cell int, value int8) {
	const free, forEachWalked = 16, 2
	r := &f.region
	if !f.near(cell) || r.predicted >= min(free+forEachWalked*r.walked, f.limits.Predicted) {
		return
	}
	if v := f.tape.Value(cell); !v.Proved && v.IsConst() {
		if start, ok := small(uint64(value)-v.Lo, f.tape.All().Hi); ok && f.touch(cell) && f.startsAs(cell, start) {
			r.predicted++
		}
	}
}
