package lint

import (
	"errors"
	"io"

	"bfx/frontend/internal/interp"
	"bfx/internal/core/machine"
	"bfx/internal/core/source"
	"bfx/internal/core/streams"
)

// trial is a run of what comes before the first read, which is the same on every run.
type trial struct {
	*streams.Console
	run   *interp.Interpreter
	wrote map[int]byte // by the index of each `.` that ran
	reads bool         // it got as far as a read
}

func (t *trial) Put(value byte) { t.wrote[t.run.Next] = value }

type noInput struct{}

func (noInput) Read([]byte) (int, error) { return 0, errors.New("input is not known yet") }

func (l *linter) trialRun() {
	const (
		most     = 200_000 // runs of commands
		slice    = 100
		furthest = 1 << 20 // bounds the trial's memory
	)
	m := l.machine
	t := &trial{Console: streams.NewConsole(&source.File{}, m, streams.Streams{In: noInput{}, Out: io.Discard, Err: io.Discard}), wrote: map[int]byte{}}
	t.run, l.trial = interp.New(l.tokens, m, t), t
	for done := 0; done < most && max(t.run.Pointer-m.Start, m.Start-t.run.Pointer) < furthest; done += slice {
		if t.run.RunFor(slice) {
			break
		}
	}
	if t.reads = t.Status() == machine.StatusIOError; t.Status() == machine.StatusOffTape {
		l.warnOffTape(l.tokens[t.run.Next], t.run.Pointer)
	}
}
