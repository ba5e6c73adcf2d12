package interp

import (
	"maps"

	"bfx/internal/core/machine"
)

const (
	pageShift = 15 // from a place in bits to its page
	wordShift = 6
	pageWords = 1 << (pageShift - wordShift)
)

type page struct {
	words *[pageWords]uint64
	owner *int // the tape that may change it
}

// Tape holds only the pages that have been written, so a huge one costs nothing.
type Tape struct {
	bits  int
	mask  uint64
	pages map[int]page
	owner *int
	// Made counts the pages that it has made, afresh or as copies.
	Made int

	// The page that was last used.
	recent       page
	recentNumber int
}

// NewTape returns a tape of zeros.
func NewTape(m machine.Machine) Tape {
	return Tape{bits: m.Bits, mask: m.Mask(), pages: map[int]page{}, owner: new(int)}
}

// Pages is how many it holds.
func (t *Tape) Pages() int { return len(t.pages) }

// PageBytes is the size of each.
func (*Tape) PageBytes() int { return 8 * pageWords }

// Get is the value at an index.
func (t *Tape) Get(index int) uint64 {
	bit := index * t.bits
	if bit>>pageShift != t.recentNumber {
		t.recent, t.recentNumber = t.pages[bit>>pageShift], bit>>pageShift
	}
	if t.recent.words == nil {
		return 0
	}
	return t.recent.words[bit>>wordShift&(pageWords-1)] >> (bit & 63) & t.mask
}

// Set keeps as much of value as a cell holds.
func (t *Tape) Set(index int, value uint64) {
	bit := index * t.bits
	if bit>>pageShift != t.recentNumber || t.recent.owner != t.owner {
		t.own(bit >> pageShift)
	}
	word := &t.recent.words[bit>>wordShift&(pageWords-1)]
	*word = *word&^(t.mask<<(bit&63)) | value&t.mask<<(bit&63)
}

func (t *Tape) own(number int) {
	if t.recent, t.recentNumber = t.pages[number], number; t.recent.owner == t.owner {
		return
	}
	own := page{new([pageWords]uint64), t.owner}
	if t.recent.words != nil {
		*own.words = *t.recent.words
	}
	t.recent, t.pages[number], t.Made = own, own, t.Made+1
}

// Copy returns a tape with the same values. The two share each page until one of them changes it.
func (t *Tape) Copy() Tape {
	other := *t
	t.owner, other.owner, other.pages = new(int), new(int), maps.Clone(t.pages)
	return other
}
