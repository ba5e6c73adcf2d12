package ir

// A Travel does many passes of a moving loop at once. It is an offer: the loop
// still follows it, so whoever runs the IR may decline every Travel, and then
// has nothing to do for a Repay.

// Travel stands for Count passes that each move by Stride. It applies if Tests hold,
// Count is at least Least, and Cells are on the tape at every pass.
type Travel struct {
	Origin
	Stride int
	Tests  []Test
	// Count is nil on the way back along a Trail, where it is the number of marks that are owed.
	Count *Expr
	Least int
	Cells Range
	Lanes []Lane
	// Window is what the cells near the pointer hold afterwards. The stores name cells from
	// where it ends, and their values from where it starts. Passes holds the count.
	Window []Store
	Trail  *Trail
	// Blocked runs instead if a lane is not clear, or the tape ends first.
	Blocked []Node
	Trips   Trips
}

// Lane is a column of cells, a stride apart. Each pass is the first to reach the
// cell Far, and the last to leave the cell Near. Those between are in the Window.
type Lane struct {
	Near, Far int
	// Shifts says that Near gets the value of Far. In any other lane, Far must
	// be clear, which is to say zero, and Near is left holding Mark.
	Shifts bool
	Mark   uint64
}

// Trail is a lane of marks that one Travel leaves and another erases. Only the first Head
// and the last Tail are written. The rest are owed: memory holds zeros in their place.
type Trail struct {
	Lane
	Stride, Head, Tail int
	// Back is the cell by which the loop back follows the marks.
	Back int
	// Slot tells apart the trails that are owed at one time.
	Slot int
}

// Repay writes the marks that a Trail owes, before code that might meet them.
type Repay struct {
	Origin
	Trail *Trail
	When  Occasion
	By    int
}

// Occasion is when a Repay applies. The trail's end is where its Travel left the pointer.
type Occasion uint8

// The occasions.
const (
	Always    Occasion = iota
	Elsewhere          // the pointer is not at the trail's end
	Behind             // moving by By would take the pointer back past the trail's end
)

// Passes is no cell of the tape, but where a Travel keeps its count. Nor is
// any cell after it, so those can name values that are put aside.
const Passes = 1 << 30

// Depth is how many of a lane's cells are in the window.
func (l Lane) Depth(stride int) int { return (l.Far - l.Near) / stride }

// Writes reports whether a Travel stores to one of its lanes at every pass.
func (t *Travel) Writes(l Lane) bool {
	return (l.Shifts || l.Mark != 0) && !t.Owes(l)
}

// Owes reports whether a lane is the Trail that a Travel leaves.
func (t *Travel) Owes(l Lane) bool { return t.Count != nil && t.Trail != nil && l == t.Trail.Lane }
