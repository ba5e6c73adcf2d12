package stepper

// Breakpoints and watches.

import (
	"context"
	"math"

	"bfx/internal/core/source"
	"bfx/internal/core/token"
)

// Watch stops a run once a cell has changed, or with Reads, once it has been tested or output.
type Watch struct {
	Cell  int
	Reads bool
	// If, unless it is nil, must hold of the cell's value then.
	If func(value uint64) bool
}

// Break says whether to stop before a command.
func (s *Stepper) Break(command source.Span, on bool) {
	s.breaks[command.Start], s.flagged[s.tokenAt(command.Start)] = on, true
}

// SetWatches replaces them all.
func (s *Stepper) SetWatches(all ...Watch) {
	clear(s.watches)
	for _, w := range all {
		index := w.Cell + s.machine.Origin()
		s.watches[index] = append(s.watches[index], w)
	}
}

// AtBreakpoint reports whether the next command has one.
func (s *Stepper) AtBreakpoint() bool { return s.flagged[s.it.Next] && s.breaks[s.it.Span().Start] }

// triggered is the stop, if any, for a command that found old in a watched cell.
func (s *Stepper) triggered(watches []Watch, command token.Command, old uint64) Stop {
	reads := command == token.Open || command == token.Close || command == token.Output
	for _, w := range watches {
		switch stop := (Stop{Cell: w.Cell, Old: old, New: s.Cell(w.Cell), By: command}); {
		case w.If != nil && !w.If(stop.New):
		case w.Reads && reads:
			stop.Reason = Read
			return stop
		case !w.Reads && stop.New != old:
			stop.Reason = Changed
			return stop
		}
	}
	return Stop{}
}

// Until runs to a command, unless something stops it first.
func (s *Stepper) Until(ctx context.Context, command source.Span) Stop {
	had := s.breaks[command.Start]
	s.Break(command, true)
	defer s.Break(command, had)
	stop := s.Forward(ctx, math.MaxUint64)
	if stop.Reason == AtBreakpoint && s.Next() == command && !had {
		stop.Reason = Arrived
	}
	return stop
}
