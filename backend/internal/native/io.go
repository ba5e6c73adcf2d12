package native

import (
	. "bfx/asm/x86"
	"bfx/internal/core/ir"
	"bfx/internal/core/machine"
	"bfx/runtime"
)

func (gen *generator) read(n *ir.Read) {
	gen.about(n, n.Span, n.Cell)
	if gen.program.Machine.EOF == machine.EOFKeep {
		gen.rt.LoadCell(RAX, gen.cell(n.Cell))
	}
	gen.call(gen.rt.Get())
	gen.assign(n.Cell, RAX)
}

func (gen *generator) write(n *ir.Write) {
	gen.about(n, n.Span, n.Cell)
	gen.rt.LoadCell(RAX, gen.cell(n.Cell).As(Byte))
	gen.call(gen.rt.Put())
}

func (gen *generator) dump(n *ir.Dump) {
	gen.about(n, n.Span, n.Cell)
	if n.Silent {
		gen.Do(NOP)
		return
	}
	gen.Do(LEA, RDX, gen.address(n.Cell).Indexed(runtime.NegatedTape, 1))
	gen.call(gen.rt.Dump())
}

// printFirst outputs text while the buffer is still empty, so it can go past it.
func (gen *generator) printFirst(text []byte) {
	switch {
	case len(text) == 0:
	case gen.program.Machine.Unbuffered:
		gen.print(text)
	default:
		gen.callWithText(gen.rt.WriteAll(), text)
	}
}

func (gen *generator) print(text []byte) {
	if len(text) > 1 {
		gen.callWithText(gen.rt.Print(), text)
		return
	}
	gen.Do(MOV, EAX, Imm(int(text[0])))
	gen.call(gen.rt.Put())
}

func (gen *generator) callWithText(routine Label, text []byte) {
	gen.rt.LoadAddress(RSI, gen.Constant(gen.Label("text"), string(text)))
	gen.Do(MOV, EDX, Imm(len(text)))
	gen.call(routine)
}
