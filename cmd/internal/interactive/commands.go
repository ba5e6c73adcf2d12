package interactive

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"sort"
	"strconv"
	"strings"

	"bfx/cmd/internal/counts"
	"bfx/internal/tools/stepper"
)

type command struct {
	usage, short, help string
	least, most        int                             // arguments
	do                 func(*debugger, []string) error // nil to quit
}

func (c command) name() string { return strings.Fields(c.usage)[0] }

func commands() []command {
	return []command{
		{"step [N]", "s", "run one command, or N", 0, 1, (*debugger).step},
		{"back [N]", "", "undo one command, or N", 0, 1, (*debugger).back},
		{"next", "n", "step, and over a whole loop at its [", 0, 0, (*debugger).next},
		{"continue", "c", "run to a breakpoint, a watched change, a fault or the end", 0, 0, (*debugger).forward},
		{"reverse-continue", "rc", "the same, backward", 0, 0, (*debugger).reverse},
		{"break LINE[:COLUMN]", "b", "stop before the first command from there on; alone, list the stops", 0, 1, (*debugger).breakAt},
		{"watch CELL", "w", "stop when the cell changes; alone, the current cell", 0, 1, (*debugger).watch},
		{"delete [NUMBER...]", "d", "remove these breakpoints and watches, or all", 0, math.MaxInt, (*debugger).remove},
		{"tape [FIRST [LAST]]", "t", "show cells", 0, 2, (*debugger).tape},
		{"set [CELL|pointer] VALUE", "", "change a cell or move the pointer; going back past this undoes it", 1, 3, (*debugger).set},
		{"help", "h", "show this", 0, 1, (*debugger).help},
		{"quit", "q", "leave", 0, 0, nil},
	}
}

func commandNamed(name string) (command, error) {
	for _, c := range commands() {
		if name == c.name() || name == c.short {
			return c, nil
		}
	}
	return command{}, fmt.Errorf("there is no command %q; try help", name)
}

// Help lists the debugger's commands.
func Help() (text string) {
	for _, c := range commands() {
		text += fmt.Sprintf("  %-25s %-3s %s\n", c.usage, c.short, c.help)
	}
	return text + "An empty line repeats the last command, and Ctrl-C stops a running program.\n"
}

func (d *debugger) help([]string) error {
	d.say(Help())
	return nil
}

func (d *debugger) moveBy(args []string, how func(context.Context, uint64) stepper.Stop) (err error) {
	steps := int64(1)
	if len(args) > 0 {
		if steps, err = counts.Parse(args[0]); err != nil {
			return err
		} else if steps < 0 {
			return errors.New("the number of steps cannot be negative")
		}
	}
	d.move(func(ctx context.Context) stepper.Stop { return how(ctx, uint64(steps)) })
	return nil
}

func (d *debugger) step(args []string) error { return d.moveBy(args, d.run.Forward) }

func (d *debugger) back(args []string) error { return d.moveBy(args, d.run.Back) }

func (d *debugger) next([]string) error {
	d.move(d.run.Over)
	return nil
}

func (d *debugger) forward([]string) error {
	d.move(func(ctx context.Context) stepper.Stop { return d.run.Forward(ctx, math.MaxUint64) })
	return nil
}

func (d *debugger) reverse([]string) error {
	d.move(d.run.Reverse)
	return nil
}

func (d *debugger) breakAt(args []string) error {
	if len(args) == 0 {
		for _, p := range d.points {
			d.describe(p)
		}
		return nil
	}
	lineText, columnText, hasColumn := strings.Cut(strings.TrimPrefix(args[0], d.file.Name+":"), ":")
	line, _ := strconv.Atoi(lineText)
	column, _ := strconv.Atoi(columnText)
	if line < 1 || hasColumn && column < 1 {
		return errors.New("give a line, or LINE:COLUMN, counting from 1")
	}
	offset := sort.Search(len(d.file.Text), func(offset int) bool {
		at := d.file.Position(int32(offset))
		return at.Line > line || at.Line == line && at.Column >= column
	})
	command := d.run.CommandFrom(int32(offset))
	if command.Empty() {
		return fmt.Errorf("there is no command from %s on", args[0])
	}
	d.describe(d.add(point{command: command}))
	return nil
}

func (d *debugger) cellNamed(text string) (int, error) {
	cell, err := strconv.Atoi(text)
	if first, last := d.run.Cells(); err != nil || cell < first || cell > last {
		return 0, fmt.Errorf("there is no cell %s: the tape has cells %d to %d", text, first, last)
	}
	return cell, nil
}

func (d *debugger) watch(args []string) error {
	cell, err := d.cellNamed(append(args, strconv.Itoa(d.run.Pointer()))[0])
	if err == nil {
		d.describe(d.add(point{cell: cell}))
	}
	return err
}

func (d *debugger) remove(args []string) error {
	for _, arg := range args {
		if !slices.ContainsFunc(d.points, func(p point) bool { return strconv.Itoa(p.number) == arg }) {
			return fmt.Errorf("there is no breakpoint or watch %s", arg)
		}
	}
	d.points = slices.DeleteFunc(d.points, func(p point) bool {
		goes := len(args) == 0 || slices.Contains(args, strconv.Itoa(p.number))
		d.arm(p, !goes)
		return goes
	})
	return nil
}

func (d *debugger) tape(args []string) (err error) {
	const around, perRow, most = 8, 16, 4096
	first, last := d.run.Cells()
	from := min(max(first, d.run.Pointer()-around), last)
	if len(args) > 0 {
		if from, err = d.cellNamed(args[0]); err != nil {
			return err
		}
	}
	to := min(from+perRow-1, last)
	if len(args) > 1 {
		if to, err = d.cellNamed(args[1]); err != nil {
			return err
		} else if to < from || to-from >= most {
			return fmt.Errorf("give the first cell and then the last, for up to %d cells", most)
		}
	}
	for ; from <= to; from += perRow {
		numbers, values := "cell ", "value"
		for cell := from; cell <= min(to, from+perRow-1); cell++ {
			number, value := strconv.Itoa(cell), fmt.Sprint(d.run.Cell(cell))
			if cell == d.run.Pointer() {
				value = "[" + value + "]"
			}
			width := max(len(number), len(value), 3)
			numbers, values = numbers+fmt.Sprintf(" %*s", width, number), values+fmt.Sprintf(" %*s", width, value)
		}
		d.say(numbers + "\n" + values + "\n")
	}
	return nil
}

func (d *debugger) set(args []string) error {
	args = strings.Fields(strings.ReplaceAll(strings.Join(args, " "), "=", " "))
	if len(args) == 1 {
		args = []string{strconv.Itoa(d.run.Pointer()), args[0]}
	} else if len(args) != 2 {
		return errors.New("give a cell and a value")
	}
	if args[0] == "pointer" || args[0] == "ptr" {
		cell, err := d.cellNamed(args[1])
		if err == nil {
			d.run.Point(cell)
			d.say(d.run.Nearby())
		}
		return err
	}
	cell, err := d.cellNamed(args[0])
	if err != nil {
		return err
	}
	value, err := strconv.ParseUint(args[1], 10, d.machine.Bits)
	if err != nil {
		return fmt.Errorf("a cell holds 0 to %d, not %s", d.machine.Mask(), args[1])
	}
	d.run.Set(cell, value)
	d.say(d.run.Nearby())
	return nil
}
