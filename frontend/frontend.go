// Package frontend takes a source from bytes to optimized IR, and interprets it.
//
//	Read         bytes  -> text -> tokens   internal/lex
//	Warnings     tokens -> likely mistakes  internal/lint
//	Optimize     tokens -> IR -> better IR  internal/parse, facts, opt, analysis, verify
//	Interpreter  tokens -> a run            internal/interp
//	Evaluate     IR -> a run                internal/eval
//
// Its types are internal to bfx, so that the IR stays free to change. Use package bfx.
package frontend

import (
	"context"
	"io"

	"bfx/frontend/internal/eval"
	"bfx/frontend/internal/interp"
	"bfx/frontend/internal/lex"
	"bfx/frontend/internal/lint"
	"bfx/frontend/internal/opt"
	"bfx/frontend/internal/parse"
	"bfx/internal/core/config"
	"bfx/internal/core/ir"
	"bfx/internal/core/machine"
	"bfx/internal/core/source"
	"bfx/internal/core/streams"
	"bfx/internal/core/token"
)

// Read decodes a source and checks its brackets. With Bang, it gives c's machine its input.
func Read(text []byte, c *config.Config) (*token.Source, error) {
	var input []byte
	if c.Bang && len(text) <= source.MaxSize && !source.MayBeWide(text[:lex.ProgramEnd(text, c.Ook)], c.Encoding) {
		text, input = lex.CutInput(text, c.Ook) // the input stays raw bytes
	}
	file, err := source.Decode(c.Name, text, c.Encoding)
	if err != nil {
		return nil, err
	}
	if c.Bang && input == nil {
		file.Text, input = lex.CutInput(file.Text, c.Ook)
	}
	c.Machine.Input, c.Machine.HasInput = string(input), input != nil
	return lex.Check(file, lex.Options{Ook: c.Ook, HashDump: c.HashDump})
}

// Warnings finds likely mistakes.
func Warnings(src *token.Source, c *config.Config) []*source.Problem {
	if src.Count > c.Nodes {
		return lint.Warnings(src.File, nil, c.Machine) // too many tokens to hold
	}
	return lint.Warnings(src.File, src.Tokens(), c.Machine)
}

// Typos is the Warnings about comments that hold commands, and characters that only look like commands.
func Typos(src *token.Source, c *config.Config) []*source.Problem {
	return lint.Typos(src.File, src.Tokens(), c.Machine)
}

// FitsIR reports whether a source is small enough to have IR.
func FitsIR(src *token.Source, c *config.Config) bool {
	return src.Count <= c.MostTokens() && (!c.SplitsRuns() || src.Commands <= c.Nodes)
}

// Optimize returns the IR for c's level, or nil unless the source FitsIR.
// If observe is set, it sees the IR as parsed and after each pass.
func Optimize(ctx context.Context, src *token.Source, c *config.Config, observe ir.Observer) (*ir.Program, error) {
	return OptimizeWithHeadStarts(ctx, src, c, observe, HeadStarts{})
}

// HeadStarts are told of ways to run a program before it is compiled.
type HeadStarts = opt.HeadStarts

// HeadStart is a run with no effect on the outside.
type HeadStart = eval.HeadStart

// OptimizeWithHeadStarts is Optimize, for a program that is to run at once.
func OptimizeWithHeadStarts(ctx context.Context, src *token.Source, c *config.Config, observe ir.Observer, early HeadStarts) (*ir.Program, error) {
	if !FitsIR(src, c) {
		return nil, nil
	}
	p := &ir.Program{File: src.File, Machine: c.Machine, Algebra: ir.NewAlgebra(c.Machine.Mask(), c.Limits)}
	if c.Machine.Circular && !c.HashDump && !c.Debug && !c.Study {
		p.Machine.Start = p.Machine.Tape / 2 // nobody can tell, and few programs then reach the seam
	}
	if c.Level != config.O0 && !c.Disables("offsets") {
		p.Script = ir.NewScript(src, c.Machine, c.Debug && c.EvalSteps <= 0) // the first pass builds nodes from this
	} else {
		p.Body = parse.Literal(p, src, c)
	}
	if observe != nil {
		literal := ir.Program{File: p.File, Machine: p.Machine, Algebra: ir.NewAlgebra(c.Machine.Mask(), c.Limits)}
		literal.Body = parse.Literal(&literal, src, c)
		observe(config.ParseStage, &literal)
	}
	if err := opt.Run(ctx, p, c, observe, early); err != nil {
		return nil, err
	}
	if !c.Level.ForSize() || c.EvalSteps <= 0 || c.Format == config.IR || c.Format == config.C {
		return p, nil
	}
	// The smallest file may be just the output, and only -O2 can tell.
	fast := *c
	fast.Level, fast.WantsOutput, fast.Profiled = config.O2, true, false
	evaluated, err := Optimize(ctx, src, &fast, nil)
	if err != nil {
		return nil, err
	}
	p.Output, p.OutputIsKnown = evaluated.ConstantOutput()
	return p, nil
}

// Passes lists the passes in the order that they first run.
func Passes() []config.Pass { return opt.Describe() }

// PassNamed returns today's name for a pass. It knows every name that was ever released.
func PassNamed(name string) (current string, ok bool) { return opt.Named(name) }

// Run is the reference interpreter in the middle of a run.
type Run = interp.Interpreter

// State is where a Run has got to.
type State = interp.State

// NewRun is Interpreter, in a world of the caller's own.
func NewRun(tokens []token.Token, m machine.Machine, world interp.World) *Run {
	return interp.New(tokens, m, world)
}

// Interpreter prepares a run on the reference interpreter. Any stream may be nil.
func Interpreter(ctx context.Context, src *token.Source, c *config.Config, in io.Reader, out, stderr io.Writer) *Run {
	return interp.New(src.Tokens(), c.Machine, streams.NewConsole(src.File, c.Machine, streams.Connect(ctx, in, out, stderr)))
}

// Evaluate runs IR that has every tape check, and returns the status. Any stream may be nil.
func Evaluate(ctx context.Context, p *ir.Program, in io.Reader, out, stderr io.Writer) (status int, err error) {
	return eval.Run(ctx, p, streams.NewConsole(p.File, p.Machine, streams.Connect(ctx, in, out, stderr)))
}

// Costs is how many operations each piece of the source took.
type Costs = eval.Costs

// Count is Evaluate for the profiler. Unless most is 0, it stops after about so many operations, or at a hang.
func Count(ctx context.Context, p *ir.Program, most int, in io.Reader, out, stderr io.Writer) (costs Costs, status int, finished bool) {
	return eval.Count(ctx, p, streams.NewConsole(p.File, p.Machine, streams.Connect(ctx, in, out, stderr)), most)
}
