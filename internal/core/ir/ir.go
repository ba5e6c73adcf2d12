// Package ir is the compiler's picture of a program: a tree of nodes that name
// cells by their offset from the pointer.
//
// Nodes never change once built. A pass builds new ones and shares the rest,
// which lets a loop cache its Effects and appear in both arms of a Guard.
//
// No node faults by itself; only a Check does. A pass can therefore delete a
// store without deleting the fault that the store would have caused.
package ir

import (
	"fmt"
	"slices"

	"bfx/internal/core/machine"
	"bfx/internal/core/source"
)

// MaxStride bounds the loops that count as moving a fixed distance, so that it fits an instruction.
const MaxStride = 1 << 20

// Program is a whole program and the machine that it runs on.
type Program struct {
	File    *source.File
	Machine machine.Machine
	Algebra *Algebra
	Script  Script // nil if nothing is to be optimized
	Body    []Node
	// Start, if set, is where compile-time evaluation stopped: the program
	// takes on this state and jumps to its Resume node.
	Start *State
	// Output, if OutputIsKnown, is all that the program does. Only -Os and -Oz find out.
	Output        []byte
	OutputIsKnown bool
	// Remarks are made only on request.
	Remarks Remarks
}

// Observer sees a program after a pass.
type Observer func(pass string, p *Program)

// State is a snapshot of a run.
type State struct {
	Output    []byte
	First     int // the place of Cells[0], counted like the others from the starting cell; the rest are zero
	Cells     []uint64
	Pointer   int
	Bookmarks [BookmarkSlots]int
}

// Node is a statement. The linter holds every switch over nodes to naming each kind,
// or to having a default that is right for any. A default that panics does not count.
//
//sumtype:decl
type Node interface {
	Source() source.Span
	isNode()
}

// Unexpected is what to panic with at a node that cannot get there.
func Unexpected(n Node) error { return fmt.Errorf("internal error: unexpected %T", n) }

// Origin is the source text that a node came from.
type Origin struct{ Span source.Span }

// Source returns the span.
func (o Origin) Source() source.Span { return o.Span }

// Block assigns to cells, all at once: every value is computed from the tape
// as it was before the block.
type Block struct {
	Origin
	Stores Stores
}

// Move adds By to the pointer.
type Move struct {
	Origin
	By int
}

// Read is `,`.
type Read struct {
	Origin
	Cell int
}

// Write is `.`: it outputs the low byte of Cell.
type Write struct {
	Origin
	Cell int
}

// Print outputs constant bytes.
type Print struct {
	Origin
	Text []byte
}

// Dump is `#`, with the program's own pointer at Cell.
type Dump struct {
	Origin
	Cell int
	// Silent makes it only a place where a debugger can stop and see the true tape.
	Silent bool
}

// Hang flushes the output and never ends.
type Hang struct{ Origin }

// Check stops the program if one of its steps is past one of its Edges. A step may be past the other, and never have run.
type Check struct {
	Origin
	// Steps are the accesses that reach further than those before them, in
	// the order that the source makes them.
	Steps []Step
	Edges Edges
}

// Step is one access that a Check stands for.
type Step struct {
	Cell int
	At   int32 // the offset of the command in the source
}

// Edges is a set of the tape's edges: those that still need testing.
type Edges uint8

// The edges.
const (
	LeftEdge Edges = 1 << iota
	RightEdge
	BothEdges = LeftEdge | RightEdge
)

// LeadingEdge is the edge that a loop with this stride heads for.
func LeadingEdge(stride int) Edges {
	if stride < 0 {
		return LeftEdge
	}
	return RightEdge
}

// Bounds is a run-time test that a range of cells is on the tape. With no
// Edges it always holds.
type Bounds struct {
	Range
	Edges Edges
}

// Bounds is the test that the check makes.
func (c *Check) Bounds() Bounds {
	cells := NoCells
	for _, step := range c.Steps {
		cells = cells.With(step.Cell)
	}
	return Bounds{cells, c.Edges}
}

// Wrap stands where a Check would, on a circular tape. It moves the pointer by
// whole turns, so that Cell is on the tape. To the passes that is a move like any other.
type Wrap struct {
	Origin
	Cell int
}

// Tick counts commands against the machine's MaxSteps. They are the first Count of its span.
type Tick struct {
	Origin
	Count int
}

