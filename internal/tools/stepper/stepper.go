// Package stepper runs a program on the reference interpreter, forward and back.
//
// A run is determined by its input, so no step need be recorded. Going back is going
// forward again from the last checkpoint before the target (history.go).
package stepper

import (
	"context"
	"io"
	"math"
	"slices"
	"strings"

	"bfx/frontend"
	"bfx/internal/core/machine"
	"bfx/internal/core/source"
	"bfx/internal/core/token"
)

// Reason is why the stepper has stopped.
type Reason uint8

// The reasons.
const (
	Arrived Reason = iota
	AtBreakpoint
	Changed // a watched cell
	Read    // a watched cell
	AtStart
	Ended
	Faulted // the next command would stop the program
	Interrupted
)

// Stop is a Reason, and what goes with it.
type Stop struct {
	Reason
	// Cell went from Old to New, as the program runs, By a command.
	Cell     int
	Old, New uint64
	By       token.Command
	// Message follows the position of a command that faults.
	Message string
}

// Stepper is a run and its history. Cells go by the numbers that people see.
type Stepper struct {
	// Output, if set, gets each byte that is output on the way forward, and how many came before it.
	Output func(value byte, before int64)

	it      *frontend.Run
	tokens  []token.Token
	machine machine.Machine
	world   world
	history

	breaks  map[int32]bool  // by the offset of the command
	flagged []bool          // for each token, whether it may hold one
	watches map[int][]Watch // by index
	// Hashes are the commands that follow a `#`.
	Hashes []source.Span
}

// New is at the start of a program. input may be nil.
func New(src *token.Source, m machine.Machine, input io.ReaderAt) *Stepper {
	if m.HasInput || input == nil {
		input = strings.NewReader(m.Input)
	}
	s := &Stepper{machine: m, breaks: map[int32]bool{}, watches: map[int][]Watch{}}
	afterHash := false
	src.Each(func(tok token.Token) {
		if tok.Command != token.Dump {
			if s.tokens = append(s.tokens, tok); afterHash {
				s.Hashes = append(s.Hashes, firstOf(tok))
			}
		}
		afterHash = tok.Command == token.Dump
	})
	s.world = world{machine: m, input: input}
	s.flagged = make([]bool, len(s.tokens)+1)
	s.Restart()
	return s
}

func firstOf(tok token.Token) source.Span {
	if tok.Count == 1 {
		return tok.Span
	}
	return source.At(int(tok.Span.Start))
}

// Steps is how many commands have run.
func (s *Stepper) Steps() uint64 { return s.it.Steps }

// Written is how many bytes they have output.
func (s *Stepper) Written() int64 { return s.world.written }

// Next is the command that runs next. It is empty at the end.
func (s *Stepper) Next() source.Span {
	if s.it.Next == len(s.tokens) {
		return source.Span{}
	}
	return s.it.Span()
}

// Pointer is the cell that the pointer is on.
func (s *Stepper) Pointer() int { return s.it.Pointer - s.machine.Origin() }

// Cells returns the first and the last cell of the tape.
func (s *Stepper) Cells() (first, last int) {
	return -s.machine.Origin(), s.machine.Tape - 1 - s.machine.Origin()
}

// Cell is a cell's value.
func (s *Stepper) Cell(cell int) uint64 { return s.it.Tape.Get(cell + s.machine.Origin()) }

// Nearby shows the pointer and the cells around it, as `#` does.
func (s *Stepper) Nearby() string { return s.machine.Nearby(s.it.Pointer, s.it.Tape.Get) }

func (s *Stepper) tokenAt(offset int32) int {
	i, _ := slices.BinarySearchFunc(s.tokens, offset, func(tok token.Token, offset int32) int { return int(tok.Span.End - 1 - offset) })
	return i
}

