package verify

// A trial runs both sides of a rewrite from one tape.

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"bfx/internal/core/ir"
	"bfx/internal/core/machine"
)

// endOfInput stands in a trial's input for a read that finds none.
const endOfInput = -1

type trial struct {
	*Verifier
	tape
	rewrite *rewrite
	number  int
	input   []int
	// hasWholeInput says that the input ends there. Otherwise more is made up as it is read.
	hasWholeInput bool
	// takesHints says that both sides take them, as native code does.
	takesHints bool
	runs       [2]run
	spent      int // steps, by all the trials of a rewrite
}

// begin prepares the trial with this number. It fails if no tape satisfies the premise.
func (t *trial) begin(v *Verifier, w *rewrite, number int) bool {
	t.Verifier, t.rewrite, t.number, t.input, t.hasWholeInput = v, w, number, t.input[:0], false
	t.length, t.mask, t.premise, t.fixed = v.machine.Tape, v.machine.Mask(), w.premise, nil
	t.Seed(mix(uint64(w.span.Start)<<32|uint64(w.span.End)), mix(uint64(number+1)))
	t.chooseStyle()
	t.erase()
	t.takesHints = number%8 != 5
	return t.placePointer()
}

// placePointer chooses the middle of the tape, or a place from which the code just reaches an edge.
func (t *trial) placePointer() bool {
	cells := t.rewrite.cells.With(0)
	lowest, highest := -cells.Hi-1, t.length-cells.Lo
	if known := t.premise.onTape; known != nil {
		lowest, highest = max(lowest, -known.Lo), min(highest, t.length-1-known.Hi)
	}
	margin := t.oneOf(-1, -1, 0, 1, -t.below(cells.Hi-cells.Lo+2), t.below(8), t.below(t.arrayLength*(cells.Hi-cells.Lo+1)))
	switch t.origin = (t.length - 1 - cells.Lo - cells.Hi) / 2; t.below(6) {
	case 0:
		t.origin = margin - cells.Lo
	case 1:
		t.origin = t.length - 1 - cells.Hi - margin
	}
	t.origin = min(max(t.origin, lowest), highest)
	return lowest <= highest
}

// judge returns how the two sides differ, if they do.
func (t *trial) judge() (difference string) {
	const leastFuel, fuelForSize, largest, longOneIn, long, patience = 300, 3, 4000, 32, 16, 64
	fuel := leastFuel + fuelForSize*min(t.rewrite.size, largest)
	if t.number%longOneIn == longOneIn-1 {
		fuel *= long
	}
	// The new code goes first, since it has the tests that are worth wishing for.
	fresh, old := t.run(after, t.rewrite.after, fuel), t.run(before, t.rewrite.before, fuel)
	if stopped := old.ending != outOfFuel && old.ending != undefined && !old.isEndless(); stopped && fresh.ending == outOfFuel && old.saved < float64(fuel) {
		if fresh = t.run(after, t.rewrite.after, patience*fuel); fresh.ending == outOfFuel {
			fresh.ending = spins
		}
	}
	if old.ending == undefined || t.isFull() {
		return "" // no run of the whole program gets here with this tape
	}
	if difference = t.compare(old, fresh); difference != "" || old.ending != finished || fresh.ending != finished {
		return difference
	}
	return t.refute(t.rewrite.conclusion, fresh)
}

func (t *trial) run(s side, c code, fuel int) *run {
	for _, cell := range t.used {
		cell.value[s] = cell.start
	}
	r := &t.runs[s]
	*r = run{trial: t, side: s, pointer: t.origin, fuel: fuel, events: r.events[:0], ghosts: ghosts{deferrals: r.deferrals[:0]}, values: r.values}
	if c(r); r.ending == finished {
		r.materializeAll()
	}
	t.spent += fuel - r.fuel
	return r
}

