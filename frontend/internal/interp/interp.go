// Package interp is the reference interpreter: the language's definition, one
// run of commands at a time. It shares nothing with the optimizer, so that it can judge it.
package interp

import (
	"context"
	"math"

	"bfx/internal/core/machine"
	"bfx/internal/core/source"
	"bfx/internal/core/token"
)

// World is all that a program has to do with. See streams.Console.
type World interface {
	Put(value byte)
	Get(old uint64) uint64
	Dump(pointer int, cell func(index int) uint64)
	Stop(status int, offset int32, message string)
	// Flush and Finish deliver the output. Status is not 0 once the program has been stopped.
	Flush() bool
	Finish() int
	Status() int
}

// State is where a run has got to.
type State struct {
	Tape    Tape
	Pointer int
	Next    int    // the index of the token that runs next
	Within  int32  // how many of its commands have run
	Steps   uint64 // commands so far
}

// Interpreter is a program in the middle of a run.
type Interpreter struct {
	State
	World

	tokens  []token.Token
	partner []int32 // of each bracket
	machine machine.Machine
}

// New prepares a run of tokens, whose brackets must match.
func New(tokens []token.Token, m machine.Machine, world World) *Interpreter {
	it := &Interpreter{State: State{Tape: NewTape(m), Pointer: m.Start}, World: world, tokens: tokens, machine: m, partner: make([]int32, len(tokens))}
	var open []int32
	for i, tok := range tokens {
		switch tok.Command {
		case token.Open:
			open = append(open, int32(i))
		case token.Close:
			start := open[len(open)-1]
			open = open[:len(open)-1]
			it.partner[i], it.partner[start] = start, int32(i)
		}
	}
	return it
}

// Partner is the index of the bracket that matches the one at an index.
func (it *Interpreter) Partner(index int) int { return int(it.partner[index]) }

// Done reports whether the program has ended or been stopped.
func (it *Interpreter) Done() bool {
	return it.Next == len(it.tokens) || it.Status() != machine.StatusOK
}

// Span is the source of the command that runs next.
func (it *Interpreter) Span() source.Span {
	if tok := it.tokens[it.Next]; tok.Count == 1 {
		return tok.Span
	}
	return source.At(int(it.tokens[it.Next].Span.Start + it.Within))
}

// Run runs to the end, or until ctx is cancelled.
func (it *Interpreter) Run(ctx context.Context) (status int, err error) {
	// Flushing after each slice delivers what precedes a loop that never ends.
	const slice = 1 << 22
	for done := false; !done; {
		if done = it.RunFor(slice); ctx.Err() != nil {
			return 0, ctx.Err()
		}
	}
	return it.Finish(), nil
}

// RunFor runs at most so many tokens, flushes, and reports Done.
func (it *Interpreter) RunFor(tokens int) bool {
	for going := !it.Done(); going && tokens > 0; tokens-- {
		going = it.Step(math.MaxInt32)
	}
	it.Flush()
	return it.Done()
}

// Step runs the commands of the next token, but no more than most. It reports whether
// the program goes on. A command that stops the program changes nothing.
func (it *Interpreter) Step(most uint64) bool {
	tok, m := &it.tokens[it.Next], &it.machine
	count := min(uint64(tok.Count-it.Within), most)
	if tok.Command == token.Dump {
		it.Dump(it.Pointer, it.Tape.Get)
		it.Next++
		return !it.Done()
	}
	if m.Limited {
		if count = min(count, m.MaxSteps-it.Steps); count == 0 {
			it.Stop(machine.StatusOutOfSteps, it.Span().Start, m.OutOfSteps())
			return false
		}
	}
	next := it.Next
	switch {
	case tok.Command == token.Right:
		it.move(int(count))
	case tok.Command == token.Left:
		it.move(-int(count))
	case it.Pointer < 0 || it.Pointer >= m.Tape:
		it.Stop(machine.StatusOffTape, it.Span().Start, m.OffTape(it.Pointer))
		return false
	case tok.Command == token.Increment || tok.Command == token.Decrement:
		if count = it.add(tok.Command, count); count == 0 {
			return false
		}
	case tok.Command == token.Output || tok.Command == token.Input:
		if !it.talk(tok.Command) {
			return false
		}
	case (it.Tape.Get(it.Pointer) == 0) == (tok.Command == token.Open):
		next = int(it.partner[next])
	}
	it.Steps += count
	if it.Within += int32(count); it.Within == tok.Count {
		it.Next, it.Within = next+1, 0
	}
	return it.Next < len(it.tokens)
}

func (it *Interpreter) move(by int) {
	if it.Pointer += by; it.machine.Circular {
		it.Pointer = it.machine.Wrapped(it.Pointer)
	}
}

// add returns how many of count commands it has run.
func (it *Interpreter) add(command token.Command, count uint64) uint64 {
	cell, mask := it.Tape.Get(it.Pointer), it.Tape.mask
	room, sign, message := mask-cell, uint64(1), machine.Overflow
	if command == token.Decrement {
		room, sign, message = cell, mask, machine.Underflow
	}
	if it.machine.Traps {
		if count = min(count, room); count == 0 {
			it.Stop(machine.StatusOverflow, it.Span().Start, message)
		}
	}
	it.Tape.Set(it.Pointer, cell+sign*count)
	return count
}

func (it *Interpreter) talk(command token.Command) (ok bool) {
	if cell := it.Tape.Get(it.Pointer); command == token.Output {
		it.Put(byte(cell))
	} else {
		it.Tape.Set(it.Pointer, it.Get(cell))
	}
	return it.Status() == machine.StatusOK
}
