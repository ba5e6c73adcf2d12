package streams

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"strings"

	"bfx/internal/core/machine"
	"bfx/internal/core/source"
)

// Console is to an interpreted program what the runtime is to a compiled one: its
// buffered input and output, and what it says on stderr.
type Console struct {
	status  int
	file    *source.File
	machine machine.Machine
	streams Streams
	in      *bufio.Reader
	out     *bufio.Writer
	pastEnd int // reads
}

// NewConsole connects the program in a file.
func NewConsole(file *source.File, m machine.Machine, s Streams) *Console {
	if m.HasInput {
		s.In, s.seeker = strings.NewReader(m.Input), nil
	}
	return &Console{file: file, machine: m, streams: s, in: bufio.NewReader(s.In), out: bufio.NewWriter(s.Out)}
}

// Status is not 0 once the program has been stopped.
func (c *Console) Status() int { return c.status }

// Put is `.`.
func (c *Console) Put(value byte) {
	failed := c.out.WriteByte(value) != nil
	if failed || c.machine.Unbuffered || c.streams.Terminal != nil && value == '\n' {
		c.Flush()
	}
}

// Get is `,`. It returns what becomes of a cell that holds old.
func (c *Console) Get(old uint64) uint64 {
	if c.in.Buffered() == 0 && !c.Flush() {
		return old
	}
	switch value, err := c.readByte(); {
	case err == nil:
		return uint64(value)
	case !errors.Is(err, io.EOF):
		c.fail(machine.ReadError)
		return old
	}
	if c.pastEnd++; c.machine.NoticesEOF {
		if notice, reads := c.machine.EOFNotice(); c.pastEnd == reads {
			c.say(notice)
		}
	}
	return c.machine.AtEOF(old)
}

func (c *Console) readByte() (byte, error) {
	if !c.machine.Unbuffered {
		return c.in.ReadByte()
	}
	var one [1]byte
	_, err := io.ReadFull(c.streams.In, one[:])
	return one[0], err
}

// Flush delivers the output, and reports whether the program may go on.
func (c *Console) Flush() bool {
	if c.status == machine.StatusOK && c.out.Flush() != nil {
		c.fail(machine.WriteError)
	}
	return c.status == machine.StatusOK
}

// Finish delivers the output, gives back the input that was not used, and returns the status.
func (c *Console) Finish() int {
	c.Flush()
	c.streams.GiveBack(c.in.Buffered())
	return c.status
}

// Stop ends the program at the command at a source offset. message follows the position.
func (c *Console) Stop(status int, offset int32, message string) {
	if c.Flush() {
		at := c.file.Position(offset)
		c.status = status
		c.say(fmt.Sprintf("%s:%d:%d%s", c.file.BaseName(), at.Line, at.Column, message))
	}
}

// Dump is `#`.
func (c *Console) Dump(pointer int, cell func(index int) uint64) {
	if c.Flush() {
		c.say(c.machine.Nearby(pointer, cell))
	}
}

func (c *Console) fail(message string) {
	c.status = machine.StatusIOError
	c.say(message)
}

// say ignores failure: there is nowhere left to report it.
func (c *Console) say(message string) { _, _ = io.WriteString(c.streams.Err, message) }
