package cli

// While `run` compiles a program, it also tries to interpret it, with no effect on the
// outside. If that ends first, the executable that runs only prints its output.

import (
	"context"
	"io"

	"bfx"
	"bfx/backend"
	"bfx/frontend"
	"bfx/internal/core/compiled"
	"bfx/internal/core/config"
	"bfx/internal/core/ir"
	"bfx/internal/core/source"
	"bfx/internal/core/token"
	"bfx/internal/tools/launch"
)

// allowsHeadStart is false if the flags ask about the compiler's own work.
func (s *settings) allowsHeadStart() bool {
	return s.Level == bfx.O2 && s.EvalSteps == 0 && !s.Debug && !s.Verify && len(s.DumpAfter)+len(s.DisabledPasses) == 0
}

// compileOrFinish compiles a program that is about to read stdin. If it cannot, it returns nothing, and leaves the library to say why.
func (s *settings) compileOrFinish(ctx context.Context, text []byte, stdin io.Reader) (result *bfx.Result, err error) {
	var src *token.Source
	c, failed := s.Config(ctx)
	if failed == nil {
		src, _ = frontend.Read(text, c)
	}
	if src == nil {
		return nil, nil
	}
	racing, stop := context.WithCancel(ctx)
	defer stop()
	built, finished := make(chan *compiled.Output, 1), make(chan *frontend.Finish)
	input := launch.NewPreview(stdin)
	take := func(run frontend.HeadStart) {
		if finish := run(racing, input.Peek); finish != nil {
			select {
			case finished <- finish:
			case <-racing.Done():
			}
		}
	}
	go func() {
		var out *compiled.Output
		if program, err := frontend.OptimizeWithHeadStarts(racing, src, c, nil, func(run frontend.HeadStart) { go take(run) }); err == nil {
			out, _ = backend.Emit(racing, src, program, c)
		}
		built <- out
	}()
	var out *compiled.Output
	select {
	case out = <-built:
		err = input.Close(0)
	case finish := <-finished:
		stop()
		if out, err = printer(ctx, finish.Output, c); err == nil {
			err = input.Close(finish.Read)
		}
	}
	if out == nil || err != nil {
		return nil, err
	}
	return &bfx.Result{Output: out.Bytes}, nil
}

// printer is an executable that only prints. It shares no source with the compiler, which may still be at work.
func printer(ctx context.Context, output []byte, c *config.Config) (*compiled.Output, error) {
	p := &ir.Program{File: &source.File{Name: c.Name}, Machine: c.Machine, Algebra: ir.NewAlgebra(c.Machine.Mask(), c.Limits)}
	if len(output) > 0 {
		p.Body = []ir.Node{&ir.Print{Text: output}}
	}
	return backend.Emit(ctx, &token.Source{File: p.File}, p, c)
}