// Trap stops the program if adding Amount to cell 0, one at a time, would overflow.
type Trap struct {
	Origin
	Amount int
}

// Loop runs Body while Cell is not zero.
type Loop struct {
	Origin
	Cell int
	Body []Node

	// Rare, here and in other nodes, says that the code is seldom entered. It and the rest are hints.
	Rare bool
	// BacksOff says to test its leading shortcuts only now and then, once they keep failing. No loop inside does.
	BacksOff bool
	// CountsBy is what an iteration adds to Cell, 1 or -1, in a division or a loop with a brief constant count. One that is about
	// to end needs no shortcuts. Nor does a division's first iteration, since the division has just failed before the loop.
	CountsBy int
	Promoted []Promotion
	// Carried are cells that one iteration of a walk hands to the next in registers, by the names that the next has for them.
	Carried []int
	Arrays  []*Array
	cache
}

// If runs Then when Bounds and all Tests hold, and otherwise Else.
type If struct {
	Origin
	Bounds     Bounds
	Tests      []Test
	Then, Else []Node
	// Speculative says that Else is only a fallback.
	Speculative bool
	// StaysShortcut promises that Else may always run in place of Then. So passes assume nothing there, even when only one test is left.
	StaysShortcut bool
	Rare          bool
	cache
}

// Test asks that Value be zero, or that it not be.
type Test struct {
	Value *Expr
	Zero  bool
}

// When is the If that runs then unless value is zero.
func When(origin Origin, value *Expr, then ...Node) *If {
	return &If{Origin: origin, Tests: []Test{{Value: value}}, Then: then}
}

// Asking is n with another condition.
func (n *If) Asking(bounds Bounds, tests []Test) *If {
	changed := *n
	changed.Bounds, changed.Tests, changed.cache = bounds, tests, cache{}
	return &changed
}

// OnlyTest returns the test of an If that depends on nothing else.
func (n *If) OnlyTest() (test Test, ok bool) {
	if len(n.Tests) != 1 || n.Bounds.Edges != 0 || n.StaysShortcut {
		return Test{}, false
	}
	return n.Tests[0], true
}

// ElseLoop returns the loop that is all of n's Else.
func (n *If) ElseLoop() (loop *Loop, ok bool) {
	if len(n.Else) == 1 {
		loop, ok = n.Else[0].(*Loop)
	}
	return loop, ok
}

// OnCell returns the cell of an If that asks only that the cell not be zero.
func (n *If) OnCell() (cell int, ok bool) {
	test, ok := n.OnlyTest()
	if !ok || test.Zero {
		return 0, false
	}
	return test.Value.AsCell()
}

// Guard runs Fast when Bounds hold, and otherwise Slow. The two do the same,
// except that Slow checks each access while Fast relies on the one test.
type Guard struct {
	Origin
	Bounds     Bounds
	Fast, Slow []Node
	cache
}

// Detour is why control has left the usual code for a fallback.
type Detour uint8

// The detours.
const (
	NoDetour Detour = iota
	NearEdge
	WrongSpeculation
)

// DetourOf is what it means that n's second list runs.
func DetourOf(n Node) Detour {
	if _, ok := n.(*Guard); ok {
		return NearEdge
	} else if branch, ok := n.(*If); ok && branch.Speculative {
		return WrongSpeculation
	}
	return NoDetour
}

// Fallback is commands as they were written, with every access checked: the fallback
// of a region. They start on cell From, and end by moving to Next and checking its
// cell, which the code that follows calls To.
type Fallback struct {
	Origin
	Commands Script
	Next     Command
	From, To int
	// Effects says what they do. Unless that Moves, the pointer comes back, whatever Code seems to do.
	Effects Effects
	// OnTape promises that cells are on the tape when they start, and Reached when they end.
	OnTape, Reached Range
	// Code does the same. The fallbacks pass makes it, after the others.
	Code       []Node
	IsCompiled bool
	// BacksOff is a hint for a speculation's: once that fails, this runs untested for a while.
	BacksOff bool
}

// Scan moves the pointer by Stride until Cell holds Target. It also stops
// somewhere past the tape's edge, which the Check after it catches.
type Scan struct {
	Origin
	Cell, Stride int
	Target       uint64
	Rescan       *Rescan

	// Vector says to turn to vectors if it lasts.
	Rare, Vector bool
	// Along is an enclosing loop's array, whose cached ends it uses.
	Along *Array
}

