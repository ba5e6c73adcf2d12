package interactive

// The debugger's commands, and those of them that move. The rest are in points.go, cells.go and listing.go.

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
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
	const many = math.MaxInt
	return []command{
		{"step [N]", "s", "run one command, or N", 0, 1, (*debugger).step},
		{"back [N]", "", "undo one command, or N; also reverse-step", 0, 1, (*debugger).back},
		{"next", "n", "step, and over a whole loop at its [", 0, 0, (*debugger).next},
		{"finish", "", "run until the enclosing loop has ended", 0, 0, (*debugger).finish},
		{"until LINE[:COLUMN]", "u", "run to there; alone, to a later command", 0, 1, (*debugger).until},
		{"continue", "c", "run to a breakpoint, watch, fault or the end", 0, 0, (*debugger).forward},
		{"reverse-continue", "rc", "the same, backward", 0, 0, (*debugger).reverse},
		{"run", "r", "continue from the start, on a fresh tape", 0, 0, (*debugger).restart},
		{"break LINE[:COLUMN]", "b", "stop before the first command from there on", 0, 1, (*debugger).breakAt},
		{"watch CELL [if OP VALUE]", "w", "stop when it changes; OP is == != < > <= >=", 0, many, (*debugger).watch},
		{"rwatch CELL", "", "stop when it is tested or output; takes if too", 0, many, (*debugger).watchReads},
		{"info breakpoints", "i", "list the breakpoints and watches", 0, 1, (*debugger).info},
		{"delete [NUMBER...]", "d", "remove these breakpoints and watches, or all", 0, many, (*debugger).remove},
		{"tape [FIRST [LAST]]", "t", "show cells", 0, 2, (*debugger).tape},
		{"print [CELL|pointer]", "p", "show a cell in decimal, in hex and as text", 0, 1, (*debugger).print},
		{"set [CELL|pointer] VALUE", "", "change it; going back past this undoes that", 1, 3, (*debugger).set},
		{"list [LINE]", "l", "show the source there; again, what follows", 0, 1, (*debugger).list},
		{"backtrace", "bt", "show the enclosing loops", 0, 0, (*debugger).backtrace},
		{"help", "h", "show this", 0, 1, (*debugger).help},
		{"quit", "q", "leave", 0, 0, nil},
	}
}

// gdbNames are gdb's other words for the commands.
var gdbNames = map[string]string{"reverse-step": "back", "rs": "back", "where": "backtrace", "exit": "quit"}

// namesFrom returns the commands' long names that have a prefix.
func namesFrom(prefix string) []string {
	names := []string{"reverse-step"}
	for _, c := range commands() {
		names = append(names, c.name())
	}
	return slices.Sorted(slices.Values(withPrefix(names, prefix)))
}

// commandNamed takes any prefix that only one command has, as gdb does.
func commandNamed(word string) (command, error) {
	name, _, _ := strings.Cut(word, "/") // print/x: it shows every format
	candidates := namesFrom(name)
	if len(candidates) == 1 {
		name = candidates[0]
	}
	for _, c := range commands() {
		if name == c.name() || name == c.short && name != "" || gdbNames[name] == c.name() {
			return c, nil
		}
	}
	if len(candidates) > 1 && name != "" {
		return command{}, fmt.Errorf("%q could be %s", word, strings.Join(candidates, " or "))
	}
	return command{}, fmt.Errorf("there is no command %q; try help", word)
}

func completions(typed string) []string {
	start := strings.LastIndexByte(typed, ' ') + 1
	return withPrefix(wordsAfter(strings.Fields(typed[:start])), typed[start:])
}

func wordsAfter(before []string) []string {
	if len(before) == 0 {
		return namesFrom("")
	}
	c, err := commandNamed(before[0])
	if err != nil {
		return nil
	}
	switch name := c.name(); {
	case len(before) == 1 && name == "info":
		return []string{"breakpoints"}
	case len(before) == 1 && name == "help":
		return namesFrom("")
	case len(before) == 1 && (name == "set" || name == "print"):
		return []string{"pointer"}
	case len(before) == 2 && (name == "watch" || name == "rwatch"):
		return []string{"if"}
	}
	return nil
}

func (c command) helpLine() string { return fmt.Sprintf("  %-25s %-3s %s\n", c.usage, c.short, c.help) }

// Help lists the debugger's commands.
func Help() (text string) {
	for _, c := range commands() {
		text += c.helpLine()
	}
	return text + "CELL is the current one if it is left out. Tab completes a word, an empty line\nrepeats the last command, and Ctrl-C stops a running program.\n"
}

func (d *debugger) help(args []string) error {
	text := Help()
	if len(args) > 0 {
		if c, err := commandNamed(args[0]); err == nil {
			text = c.helpLine()
		}
	}
	d.say(text)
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

func (d *debugger) finish([]string) error {
	if len(d.run.Enclosing()) == 0 {
		return errors.New("no loop encloses this place; at a [, next runs the whole loop")
	}
	d.move(d.run.Out)
	return nil
}

func (d *debugger) until(args []string) error {
	if len(args) == 0 {
		d.move(d.run.Onward)
		return nil
	}
	command, err := d.commandAt(args[0])
	if err == nil {
		d.move(func(ctx context.Context) stepper.Stop { return d.run.Until(ctx, command) })
	}
	return err
}

func (d *debugger) forward([]string) error {
	d.move(func(ctx context.Context) stepper.Stop { return d.run.Forward(ctx, math.MaxUint64) })
	return nil
}

func (d *debugger) reverse([]string) error {
	d.move(d.run.Reverse)
	return nil
}

func (d *debugger) restart([]string) error {
	d.run.Restart()
	if d.again = nil; d.run.AtBreakpoint() { // a stray Enter must not throw the run away
		d.show(stepper.Stop{Reason: stepper.AtBreakpoint})
		return nil
	}
	return d.forward(nil)
}
