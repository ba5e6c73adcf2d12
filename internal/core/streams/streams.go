// Package streams connects a running program to Go's readers and writers, so
// that they behave alike whichever way the program runs.
package streams

import (
	"cmp"
	"context"
	"io"
	"os"

	"golang.org/x/term"

	"bfx/internal/core/config"
)

// Streams are a program's connections to the world. A read gives bytes or an
// error, never both or neither, and a write is whole or fails.
type Streams struct {
	In       io.Reader
	Out, Err io.Writer
	// Terminal is the file behind Out, if that is a terminal.
	Terminal *os.File

	ctx    context.Context
	seeker io.Seeker
}

// Connect takes a nil in as empty, and lets a nil writer discard. Once ctx is done
// every call fails at once, even one that is blocked.
func Connect(ctx context.Context, in io.Reader, out, stderr io.Writer) Streams {
	raises := config.From(ctx).RaisesSIGPIPE
	from, to, complaints := in, out, stderr
	s := Streams{ctx: ctx}
	if f, ok := in.(*os.File); ok {
		from = file{f, raises}
	}
	if f, ok := out.(*os.File); ok {
		if to = (file{f, raises}); (file{File: f}).isTerminal() {
			s.Terminal = f
		}
	}
	if f, ok := stderr.(*os.File); ok {
		complaints = file{f, raises}
	}
	s.In, s.Out, s.Err = &reader{ctx: ctx, from: from}, writer{ctx, to}, writer{ctx, complaints}
	s.seeker, _ = in.(io.Seeker)
	return s
}

type file struct {
	*os.File
	raisesSIGPIPE bool
}

// control avoids File.Fd, which would turn off the file's deadlines.
func (f file) control(use func(descriptor int) error) (err error) {
	raw, failed := f.SyscallConn()
	if failed == nil {
		failed = raw.Control(func(descriptor uintptr) { err = use(int(descriptor)) })
	}
	return cmp.Or(failed, err)
}

func (f file) isTerminal() (yes bool) {
	_ = f.control(func(descriptor int) error {
		yes = term.IsTerminal(descriptor)
		return nil
	})
	return yes
}

// Abandoned reports that the context is done.
func (s Streams) Abandoned() bool { return s.ctx != nil && s.ctx.Err() != nil }

// GiveBack returns input that was read but not used, if the input can seek.
func (s Streams) GiveBack(unused int) {
	if s.seeker != nil && unused > 0 {
		_, _ = s.seeker.Seek(int64(-unused), io.SeekCurrent) // a pipe refuses, and that is fine
	}
}

// interruptible leaves call behind if ctx is done first.
func interruptible(ctx context.Context, call func() (int, error)) (int, error) {
	if ctx.Done() == nil {
		return call()
	}
	if err := ctx.Err(); err != nil {
		return 0, err
	}
	var n int
	var err error
	done := make(chan struct{})
	go func() {
		n, err = call()
		close(done)
	}()
	select {
	case <-done:
		return n, err
	case <-ctx.Done():
		return 0, ctx.Err()
	}
}

type reader struct {
	ctx  context.Context
	from io.Reader
	held error // came with bytes, and is for the next read
}

func (r *reader) Read(p []byte) (int, error) {
	const maxEmptyReads = 100
	if r.from == nil {
		return 0, io.EOF
	}
	for range maxEmptyReads {
		if err := r.held; err != nil {
			r.held = nil
			return 0, err
		}
		var n int
		if n, r.held = interruptible(r.ctx, func() (int, error) { return r.from.Read(p) }); n > 0 {
			return n, nil
		}
	}
	return 0, io.ErrNoProgress
}

type writer struct {
	ctx context.Context
	to  io.Writer
}

func (w writer) Write(p []byte) (int, error) {
	if w.to == nil {
		return len(p), nil
	}
	n, err := interruptible(w.ctx, func() (int, error) { return w.to.Write(p) })
	if err == nil && n < len(p) {
		err = io.ErrShortWrite
	}
	return n, err
}
