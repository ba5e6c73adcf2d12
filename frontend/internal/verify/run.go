package verify

// One side of a trial: its pointer, its cells, and all that can be seen of it.

import (
	"fmt"

	"bfx/internal/core/ir"
	"bfx/internal/core/machine"
)

// ending is how a run has ended.
type ending uint8

const (
	finished ending = iota // or is still going
	offLeft
	offRight
	overflows
	hangs      // for good, in silence
	babbles    // for good, with output
	spins      // for far longer than the other side took
	atDeepLoop // whose other end is not in the code at hand
	outOfFuel
	// undefined is for code that breaks a promise of the IR, such as by using a cell off the tape unchecked.
	undefined
)

func (e ending) String() string {
	return [...]string{
		finished: "ends", offLeft: "steps off the left edge", offRight: "steps off the right edge", overflows: "overflows",
		hangs: "never ends", babbles: "outputs for ever", spins: "does not end", atDeepLoop: "reaches a bracket", undefined: "breaks a promise",
	}[e]
}

// edge is the one that was stepped off, if any.
func (e ending) edge() ir.Edges {
	return [undefined + 1]ir.Edges{offLeft: ir.LeftEdge, offRight: ir.RightEdge}[e]
}

type eventKind uint8

const (
	nothing eventKind = iota
	output
	input
	dump
	tick
)

// event is something that the world sees.
type event struct {
	kind  eventKind
	value uint64
}

type run struct {
	*trial
	side          side
	pointer, fuel int
	ending        ending
	events        []event
	reads         int
	// saved is the steps that it has not paid for, by making many iterations at once.
	saved float64
	// hash sums up how the tape differs from its start.
	hash uint64
	// inPadding says that the code may use cells just off the tape.
	inPadding bool
	values    []uint64 // of a block, before they are stored
	// watch, if set, is called before each statement.
	watch func()
	ghosts
}

func (r *run) isEndless() bool { return r.ending == hangs || r.ending == babbles }

// event is the one with this number, unless the run stopped too soon to tell.
func (r *run) event(number int) (e event, known bool) {
	if number < len(r.events) {
		return r.events[number], true
	}
	return event{}, r.ending != outOfFuel && r.ending != babbles && r.ending != spins
}

func (r *run) describe(e event) string {
	switch e.kind {
	case output:
		return fmt.Sprint("outputs ", e.value)
	case input:
		return "reads"
	case dump:
		return fmt.Sprintf("shows a tape with the hash %04x", uint16(e.value))
	case tick:
		return fmt.Sprintf("counts %d steps", e.value)
	}
	return r.ending.String()
}

func (r *run) end(e ending) {
	if r.ending == finished {
		r.ending = e
	}
}

// promised ends the run unless something holds that the IR promises.
func (r *run) promised(holds bool) {
	if !holds {
		r.end(undefined)
	}
}

// spend pays for a step, and reports whether the run goes on.
func (r *run) spend() bool {
	if r.fuel--; r.fuel < 0 {
		r.end(outOfFuel)
	}
	if r.watch != nil {
		r.watch()
	}
	return r.ending == finished
}

// slot is a cell. New code may use the padding, as a store that adds zero does; old code is taken not to.
func (r *run) slot(cell int) *slot {
	r.promised(r.holds(r.pointer+cell) || r.side == after || r.inPadding)
	return r.at(r.pointer + cell)
}

func (r *run) get(cell int) uint64 { return r.slot(cell).value[r.side] }

func (r *run) set(cell int, value uint64) {
	s := r.slot(cell)
	value &= r.mask
	r.hash += hashOfCell(s.place, value) - hashOfCell(s.place, s.value[r.side])
	s.value[r.side] = value
}

// hashOfCell is not linear, or the top bits of two wide cells would cancel.
func hashOfCell(place int, value uint64) uint64 { return mix(value + uint64(place)*0x9e3779b97f4a7c15) }

func (r *run) add(cell int, amount uint64) { r.set(cell, r.get(cell)+amount) }

