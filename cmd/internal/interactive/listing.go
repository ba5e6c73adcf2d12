package interactive

// How the debugger names and shows places in the source.

import (
	"bytes"
	"errors"
	"fmt"
	"sort"
	"strconv"
	"strings"

	"bfx/internal/core/source"
	"bfx/internal/core/token"
)

func (d *debugger) place(command source.Span) string {
	at := d.file.Position(command.Start)
	return fmt.Sprintf("%s:%d:%d", source.Escape([]byte(d.file.Name)), at.Line, at.Column)
}

func (d *debugger) positionNamed(text string) (at source.Position, err error) {
	line, column, hasColumn := strings.Cut(strings.TrimPrefix(text, d.file.Name+":"), ":")
	at.Line, _ = strconv.Atoi(line)
	if at.Column, _ = strconv.Atoi(column); at.Line < 1 || hasColumn && at.Column < 1 {
		return at, errors.New("give a line, or LINE:COLUMN, counting from 1")
	}
	return at, nil
}

// offsetFrom is that of the first character at or after a position.
func (d *debugger) offsetFrom(from source.Position) int {
	return sort.Search(len(d.file.Text), func(offset int) bool {
		at := d.file.Position(int32(offset))
		return at.Line > from.Line || at.Line == from.Line && at.Column >= from.Column
	})
}

// commandAt is the first from a place on.
func (d *debugger) commandAt(text string) (command source.Span, err error) {
	at, err := d.positionNamed(text)
	if err != nil {
		return command, err
	}
	if command = d.run.CommandFrom(int32(d.offsetFrom(at))); command.Empty() {
		return command, fmt.Errorf("there is no command from %s on", text)
	}
	return command, nil
}

// list cuts a long line to what is around the next command, or to its start.
func (d *debugger) list(args []string) error {
	const lines = 10
	next, first := d.run.Next(), d.listed+1
	current := d.file.Position(int32(len(d.file.Text)))
	if !next.Empty() {
		current = d.file.Position(next.Start)
	}
	if len(args) > 0 {
		at, err := d.positionNamed(args[0])
		if err != nil {
			return err
		}
		first, d.again = max(1, at.Line-lines/2), []string{"list"}
	} else if d.listed == 0 {
		first = max(1, current.Line-lines/2)
	}
	for line := first; line < first+lines; line++ {
		offset, mark := d.offsetFrom(source.Position{Line: line}), " "
		if offset == len(d.file.Text) && line == first {
			return fmt.Errorf("the source ends before line %d", line)
		} else if offset == len(d.file.Text) {
			break
		}
		if line == current.Line && !next.Empty() {
			offset, mark = int(next.Start), ">"
		}
		text, _ := d.file.Excerpt(source.At(offset))
		d.say(strings.TrimRight(fmt.Sprintf("%s%*d | %s", mark, len(strconv.Itoa(first+lines)), line, text), " ") + "\n")
		d.listed = line
	}
	return nil
}

func (d *debugger) backtrace([]string) error {
	const most, quoted = 100, 32
	loops := d.run.Enclosing()
	for i, loop := range loops[:min(len(loops), most)] {
		d.say(fmt.Sprintf("#%-2d %s  %s\n", i, d.place(loop), d.file.Snippet(loop, quoted)))
	}
	if len(loops) == 0 {
		d.say("No loop encloses this place.\n")
	} else if len(loops) > most {
		d.say(fmt.Sprintf("And %d more.\n", len(loops)-most))
	}
	return nil
}

// strayHash is the first `#` that stands among commands, and so does not seem to begin a comment or draw a line.
func strayHash(src *token.Source) (found source.Span) {
	text, done := src.File.Text, 0
	between := func(end int) {
		gap := text[done:end]
		at := bytes.IndexByte(gap, '#')
		touches := at == 0 && done > 0 && !bytes.HasPrefix(gap, []byte("##")) || at == len(gap)-1 && end < len(text)
		if found.Empty() && at >= 0 && (touches || len(bytes.TrimSpace(gap)) == 1) {
			found = source.At(done + at)
		}
	}
	src.Each(func(tok token.Token) {
		between(max(done, int(tok.Span.Start)))
		done = int(tok.Span.End)
	})
	between(len(text))
	return found
}
