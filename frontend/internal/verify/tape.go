package verify

// The starting tape of a trial. A cell gets its value only when it is first used, so
// the code that uses it may wish for one: that opens the paths that chance would not,
// such as a long array, zeros for a seek, or one case of a dispatch.

import (
	"math/rand/v2"
	"sync"
)

// side is one of the two runs of a trial.
type side uint8

const (
	before side = iota
	after
)

// slot is one cell. Places are counted from the tape's first cell.
type slot struct {
	place int
	stamp int // of the trial that drew it
	start uint64
	value [2]uint64 // by side
}

const (
	tableSize = 1 << 15
	// mostCells bounds the cells that a trial uses. Past it, the trial tells nothing.
	mostCells = tableSize / 4
)

// table is a hash table of cells, probed in order. A new stamp empties it.
type table struct {
	slots [tableSize]slot
	stamp int
}

// tables are reused, since clearing one takes longer than verifying a short program.
var tables = sync.Pool{New: func() any { return new(table) }}

type tape struct {
	*table
	used   []*slot
	length int
	mask   uint64
	origin int // where the pointer starts

	premise claim
	// fixed, if set, is the whole starting tape: zero but for these places.
	fixed map[int]uint64
	rand.PCG
	style
}

// style is the look of one trial's values. Chances are in 256ths.
type style struct {
	zeros, extremes int
	largest         int // of the ordinary values
	arrayLength     int // the mean
	dirt            int // the chance that a cell which ought to be clear is not
}

func (t *tape) below(n int) int { return int(t.Uint64() >> 32 * uint64(n) >> 32) }

func (t *tape) chance(in256 int) bool { return t.below(256) < in256 }

func (t *tape) oneOf(choices ...int) int { return choices[t.below(len(choices))] }

func (t *tape) chooseStyle() {
	t.style = style{
		zeros: t.oneOf(16, 64, 128, 192, 240), extremes: t.oneOf(0, 0, 16, 96), largest: t.oneOf(1, 2, 3, 5, 12, 40),
		arrayLength: t.oneOf(2, 4, 12, 40), dirt: t.oneOf(0, 0, 0, 4, 48),
	}
}

func (t *tape) erase() {
	t.stamp++
	t.used = t.used[:0]
}

func (t *tape) holds(place int) bool { return uint(place) < uint(t.length) }

func (t *tape) anyValue() uint64 {
	if t.chance(t.zeros) {
		return 0
	}
	return t.notZero()
}

func (t *tape) notZero() uint64 {
	if !t.chance(t.extremes) {
		return uint64(1 + t.below(t.largest))
	}
	extremes := [...]uint64{t.mask, t.mask, t.mask - 1, t.mask - 2, t.mask / 2, t.mask/2 + 1, 255, 256, uint64(t.below(256)), t.Uint64()}
	return max(1, extremes[t.below(len(extremes))]&t.mask)
}

// find returns a place's slot, and whether it has been drawn.
func (t *tape) find(place int) (s *slot, drawn bool) {
	for i := place + place>>11*61; ; i++ {
		if s = &t.slots[i&(tableSize-1)]; s.stamp != t.stamp || s.place == place {
			return s, s.stamp == t.stamp
		}
	}
}

func (t *tape) at(place int) *slot {
	s, drawn := t.find(place)
	if !drawn {
		t.draw(s, place, t.anyValue())
	}
	return s
}

// wish starts a cell with a value, if it is still unused and the premise allows it.
func (t *tape) wish(place int, value uint64) {
	if s, drawn := t.find(place); !drawn {
		t.draw(s, place, value&t.mask)
	}
}

func (t *tape) draw(s *slot, place int, value uint64) {
	switch {
	case !t.holds(place):
		value = 0 // the padding
	case t.fixed != nil:
		value = t.fixed[place]
	case t.premise.value != nil:
		if allowed := t.premise.value(place - t.origin); !allowed.Has(value) {
			step := min(uint64(t.below(t.largest+1)), allowed.Hi-allowed.Lo)
			value = allowed.Nearest([...]uint64{allowed.Lo + step, allowed.Lo + step, allowed.Hi - step}[t.below(2+min(1, t.extremes))])
		}
	}
	if *s = (slot{place, t.stamp, value, [2]uint64{value, value}}); t.isFull() {
		s.stamp = 0 // so that a probe always ends
		return
	}
	t.used = append(t.used, s)
}

func (t *tape) isFull() bool { return len(t.used) >= mostCells }
