package config

// Limits names every bound on the compiler's work. Reaching one costs speed and
// never changes what a program does. Ordinary programs seldom reach them, so
// tests shrink each as far as its `least` tag allows.
type Limits struct {
	// Nodes bounds the runs of commands that become IR, and so the compiler's memory.
	Nodes int `least:"-"`
	// Height bounds the depth of the tree, and so every recursion over it.
	Height int `least:"0"`
	// Offset bounds how far from the pointer cells get, so that offsets fit an
	// instruction and the tape's padding stays small.
	Offset int `least:"1"`
	// Stores bounds a Block, and so the cost of merging one more store into it.
	Stores int `least:"1"`
	// ExprSize keeps loops that are built to explode, such as repeated squaring,
	// from costing more than any other.
	ExprSize int `least:"2"`

	// Effort bounds the steps that package facts takes, for each command.
	Effort int `least:"0"`
	// Forks bounds the paths through moving loops that are followed at once, MovingIterations
	// the iterations of each such loop, and Copied the commands that several paths each get.
	Forks            int `least:"1"`
	MovingIterations int `least:"0"`
	Copied           int `least:"0"`
	// CountdownBody bounds the commands of a loop that is tried as a countdown.
	CountdownBody int `least:"0"`
	// Speculated bounds the cells that a region tests at its start.
	Speculated int `least:"0"`
	// Split bounds the statements of a region that may be split around a loop.
	Split int `least:"0"`
	// QuickRegion bounds the cost of a region's quickest path, if a mispredicted speculation is to matter to it.
	QuickRegion int `least:"0"`
	// WalkEffort bounds the steps along fixed walks, for each command, and Rehearsed those that a rehearsal takes without finding any.
	WalkEffort int `least:"0"`
	Rehearsed  int `least:"0"`
	// Predicted bounds the cells that a region tests for its fixed walks.
	Predicted int `least:"0"`
	// A region of more than LongRegion commands has a fallback for each Section. So has a loop of
	// more than LongLoop inside it, which is too long for the tests to cost it a closed form.
	LongRegion int `least:"0"`
	LongLoop   int `least:"0"`
	Section    int `least:"1"`
	// Inlined bounds a value that waits to be stored, and so the work that is repeated where it is used twice.
	Inlined int `least:"0"`
	// Unrolled bounds the stores of all the iterations of a loop that is written out.
	Unrolled int `least:"0"`
	// Digits bounds the cells of one number.
	Digits int `least:"1"`

	// Writes bounds the list of cells that a loop writes. Past it, all count as written.
	Writes int `least:"0"`
	// DeadCells bounds the cells that are known to be dead.
	DeadCells int `least:"0"`
	// Summarized bounds the code that is summarized as one assignment.
	Summarized int `least:"0"`
	// Paths bounds the paths through a loop's body that are followed at once.
	Paths int `least:"1"`
	// PathTests bounds the run-time tests that a path may cost.
	PathTests int `least:"1"`

	// GuardedAgain bounds the loops that get a Guard of their own inside a fallback.
	GuardedAgain int `least:"0"`
	// Peeled bounds the iterations that are peeled off one loop.
	Peeled int `least:"0"`
	// PeeledWalk bounds the walks whose first iteration is written out, to branch over its moves.
	PeeledWalk int `least:"0"`
	// Rungs bounds a ladder, and LadderCells the work that every use of it pays.
	Rungs       int `least:"0"`
	LadderCells int `least:"0"`
	// ShortcutBody bounds the loops that are searched for steady paths, and Accelerated the
	// tests that each remaining iteration pays for.
	ShortcutBody int `least:"0"`
	Accelerated  int `least:"0"`
	// Threaded bounds the nodes after an If that are drawn into it, and Duplicated what both arms keep.
	Threaded   int `least:"0"`
	Duplicated int `least:"0"`
	// SelectCost bounds the stores that replace an If.
	SelectCost int `least:"0"`
	// IdleCost bounds the stores that run even where the loop that they stand for would be skipped.
	IdleCost int `least:"0"`
	// FormulaPercent weighs a closed form or a shortcut against the iterations that it stands for.
	FormulaPercent int `least:"0"`
	// FewestCases is the shortest dispatch that is lined up for a table.
	FewestCases int `least:"2"`
	// ComparedCases bounds the cases that native code still finds by comparing.
	ComparedCases int `least:"0"`
	// Window bounds the cells that a moving loop carries along, and Columns the columns that it uses.
	Window  int `least:"0"`
	Columns int `least:"0"`
	// Deferrals bounds the seeks whose markers are deferred at once, and WrittenMarkers the markers of each that are written.
	Deferrals      int `least:"0"`
	WrittenMarkers int `least:"0"`
	// ZeroCaches bounds the kinds of seek that cache the zeros they have tested. Nearby is how
	// many cells from the pointer a program that has any may store without saying so.
	ZeroCaches int `least:"0"`
	Nearby     int `least:"0"`
	// RescanGap bounds the nodes between a loop and the scan that returns over it.
	RescanGap int `least:"0"`
	// ArrayLoop bounds the commands of a loop that caches the ends of an array at -O1. -O2 also looks at these as -O1 would.
	ArrayLoop int `least:"0"`
	// ArrayFlags bounds the selects in one store to an array that are looked into.
	ArrayFlags int `least:"0"`
	// CopiedTails bounds the code around a loop's guards and speculations that their fallbacks get a copy of: nodes, or the interpreter's operations.
	CopiedTails int `least:"0"`
	// Promoting and Carrying bound the loops that keep cells in registers.
	Promoting int `least:"0"`
	Carrying  int `least:"0"`

	// TightLoop bounds the loops that are measured, to be fitted to cache lines.
	TightLoop int `least:"0"`
	// ShortIteration bounds the nodes around a place in a loop, for a jump to there to be aligned, and for additions there to go straight to memory.
	ShortIteration int `least:"0"`

	// Statements bounds a function of C output.
	Statements int `least:"1"`

	// EvalWindow bounds the part of the tape that compile-time evaluation simulates,
	// and EvalOutput the output that the executable has to hold.
	EvalWindow int `least:"1"`
	EvalOutput int `least:"0"`
	// HeadStart bounds the steps, for each command, that `run` interprets while it compiles.
	HeadStart int `least:"0"`
	// JITOperations bounds the code that the evaluator compiles in a browser, and JITWarmUp what it interprets before each call of that.
	JITOperations int `least:"-"`
	JITWarmUp     int `least:"-"`

	// FailsSpeculation is the one limit on luck: each guard, speculation and shortcut fails, and the profile is wrong.
	FailsSpeculation bool `least:"-"`
}

