package ir

import (
	"maps"
	"slices"
	"sort"

	"bfx/internal/core/machine"
	"bfx/internal/core/source"
	"bfx/internal/core/token"
)

// Command is a run of `+` or `-`, or one other command, with the moves before it.
type Command struct {
	Op Op
	// Move is how far the pointer goes first.
	Move int32
	// Arg is what Add adds, and for a bracket, how many commands away its partner is.
	Arg  int32
	Span source.Span
}

// Op is what a Command does at the pointer.
type Op uint8

// The operations.
const (
	Add Op = iota
	Input
	Output
	Show // `#`
	Stop // a place for a debugger
	// OpenMultiply opens a loop that adds 1 or -1 to its own cell, only adds
	// constants to others, and ends where it began. No other is its own, even around a circular tape.
	OpenMultiply
	Open
	Close
	Finish // the last command of every script
)

// NeedsCell reports whether the operation's cell must be on the tape. Where
// the tape is circular, the pointer always is, even for whoever only looks.
func (op Op) NeedsCell(circular bool) bool {
	return op != Finish && (circular || op != Show && op != Stop)
}

// Script is a program as a flat list, which takes a tenth of the memory of its nodes.
type Script []Command

// NewScript reads a source. With stops, each line that begins outside all loops
// is a place for a debugger; such code runs only once.
func NewScript(src *token.Source, m machine.Machine, stops bool) Script {
	script := make(Script, 0, src.Count-src.Moves+1)
	var open []int
	var move int32
	line := 0
	add := func(op Op, arg int, span source.Span) {
		script, move = append(script, Command{op, move, int32(arg), span}), 0
	}
	src.Each(func(t token.Token) {
		if stops {
			previous := line
			if line = src.File.Position(t.Span.Start).Line; line != previous && len(open) == 0 {
				add(Stop, 0, t.Span)
			}
		}
		switch t.Command {
		case token.Right, token.Left:
			move += int32(t.Movement())
		case token.Increment, token.Decrement:
			add(Add, int(t.Change()), t.Span)
		case token.Input:
			add(Input, 0, t.Span)
		case token.Output:
			add(Output, 0, t.Span)
		case token.Dump:
			add(Show, 0, t.Span)
		case token.Open:
			open = append(open, len(script))
			add(Open, 0, t.Span)
		case token.Close:
			start := open[len(open)-1]
			open = open[:len(open)-1]
			add(Close, start-len(script), t.Span)
			if script[start].Arg = -script[len(script)-1].Arg; script.CounterStep(start) != 0 && !script.wrapsOntoCounter(start, m) {
				script[start].Op = OpenMultiply
			}
		}
	})
	add(Finish, 0, source.Span{})
	return script
}

// Partner is the index of the bracket that matches the one at i.
func (s Script) Partner(i int) int { return i + int(s[i].Arg) }

// After is the index that follows the command or loop at i.
func (s Script) After(i int) int {
	if op := s[i].Op; op == Open || op == OpenMultiply {
		return s.Partner(i) + 1
	}
	return i + 1
}

// SameLoop reports whether the loops at i and j have the same commands.
func (s Script) SameLoop(i, j int) bool {
	return slices.EqualFunc(s[i+1:s.After(i)], s[j+1:s.After(j)], func(a, b Command) bool {
		return a.Op == b.Op && a.Move == b.Move && a.Arg == b.Arg
	})
}

// LoopSpan is the source of the loop that opens at i.
func (s Script) LoopSpan(i int) source.Span {
	return source.Span{Start: s[i].Span.Start, End: s[s.Partner(i)].Span.End}
}

// In is the commands that start in a span.
func (s Script) In(span source.Span) Script {
	before := func(offset int32) int {
		return sort.Search(len(s)-1, func(i int) bool { return s[i].Span.Start >= offset })
	}
	return s[before(span.Start):before(span.End)]
}

// ScanStride is the move of a loop at i that only takes from the next cell what it adds to its own, and 0 for any other command.
func (s Script) ScanStride(i int) int {
	if s[i].Op != Open || s.Partner(i) >= len(s) {
		return 0
	}
	var at int32
	added, end := map[int32]int32{}, s.Partner(i)
	for _, c := range s[i+1 : end] {
		if c.Op != Add {
			return 0
		}
		at += c.Move
		added[at] += c.Arg
	}
	stride := at + s[end].Move
	added[stride], added[0] = added[stride]+added[0], 0
	if maps.DeleteFunc(added, func(_, sum int32) bool { return sum == 0 }); len(added) > 0 {
		return 0
	}
	return int(stride)
}

// CounterStep is the 1 or -1 that a multiply loop at i adds to its own cell, and 0 for any other loop.
func (s Script) CounterStep(i int) int32 {
	var at, step int32
	end := s.Partner(i)
	for _, c := range s[i+1 : end] {
		if c.Op != Add {
			return 0
		}
		if at += c.Move; at == 0 {
			step += c.Arg
		}
	}
	if at+s[end].Move != 0 || step != 1 && step != -1 {
		return 0
	}
	return step
}

// Multiply is all that the multiply loop at i does, on the cell counter.
func (g *Algebra) Multiply(s Script, i, counter int) Stores {
	body, span, sign := s[i+1:s.Partner(i)], s.LoopSpan(i), -s.CounterStep(i)
	stores, cell := make(Stores, 0, len(body)), counter
	for _, c := range body {
		if cell += int(c.Move); cell != counter {
			stores = stores.Set(Store{cell, g.AddScaled(g.After(stores, g.Cell(cell)), g.Cell(counter), uint64(c.Arg*sign)), span})
		}
	}
	return stores.Set(Store{counter, g.Const(0), span})
}

// wrapsOntoCounter reports whether the loop at i reaches its own cell by going around a circular tape.
func (s Script) wrapsOntoCounter(i int, m machine.Machine) bool {
	at := 0
	for _, c := range s[i+1 : s.Partner(i)] {
		if at += int(c.Move); m.Circular && at != 0 && at%m.Tape == 0 {
			return true
		}
	}
	return false
}

// IO is the node for an Input, Output, Show or Stop on a cell.
func (c Command) IO(cell int) Node {
	switch origin := (Origin{c.Span}); c.Op {
	case Input:
		return &Read{origin, cell}
	case Output:
		return &Write{origin, cell}
	default:
		return &Dump{origin, cell, c.Op == Stop}
	}
}

// DoesIO reports an Input, Output, Show or Stop.
func (c Command) DoesIO() bool { return c.Op >= Input && c.Op <= Stop }
