package eval

// A long scan over bytes takes them eight at a time, in a word.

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
