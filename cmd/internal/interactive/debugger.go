package interactive

// The debugger's conversation. Its commands are in commands.go.

import (
	"context"
	"fmt"
	"io"
	"slices"
	"strings"

	"bfx/internal/core/machine"
	"bfx/internal/core/source"
	"bfx/internal/core/token"
	"bfx/internal/tools/stepper"
)

type debugger struct {
	*Terminal
	run     *stepper.Stepper
	file    *source.File
	machine machine.Machine
	points  []point // breakpoints and watches
	made    int     // how many there have been
}

// point is a breakpoint before a command, or if that is empty, a watch on a cell.
type point struct {
	number  int
	command source.Span
	cell    int
}

// Debug runs the debugger until it is told to quit. input may be nil.
func Debug(t *Terminal, src *token.Source, m machine.Machine, input io.ReaderAt) error {
	d := &debugger{Terminal: t, run: stepper.New(src, m, input), file: src.File, machine: m}
	d.run.Output = func(value byte, _ int64) { t.put(value) }
	for _, command := range d.run.Hashes {
		d.made++
		d.points = append(d.points, point{number: d.made, command: command})
		d.run.Break(command, true)
	}
	if t.editor != nil {
		t.say("Type help for the commands.\n")
	}
	d.show(stepper.Stop{})
	var last []string
	return t.converse(func() string { return "(bfx) " }, func(line string, cancelled bool) bool {
		if words := strings.Fields(line); len(words) > 0 || cancelled {
			last = words
		}
		return len(last) == 0 || d.obey(last[0], last[1:])
	})
}

func (d *debugger) obey(name string, args []string) (goOn bool) {
	c, err := commandNamed(name)
	switch {
	case err != nil:
	case len(args) < c.least || len(args) > c.most:
		err = fmt.Errorf("usage: %s", c.usage)
	case c.do == nil:
		return false
	default:
		err = c.do(d, args)
	}
	if err != nil {
		d.complain("error: " + source.Escape([]byte(err.Error())) + "\n")
	}
	return true
}

func (d *debugger) move(how func(context.Context) stepper.Stop) {
	var stop stepper.Stop
	d.interruptibly(func(ctx context.Context) { stop = how(ctx) })
	d.show(stop)
}

func (d *debugger) place(command source.Span) string {
	at := d.file.Position(command.Start)
	return fmt.Sprintf("%s:%d:%d", source.Escape([]byte(d.file.Name)), at.Line, at.Column)
}

// show says why the run has stopped, and where.
func (d *debugger) show(stop stepper.Stop) {
	next := d.run.Next()
	switch stop.Reason {
	case stepper.AtBreakpoint:
		d.say(fmt.Sprintf("Breakpoint %d.\n", d.points[d.find(point{command: next})].number))
	case stepper.Changed:
		d.say(fmt.Sprintf("Cell %d goes from %d to %d.\n", stop.Cell, stop.Old, stop.New))
	case stepper.AtStart:
		d.say("This is the start.\n")
	case stepper.Interrupted:
		d.say("Interrupted.\n")
	case stepper.Faulted:
		d.say(d.place(next) + stop.Message)
	}
	if next.Empty() {
		d.say(fmt.Sprintf("The program has ended, at step %d\n", d.run.Steps()))
	} else {
		line, marker := d.file.Excerpt(next)
		number := fmt.Sprint(d.file.Position(next.Start).Line)
		d.say(fmt.Sprintf("%s: step %d\n %s | %s\n %*s | %s\n", d.place(next), d.run.Steps(), number, line, len(number), "", marker))
	}
	d.say(d.run.Nearby())
}

func (d *debugger) find(p point) int {
	return slices.IndexFunc(d.points, func(other point) bool { return other.command == p.command && other.cell == p.cell })
}

// add returns the point that is already there, if there is one.
func (d *debugger) add(p point) point {
	if i := d.find(p); i >= 0 {
		return d.points[i]
	}
	d.made++
	p.number = d.made
	d.points = append(d.points, p)
	d.arm(p, true)
	return p
}

func (d *debugger) arm(p point, on bool) {
	if p.command.Empty() {
		d.run.Watch(p.cell, on)
	} else {
		d.run.Break(p.command, on)
	}
}

func (d *debugger) describe(p point) {
	if p.command.Empty() {
		d.say(fmt.Sprintf("Watch %d on cell %d.\n", p.number, p.cell))
	} else {
		d.say(fmt.Sprintf("Breakpoint %d at %s.\n", p.number, d.place(p.command)))
	}
}
