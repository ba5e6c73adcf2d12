// Package backend takes a program from IR to bytes. It picks the generator:
//
//	internal/native    -O0, -O1 and -O2
//	internal/small     -Os
//	internal/tiny      -Oz
//	internal/embedded  a source too large for IR
//	internal/csource   C, instead of instructions
//
// All but the last build one asm.Program, which is then printed or encoded.
// The types here are internal to bfx, so that the IR stays free to change. Use package bfx.
package backend

import (
	"context"
	"errors"

	"bfx/asm"
	"bfx/asm/elf"
	"bfx/backend/internal/csource"
	"bfx/backend/internal/embedded"
	"bfx/backend/internal/native"
	"bfx/backend/internal/small"
	"bfx/backend/internal/tiny"
	"bfx/internal/core/compiled"
	"bfx/internal/core/config"
	"bfx/internal/core/ir"
	"bfx/internal/core/source"
	"bfx/internal/core/token"
	"bfx/runtime"
)

// Emit writes p in c's format. p is nil for a source that is too large for IR.
func Emit(ctx context.Context, src *token.Source, p *ir.Program, c *config.Config) (*compiled.Output, error) {
	heading := compiled.Heading(src.File, c)
	switch {
	case p == nil && (c.Format == config.IR || c.Format == config.C):
		return nil, source.TooManyCommands(src.File, "this kind of output", c.SizeLimit())
	case c.Format == config.IR:
		return &compiled.Output{Bytes: []byte(p.String())}, nil
	case c.Format == config.C:
		return &compiled.Output{Bytes: csource.Generate(p, heading)}, nil
	}
	out, err := smallest(ctx, src, p, c)
	switch {
	case errors.Is(err, asm.ErrTooLarge):
		return nil, &source.Problem{File: src.File, Code: "size-limit", Message: err.Error()}
	case err != nil:
		return nil, err
	case c.Format == config.Assembly:
		return &compiled.Output{Bytes: out.Code.NASM(heading, c.Debug)}, nil
	case c.Format == config.Listing:
		return &compiled.Output{Bytes: out.Code.Listing(heading)}, nil
	}
	return out, nil
}

// largeSource is the most bytes that cannot come to half a gibibyte of code.
const largeSource = 16 << 20

// smallest builds each of the level's candidates. Only -Os and -Oz have several.
func smallest(ctx context.Context, src *token.Source, p *ir.Program, c *config.Config) (*compiled.Output, error) {
	c.Doing("generating code")
	candidates, err := generate(ctx, src, p, c)
	if err != nil {
		return nil, err
	}
	c.Doing("assembling")
	best := &compiled.Output{}
	for _, code := range candidates {
		object, err := asm.Assemble(code.Program)
		if err != nil {
			return nil, err
		}
		assembled := &compiled.Assembled{Code: code, Object: object, File: src.File}
		file := link(assembled, c)
		best.Candidates = append(best.Candidates, compiled.Size{Name: code.Strategy, Bytes: len(file.Bytes)})
		if best.Code == nil || len(file.Bytes) < len(best.Bytes) {
			best.Code, best.Bytes, best.Parts = assembled, file.Bytes, file.Parts
		}
	}
	return best, ctx.Err()
}

func generate(ctx context.Context, src *token.Source, p *ir.Program, c *config.Config) ([]*compiled.Code, error) {
	options, annotate := runtime.Options{Baseline: c.BaselineCPU, NoSignals: c.NoSignals, Relayed: c.Relayed, ProcessName: c.ProcessName}, c.Annotates()
	options.Large = len(src.File.Text)+len(c.Machine.Input) > largeSource
	if c.Format == config.Object {
		options.Function = c.Symbol
	}
	switch {
	case p == nil:
		return []*compiled.Code{embedded.Generate(src, c.Machine, options, annotate)}, nil
	case c.Level == config.Oz && !c.Relayed:
		return tiny.Candidates(ctx, p, src.Tokens(), annotate)
	case c.Level == config.Os && !c.Relayed && runtime.Absolute(p.Machine, options) && !p.Machine.Circular && !p.Machine.Metered():
		return small.Candidates(ctx, p, annotate, !c.NoSignals)
	}
	plain := c.Level != config.O1 && c.Level != config.O2 || p.Machine.Metered()
	return []*compiled.Code{native.Generate(p, native.Options{Runtime: options, Plain: plain, Annotate: annotate})}, nil
}

func link(code *compiled.Assembled, c *config.Config) *elf.File {
	var debug *elf.Debug
	if c.Debug {
		debug = code.Debug(c.Producer, c.Machine)
	}
	switch {
	case code.MappedAt != 0:
		return elf.Flat(code.Object, code.MappedAt)
	case c.Format == config.Object:
		return elf.Relocatable(code.Object, debug)
	}
	return elf.Executable(code.Object, elf.Options{Debug: debug, NoSections: c.Level == config.Os && !c.Debug})
}