// DefaultLimits are those of every compilation outside the tests.
func DefaultLimits() Limits {
	return Limits{
		Nodes: 8_000_000, Height: 300, Offset: 1 << 20, Stores: 64, ExprSize: 160,
		Effort: 32, Forks: 8, MovingIterations: 3, Copied: 96, CountdownBody: 64, Speculated: 64, Split: 64, QuickRegion: 48,
		WalkEffort: 256, Rehearsed: 1 << 14, Predicted: 2048, LongRegion: 4096, LongLoop: 512, Section: 32, Inlined: 8, Unrolled: 4096, Digits: 4,
		Writes: 128, DeadCells: 48, Summarized: 256, Paths: 24, PathTests: 8,
		GuardedAgain: 96, Peeled: 2, PeeledWalk: 48, Rungs: 254, LadderCells: 6, ShortcutBody: 160, Accelerated: 2,
		Threaded: 6, Duplicated: 6, SelectCost: 12, IdleCost: 24, FormulaPercent: 100, FewestCases: 8, ComparedCases: 16, Window: 24, Columns: 12, Deferrals: 4, WrittenMarkers: 16,
		ZeroCaches: 4, Nearby: 2048, RescanGap: 12, ArrayLoop: 512, ArrayFlags: 6, CopiedTails: 12, Promoting: 256, Carrying: 48,
		TightLoop: 24, ShortIteration: 32, Statements: 400, EvalWindow: 1 << 16, EvalOutput: 1 << 20, HeadStart: 16, JITOperations: 40_000, JITWarmUp: 300,
	}
}
