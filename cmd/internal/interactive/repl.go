package interactive

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"bfx/frontend"
	"bfx/internal/core/config"
	"bfx/internal/core/machine"
	"bfx/internal/core/source"
	"bfx/internal/core/streams"
	"bfx/internal/core/token"
)

type prompt struct {
	*Terminal
	config  config.Config
	input   io.Reader
	state   frontend.State
	earlier []frontend.State
	open    []byte // the lines so far, while a bracket is open
}

// Repl runs each line on one tape. If input is nil, programs read what is typed next.
func Repl(t *Terminal, c *config.Config, input io.Reader) error {
	p := &prompt{Terminal: t, config: *c, input: &t.keyboard, state: frontend.NewRun(nil, c.Machine, nil).State}
	if input != nil {
		p.input = bufio.NewReader(input)
	} else if t.editor != nil {
		p.input = bufio.NewReader(p.input) // the rest of a line that was typed for `,` is not code
	}
	if t.editor != nil {
		t.editor.completions = promptCompletions
		t.say("Each line runs on the same tape. Type :help for more, and Ctrl-D to leave.\n")
	}
	err := t.converse(func() string {
		if p.open != nil {
			return "... "
		}
		return "bf: "
	}, p.answer)
	if err == nil && p.open != nil {
		_, err = frontend.Read(p.open, &p.config)
	}
	return err
}

func (p *prompt) answer(line string, cancelled bool) bool {
	word := strings.TrimSpace(line)
	if isPromptCommand(word) && !cancelled {
		return p.obey(word)
	}
	p.hint(word)
	text, c := slices.Concat(p.open, []byte(line+"\n")), p.config
	if p.open = nil; cancelled {
		return true
	}
	src, err := frontend.Read(text, &c)
	switch problem, _ := errors.AsType[*source.Problem](err); {
	case problem != nil && problem.Unfinished:
		p.open = text
	case problem != nil:
		at := problem.File.Position(problem.Span.Start)
		p.complain(fmt.Sprintf("%s:%d:%d: error: %s\n", c.Name, at.Line, at.Column, problem.Message))
	default:
		p.interruptibly(func(ctx context.Context) { p.run(ctx, src, c.Machine) })
		p.showNearby()
	}
	return true
}

func (p *prompt) showNearby() { p.say(p.config.Machine.Nearby(p.state.Pointer, p.state.Tape.Get)) }

type writerFunc func([]byte)

func (f writerFunc) Write(bytes []byte) (int, error) {
	f(bytes)
	return len(bytes), nil
}

func (p *prompt) run(ctx context.Context, src *token.Source, m machine.Machine) {
	out := writerFunc(func(bytes []byte) {
		for _, value := range bytes {
			p.put(value)
		}
		_ = p.out.Flush()
	})
	said := writerFunc(func(bytes []byte) {
		if ctx.Err() == nil {
			p.complain(string(bytes))
		}
	})
	run := frontend.NewRun(src.Tokens(), m, streams.NewConsole(src.File, m, streams.Streams{In: oneByte{p.input}, Out: out, Err: said}))
	run.Tape, run.Pointer = p.state.Tape.Copy(), p.state.Pointer
	if status, err := run.Run(ctx); err != nil || status != machine.StatusOK {
		p.complain("The line is undone.\n")
	} else if src.Count > 0 {
		p.become(run.State)
	}
}
