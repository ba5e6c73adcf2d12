package bfx

import (
	"context"
	"errors"
	"io"

	"bfx/frontend"
	"bfx/internal/core/config"
	"bfx/internal/tools/launch"
)

// Streams connects a running program. A nil In is empty, and a nil Out or Err
// discards what it is given.
//
// In is read only when the program waits for input. If it is an io.Seeker, what
// was read ahead but not used is given back at the end. A call that is blocked
// when the context is done is left behind.
type Streams struct {
	In       io.Reader
	Out, Err io.Writer
}

// Run compiles a source in memory and runs it, leaving no file. Where it cannot
// start an executable, as on a host other than Linux x86-64, it is RunPortable.
// The status is 0 at the program's end, 3 after a step off the tape, 4 after
// an error from In or Out, 5 after an overflow that traps, and 6 at MaxSteps.
func Run(ctx context.Context, src []byte, options Options, streams Streams) (status int, err error) {
	if !launch.Supported {
		return RunPortable(ctx, src, options, streams)
	}
	options.Format, options.NoWarnings = Executable, true
	c, err := options.Config(config.With(ctx, func(s *config.Settings) { s.RunsAtOnce = true }))
	if err != nil {
		return 0, err
	}
	c.Relayed = true
	result, err := compile(ctx, src, options, c)
	if err != nil {
		return 0, err
	}
	if status, err = launch.Relay(ctx, result.Output, streams.In, streams.Out, streams.Err); errors.Is(err, launch.ErrUnavailable) {
		return RunPortable(ctx, src, options, streams)
	}
	return status, err
}

// RunPortable is Run with an interpreter of the optimized IR. It works on
// every host, and always checks the tape.
func RunPortable(ctx context.Context, src []byte, options Options, streams Streams) (status int, err error) {
	if options.Level == Os || options.Level == Oz {
		options.Level = O2
	}
	options.Format = IR
	c, err := options.Config(ctx)
	if err != nil {
		return 0, err
	}
	c = c.Interpreted()
	read, err := frontend.Read(src, c)
	if err != nil {
		return 0, diagnosed(err)
	}
	program, err := frontend.Optimize(ctx, read, c, nil)
	switch {
	case err != nil:
		return 0, diagnosed(err)
	case program == nil: // it is too large for IR
		return frontend.Interpreter(ctx, read, c, streams.In, streams.Out, streams.Err).Run(ctx)
	}
	return frontend.Evaluate(ctx, program, streams.In, streams.Out, streams.Err)
}

// Interpret is Run with the reference interpreter, which always checks the tape.
func Interpret(ctx context.Context, src []byte, options Options, streams Streams) (status int, err error) {
	options.Level = O0
	c, err := options.Config(ctx)
	if err != nil {
		return 0, err
	}
	read, err := frontend.Read(src, c)
	if err != nil {
		return 0, diagnosed(err)
	}
	return frontend.Interpreter(ctx, read, c, streams.In, streams.Out, streams.Err).Run(ctx)
}
