// Package machine describes the Brainfuck machine that a program runs on. It
// is all that the compiler and the reference interpreter agree on beforehand.
package machine

import (
	"encoding/binary"
	"fmt"
)

// EOF is what `,` stores once the input has ended.
type EOF uint8

// The end-of-input modes.
const (
	EOFZero EOF = iota
	EOFMinusOne
	EOFKeep
)

// Exit statuses of a Brainfuck program.
const (
	StatusOK         = 0
	StatusOffTape    = 3
	StatusIOError    = 4
	StatusOverflow   = 5
	StatusOutOfSteps = 6
)

// What a stopped program says. A fault reads
// "name:line:column" + FaultPrefix + edge + FaultSuffix.
const (
	FaultPrefix = ": error: off the "
	FaultSuffix = " edge of the tape\n"
	Overflow    = ": error: '+' on the largest value of a cell\n"
	Underflow   = ": error: '-' on a cell that is zero\n"
	ReadError   = "read error\n"
	MemoryError = "no memory for the tape\n"
	WriteError  = "write error\n"
)

// DumpRadius is how many cells `#` shows on each side of the pointer.
const DumpRadius = 4

// Machine is the tape's shape and the rules at its borders.
type Machine struct {
	Bits       int // of a cell: 8, 16, 32 or 64
	Tape       int // in cells
	EOF        EOF
	Unchecked  bool
	Unbuffered bool

	Start int // the index of the cell that the pointer starts on
	// Unbounded is a tape so long that it must be mapped as it is used. Its cells are numbered from its middle.
	Unbounded bool
	Circular  bool
	Traps     bool // on overflow
	// Limited says that no more than MaxSteps commands may run.
	Limited  bool
	MaxSteps uint64
	// HasInput says that Input is all the input, and stdin is not read.
	HasInput bool
	Input    string

	// Terse leaves out the Advice after a fault. NoticesEOF turns on EOFNotice.
	Terse, NoticesEOF bool
}

// Origin is the index of the cell that people call cell 0.
func (m Machine) Origin() int {
	if m.Unbounded {
		return m.Tape / 2
	}
	return 0
}

// Metered reports that every command must run as written, because any may stop the program.
func (m Machine) Metered() bool { return m.Traps || m.Limited }

// Advice is the line after a step off the tape, if there is one.
func (m Machine) Advice() string {
	if m.Terse || m.Unbounded {
		return ""
	}
	return "note: if the program expects more tape, try --tape=unbounded\n"
}

// OffTape is what follows the position of a command that uses the cell at an index.
func (m Machine) OffTape(index int) string {
	edge := "right"
	if index < 0 {
		edge = "left"
	}
	return FaultPrefix + edge + FaultSuffix + m.Advice()
}

// Nearby is the line that `#` says.
func (m Machine) Nearby(pointer int, cell func(index int) uint64) string {
	line := fmt.Sprintf("#%d:", pointer-m.Origin())
	for i := max(0, pointer-DumpRadius); i <= min(m.Tape-1, pointer+DumpRadius); i++ {
		format := " %d"
		if i == pointer {
			format = " [%d]"
		}
		line += fmt.Sprintf(format, cell(i))
	}
	return line + "\n"
}

// OutOfSteps is what follows the position of the first command past MaxSteps.
func (m Machine) OutOfSteps() string {
	return fmt.Sprintf(": error: the limit of %d steps is reached\n", m.MaxSteps)
}

// EOFNotice is said once, when this many reads have found the end of input.
func (m Machine) EOFNotice() (text string, reads int) {
	others := [...]string{EOFZero: "minus-one or --eof=keep", EOFMinusOne: "zero or --eof=keep", EOFKeep: "zero or --eof=minus-one"}
	return "note: the program keeps reading past the end of its input; try --eof=" + others[m.EOF] + "\n", 10_000
}

// Mask is the largest value that a cell holds.
func (m Machine) Mask() uint64 { return ^uint64(0) >> (64 - m.Bits) }

// CellBytes is a cell's size in memory.
func (m Machine) CellBytes() int { return m.Bits / 8 }

// Pack is the bytes that cells take in memory.
func (m Machine) Pack(cells []uint64) string {
	var data []byte
	for _, cell := range cells {
		data = binary.LittleEndian.AppendUint64(data, cell)[:len(data)+m.CellBytes()]
	}
	return string(data)
}

// AtEOF is what `,` makes of a cell that holds old, at the end of input.
func (m Machine) AtEOF(old uint64) uint64 {
	return [...]uint64{EOFZero: 0, EOFMinusOne: m.Mask(), EOFKeep: old}[m.EOF]
}

// Wrapped is the index on a circular tape that stands for any other.
func (m Machine) Wrapped(index int) int { return (index%m.Tape + m.Tape) % m.Tape }

// Faults reports whether a step off the tape stops the program.
func (m Machine) Faults() bool { return !m.Unchecked && !m.Circular }
