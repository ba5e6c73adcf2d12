package launch

import (
	"io"
	"syscall"
	"time"
)

// Sampling is an executable to be sampled, and its streams. Any of those may be nil.
type Sampling struct {
	Executable []byte
	// The program's own code is Size bytes at the address Start. The rest is routines that it calls.
	Start, Size int
	In          io.Reader
	Out, Err    io.Writer
}

// Samples is where a run's processor time went, and how it ended.
type Samples struct {
	Count int
	// Times go by the offset in the program's own code. At Size is what belongs to none of it.
	Times map[int]time.Duration
	Ending
}

// Ending is a program's status, and the signal that it died of, if any.
type Ending struct {
	Status int
	Signal syscall.Signal
}
