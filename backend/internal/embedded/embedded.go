// Package embedded compiles the sources that are too large for anything else.
//
// Machine code takes some twenty bytes a command and its IR far more, so a
// source near the size limit could neither be compiled in reasonable memory
// nor addressed with 32 bits. Its executable holds a script instead, one byte
// for each character of the source, and the small interpreter below. That is
// slow, but keeps every promise, and finds a fault's position by counting.
package embedded

import (
	"encoding/binary"
	"maps"
	"slices"
	"unicode/utf8"

	"bfx/internal/core/token"

	. "bfx/asm/x86"
	"bfx/internal/core/compiled"
	"bfx/internal/core/ir"
	"bfx/internal/core/machine"
	"bfx/runtime"
)

// The bytes of a script that are no command.
const (
	end     = 0
	newline = '\n'
	comment = ' '
	// After a `[` comes the distance to its `]`.
	distanceSize = 4
)

func encode(src *token.Source) []byte {
	file, text := src.File, src.File.Text
	script, done := make([]byte, 0, len(text)+1), 0
	skipTo := func(offset int) {
		for done < offset {
			c := byte(comment)
			if file.EndsLine(int32(done)) {
				c = newline
			}
			_, size := utf8.DecodeRune(text[done:])
			script, done = append(script, c), done+size
		}
	}
	var open []int
	src.Each(func(tok token.Token) {
		for single := range tok.Singles() {
			skipTo(int(single.Span.Start))
			script, done = append(script, byte(tok.Command)), done+1
		}
		switch tok.Command {
		case token.Open:
			script = append(script, make([]byte, distanceSize)...)
			open = append(open, len(script))
		case token.Close:
			body := open[len(open)-1]
			open = open[:len(open)-1]
			binary.LittleEndian.PutUint32(script[body-distanceSize:], uint32(len(script)-body))
		}
	})
	return append(script, end)
}

var (
	next      = R12 // in the script
	stepsLeft = R14
	loops     = R8 // the top of a stack that holds where each open loop's body begins
)

// Generate returns the interpreter, with the source's script as its constant.
func Generate(src *token.Source, m machine.Machine, options runtime.Options, annotate bool) *compiled.Code {
	code := compiled.NewCode("embedded script", annotate)
	code.Conventions = []string{"rbx  the tape pointer", "r12  the next byte of the script", "r8   the stack of open loops"}
	rt := runtime.New(code.Program, m, src.File, options)
	w := writer{rt, m, code.Constant(rt.Symbol("script"), string(encode(src))), map[Label]Label{}}
	code.Tape, code.TapeIsIndirect = rt.Tape, rt.TapeIsIndirect()

	rt.Enter()
	rt.Jump(CALL, rt.Setup())
	rt.PointAtTape()
	rt.LoadAddress(next, w.script)
	rt.LoadAddress(loops, rt.Variable("open_loops", 8*(token.MaxNesting+1), 8))
	if m.Limited {
		rt.Do(MOV, stepsLeft, Imm(m.MaxSteps))
	}
	w.dispatch()
	w.locateStops()
	code.RuntimeStart = len(code.Text)
	rt.LinkWithSetup(0)
	return code
}

type writer struct {
	*runtime.Runtime
	machine machine.Machine
	script  Label
	// stops has the place that finds the position for each routine that stops the program.
	stops map[Label]Label
}

