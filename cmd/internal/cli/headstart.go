package cli

// While `run` compiles a program, it also tries to interpret it, with no effect on the
// outside. If that ends first, the executable that runs only prints its output.

import (
	"context"
	"io"

	"bfx"
	"bfx/backend"
	"bfx/frontend"
	"bfx/internal/tools/launch"
)

// allowsHeadStart is false if the flags ask about the compiler's own work.
func (s *settings) allowsHeadStart() bool {
	return s.Level == bfx.O2 && s.EvalSteps == 0 && !s.Debug && !s.Verify && len(s.DumpAfter)+len(s.DisabledPasses) == 0
}

// compileOrFinish is compile, for a program that is about to read stdin.
func (s *settings) compileOrFinish(ctx context.Context, in input, stdin io.Reader) (*bfx.Result, error) {
	var result *bfx.Result
	var err error
	compiling, abandon := context.WithCancel(ctx)
	defer abandon()
	running, compiled := context.WithCancel(ctx)
	done := make(chan struct{})
	go func() {
		defer close(done)
		defer compiled()
		result, err = bfx.CompileContext(compiling, in.text, s.Options)
	}()
	if executable, read, ok := s.finish(running, in, stdin); ok {
		return &bfx.Result{Output: executable}, launch.Skip(stdin, read)
	}
	<-done
	return result, err
}

// finish runs a program to its end, if that comes soon, and returns an executable with the same output.
func (s *settings) finish(ctx context.Context, in input, stdin io.Reader) (executable []byte, read int, ok bool) {
	c, err := s.Config(ctx)
	if err != nil {
		return nil, 0, false
	}
	src, err := frontend.Read(in.text, c)
	if err != nil {
		return nil, 0, false
	}
	printer, read := frontend.Finish(ctx, src, c, func(beyond int) ([]byte, bool) { return launch.Peek(ctx, stdin, beyond) })
	if printer == nil {
		return nil, 0, false
	}
	out, err := backend.Emit(ctx, src, printer, c)
	if err != nil {
		return nil, 0, false
	}
	return out.Bytes, read, true
}
