package cli

// While `run` compiles a program, it also tries it with no effect on the outside: interpreted, and
// then as a draft that lacks its fallbacks. If a try ends first, the executable that runs only prints.

import (
	"context"
	"io"
	"sync"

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
	r := newRace(ctx, stdin)
	built := make(chan *compiled.Output, 1)
	go func() { built <- r.compile(src, c) }()
	var out *compiled.Output
	select {
	case out = <-built:
		err = r.end(0)
	case finish := <-r.finished:
		if err = r.end(finish.read); err == nil {
			out, err = printer(ctx, finish.output, c)
		}
	}
	if out == nil || err != nil {
		return nil, err
	}
	return &bfx.Result{Output: out.Bytes}, nil
}

// race is the compiler against the tries.
type race struct {
	ctx      context.Context
	stop     func()
	input    *launch.Preview
	finished chan finish
	// child is held while there is one. It must be gone before this process becomes the program.
	child sync.Mutex
}

type finish struct {
	output []byte
	read   int
}

func newRace(ctx context.Context, stdin io.Reader) *race {
	const tries = 2
	r := &race{input: launch.NewPreview(stdin), finished: make(chan finish, tries)}
	r.ctx, r.stop = context.WithCancel(ctx)
	return r
}

// compile returns nil if it fails, or is stopped.
func (r *race) compile(src *token.Source, c *config.Config) *compiled.Output {
	program, err := frontend.OptimizeWithHeadStarts(r.ctx, src, c, nil, frontend.HeadStarts{
		OnScript: func(run frontend.HeadStart) { go func() { r.report(run(r.ctx, r.input.Peek)) }() },
		OnDraft: func(draft *ir.Program) {
			relayed := *c
			relayed.Relayed = true
			if out, err := backend.Emit(r.ctx, src, draft, &relayed); err == nil {
				go r.try(out.Bytes, c.EvalOutput)
			}
		},
	})
	if err != nil {
		return nil
	}
	out, _ := backend.Emit(r.ctx, src, program, c)
	return out
}

func (r *race) try(executable []byte, mostOutput int) {
	r.child.Lock()
	defer r.child.Unlock()
	if r.ctx.Err() == nil {
		r.report(launch.Try(r.ctx, executable, r.input, mostOutput))
	}
}

func (r *race) report(output []byte, read int, ok bool) {
	if ok {
		r.finished <- finish{output, read}
	}
}

// end stops all that still runs, and uses up so much input.
func (r *race) end(read int) error {
	r.stop()
	err := r.input.Close(read)
	r.child.Lock()
	defer r.child.Unlock()
	return err
}

// printer is an executable that only prints. It shares no source with the compiler, which may still be at work.
func printer(ctx context.Context, output []byte, c *config.Config) (*compiled.Output, error) {
	p := &ir.Program{File: &source.File{Name: c.Name}, Machine: c.Machine, Algebra: ir.NewAlgebra(c.Machine.Mask(), c.Limits)}
	if len(output) > 0 {
		p.Body = []ir.Node{&ir.Print{Text: output}}
	}
	return backend.Emit(ctx, &token.Source{File: p.File}, p, c)
}
