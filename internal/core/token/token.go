// Package token is a source as the lexer hands it on: commands, and where they stand.
package token

import (
	"iter"
	"sync"

	"bfx/internal/core/source"
)

// Command is one of the language's commands, as its Brainfuck character.
type Command byte

// The commands. Dump is one only with --hash-dump.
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

// MaxNesting is the deepest that loops may nest.
const MaxNesting = 1_000_000

// Source is a file whose brackets are known to match.
type Source struct {
	File *source.File
	// Count is how many tokens it has, Moves how many of those move, and Commands how many commands.
	Count, Moves, Commands int
	// Each calls visit for each token in turn, without keeping them.
	Each func(visit func(Token))

	tokens []Token
	gather sync.Once
}

// Tokens returns all the tokens.
func (s *Source) Tokens() []Token {
	s.gather.Do(func() {
		s.tokens = make([]Token, 0, s.Count)
		s.Each(func(t Token) { s.tokens = append(s.tokens, t) })
	})
	return s.tokens
}