func (t *trial) compare(old, fresh *run) string {
	for i := range max(len(old.events), len(fresh.events)) {
		a, aKnown := old.event(i)
		if b, bKnown := fresh.event(i); !aKnown || !bKnown {
			break
		} else if a != b {
			return fmt.Sprintf("it %s, where the old code %s", fresh.describe(b), old.describe(a))
		}
	}
	switch {
	case old.ending == outOfFuel || fresh.ending == outOfFuel || old.isEndless() && fresh.isEndless():
		return ""
	case old.ending != fresh.ending:
		return fmt.Sprintf("it %s, where the old code %s", fresh.ending, old.ending)
	case old.ending != finished && old.ending != atDeepLoop:
		return "" // nobody sees the tape now
	case t.wrapped(old.pointer) != t.wrapped(fresh.pointer):
		return fmt.Sprintf("it moves by %+d, not %+d", fresh.pointer-t.origin, old.pointer-t.origin)
	}
	for _, s := range t.used {
		if s.value[before] != s.value[after] && (t.rewrite.live == nil || old.ending == atDeepLoop || t.rewrite.live(s.place-fresh.pointer)) {
			return fmt.Sprintf("it leaves p[%d] = %d, not %d", s.place-t.origin, s.value[after], s.value[before])
		}
	}
	return ""
}

// wrapped is the place that another stands for.
func (t *trial) wrapped(place int) int {
	if !t.machine.Circular || t.holds(place) {
		return place
	}
	return t.machine.Wrapped(place)
}

// refute returns what is false of a claim at the end of a run, if anything.
func (t *trial) refute(c claim, r *run) string {
	if c.unreachable {
		return "it ends, where the pass takes it not to"
	}
	if known := c.onTape; known != nil && !t.machine.Unchecked && (r.pointer+known.Lo < 0 || r.pointer+known.Hi >= t.length) {
		return "it leaves a cell off the tape that the pass takes to be on it"
	}
	if c.value == nil {
		return ""
	}
	for _, cell := range c.named {
		t.at(r.pointer + cell)
	}
	for _, s := range t.used {
		if claimed, value := c.value(s.place-r.pointer), s.value[after]; t.holds(s.place) && !claimed.Has(value) {
			return fmt.Sprintf("it leaves p[%d] = %d, where the pass takes that to be %d to %d", s.place-t.origin, value, claimed.Lo, claimed.Hi)
		}
	}
	return ""
}

// simplified clears each cell that a difference does not need, and describes the trial that is left.
func (t *trial) simplified(difference string) string {
	const mostTried = 500
	t.fixed = map[int]uint64{}
	for _, s := range t.used {
		if s.start != 0 {
			t.fixed[s.place] = s.start
		}
	}
	places := slices.Sorted(maps.Keys(t.fixed))
	for _, place := range places[:min(len(places), mostTried)] {
		if t.premise.value != nil && t.premise.value(place-t.origin).NonZero() {
			continue
		}
		value := t.fixed[place]
		t.fixed[place] = 0
		t.erase()
		if simpler := t.judge(); simpler != "" && t.drewOnlyAllowed() {
			difference = simpler
		} else {
			t.fixed[place] = value
		}
	}
	return t.describe(places) + ", " + difference
}

func (t *trial) drewOnlyAllowed() bool {
	return t.premise.value == nil || !slices.ContainsFunc(t.used, func(s *slot) bool {
		return t.holds(s.place) && s.start < t.premise.value(s.place-t.origin).Lo
	})
}

func (t *trial) describe(places []int) string {
	var text strings.Builder
	fmt.Fprintf(&text, "with p at cell %d, ", t.origin-t.machine.Origin())
	for _, place := range places {
		if value := t.fixed[place]; value != 0 {
			fmt.Fprintf(&text, "p[%d] = %d, ", place-t.origin, value)
		}
	}
	if text.WriteString("zeros elsewhere"); len(t.input) > 0 {
		fmt.Fprintf(&text, " and the input %v", t.input)
	}
	return text.String()
}

// nextInput is what the read with this number finds, on either side.
func (t *trial) nextInput(number int) int {
	const lastOneIn = 16
	if number >= len(t.input) && t.hasWholeInput {
		return endOfInput
	}
	if number == len(t.input) {
		value := int(byte(t.anyValue()))
		if t.below(lastOneIn) == 0 && t.machine.EOF != machine.EOFZero {
			value = endOfInput
		}
		t.input = append(t.input, value)
	}
	return t.input[number]
}

func (t *trial) isOnTape(pointer int, b ir.Bounds) bool {
	return (b.Edges&ir.LeftEdge == 0 || pointer+b.Lo >= 0) && (b.Edges&ir.RightEdge == 0 || pointer+b.Hi < t.length)
}

// mix is SplitMix64's finalizer.
func mix(x uint64) uint64 {
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}
