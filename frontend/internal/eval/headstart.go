package eval

// A short program can end before it is compiled. So while the compiler works, `run` tries it
// on another core, with no effect on the outside: first as a script, and then as optimized IR.
// Such a run is given up at anything unusual, which the compiled program then deals with.

import (
	"context"

	"bfx/internal/core/config"
	"bfx/internal/core/ir"
	"bfx/internal/core/machine"
)

// HeadStart is a run that is ready. It shares nothing that the compiler changes, and returns nil if it is given up.
type HeadStart func(context.Context, Preview) *Finish

// Preview returns the start of a program's input without using it up: more than so many
// bytes, or else all that there will be. If it can do neither, it reports false.
type Preview func(beyond int) (input []byte, ok bool)

// Finish is all that a program has done by its end: its output, and how many bytes it has read from outside.
type Finish struct {
	Output []byte
	Read   int
}

type dryRun struct {
	Finish
	machine machine.Machine
	limits  *config.Limits
	preview Preview
	input   []byte
	reads   int // which may go past the end
}

func newDryRun(m machine.Machine, limits *config.Limits, preview Preview) *dryRun {
	return &dryRun{machine: m, limits: limits, preview: preview, input: []byte(m.Input)}
}

func (r *dryRun) goesOn(ctx context.Context) bool {
	return ctx.Err() == nil && len(r.Output) <= r.limits.EvalOutput
}

// get is `,` on a cell that holds old.
func (r *dryRun) get(old uint64) (value uint64, ok bool) {
	if r.reads == len(r.input) && !r.machine.HasInput {
		if r.input, ok = r.preview(r.reads); !ok {
			return 0, false
		}
	}
	if r.reads++; r.reads > len(r.input) {
		_, noticedAt := r.machine.EOFNotice()
		return r.machine.AtEOF(old), !r.machine.NoticesEOF || r.reads-len(r.input) < noticedAt
	}
	if !r.machine.HasInput {
		r.Read = r.reads
	}
	return uint64(r.input[r.reads-1]), true
}

// OnIR is a head start that takes a few steps for each command, and none in a fallback.
func OnIR(p *ir.Program) HeadStart {
	return [...]func(*ir.Program) HeadStart{1: onIR[uint8], 2: onIR[uint16], 4: onIR[uint32], 8: onIR[uint64]}[p.Machine.CellBytes()](p)
}

func onIR[T cell](p *ir.Program) HeadStart {
	m, rules, limits := newVM[T](p, p.Body, false), p.Machine, p.Algebra.Limits
	steps := 2 * limits.HeadStart * len(p.Script) // they are cheaper, and there is more time
	return func(ctx context.Context, preview Preview) *Finish {
		r := newDryRun(rules, limits, preview)
		for m.fuel = steps; m.fuel > 0 && r.goesOn(ctx) && m.reach <= limits.EvalWindow && m.near(m.place()) && m.fit(m.place(), limits.EvalWindow); {
			if m.run() != atSite {
				continue
			}
			s := m.current()
			if s.later != nil { // translating would use the compiler's algebra
				return nil
			}
			switch n := s.node.(type) {
			case nil:
				return &r.Finish
			case *ir.Write:
				r.Output = append(r.Output, byte(*m.cell(n.Cell)))
			case *ir.Print:
				r.Output = append(r.Output, n.Text...)
			case *ir.Read:
				value, ok := r.get(uint64(*m.cell(n.Cell)))
				if *m.cell(n.Cell) = T(value); !ok {
					return nil
				}
			default:
				if !m.inside(s, limits.EvalWindow) {
					return nil
				}
			}
		}
		return nil
	}
}
