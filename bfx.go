// Package bfx compiles Brainfuck to standalone executables for Linux x86-64.
//
// Every function may be called from several goroutines at once. The same source
// and options compile to the same bytes on every host.
package bfx

import (
	"context"
	"slices"
	"sync"

	"bfx/backend"
	"bfx/frontend"
	"bfx/internal/core/config"
	"bfx/internal/core/ir"
	"bfx/internal/core/source"
)

// Version is the compiler's version.
const Version = "1.0.0"

// Result is a compiled program.
type Result struct {
	Output   []byte
	Warnings []Diagnostic
	// Size accounts for the bytes of an Executable or an Object.
	Size SizeReport
	// Dumps holds the IR after each pass in Options.DumpAfter.
	Dumps []Dump
}

// SizeReport says where a file's bytes went.
type SizeReport struct {
	// Parts are "headers", "runtime", "code" and "data". They add up to the file's size.
	Parts []SizePart
	// Candidates are the files that the compiler built to choose from.
	Candidates []SizePart
}

// SizePart is a named number of bytes.
type SizePart struct {
	Name  string
	Bytes int
}

// Dump is the IR after one pass.
type Dump struct{ Pass, IR string }

// Compile compiles a source. A fault in the source is reported as a *Diagnostic.
func Compile(src []byte, options Options) (*Result, error) {
	return CompileContext(context.Background(), src, options)
}

// CompileContext is Compile, but gives up with ctx's error once ctx is done.
func CompileContext(ctx context.Context, src []byte, options Options) (*Result, error) {
	c, err := options.Config(ctx)
	if err != nil {
		return nil, err
	}
	return compile(ctx, src, options, c)
}

func compile(ctx context.Context, text []byte, options Options, c *config.Config) (*Result, error) {
	src, err := frontend.Read(text, c) // bytes -> tokens
	if err != nil {
		return nil, diagnosed(err)
	}
	result := &Result{}
	var problems []*source.Problem
	var linting sync.WaitGroup
	defer linting.Wait()
	if !options.NoWarnings {
		linting.Go(func() { problems = frontend.Warnings(src, c) }) // on another core
	}
	program, err := frontend.Optimize(ctx, src, c, result.dumper(options.DumpAfter)) // tokens -> IR
	if err != nil {
		return nil, diagnosed(err)
	}
	out, err := backend.Emit(ctx, src, program, c) // IR -> bytes
	if err != nil {
		return nil, diagnosed(err)
	}
	linting.Wait()
	result.Output, result.Warnings = out.Bytes, warnings(problems)
	for _, part := range out.Sizes() {
		result.Size.Parts = append(result.Size.Parts, SizePart(part))
	}
	for _, candidate := range out.Candidates {
		result.Size.Candidates = append(result.Size.Candidates, SizePart(candidate))
	}
	return result, nil
}

// Check returns a source's warnings, or its error, without compiling it.
func Check(src []byte, options Options) ([]Diagnostic, error) {
	c, err := options.Config(context.Background())
	if err != nil {
		return nil, err
	}
	read, err := frontend.Read(src, c)
	if err != nil || options.NoWarnings {
		return nil, diagnosed(err)
	}
	return warnings(frontend.Warnings(read, c)), nil
}

// dumper returns nil if no dump is wanted. A dump has the name that it was asked for by.
func (r *Result) dumper(after []string) ir.Observer {
	if len(after) == 0 {
		return nil
	}
	return func(pass string, p *ir.Program) {
		for _, name := range after {
			if current, _ := frontend.PassNamed(name); name == pass || current == pass {
				r.Dumps = append(r.Dumps, Dump{name, p.String()})
				return
			}
		}
		if slices.Contains(after, "all") {
			r.Dumps = append(r.Dumps, Dump{pass, p.String()})
		}
	}
}
