package ir

import "math"

// Range is the cells from Lo to Hi, both included.
type Range struct{ Lo, Hi int }

// NoCells is the empty Range.
var NoCells = Range{math.MaxInt32, -math.MaxInt32}

// Empty reports whether r has no cells.
func (r Range) Empty() bool { return r.Lo > r.Hi }

// With is the smallest range that holds r and cell.
func (r Range) With(cell int) Range { return r.Union(Range{cell, cell}) }

// Union is the smallest range that holds r and s.
func (r Range) Union(s Range) Range { return Range{min(r.Lo, s.Lo), max(r.Hi, s.Hi)} }

// Overlaps reports whether some cell is in both.
func (r Range) Overlaps(s Range) bool { return max(r.Lo, s.Lo) <= min(r.Hi, s.Hi) }

// Shift renames cell k to k+by.
func (r Range) Shift(by int) Range {
	if r == NoCells {
		return r
	}
	return Range{r.Lo + by, r.Hi + by}
}

// Traits is a set of things that code may do.
type Traits uint8

// The traits.
const (
	MovesLeft  Traits = 1 << iota
	MovesRight        // with MovesLeft: anywhere at all
	DoesIO            // input or output
	Repeats           // holds a loop, so it may never end
	Faults            // holds a Check, or an If that tests Bounds
	Inspects          // holds a Dump, which reads cells that it does not name
	Resumes

	Moves = MovesLeft | MovesRight
)

// Effects is a cheap upper bound on what code does.
type Effects struct {
	Traits Traits
	Cells  Range // every cell used or checked; meaningless if the code Moves
	Size   int   // in nodes and stores
}

// Has reports whether the code may have any of the traits.
func (e Effects) Has(traits Traits) bool { return e.Traits&traits != 0 }

func (e Effects) plus(f Effects) Effects {
	return Effects{e.Traits | f.Traits, e.Cells.Union(f.Cells), e.Size + f.Size}
}

// cache makes Effects cost constant time on a subtree that was seen before.
type cache struct{ effects Effects }

func (c *cache) get(own Effects, first, second []Node) Effects {
	if c.effects.Size == 0 {
		c.effects = own.plus(EffectsOf(first...)).plus(EffectsOf(second...))
	}
	return c.effects
}

// EffectsOf sums up a list of nodes.
func EffectsOf(nodes ...Node) Effects {
	total := Effects{Cells: NoCells}
	for _, n := range nodes {
		total = total.plus(effectsOfNode(n))
	}
	return total
}

func effectsOfNode(n Node) Effects {
	using := func(cell int, traits Traits) Effects { return Effects{traits, Range{cell, cell}, 1} }
	switch n := n.(type) {
	case *Block:
		cells := NoCells
		for _, store := range n.Stores {
			cells = cells.With(store.Cell).Union(store.Value.Range())
		}
		return Effects{0, cells, len(n.Stores)}
	case *Move:
		return Effects{direction(n.By), NoCells, 1}
	case *Read:
		return using(n.Cell, DoesIO)
	case *Write:
		return using(n.Cell, DoesIO)
	case *Print:
		return Effects{DoesIO, NoCells, 1}
	case *Dump:
		return Effects{DoesIO | Inspects, NoCells, 1}
	case *Hang:
		return Effects{DoesIO | Repeats, NoCells, 1}
	case *Check:
		return Effects{Faults, n.Bounds().Range, 1}
	case *Loop:
		return n.get(using(n.Cell, Repeats), n.Body, nil)
	case *Sweep:
		own := using(n.Cell, Repeats|direction(n.Stride))
		for _, cell := range n.Zeros {
			own.Cells = own.Cells.With(cell)
		}
		return n.get(own, n.Body, nil)
	case *Scan:
		return using(n.Cell, Repeats|direction(n.Stride))
	case *If:
		cells := NoCells
		for _, test := range n.Tests {
			cells = cells.Union(test.Value.Range())
		}
		own := Effects{0, cells, 1}
		if n.Bounds.Edges != 0 {
			own.Traits = Faults
		}
		return n.get(own, n.Then, n.Else)
	case *Guard:
		return n.get(Effects{0, NoCells, 1}, n.Fast, n.Slow)
	case *Fallback:
		code := EffectsOf(n.Code...) // its size must not count against the usual path
		return Effects{n.Effects.Traits | code.Traits&Resumes, n.Effects.Cells.Union(code.Cells), 1}
	case *Seek:
		return Effects{Repeats | direction(n.Stride), n.Cells, 1 + len(n.Window)}.plus(EffectsOf(n.Blocked...))
	case *Wrap:
		return using(n.Cell, Moves)
	case *Tick, *Trap:
		return using(0, DoesIO)
	case *Materialize:
		return Effects{Inspects, NoCells, 1}
	case *Begin, *End:
		return Effects{Repeats | Moves, NoCells, 1}
	case *Resume:
		return Effects{Resumes, NoCells, 1}
	case *Bookmark, *Trim:
		return Effects{0, NoCells, 1}
	}
	panic(Unexpected(n))
}

func direction(by int) Traits {
	if by < 0 {
		return MovesLeft
	}
	return MovesRight
}

// Range spans the cells that e reads.
func (e *Expr) Range() Range {
	if len(e.Cells) == 0 {
		return NoCells
	}
	return Range{e.Cells[0], e.Cells[len(e.Cells)-1]}
}

// FixedStride splits a body that moves only at its end into the work and the
// distance. A body that never moves has a stride of 0.
func FixedStride(body []Node) (work []Node, stride int, ok bool) {
	work = body
	if last := len(body) - 1; last >= 0 {
		if move, isMove := body[last].(*Move); isMove {
			work, stride = body[:last], move.By
		}
	}
	return work, stride, max(stride, -stride) <= MaxStride && !EffectsOf(work...).Has(Moves)
}

// InColumn reports whether cell is first, or a whole number of strides after it.
func InColumn(cell, first, stride int) bool {
	return (cell-first)%stride == 0 && (cell-first)/stride >= 0
}
