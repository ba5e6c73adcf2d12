// Package lex finds the commands in a source file and checks its brackets.
package lex

import (
	"bytes"
	"encoding/binary"
	"math/bits"

	"bfx/internal/core/token"

	"bfx/internal/core/source"
)

// Options selects the language.
type Options struct{ Ook, HashDump bool }

// Check reads a file once without keeping its tokens, so a refusal costs no memory.
func Check(file *source.File, options Options) (*token.Source, error) {
	s := scanner{file: file, Options: options}
	if err := s.read(s.check); err != nil {
		return nil, err
	}
	if n := len(s.open); n > 0 {
		problem := s.problem(s.open[n-1], "unmatched-bracket", "unmatched "+s.spell(token.Open), "this loop is never closed")
		problem.Unfinished = true
		return nil, problem
	}
	each := func(visit func(token.Token)) {
		// Every error that reading can find has been found.
		_ = s.read(func(t token.Token) error {
			visit(t)
			return nil
		})
	}
	return &token.Source{File: file, Count: s.count, Moves: s.moves, Commands: s.commands, Each: each}, nil
}

type scanner struct {
	Options
	file                   *source.File
	open                   []source.Span
	count, moves, commands int
}

func (s *scanner) read(emit func(token.Token) error) error {
	if s.Ook {
		return s.ook(emit)
	}
	return s.brainfuck(emit)
}

func (s *scanner) check(t token.Token) error {
	s.count, s.commands = s.count+1, s.commands+int(t.Count)
	switch t.Command {
	case token.Right, token.Left:
		s.moves++
	case token.Open:
		if len(s.open) == token.MaxNesting {
			return s.problem(t.Span, "nesting-limit", "loops nest deeper than the limit of 1,000,000", "")
		}
		s.open = append(s.open, t.Span)
	case token.Close:
		if len(s.open) == 0 {
			return s.problem(t.Span, "unmatched-bracket", "unmatched "+s.spell(token.Close), "no loop is open here")
		}
		s.open = s.open[:len(s.open)-1]
	}
	return nil
}

func (s *scanner) problem(span source.Span, code, message, hint string) *source.Problem {
	if escape := bytes.Index(s.file.Text, []byte("\x1b[")); escape >= 0 && code == "unmatched-bracket" && !s.Ook {
		span, message = source.At(escape+1), message+": the source holds terminal escape sequences"
		hint = "each has a '[' in it; paste the program as plain text, without its colours"
	}
	return &source.Problem{File: s.file, Span: span, Code: code, Message: message, Hint: hint}
}

func (s *scanner) spell(c token.Command) string {
	if s.Ook {
		return "'" + ookSpelling(c) + "'"
	}
	return "'" + string(c) + "'"
}

func (s *scanner) brainfuck(emit func(token.Token) error) error {
	text := s.file.Text
	for i := CodeStart(text); i < len(text); {
		start, command := i, token.Command(text[i])
		i++
		switch command {
		case token.Right, token.Left, token.Increment, token.Decrement:
			i += runLength(text[i:], byte(command))
		case token.Output, token.Input, token.Open, token.Close:
		default:
			if command != token.Dump || !s.HashDump {
				continue
			}
		}
		if err := emit(token.Token{Command: command, Count: int32(i - start), Span: source.Span{Start: int32(start), End: int32(i)}}); err != nil {
			return err
		}
	}
	return nil
}

// runLength counts the c at the start of text. Generated programs have runs of thousands.
func runLength(text []byte, c byte) (n int) {
	const word, ones = 8, 0x0101010101010101
	for ; n+word <= len(text); n += word {
		if differs := binary.LittleEndian.Uint64(text[n:]) ^ ones*uint64(c); differs != 0 {
			return n + bits.TrailingZeros64(differs)/8
		}
	}
	for n < len(text) && text[n] == c {
		n++
	}
	return n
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

// ProgramEnd is the offset of the first `!` that is no part of a `#!` line or of an Ook, or the text's length.
func ProgramEnd(text []byte, ook bool) int {
	for i := CodeStart(text); i < len(text); i++ {
		if text[i] == '!' && (!ook || !bytes.HasSuffix(text[:i], []byte("Ook"))) {
			return i
		}
	}
	return len(text)
}

// CutInput splits text at ProgramEnd. The input is nil only if there is no `!`.
func CutInput(text []byte, ook bool) (program, input []byte) {
	if end := ProgramEnd(text, ook); end < len(text) {
		return text[:end], text[end+1:]
	}
	return text, nil
}
