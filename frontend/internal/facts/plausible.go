package facts

// Which speculations on zeros are worth making. A wrong one is never unsafe, but its region then runs its fallback.

import (
	"bfx/frontend/internal/analysis"
	"bfx/internal/core/ir"
)

const (
	// elseGap is the most commands that stand between the halves of an if/else.
	elseGap = 1
	// soon is the most that stand between an if/else and the use of its flag.
	soon = 8
)

// plausible tells an if/else from code that only meets itself because of a wrong speculation.
// A scan out and back does, if its array is taken to be empty; but an if/else moves in only
// one direction, unless it turns back on a flag that it has raised as its result. A count
// does, if it is taken to be a flag; but a flag is soon set back.
func (f *finder) plausible(d *divergence, at, next int) bool {
	if len(d.results) == 1 && f.isSoonUsedUp(d.results[0], at, next) {
		return true
	}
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
	return !d.speculated || d.heads != ir.BothEdges
}

// isSoonUsedUp reports that a cell holds a truth value, which the commands from i on are about to test.
func (f *finder) isSoonUsedUp(flag, at, i int) bool {
	if v := f.tape.Get(flag); v.IsZero() {
		return false
	}
	for end := i + soon; i < end; i = f.after(i) {
		c := f.script[i]
		if at += int(c.Move); at == flag || c.Op == ir.Open || c.Op >= ir.Close {
			return at == flag && c.Op >= ir.OpenMultiply && c.Op != ir.Finish
		}
	}
	return false
}
