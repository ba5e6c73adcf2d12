// Package lex finds the commands in a source file and checks its brackets.
package lex

import (
	"bytes"
	"iter"

	"bfx/internal/source"
)

// Command is one of the language's commands, as its Brainfuck character.
type Command byte

// The commands. Dump is one only with Options.HashDump.
const (
	Right     Command = '>'
	Left      Command = '<'
	Increment Command = '+'
	Decrement Command = '-'
	Output    Command = '.'
	Input     Command = ','
	Open      Command = '['
	Close     Command = ']'
	Dump      Command = '#'
)

// Token is a command, or Count of the same `+ - < >` with nothing between them.
type Token struct {
	Command Command
	Count   int32
	Span    source.Span
}

// Movement is how far the token moves the pointer.
func (t Token) Movement() int { return t.signed(Right, Left) }

// Change is what the token adds to the cell, modulo 2^64.
func (t Token) Change() uint64 { return uint64(t.signed(Increment, Decrement)) }

func (t Token) signed(positive, negative Command) int {
	switch t.Command {
	case positive:
		return int(t.Count)
	case negative:
		return -int(t.Count)
	}
	return 0
}

// Singles splits a run into its commands.
func (t Token) Singles() iter.Seq[Token] {
	return func(yield func(Token) bool) {
		size := (t.Span.End - t.Span.Start) / t.Count
		for start := t.Span.Start; start < t.Span.End; start += size {
			if !yield(Token{t.Command, 1, source.Span{Start: start, End: start + size}}) {
				return
			}
		}
	}
}

// Options selects the language.
type Options struct{ Ook, HashDump bool }

// MaxNesting is the deepest that loops may nest.
const MaxNesting = 1_000_000

// Source is a file whose brackets are known to match.
type Source struct {
	scanner scanner
	// Count is how many tokens it has, and Commands how many commands.
	Count, Commands int
}

// Check reads a file once without keeping its tokens, so a refusal costs no memory.
func Check(file *source.File, options Options) (*Source, error) {
	s := scanner{file: file, Options: options}
	if err := s.read(s.check); err != nil {
		return nil, err
	}
	if n := len(s.open); n > 0 {
		return nil, s.problem(s.open[n-1], "unmatched-bracket", "unmatched "+s.spell(Open), "this loop is never closed")
	}
	return &Source{scanner: s, Count: s.count, Commands: s.commands}, nil
}

// Each calls visit for each token in turn.
func (s *Source) Each(visit func(Token)) {
	// Check has found every error that reading can.
	_ = s.scanner.read(func(t Token) error {
		visit(t)
		return nil
	})
}

// Tokens returns all the tokens.
func (s *Source) Tokens() []Token {
	tokens := make([]Token, 0, s.Count)
	s.Each(func(t Token) { tokens = append(tokens, t) })
	return tokens
}

// Scan is Check and then Tokens.
func Scan(file *source.File, options Options) ([]Token, error) {
	checked, err := Check(file, options)
	if err != nil {
		return nil, err
	}
	return checked.Tokens(), nil
}

type scanner struct {
	Options
	file            *source.File
	open            []source.Span
	count, commands int
}

func (s *scanner) read(emit func(Token) error) error {
	if s.Ook {
		return s.ook(emit)
	}
	return s.brainfuck(emit)
}

func (s *scanner) check(t Token) error {
	s.count, s.commands = s.count+1, s.commands+int(t.Count)
	switch t.Command {
	case Open:
		if len(s.open) == MaxNesting {
			return s.problem(t.Span, "nesting-limit", "loops nest deeper than the limit of 1,000,000", "")
		}
		s.open = append(s.open, t.Span)
	case Close:
		if len(s.open) == 0 {
			return s.problem(t.Span, "unmatched-bracket", "unmatched "+s.spell(Close), "no loop is open here")
		}
		s.open = s.open[:len(s.open)-1]
	}
	return nil
}

func (s *scanner) problem(span source.Span, code, message, hint string) error {
	return &source.Problem{File: s.file, Span: span, Code: code, Message: message, Hint: hint}
}

func (s *scanner) spell(c Command) string {
	if s.Ook {
		return "'" + ookSpelling(c) + "'"
	}
	return "'" + string(c) + "'"
}

func (s *scanner) brainfuck(emit func(Token) error) error {
	text := s.file.Text
	for i := CodeStart(text); i < len(text); {
		start, command := i, Command(text[i])
		i++
		switch command {
		case Right, Left, Increment, Decrement:
			for i < len(text) && text[i] == byte(command) {
				i++
			}
		case Output, Input, Open, Close:
		default:
			if command != Dump || !s.HashDump {
				continue
			}
		}
		if err := emit(Token{command, int32(i - start), source.Span{Start: int32(start), End: int32(i)}}); err != nil {
			return err
		}
	}
	return nil
}

// CodeStart is the offset past a script's `#!/...` line, or 0 without one.
func CodeStart(text []byte) int {
	if !bytes.HasPrefix(text, []byte("#!/")) && !bytes.HasPrefix(text, []byte("#! /")) {
		return 0
	}
	if end := bytes.IndexAny(text, "\r\n"); end >= 0 {
		return end
	}
	return len(text)
}
