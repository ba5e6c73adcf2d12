package ir

// A Seek does many iterations of a walk at once. It is a hint: the loop
// still follows it, so whoever runs the IR may decline every Seek, and then
// has nothing to do for a Materialize.

import "slices"

// Seek stands for Count iterations that each move by Stride. It applies if Tests hold,
// Count is at least Least, and Cells are on the tape at every iteration.
type Seek struct {
	Origin
	Stride int
	Tests  []Test
	// Count is nil in a seek back, which crosses all the markers that are deferred.
	Count   *Expr
	Least   int
	Cells   Range
	Columns []Column
	// Window is what the cells near the pointer hold afterwards. The stores name cells from
	// where it ends, and their values from where it starts. TripCount holds the count.
	Window   []Store
	Deferral *Deferral
	// Blocked runs instead if a column holds something else, or the tape ends first.
	Blocked []Node
	// Cached says to remember which zeros have been tested. Such a Seek stores only near its two ends.
	Cached bool
}

// Column is a line of cells, a stride apart. Each iteration is the first to reach the
// cell Far, and the last to leave the cell Near. Those between are in the Window.
type Column struct {
	Near, Far int
	// Shifts says that Near gets the value of Far. In any other column, Far must
	// be zero, and Near is left holding Marker.
	Shifts bool
	Marker uint64
}

// Deferral is a column of markers that one Seek leaves and another erases. Only the first Head
// and the last Tail are written. The rest are deferred: memory holds zeros in their place.
type Deferral struct {
	Column
	Stride, Head, Tail int
	// Back is the cell by which the loop back follows the markers.
	Back int
	// Slot tells apart those that are deferred at one time.
	Slot int
}

// Materialize writes the markers that a Deferral has left out, before code that might meet them.
type Materialize struct {
	Origin
	Deferral *Deferral
	When     Occasion
	By       int
}

// Occasion is when a Materialize applies. The markers' end is where their Seek left the pointer.
type Occasion uint8

// The occasions.
const (
	Always    Occasion = iota
	Elsewhere          // the pointer is not at the markers' end
	Behind             // moving by By would take the pointer back past the markers' end
)

// TripCount is no cell of the tape, but where a Seek keeps its count. Nor is
// any cell after it, so those can name values that are put aside.
const TripCount = 1 << 30

// Depth is how many of a column's cells are in the window.
func (l Column) Depth(stride int) int { return (l.Far - l.Near) / stride }

// Writes reports whether a Seek stores to one of its columns at every iteration.
func (t *Seek) Writes(l Column) bool {
	return (l.Shifts || l.Marker != 0) && !t.Defers(l)
}

// Defers reports whether a column is the Deferral that a Seek leaves.
func (t *Seek) Defers(l Column) bool {
	return t.Count != nil && t.Deferral != nil && l == t.Deferral.Column
}

// Zeros are the cells that the first iteration must find zero: the lowest, and all of them counted from that. A seek back tests none.
func (t *Seek) Zeros() (lowest int, cells []int) {
	for _, column := range t.Columns {
		if !column.Shifts && t.Count != nil {
			cells = append(cells, column.Far)
		}
	}
	if slices.Sort(cells); cells != nil {
		lowest = cells[0]
	}
	for i := range cells {
		cells[i] -= lowest
	}
	return lowest, cells
}

// Last is the last marker that is deferred, counted from their end.
func (d *Deferral) Last() int { return d.Near - (d.Tail+1)*d.Stride }

// LeadingSeek returns the one that nodes begin with, if its walk follows. That does nothing where the tested cell is zero.
func LeadingSeek(nodes []Node) (seek *Seek, tested int, ok bool) {
	if seek, ok = nodes[0].(*Seek); !ok || len(nodes) == 1 {
		return nil, 0, false
	}
	tested, ok = entryTestOf(nodes[1])
	return seek, tested, ok
}

// LeadingWalkBack is the length of the walk that nodes begin with, if a Seek back over deferred markers and the same walk follow.
// That counts the Check after a sweep. It can be skipped with them, since it also comes after the second.
func LeadingWalkBack(nodes []Node) (length int, ok bool) {
	first, ok := entryTestOf(nodes[0])
	if !ok || len(nodes) < 3 {
		return 0, false
	}
	length = 1
	if check, ok := nodes[1].(*Check); ok && len(nodes) > 4 {
		if again, ok := nodes[4].(*Check); ok && again.Edges == check.Edges && slices.Equal(again.Steps, check.Steps) {
			length++
		}
	}
	seek, tested, ok := LeadingSeek(nodes[length:])
	return length, ok && seek.Count == nil && tested == first
}

// entryTestOf returns a cell such that a walk does nothing where that is zero.
func entryTestOf(walk Node) (cell int, ok bool) {
	switch walk := walk.(type) {
	case *Loop:
		return walk.Cell, true
	case *Sweep:
		return walk.Cell, true
	case *If:
		cell, ok = walk.OnCell()
		return cell, ok && len(walk.Else) == 0
	default:
		return 0, false
	}
}
