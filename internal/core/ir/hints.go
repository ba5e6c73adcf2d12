package ir

// The last passes decide how native code is to run the nodes, and write that into them. A
// backend only lowers it. No hint changes a result, so the evaluator and C ignore them.

// Promotion keeps a cell in a register while a loop runs. Those of a loop inside replace it meanwhile.
type Promotion struct {
	Cell int
	// Written says that it must be stored when the loop ends.
	Written bool
}

// Array is the cells a whole number of strides from Cell. A walk along it stops at Terminator.
//
// A loop that has one caches two ends, between which no cell of the array holds the
// terminator. They start empty, grow by what a walk that uses them has crossed, and shrink at a Trim.
type Array struct {
	Cell, Stride int
	Terminator   uint64
	// Slot tells apart those whose ends are cached at one time.
	Slot int
}

// IsInRegisters reports the one array whose ends are. Those of the others are variables.
func (a Array) IsInRegisters() bool { return a.Slot == 0 }

// Has reports whether a cell is one of the array's.
func (a Array) Has(cell int) bool { return (cell-a.Cell)%a.Stride == 0 }

// Trim draws in an array's cached end at Edge, until none of Cells lies between the ends. With BothEdges it empties them.
type Trim struct {
	Origin
	Array *Array
	Cells Range
	Edge  Edges
	// OrOther lets it draw in the other end instead, if that is the nearer.
	OrOther bool
}

// Record is one iteration of a sweep, in the form that vectors take: each of stride consecutive
// cells becomes a constant plus Summands. No iteration reads what an earlier one wrote.
type Record struct {
	// First is the leftmost of those cells, counted from the tested one.
	First     int
	Constants []uint64
	Summands  []Summand
}

// Summand adds to each cell whose Mask is all ones the cell at Distance from it.
type Summand struct {
	Distance int
	Mask     []uint64
}

// What native code has room for.
const (
	MaxArrays = 8 // at one time
	// MaxPromoted is the registers for promoted cells. An Array may take two of them.
	MaxPromoted = 6
	MaxCarried  = 3
	MaxSummands = 4
	// MaxVectorStride is in bytes. It puts two strides in the narrowest vector.
	MaxVectorStride = 8
)