// check reports whether a cell is on the tape, and ends the run if not.
func (r *run) check(cell int) bool {
	switch place := r.pointer + cell; {
	case r.holds(place):
		return true
	case r.machine.Unchecked:
		r.end(undefined)
	case place < 0:
		r.end(offLeft)
	default:
		r.end(offRight)
	}
	return false
}

func (r *run) say(kind eventKind, value uint64) {
	if r.ending == finished {
		r.events = append(r.events, event{kind, value})
	}
}

func (r *run) write(cell int) { r.say(output, r.get(cell)&0xff) }

func (r *run) read(cell int) {
	value := r.nextInput(r.reads)
	if r.reads++; value == endOfInput {
		r.set(cell, r.machine.AtEOF(r.get(cell)))
	} else {
		r.set(cell, uint64(value))
	}
	if !r.machine.HasInput {
		r.say(input, 0)
	}
}

func (r *run) dump(cell int) {
	here := r.wrapped(r.pointer + cell)
	seen := uint64(here)
	for place := here - machine.DumpRadius; place <= here+machine.DumpRadius; place++ {
		seen = mix(seen + r.at(place).value[r.side])
	}
	r.say(dump, seen)
}

// enters reports whether a loop's cell is not zero, and wishes for that.
func (r *run) enters(cell int) bool {
	const usually = 224
	if r.isUnused(cell) && r.chance(usually) {
		r.wish(r.pointer+cell, r.notZero())
	}
	return r.get(cell) != 0
}

// goesOn reports whether a cell is not stop. If a walk has just come to it, it wishes for an array.
func (r *run) goesOn(cell int, stop uint64) bool {
	if r.isUnused(cell) {
		value := stop
		if r.below(r.arrayLength) > 0 {
			value += r.notZero()
		}
		r.wish(r.pointer+cell, value)
	}
	return r.get(cell) != stop
}

func (r *run) isUnused(cell int) bool {
	_, drawn := r.find(r.pointer + cell)
	return !drawn
}

// moment is all that decides how a run goes on from one test.
type moment struct {
	hash                   uint64
	command, pointer, read int
}

// cycle finds a loop that comes back to where it was, by Brent's method.
type cycle struct {
	seen          moment
	events, tests int
}

// repeating ends the run if it has been at this command before, in just this state.
func (r *run) repeating(c *cycle, command int) {
	now := moment{r.hash, command, r.pointer, r.reads}
	switch c.tests++; {
	case c.tests > 1 && now == c.seen && len(r.events) == c.events:
		r.end(hangs)
	case c.tests > 1 && now == c.seen:
		r.end(babbles)
	case c.tests&(c.tests-1) == 0:
		c.seen, c.events = now, len(r.events)
	}
}

func (r *run) eval(e *ir.Expr) uint64 {
	sum := e.Const
	for _, term := range e.Terms {
		product := term.Coef
		for _, atom := range term.Factors {
			product *= r.atom(atom)
		}
		sum += product
	}
	return sum & r.mask
}

func (r *run) atom(a *ir.Atom) uint64 {
	switch {
	case a.Kind == ir.CellAtom && a.Cell == ir.TripCount:
		return r.tripCount
	case a.Kind == ir.CellAtom:
		return r.get(a.Cell)
	}
	x := r.eval(a.X)
	switch {
	case a.Kind == ir.NonZeroAtom:
		return min(x, 1)
	case a.Kind == ir.LookupAtom && x < uint64(len(a.Table.Values)):
		return a.Table.Values[x]
	case a.Kind == ir.LookupAtom:
		r.end(undefined)
		return 0
	}
	switch y := r.eval(a.Y); {
	case a.Kind == ir.MinAtom:
		return min(x, y)
	case a.Kind == ir.DivAtom && y == 0:
		return 0
	case a.Kind == ir.DivAtom:
		return x / y
	case y == 0:
		return x
	default:
		return x % y
	}
}
