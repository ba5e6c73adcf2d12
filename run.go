package bfx

import (
	"context"
	"io"
	"os"
	"strings"

	"golang.org/x/term"

	"bfx/internal/frontend/interp"
	"bfx/internal/launch"
)

// Streams connects a running program. A nil In is empty, and a nil Out or Err
// discards what it is given.
type Streams struct {
	In       io.Reader
	Out, Err io.Writer
}

// Run compiles a source in memory and runs it, leaving no file. On a host other
// than Linux x86-64 it interprets the source instead. The status is 0 at the
// program's end, 3 after a step off the tape, and 4 after an I/O error.
func Run(ctx context.Context, src []byte, options Options, streams Streams) (status int, err error) {
	if !launch.Supported {
		return Interpret(ctx, src, options, streams)
	}
	options.Format, options.NoWarnings = Executable, true
	result, err := CompileContext(ctx, src, options)
	if err != nil {
		return 0, err
	}
	return launch.Run(ctx, result.Output, streams.In, streams.Out, streams.Err)
}

// Interpret is Run with the reference interpreter, which always checks the tape.
// A read that blocks is not interrupted when ctx is done.
func Interpret(ctx context.Context, src []byte, options Options, streams Streams) (status int, err error) {
	options.Level = O0
	u, err := load(ctx, src, options)
	if err != nil {
		return 0, err
	}
	connected := interp.Streams{In: strings.NewReader(""), Out: io.Discard, Err: io.Discard}
	if streams.In != nil {
		connected.In = streams.In
	}
	if streams.Out != nil {
		connected.Out = streams.Out
	}
	if streams.Err != nil {
		connected.Err = streams.Err
	}
	if file, ok := streams.Out.(*os.File); ok {
		connected.LineBuffered = term.IsTerminal(int(file.Fd()))
	}
	return interp.New(u.file, u.source.Tokens(), u.machine(), connected).Run(ctx)
}
