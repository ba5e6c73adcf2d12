package small

import (
	"context"
	"slices"

	. "bfx/asm/x86"
	"bfx/internal/core/compiled"
	"bfx/internal/core/ir"
	"bfx/runtime"
)

// Plan is a program's code, outlined but not yet placed.
type Plan struct {
	alphabet *alphabet
	main     []item
	// subroutines are numbered from serviceCount on, after the host's.
	subroutines [][]item
	registers   map[int]Operand // that hold a routine's address
	labels      []Label

	// For a guarded tape.
	reach  int
	blames []blame  // of each item, before outlining
	cuts   [][]bool // by routine, before each item
	counts [][]int  // the same, with the cuts that the item calls
	marks  []runtime.Mark
}

// NewPlan finds the smallest of the ways to write p.
func NewPlan(ctx context.Context, p *ir.Program, host Host) *Plan {
	// Outlining is the slow part, so a large program gets the usual winner only.
	const maxCompared = 20_000
	var best *Plan
	for _, anchor := range []anchoring{onEveryLoop, onMovingLoops, whenOutOfReach} {
		for _, shortFirst := range []bool{false, true} {
			plan := &Plan{alphabet: newAlphabet()}
			if plan.main, plan.reach = selectItems(p, host, plan.alphabet, anchor); host.Guarded() {
				for _, it := range plan.main {
					plan.blames = append(plan.blames, it.blame)
				}
			}
			large := len(plan.main) > maxCompared
			plan.outline(ctx, host.CallRegisters(), shortFirst)
			if best == nil || plan.size() < best.size() {
				best = plan
			}
			if large {
				return best
			}
		}
	}
	return best
}

// Setup asks the host for its routines, and returns the instructions that load
// the call registers.
func (p *Plan) Setup(code *compiled.Code, host Host) []Inst {
	var loads []Inst
	p.labels = make([]Label, int(serviceCount)+len(p.subroutines))
	for routine, calls := range p.callCounts() {
		switch {
		case routine >= int(serviceCount):
			p.labels[routine] = code.Label("shared")
		case calls > 0:
			p.labels[routine] = host.Routine(Service(routine))
		}
		if register, ok := p.registers[routine]; ok {
			loads = append(loads, NewInst(MOV, register.As(Dword), Addr(p.labels[routine])))
		}
	}
	return loads
}

// Empty reports whether the program needs no code at all.
func (p *Plan) Empty() bool { return len(p.main) == 0 }

// WriteMain writes the program's own code, which runs on into whatever follows.
func (p *Plan) WriteMain(code *compiled.Code) {
	p.write(code, 0, p.main)
	code.Tag = 0
}

// WriteSubroutines writes the outlined sequences.
func (p *Plan) WriteSubroutines(code *compiled.Code) {
	for i, body := range p.subroutines {
		code.Place(p.labels[int(serviceCount)+i])
		p.write(code, i+1, body)
		if last := &code.Text[len(code.Text)-1]; last.Op == CALL {
			last.Op = JMP // its ret serves for ours
		} else {
			code.Do(RET)
		}
	}
	code.Tag = 0
}

func (p *Plan) write(code *compiled.Code, routine int, items []item) {
	type labels struct{ top, test, end Label }
	var open []labels
	var counts []int
	if p.cuts != nil && (routine == 0 || slices.Max(p.counts[routine]) > 0) {
		counts, p.marks = p.counts[routine], append(p.marks, runtime.Mark{Label: code.Here("start"), Starts: true})
	}
	for i, it := range items {
		if counts != nil && counts[i] > 0 {
			p.marks = append(p.marks, runtime.Mark{Label: code.Here("cut"), Cuts: counts[i]})
		}
		code.Annotate(compiled.Origin{Span: it.span, Cell: int(it.cell)})
		switch s := p.alphabet.symbols[it.symbol]; s.kind {
		case instruction:
			code.Add(s.inst)
		case call:
			if register, ok := p.registers[s.routine]; ok {
				code.Do(CALL, register)
			} else {
				code.Jump(CALL, p.labels[s.routine])
			}
		case openAtTest, openUnlessZero, openEntered:
			loop := labels{code.Label("loop"), code.Label("test"), code.Label("end")}
			switch s.kind {
			case openAtTest:
				code.Jump(JMP, loop.test)
			case openUnlessZero:
				code.Jump(JZ, loop.end)
			}
			code.Place(loop.top)
			open = append(open, loop)
		case closeWithTest, closeOnFlags, closeOnce:
			loop := open[len(open)-1]
			open = open[:len(open)-1]
			if s.kind == closeWithTest {
				code.Place(loop.test)
				code.Add(s.inst)
			}
			if s.kind != closeOnce {
				code.Jump(JNZ, loop.top)
			}
			code.Place(loop.end)
		}
	}
}
