package stepper

// Checkpoints lie a gap of steps apart. When they are too many, or take too much
// memory, every other one goes and the gap doubles. So memory is bounded however long the
// run, and a step back costs at most a gap of steps forward.

import (
	"context"
	"maps"
	"slices"
	"sort"

	"bfx/frontend"
)

const (
	firstGap        = 1 << 12
	mostCheckpoints = 512
	mostBytes       = 32 << 20
)

type checkpoint struct {
	frontend.State
	streams
	// edited marks one that no replay could make, since the user changed the tape.
	edited bool
}

type history struct {
	checkpoints []checkpoint
	gap, due    uint64
	recording   bool
}

// Restart goes to the start, and forgets every Set.
func (s *Stepper) Restart() {
	s.it, s.world.streams, s.history = frontend.NewRun(s.tokens, s.machine, &s.world), streams{}, history{gap: firstGap}
	s.keep(false)
}

func (s *Stepper) now() checkpoint {
	c := checkpoint{State: s.it.State, streams: s.world.streams}
	c.Tape = s.it.Tape.Copy()
	return c
}

func (s *Stepper) restore(c *checkpoint) {
	s.it.State, s.world.streams = c.State, c.streams
	s.it.Tape = c.Tape.Copy()
}

func (s *Stepper) keep(edited bool) {
	s.checkpoints = append(s.checkpoints, s.now())
	s.checkpoints[len(s.checkpoints)-1].edited = edited
	if len(s.checkpoints) > mostCheckpoints || s.bytes() > mostBytes {
		s.thin()
	}
	s.due = s.Steps() + s.gap
}

// bytes bounds what the checkpoints take, apart from the pages of the last.
func (s *Stepper) bytes() (total int) {
	const mapEntry = 48
	for i := 1; i < len(s.checkpoints); i++ {
		before, after := &s.checkpoints[i-1].Tape, &s.checkpoints[i].Tape
		replaced := after.Made - before.Made - (after.Pages() - before.Pages())
		total += before.PageBytes()*max(0, min(replaced, before.Pages())) + mapEntry*before.Pages()
	}
	return total
}

func (s *Stepper) thin() {
	last, kept := len(s.checkpoints)-1, s.checkpoints[:0]
	for i, c := range s.checkpoints {
		if i%2 == 0 || i == last || c.edited {
			kept = append(kept, c)
		}
	}
	clear(s.checkpoints[len(kept):])
	s.checkpoints, s.gap = kept, min(2*s.gap, max(firstGap, s.Steps()))
}

// before is the index of the last checkpoint that is not after a step.
func (s *Stepper) before(step uint64) int {
	return sort.Search(len(s.checkpoints), func(i int) bool { return s.checkpoints[i].Steps > step }) - 1
}

// Back undoes so many commands. It also undoes any Set that came after them.
func (s *Stepper) Back(ctx context.Context, steps uint64) Stop {
	from := s.now()
	return s.goBack(ctx, &from, s.Steps()-min(steps, s.Steps()), Stop{})
}

// goBack gives stop as its reason, if it has one. If it is interrupted, it returns to from.
func (s *Stepper) goBack(ctx context.Context, from *checkpoint, step uint64, stop Stop) Stop {
	i := s.before(step)
	if s.restore(&s.checkpoints[i]); s.run(ctx, goal{step: step, token: -1}).Reason == Interrupted {
		s.restore(from)
		return Stop{Reason: Interrupted}
	}
	if edit := slices.IndexFunc(s.checkpoints[i+1:], func(c checkpoint) bool { return c.edited }); edit >= 0 {
		s.checkpoints = slices.Delete(s.checkpoints, i+1+edit, len(s.checkpoints))
		s.due = s.checkpoints[len(s.checkpoints)-1].Steps + s.gap
	}
	if step == 0 && stop.Reason == Arrived {
		stop.Reason = AtStart
	}
	return stop
}

// Reverse goes back to the last breakpoint, or to just before the last command that set off a watch, or to the start.
func (s *Stepper) Reverse(ctx context.Context) Stop {
	from := s.now()
	searching := len(s.watches) > 0 || slices.Contains(slices.Collect(maps.Values(s.breaks)), true)
	for end := from.Steps; end > 0 && searching; {
		start := &s.checkpoints[s.before(end-1)]
		s.restore(start)
		found, at := Stop{}, uint64(0)
		for s.Steps() < end {
			if s.AtBreakpoint() {
				found, at = Stop{Reason: AtBreakpoint}, s.Steps()
			}
			if stop := s.run(ctx, goal{step: end, token: -1, stops: true}); ctx.Err() != nil || stop.Reason == Faulted {
				s.restore(&from)
				return Stop{Reason: Interrupted}
			} else if stop.Reason == Changed || stop.Reason == Read {
				found, at = stop, s.Steps()-1
			}
		}
		if found.Reason != Arrived {
			return s.goBack(ctx, &from, at, found)
		}
		end = start.Steps
	}
	return s.goBack(ctx, &from, 0, Stop{})
}

// Set changes a cell, which must be on the tape.
func (s *Stepper) Set(cell int, value uint64) {
	s.it.Tape.Set(cell+s.machine.Origin(), value)
	s.edit()
}

// Point moves the pointer to a cell, which must be on the tape.
func (s *Stepper) Point(cell int) {
	s.it.Pointer = cell + s.machine.Origin()
	s.edit()
}

// edit forgets the future, which may now be another.
func (s *Stepper) edit() {
	s.checkpoints = slices.DeleteFunc(s.checkpoints, func(c checkpoint) bool { return c.Steps >= s.Steps() })
	s.keep(true)
}
