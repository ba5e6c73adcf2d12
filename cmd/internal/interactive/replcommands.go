package interactive

// The prompt's own commands. Any word is a comment in Brainfuck, so they begin with a colon.

import (
	"fmt"
	"slices"
	"strings"
	"unicode"

	"bfx/frontend"
)

// mostUndone bounds the tapes that are kept for :undo.
const mostUndone = 100

type promptCommand struct {
	name, help string
	do         func(*prompt) // nil to quit
}

func promptCommands() []promptCommand {
	return []promptCommand{
		{":undo", "take back the last line; what it has read stays read", (*prompt).undo},
		{":reset", "start again on a fresh tape", (*prompt).reset},
		{":help", "show this", func(p *prompt) { p.say(PromptHelp()) }},
		{":quit", "leave, as Ctrl-D does", nil},
	}
}

// PromptHelp lists the prompt's commands.
func PromptHelp() (text string) {
	for _, c := range promptCommands() {
		text += fmt.Sprintf("  %-7s %s\n", c.name, c.help)
	}
	return text + "Any other line is Brainfuck. The cell in brackets is the pointer's.\n"
}

func promptNames() (names []string) {
	for _, c := range promptCommands() {
		names = append(names, c.name)
	}
	return names
}

// promptCompletions leaves code alone, since that may be pasted with tabs in it.
func promptCompletions(typed string) []string {
	if !strings.HasPrefix(typed, ":") {
		return nil
	}
	return withPrefix(promptNames(), typed)
}

// isPromptCommand reports a colon and a word, which as code would do nothing.
func isPromptCommand(line string) bool {
	word, ok := strings.CutPrefix(line, ":")
	return ok && word != "" && !strings.ContainsFunc(word, func(r rune) bool { return !unicode.IsLetter(r) })
}

// obey takes any prefix of a command's name.
func (p *prompt) obey(word string) (goOn bool) {
	all := promptCommands()
	switch i := slices.IndexFunc(all, func(c promptCommand) bool { return strings.HasPrefix(c.name, word) }); {
	case i < 0:
		p.complain(fmt.Sprintf("error: there is no command %q; try :help\n", word))
	case all[i].do == nil:
		p.open = nil
		return false
	default:
		all[i].do(p)
	}
	return true
}

// hint speaks up if a line is only a command without its colon.
func (p *prompt) hint(line string) {
	meant := ":" + strings.ToLower(line)
	if meant == ":exit" {
		meant = ":quit"
	}
	if slices.Contains(promptNames(), meant) {
		p.complain(fmt.Sprintf("note: to Brainfuck that is a comment; did you mean %s?\n", meant))
	}
}

// become keeps the old state for :undo.
func (p *prompt) become(state frontend.State) {
	if len(p.earlier) == mostUndone {
		p.earlier = slices.Delete(p.earlier, 0, 1)
	}
	p.earlier, p.state = append(p.earlier, p.state), state
}

func (p *prompt) undo() {
	switch last := len(p.earlier) - 1; {
	case p.open != nil:
		p.open = nil
	case last < 0:
		p.complain("There is nothing to undo.\n")
	default:
		p.state, p.earlier = p.earlier[last], p.earlier[:last]
	}
	p.showNearby()
}

func (p *prompt) reset() {
	p.open = nil
	p.become(frontend.NewRun(nil, p.config.Machine, nil).State)
	p.showNearby()
}
