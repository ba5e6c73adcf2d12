package stepper

import (
	"errors"
	"io"

	"bfx/internal/core/machine"
)

// streams is how far a run has got with its input and output.
type streams struct{ read, written int64 }

// world is what the interpreter talks to. It can be wound back.
type world struct {
	streams
	machine machine.Machine
	output  func(value byte, before int64)
	status  int
	message string

	input    io.ReaderAt
	buffer   [4096]byte
	buffered []byte
	bufferAt int64
}

func (w *world) Put(value byte) {
	if w.output != nil {
		w.output(value, w.written)
	}
	w.written++
}

func (w *world) Get(old uint64) uint64 {
	if w.read < w.bufferAt || w.read >= w.bufferAt+int64(len(w.buffered)) {
		n, err := w.input.ReadAt(w.buffer[:], w.read)
		if w.buffered, w.bufferAt = w.buffer[:n], w.read; n == 0 && errors.Is(err, io.EOF) {
			return w.machine.AtEOF(old)
		} else if n == 0 {
			w.Stop(machine.StatusIOError, 0, ": error: "+machine.ReadError)
			return old
		}
	}
	w.read++
	return uint64(w.buffered[w.read-1-w.bufferAt])
}

func (w *world) Stop(status int, _ int32, message string) { w.status, w.message = status, message }

func (w *world) Status() int { return w.status }

func (w *world) Flush() bool { return w.status == machine.StatusOK }

func (w *world) Finish() int { return w.status }

// Dump is never called: to a Stepper, `#` is no command.
func (*world) Dump(int, func(int) uint64) {}
