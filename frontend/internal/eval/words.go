package eval

// A long scan over bytes takes them eight at a time, in a word. So does a test of many cells.

import (
	"encoding/binary"
	"math/bits"
	"unsafe"
)

const (
	wordBytes = 8
	// shortScan is how many strides a scan takes before it turns to words, or else to four cells at a time.
	shortScan = 16
)

// lanes has the bytes of a word that a scan looks at, by its stride modulo 16. Going left, the word ends at the pointer.
var lanes = [16]uint64{
	1: 0xffff_ffff_ffff_ffff, 2: 0x00ff_00ff_00ff_00ff, 4: 0x0000_00ff_0000_00ff,
	15: 0xffff_ffff_ffff_ffff, 14: 0xff00_ff00_ff00_ff00, 12: 0xff00_0000_ff00_0000,
}

// zerosAt has the top bit of each byte of a word that is zero.
func zerosAt(bytes unsafe.Pointer) uint64 {
	const low = 0x7f7f_7f7f_7f7f_7f7f
	word := binary.LittleEndian.Uint64((*[wordBytes]byte)(bytes)[:])
	return ^(word&low + low | word | low)
}

// firstLane is how far a scan goes to the first of these bytes.
func firstLane(found uint64, step int) int {
	if step > 0 {
		return bits.TrailingZeros64(found) >> 3
	}
	return -(bits.LeadingZeros64(found) >> 3)
}

// expectation asks that the word which starts at a cell have a value, under a mask.
type expectation struct {
	cell        int
	mask, value uint64
}

func wordAt(bytes unsafe.Pointer) uint64 {
	return binary.NativeEndian.Uint64((*[wordBytes]byte)(bytes)[:])
}

// expect adds a cell to the last of words, if that has room for it.
func (t *translator) expect(words []expectation, cell int, value uint64) []expectation {
	width := bits.Len64(t.g.Mask)
	cells := 8 * wordBytes / width
	shiftOf := func(lane int) int {
		if isBigEndian := binary.NativeEndian.Uint16([]byte{0, 1}) == 1; isBigEndian {
			lane = cells - 1 - lane
		}
		return lane * width
	}
	if len(words) > 0 {
		last := &words[len(words)-1]
		if lane := cell - last.cell; lane > 0 && lane < cells && last.mask&(t.g.Mask<<shiftOf(lane)) == 0 {
			last.mask, last.value = last.mask|t.g.Mask<<shiftOf(lane), last.value|value<<shiftOf(lane)
			return words
		}
	}
	t.cell(cell + cells - 1)
	return append(words, expectation{int(t.cell(cell)), t.g.Mask << shiftOf(0), value << shiftOf(0)})
}
