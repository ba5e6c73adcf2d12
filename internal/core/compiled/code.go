// Package compiled is what a code generator hands on: an asm.Program, with a note
// of which part of the source each instruction serves.
package compiled

import (
	"bfx/asm"
	"bfx/asm/x86"
	"bfx/internal/core/ir"
	"bfx/internal/core/source"
)

// Code is a generated program.
type Code struct {
	*asm.Program
	// Conventions explains the use of registers, a line each.
	Conventions []string
	// Origins is indexed by an instruction's Tag. Tag 0 has no origin. It is
	// filled only on request.
	Origins []Origin
	// RuntimeStart is the index in Text of the runtime's first instruction.
	RuntimeStart int
	// Tape is the label of cell 0, if there is a tape. With TapeIsIndirect it holds that address.
	Tape           x86.Label
	TapeIsIndirect bool
	// Strategy names the way that the code was generated, for size reports.
	Strategy string
	// MappedAt, if not 0, says that Text is the whole file, to be mapped there.
	MappedAt uint64
}

// Origin says what some instructions are for.
type Origin struct {
	Span source.Span
	Node ir.Node
	// Cell is the offset from rbx of the cell that they are about. If Held is a
	// register, the cell's value is there.
	Cell int
	Held x86.Operand
	// Cold marks code that rarely runs, where a debugger should set no breakpoint.
	Cold bool
	// Detour is set in a fallback.
	Detour ir.Detour
}

// NewCode returns empty code, which records origins if annotate is set.
func NewCode(strategy string, annotate bool) *Code {
	code := &Code{Program: asm.NewProgram(), Strategy: strategy}
	if annotate {
		code.Origins = make([]Origin, 1)
	}
	return code
}

// Annotate makes origin that of the instructions to come.
func (c *Code) Annotate(origin Origin) {
	if c.Origins != nil {
		c.Tag = int32(len(c.Origins))
		c.Origins = append(c.Origins, origin)
	}
}

// OriginOf returns the origin that a tag stands for.
func (c *Code) OriginOf(tag int32) Origin {
	if c.Origins == nil {
		return Origin{}
	}
	return c.Origins[tag]
}
