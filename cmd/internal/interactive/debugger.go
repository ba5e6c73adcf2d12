package interactive

// The debugger's conversation. Its commands are in commands.go.

import (
	"context"
	"fmt"
	"io"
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
	points  []point  // breakpoints and watches
	made    int      // how many there have been
	again   []string // what an empty line does
	listed  int      // the last line that list has shown since the run stopped
}

// Debug runs the debugger until it is told to quit. input may be nil.
func Debug(t *Terminal, src *token.Source, m machine.Machine, input io.ReaderAt) error {
	d := &debugger{Terminal: t, run: stepper.New(src, m, input), file: src.File, machine: m}
	d.run.Output = func(value byte, _ int64) { t.put(value) }
	for _, command := range d.run.Hashes {
		d.addNew(trigger{command: command})
	}
	if t.editor != nil {
		t.editor.completions = completions
		t.say("Type help for the commands.\n")
	}
	if hash := strayHash(src); !hash.Empty() {
		t.complain(d.place(hash) + ": note: --hash-dump makes each # a breakpoint\n")
	}
	d.show(stepper.Stop{})
	return t.converse(func() string { return "(bfx) " }, func(line string, cancelled bool) bool {
		if words := strings.Fields(line); len(words) > 0 || cancelled {
			d.again = words
		}
		return len(d.again) == 0 || d.obey(d.again[0], d.again[1:])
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

// show says why the run has stopped, and where.
func (d *debugger) show(stop stepper.Stop) {
	next := d.run.Next()
	switch d.listed = 0; stop.Reason {
	case stepper.AtBreakpoint:
		d.say(fmt.Sprintf("Breakpoint %d.\n", d.points[d.find(trigger{command: next})].number))
	case stepper.Changed:
		d.say(fmt.Sprintf("Cell %d goes from %d to %d.\n", stop.Cell, stop.Old, stop.New))
	case stepper.Read:
		use := "tested"
		if stop.By == token.Output {
			use = "output"
		}
		d.say(fmt.Sprintf("Cell %d is %s, and holds %d.\n", stop.Cell, use, stop.New))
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
	d.showNearby()
}
