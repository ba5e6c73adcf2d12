package eval

import (
	"cmp"
	"context"
	"math"
	"time"

	"bfx/internal/core/ir"
	"bfx/internal/core/machine"
	"bfx/internal/core/streams"
)

// Run runs a program that has all its tape checks, and no start state. It returns the status.
func Run(ctx context.Context, p *ir.Program, console *streams.Console) (status int, err error) {
	if (portable{Program: p, console: console}).run(ctx); ctx.Err() != nil {
		return 0, ctx.Err()
	}
	return console.Finish(), nil
}

// Count is Run with costs. Unless most is 0, it stops after about so many operations, or at a hang.
func Count(ctx context.Context, p *ir.Program, console *streams.Console, most int) (costs Costs, status int, finished bool) {
	costs = Costs{}
	finished = portable{p, console, costs, most}.run(ctx) && ctx.Err() == nil
	return costs, console.Finish(), finished
}

type portable struct {
	*ir.Program
	console *streams.Console
	costs   Costs
	most    int
}

func (p portable) run(ctx context.Context) (finished bool) {
	return [...]func(context.Context, portable) bool{1: run[uint8], 2: run[uint16], 4: run[uint32], 8: run[uint64]}[p.Machine.CellBytes()](ctx, p)
}

func run[T cell](ctx context.Context, p portable) (finished bool) {
	// Flushing after each slice delivers what precedes a loop that never ends.
	const slice = 1 << 24
	m, left := newVM[T](p.Program, p.Body, false, p.costs), cmp.Or(p.most, math.MaxInt)
	m.fuel = min(slice, left)
	for going := true; going && p.console.Status() == machine.StatusOK; {
		if m.near(m.place()) {
			m.fit(m.place(), math.MaxInt)
		}
		switch m.runQuickly(p) {
		case tired:
			if left -= slice; left <= 0 {
				return false
			}
			m.fuel, going = min(slice, left), p.console.Flush() && ctx.Err() == nil
		case atSite:
			s := m.current()
			if n, wraps := s.node.(*ir.Wrap); wraps {
				m.moveSeam(m.place() + n.Cell)
			} else if _, hangs := s.node.(*ir.Hang); hangs && p.most > 0 {
				return true
			}
			going = m.inside(s, math.MaxInt) || m.doIO(ctx, s.node, &p.Machine, p.console)
		}
	}
	return true
}

// moveSeam puts the ends of a circular tape far from the window, if a place lies past
// them. Otherwise the window would have to span a huge tape to hold both its ends.
func (m *vm[T]) moveSeam(place int) {
	if length := m.tape.Hi - m.tape.Lo + 1; m.wrapped(place) != place && len(m.window) > 0 && len(m.window) < length/4 {
		m.tape = ir.Range{Hi: length - 1}.Shift(m.first - length/2)
	}
}

// doIO deals with a site that has to do with the outside, and reports whether the program goes on.
func (m *vm[T]) doIO(ctx context.Context, n ir.Node, rules *machine.Machine, console *streams.Console) bool {
	switch n := n.(type) {
	case *ir.Read:
		*m.cell(n.Cell) = T(console.Get(uint64(*m.cell(n.Cell))))
	case *ir.Write:
		console.Put(byte(*m.cell(n.Cell)))
	case *ir.Print:
		for _, c := range n.Text {
			console.Put(c)
		}
	case *ir.Dump:
		index := rules.Start + m.place() + n.Cell
		if rules.Circular {
			index = (index%rules.Tape + rules.Tape) % rules.Tape
		}
		if !n.Silent {
			console.Dump(index, func(index int) uint64 { return m.at(m.wrapped(index - rules.Start)) })
		}
	case *ir.Check:
		for _, step := range n.Steps {
			if index := rules.Start + m.place() + step.Cell; index < 0 && n.Edges&ir.LeftEdge != 0 || index >= rules.Tape && n.Edges&ir.RightEdge != 0 {
				console.Stop(machine.StatusOffTape, step.At, rules.OffTape(index))
				break
			}
		}
	case *ir.Tick:
		console.Stop(machine.StatusOutOfSteps, n.Span.Start+int32(m.steps), rules.OutOfSteps())
	case *ir.Trap:
		room, message := ^*m.cell(0), machine.Overflow
		if n.Amount < 0 {
			room, message = ^room, machine.Underflow
		}
		console.Stop(machine.StatusOverflow, n.Span.Start+int32(room), message)
	case *ir.Hang:
		for console.Flush() && ctx.Err() == nil {
			select {
			case <-ctx.Done():
			case <-time.After(time.Hour): // with nothing to wait for, Go would call it a deadlock
			}
		}
		return false
	default:
		return false
	}
	return true
}
