package interactive

// The debugger's breakpoints and watches.

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"bfx/internal/core/source"
	"bfx/internal/tools/stepper"
)

type point struct {
	number int
	trigger
}

// trigger is a breakpoint before a command, or if that is empty, a watch on a cell.
type trigger struct {
	command source.Span
	cell    int
	reads   bool
	condition
}

// condition compares a cell with a value. The zero one always holds.
type condition struct {
	relation
	value uint64
}

// relation is a set of the ways that a comparison can come out.
type relation uint8

const (
	less relation = 1 << iota
	equal
	greater
)

var operators = [...]string{less: "<", equal: "==", greater: ">", less | equal: "<=", greater | equal: ">=", less | greater: "!="}

func (c condition) holds(cell uint64) bool {
	return c.relation == 0 || cell < c.value && c.relation&less != 0 || cell == c.value && c.relation&equal != 0 || cell > c.value && c.relation&greater != 0
}

func (d *debugger) find(t trigger) int {
	return slices.IndexFunc(d.points, func(p point) bool { return p.trigger == t })
}

// add returns the point that is already there, if there is one.
func (d *debugger) add(t trigger) point {
	if i := d.find(t); i >= 0 {
		return d.points[i]
	}
	return d.addNew(t)
}

func (d *debugger) addNew(t trigger) point {
	d.made++
	if d.points = append(d.points, point{d.made, t}); t.command.Empty() {
		d.armWatches()
	} else {
		d.run.Break(t.command, true)
	}
	return d.points[len(d.points)-1]
}

func (d *debugger) armWatches() {
	var watches []stepper.Watch
	for _, p := range d.points {
		if p.command.Empty() {
			watches = append(watches, stepper.Watch{Cell: p.cell, Reads: p.reads, If: p.holds})
		}
	}
	d.run.SetWatches(watches...)
}

func (d *debugger) describe(p point) {
	kind, condition := "Watch", ""
	if p.reads {
		kind = "Read watch"
	}
	if p.relation != 0 {
		condition = fmt.Sprintf(" if %s %d", operators[p.relation], p.value)
	}
	if p.command.Empty() {
		d.say(fmt.Sprintf("%s %d on cell %d%s.\n", kind, p.number, p.cell, condition))
	} else {
		d.say(fmt.Sprintf("Breakpoint %d at %s.\n", p.number, d.place(p.command)))
	}
}

func (d *debugger) info(args []string) error {
	if len(args) > 0 && withPrefix([]string{"breakpoints", "watchpoints"}, args[0]) == nil {
		return errors.New("info knows only breakpoints; try print, tape or backtrace")
	}
	for _, p := range d.points {
		d.describe(p)
	}
	if len(d.points) == 0 {
		d.say("No breakpoints or watches.\n")
	}
	return nil
}

func (d *debugger) breakAt(args []string) error {
	if len(args) == 0 {
		return d.info(nil)
	}
	command, err := d.commandAt(args[0])
	if err == nil {
		d.describe(d.add(trigger{command: command}))
	}
	return err
}

func (d *debugger) watch(args []string) error { return d.watchFor(false, args) }

func (d *debugger) watchReads(args []string) error { return d.watchFor(true, args) }

func (d *debugger) watchFor(reads bool, args []string) (err error) {
	t, cell := trigger{reads: reads}, currentCell
	if len(args) > 0 && args[0] != "if" {
		cell, args = args[0], args[1:]
	}
	if t.cell, err = d.cellNamed(cell); err == nil && len(args) > 0 {
		t.condition, err = d.conditionIn(strings.Join(args, " "), cell)
	}
	if err == nil {
		d.describe(d.add(t))
	}
	return err
}

// conditionIn also takes the cell's name again before the operator, as gdb would need it.
func (d *debugger) conditionIn(text, cell string) (c condition, err error) {
	parts := regexp.MustCompile(`^if *(?:` + regexp.QuoteMeta(cell) + `)? *([<>]=?|[=!]=) *(.+)$`).FindStringSubmatch(text)
	if parts == nil {
		return c, errors.New("a condition is if, then one of == != < > <= >=, then a value")
	}
	c.relation = relation(slices.Index(operators[:], parts[1]))
	c.value, err = d.valueNamed(parts[2])
	return c, err
}

func (d *debugger) remove(args []string) error {
	for _, arg := range args {
		if !slices.ContainsFunc(d.points, func(p point) bool { return strconv.Itoa(p.number) == arg }) {
			return fmt.Errorf("there is no breakpoint or watch %s", arg)
		}
	}
	d.points = slices.DeleteFunc(d.points, func(p point) bool {
		goes := len(args) == 0 || slices.Contains(args, strconv.Itoa(p.number))
		if goes && !p.command.Empty() {
			d.run.Break(p.command, false)
		}
		return goes
	})
	d.armWatches()
	return nil
}
