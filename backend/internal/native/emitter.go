package native

import (
	"fmt"

	. "bfx/asm/x86"
	"bfx/internal/core/compiled"
	"bfx/internal/core/ir"
	"bfx/runtime"
)

// emitter is the code so far, and what stays the same throughout it.
type emitter struct {
	*compiled.Code
	Options
	program *ir.Program
	g       *ir.Algebra
	rt      *runtime.Runtime

	cellSize  Size
	wordSize  Size // of arithmetic: cells narrower than 32 bits use the low part
	loopNames map[string]int
	measuring bool // a loop, whose instructions must then stay unsealed
}

func newEmitter(p *ir.Program, options Options) *emitter {
	code := compiled.NewCode("native code", options.Annotate)
	e := &emitter{
		Code: code, Options: options, program: p, g: p.Algebra,
		rt:       runtime.New(code.Program, p.Machine, p.File, options.Runtime),
		cellSize: Size(p.Machine.CellBytes()), wordSize: max(Dword, Size(p.Machine.CellBytes())),
		loopNames: map[string]int{},
	}
	code.Conventions, code.Tape, code.TapeIsIndirect = conventions, e.rt.Tape, e.rt.TapeIsIndirect()
	return e
}

// bytes is the size of so many cells.
func (e *emitter) bytes(cells int) int { return cells * int(e.cellSize) }

// immediate is a constant as a source operand. One too large for that goes in rax.
func (e *emitter) immediate(constant uint64) Operand {
	if signed := e.g.Signed(constant); FitsInt32(signed) {
		return Imm(signed)
	}
	e.Do(MOV, RAX, Imm(constant))
	return RAX
}

// loopLabel names a loop after its line and column, for readers and profilers.
func (e *emitter) loopLabel(kind string, n ir.Node) Label {
	if !e.Options.Annotate {
		return e.Label(kind)
	}
	at := e.program.File.Position(n.Source().Start)
	name := fmt.Sprintf("%s_%d_%d", kind, at.Line, at.Column)
	if e.loopNames[name]++; e.loopNames[name] > 1 {
		name += fmt.Sprintf("_copy%d", e.loopNames[name])
	}
	return e.rt.Symbol(name)
}

func abs(n int) int { return max(n, -n) }