// Rescan promises that a scan, after its first Lead steps, meets no zero
// before it has passed the cell saved in Slot. If Lead is negative the scan
// may already start beyond that cell.
type Rescan struct{ Slot, Lead int }

// FirstTests is how many cells are tested before the skip. A scan that ends at once must not wait for the bookmark.
func (r Rescan) FirstTests() int { return max(r.Lead, 1) }

// BookmarkSlots is how many bookmarks can be in use at one time.
const BookmarkSlots = 2

// Bookmark saves the address of Cell for a Rescan.
type Bookmark struct {
	Origin
	Cell, Slot int
}

// Sweep runs Body and moves by Stride while Cell is not zero. Body has no
// checks, moves or I/O, always ends, and does not write a cell that a later
// iteration tests; so a sweep that leaves the tape stops in the padding.
type Sweep struct {
	Origin
	Cell, Stride int
	Body         []Node
	// The sweep also ends when Within fails, or one of Zeros is not zero. Neither is so at first.
	Within Bounds
	Zeros  []int

	Rare    bool
	Along   *Array
	Vector  *Record
	Carried []int
	cache
}

// MayStopShort reports that the sweep can end on a cell that is not zero.
func (n *Sweep) MayStopShort() bool { return n.Within.Edges != 0 || len(n.Zeros) > 0 }

// Begin opens a loop on Cell that is too deep for the tree. Only the top level
// holds these.
type Begin struct {
	Origin
	Cell int
}

// End closes the innermost Begin, repeating it while Cell is not zero.
type End struct {
	Origin
	Cell int
}

// Resume is where a program with a Start state begins.
type Resume struct{ Origin }

// Children returns the node lists inside n.
func Children(n Node) (first, second []Node) {
	switch n := n.(type) {
	case *Loop:
		return n.Body, nil
	case *Sweep:
		return n.Body, nil
	case *If:
		return n.Then, n.Else
	case *Guard:
		return n.Fast, n.Slow
	case *Fallback:
		return n.Code, nil
	case *Seek:
		return n.Blocked, nil
	case *Block, *Move, *Read, *Write, *Print, *Dump, *Hang, *Check, *Wrap, *Tick, *Trap, *Scan, *Bookmark, *Materialize, *Trim, *Begin, *End, *Resume:
	}
	return nil, nil
}

// WithChildren is n with other node lists inside, or n itself if they are the same.
func WithChildren(n Node, first, second []Node) Node {
	if oldFirst, oldSecond := Children(n); Same(first, oldFirst) && Same(second, oldSecond) {
		return n
	}
	switch n := n.(type) {
	case *Loop:
		changed := *n
		changed.Body, changed.cache = first, cache{}
		return &changed
	case *Sweep:
		changed := *n
		changed.Body, changed.cache = first, cache{}
		return &changed
	case *If:
		changed := *n
		changed.Then, changed.Else, changed.cache = first, second, cache{}
		return &changed
	case *Guard:
		return &Guard{Origin: n.Origin, Bounds: n.Bounds, Fast: first, Slow: second}
	case *Fallback:
		changed := *n
		changed.Code = first
		return &changed
	case *Seek:
		changed := *n
		changed.Blocked = first
		return &changed
	case *Block, *Move, *Read, *Write, *Print, *Dump, *Hang, *Check, *Wrap, *Tick, *Trap, *Scan, *Bookmark, *Materialize, *Trim, *Begin, *End, *Resume:
	}
	return n
}

// Same reports whether two lists hold the very same nodes.
func Same(a, b []Node) bool { return slices.Equal(a, b) }

// Visit calls visit on every node, parents first.
func Visit(nodes []Node, visit func(Node)) {
	for _, n := range nodes {
		visit(n)
		first, second := Children(n)
		Visit(first, visit)
		Visit(second, visit)
	}
}

// ConstantOutput returns the output of a program that does nothing but print it.
func (p *Program) ConstantOutput() (text []byte, ok bool) {
	for _, n := range p.Body {
		switch n := n.(type) {
		case *Print:
			text = append(text, n.Text...)
		default:
			return nil, false
		}
	}
	return text, true
}