// CommandFrom is the first command that ends after a source offset. It is empty if there is none.
func (s *Stepper) CommandFrom(offset int32) source.Span {
	i := s.tokenAt(offset)
	switch {
	case i == len(s.tokens):
		return source.Span{}
	case s.tokens[i].Count > 1 && offset > s.tokens[i].Span.Start:
		return source.At(int(offset))
	}
	return firstOf(s.tokens[i])
}

// Forward runs so many commands, unless something stops it first.
func (s *Stepper) Forward(ctx context.Context, steps uint64) Stop {
	return s.forward(ctx, goal{step: s.Steps() + min(steps, math.MaxUint64-s.Steps()), token: -1, stops: true})
}

// Over is one step forward, or if that would begin a loop, the whole loop.
func (s *Stepper) Over(ctx context.Context) Stop {
	if next := s.it.Next; next < len(s.tokens) && s.tokens[next].Command == token.Open {
		return s.forward(ctx, goal{step: math.MaxUint64, token: s.it.Partner(next) + 1, stops: true})
	}
	return s.Forward(ctx, 1)
}

// enclosing yields the index of the `[` of each loop that the run is in, the innermost first.
func (s *Stepper) enclosing(yield func(open int) bool) {
	for i := s.it.Next - 1; i >= 0; i-- {
		if command := s.tokens[i].Command; command == token.Close {
			i = s.it.Partner(i)
		} else if command == token.Open && !yield(i) {
			return
		}
	}
}

// Enclosing returns the loops that the run is in, the innermost first.
func (s *Stepper) Enclosing() (loops []source.Span) {
	for open := range s.enclosing {
		loops = append(loops, s.tokens[open].Span.Join(s.tokens[s.it.Partner(open)].Span))
	}
	return loops
}

// Out runs until the innermost loop has ended, or if there is none, the program.
func (s *Stepper) Out(ctx context.Context) Stop {
	after := len(s.tokens)
	for open := range s.enclosing {
		after = s.it.Partner(open) + 1
		break
	}
	return s.forward(ctx, goal{step: math.MaxUint64, token: after, stops: true})
}

// Onward is one step forward, or if that could go back in the source, the rest of the loop.
func (s *Stepper) Onward(ctx context.Context) Stop {
	if next := s.it.Next; next < len(s.tokens) && s.tokens[next].Command == token.Close {
		return s.Out(ctx)
	}
	return s.Forward(ctx, 1)
}

func (s *Stepper) forward(ctx context.Context, to goal) Stop {
	s.world.output, s.recording = s.Output, true
	defer func() { s.world.output, s.recording = nil, false }()
	return s.run(ctx, to)
}

// goal is a step or a token to reach. With stops, breakpoints and watches count.
type goal struct {
	step  uint64
	token int
	stops bool
}

func (s *Stepper) run(ctx context.Context, to goal) Stop {
	const patience = 1 << 16 // tokens between looks at ctx
	it := s.it
	s.world.status = machine.StatusOK
	for tokens := 1; ; tokens++ {
		switch {
		case it.Next == len(s.tokens):
			return Stop{Reason: Ended}
		case it.Steps >= to.step || it.Next == to.token:
			return Stop{Reason: Arrived}
		case tokens%patience == 0 && ctx.Err() != nil:
			return Stop{Reason: Interrupted}
		case it.Steps >= s.due && s.recording:
			s.keep(false)
		}
		most, command, old := to.step-it.Steps, s.tokens[it.Next].Command, uint64(0)
		var watches []Watch
		if to.stops && len(s.watches) > 0 {
			watches = s.watches[it.Pointer]
		}
		if watches != nil || to.stops && s.flagged[it.Next] {
			most, old = 1, it.Tape.Get(it.Pointer)
		}
		if it.Step(most); s.world.status != machine.StatusOK {
			return Stop{Reason: Faulted, Message: s.world.message}
		}
		if watches != nil {
			if stop := s.triggered(watches, command, old); stop.Reason != Arrived {
				return stop
			}
		}
		if to.stops && s.AtBreakpoint() {
			return Stop{Reason: AtBreakpoint}
		}
	}
}