func (w writer) dispatch() {
	width := w.machine.CellBytes()
	cell := Mem(Size(width), RBX, 0)
	fetch := w.Here("fetch")
	w.Do(MOVZX, ECX, Mem(Byte, next, 0))
	w.Do(INC, next)
	on := func(c byte, action func()) {
		other := w.Label("other")
		w.Do(CMP, CL, Imm(int(c)))
		w.Jump(JNE, other)
		action()
		w.Jump(JMP, fetch)
		w.Place(other)
	}
	w.Do(TEST, ECX, ECX)
	w.Jump(JZ, w.Finish())
	w.Do(CMP, CL, Imm(comment))
	w.Jump(JBE, fetch)
	on('#', func() {
		w.Do(LEA, RDX, Mem(Unsized, RBX, 0).Indexed(runtime.NegatedTape, 1))
		w.Jump(CALL, w.Dump())
	})
	if w.machine.Limited {
		w.Do(SUB, stepsLeft, Imm(1))
		w.Jump(JB, w.stopping(w.OutOfSteps()))
	}
	move := func(by int) {
		if w.Do(ADD, RBX, Imm(by*width)); w.machine.Circular {
			w.WrapInPlace()
		}
	}
	on('>', func() { move(1) })
	on('<', func() { move(-1) })
	if w.machine.Faults() {
		w.JumpIfOffTape(RBX, ir.Bounds{Edges: ir.BothEdges}, w.stopping(w.CheckCell()))
	}
	add := func(op Op, amount int) {
		if w.Do(op, cell, Imm(1)); w.machine.Traps {
			w.Jump(JC, w.stopping(w.Overflow(amount)))
		}
	}
	on('+', func() { add(ADD, 1) })
	on('-', func() { add(SUB, -1) })
	on('[', func() {
		skip := w.Label("skip")
		w.Do(MOV, EAX, Mem(Dword, next, 0))
		w.Do(ADD, next, Imm(distanceSize))
		w.Do(CMP, cell, Imm(0))
		w.Jump(JE, skip)
		if !w.machine.Limited {
			w.Do(CMP, EAX, Imm(1))
			w.Jump(JE, w.Hang()) // `[]`
		}
		w.Do(ADD, loops, Imm(8))
		w.Do(MOV, Mem(Qword, loops, 0), next)
		w.Jump(JMP, fetch)
		w.Place(skip)
		w.Do(ADD, next, RAX)
	})
	on(']', func() {
		w.Do(CMP, cell, Imm(0))
		w.Do(CMOVNZ, next, Mem(Qword, loops, 0))
		w.Jump(JNZ, fetch)
		w.Do(SUB, loops, Imm(8))
	})
	w.LoadCell(RAX, cell)
	on('.', func() { w.Jump(CALL, w.Put()) })
	w.Jump(CALL, w.Get())
	w.Do(MOV, cell, RAX.As(cell.Size))
	w.Jump(JMP, fetch)
}

func (w writer) stopping(routine Label) Label {
	w.stops[routine] = w.Label("stop")
	return w.stops[routine]
}

// locateStops counts the lines and columns before the command that was just fetched.
func (w writer) locateStops() {
	if len(w.stops) == 0 {
		return
	}
	line, column := RAX, RCX
	locate, count, found := w.Label("locate"), w.Label("count"), w.Label("located")
	for _, routine := range slices.Sorted(maps.Keys(w.stops)) {
		w.Place(w.stops[routine])
		w.Jump(CALL, locate)
		w.Jump(CALL, routine)
		w.NeverReturns()
	}
	w.Place(locate)
	w.LoadAddress(RSI, w.script)
	w.Do(XOR, EAX, EAX)
	nextLine := w.Here("next_line")
	w.Do(INC, line)
	w.Do(XOR, ECX, ECX)
	w.Place(count)
	w.Do(INC, column)
	w.Do(MOV, DL, Mem(Byte, RSI, 0))
	w.Do(INC, RSI)
	w.Do(CMP, RSI, next)
	w.Jump(JE, found)
	w.Do(CMP, DL, Imm(newline))
	w.Jump(JE, nextLine)
	w.Do(CMP, DL, Imm('['))
	w.Jump(JNE, count)
	w.Do(ADD, RSI, Imm(distanceSize))
	w.Jump(JMP, count)
	w.Place(found)
	w.PackPosition(line, column)
	w.Do(LEA, RDX, Mem(Unsized, RBX, 0).Indexed(runtime.NegatedTape, 1))
	w.Do(RET)
}
