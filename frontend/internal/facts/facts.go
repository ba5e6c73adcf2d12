// Package facts finds out where the pointer is, and what the cells hold, across loops.
//
// Brainfuck has no if/else. Programs spell it with loops that move the pointer
// onto a cell that they keep at zero, and every path through ends in the same place:
//
//	>+<[ then >-]>[< else >->]<<
//
// A finder runs a script on ranges of values instead of values. Where a loop moves
// the pointer, it follows each path separately until they meet again (paths.go). At
// the head of a loop that stays, it assumes all that it knows, runs the body, drops
// what does not come back, and repeats (loops.go).
//
// A walk over known cells has a fixed length, and is only a move (walks.go).
//
// It goes on until it meets a loop whose length it cannot know. The commands so far
// are a Region: code in which every cell has a fixed name. Nothing is known after that,
// so the next region may speculate that a scratch cell starts as zero, or that markers
// are as predicted (predictions.go). Whoever uses it must test that at run time.
package facts

import (
	"cmp"
	"slices"

	"bfx/frontend/internal/analysis"
	"bfx/internal/core/config"
	"bfx/internal/core/ir"
)

// Region is consecutive commands, as steps that never move the pointer.
type Region struct {
	Steps Steps
	// End is the index of the first command that it leaves out. With Arrives, that
	// is a bracket or the script's end, and the region goes as far as checking its cell.
	End     int
	Arrives bool
	// At is the cell that the pointer ends on, and Last what that holds.
	At   int
	Last analysis.Interval
	// Cells are all that it may use, and Reached those that it has certainly checked, if it ends.
	Cells, Reached ir.Range
	// Speculations are what it takes cells to hold at its start, in the order of the cells.
	Speculations []Term
	predicted    int // of them
	// Inner counts those that are for the body of a loop, which may not run.
	Inner int
	// walked counts the cells of the fixed walks that it certainly makes.
	walked int
	// HasLoops reports that some of its commands may not run.
	HasLoops bool
	// HasSections reports that each cell is in the range of a Section, or has had its Arrival, before it is used.
	HasSections bool
	touched     touched
	// Parts are kept only if they are asked for.
	Parts []Part
}

// Kind is what a Step does.
type Kind uint8

// The kinds of step.
const (
	Run       Kind = iota // the commands From to To, which hold no loops but multiplies, starting on Cell
	Branch                // Else if Cell holds Value, and otherwise Then
	Loop                  // Then, while Cell is not zero
	Countdown             // adds each of Increments, times the least of Exits
	Walk                  // gives the cells in Changed their constants
	Section               // Then, which is the commands From to To, starting on Cell
	Arrival               // the check of Cell, for the bracket at From
)

// Step is one statement of a Region. For a Branch, a Loop, a Countdown and a Walk, From is the index of its `[`.
type Step struct {
	Kind       Kind
	Cell       int
	Value      uint64
	From, To   int
	Then, Else Steps
	// Changed is all that it may write: as it is after a Branch, and at each test of a Loop.
	Changed analysis.Changes

	*Inductions // of a Countdown
	*Footprint  // of a Section
	Next        *Step
}

// Steps is a linked list.
type Steps struct{ First, last *Step }

func (s *Steps) join(rest Steps) {
	switch {
	case rest.First == nil:
	case s.First == nil:
		*s = rest
	default:
		s.last.Next, s.last = rest.First, rest.last
	}
}

// Inductions is what an iteration adds to cells, and how far each tested cell is from ending the loop.
type Inductions struct {
	Increments []Term
	Exits      []Exit
}

// Term is an amount for a cell.
type Term struct {
	Cell   int
	Amount uint64
}

// Exit is how many times Step must be added to a cell plus Amount to reach zero.
type Exit struct {
	Term
	Step uint64
}

// Start is what is known where a region begins.
type Start struct {
	// Index is its first command, and At the cell that the pointer is on.
	Index, At int
	// Here is what that cell holds. With Fresh, all others are zero.
	Here  analysis.Interval
	Fresh bool
	// likely, unless it is 0, is what to speculate that it holds.
	likely int8
	// arrayStride divides the strides of all walks in the loop around it, if that is short. Otherwise it is 0.
	arrayStride int
	// OnTape are the cells that are known to be on the tape.
	OnTape ir.Range
}

// finder cuts one script into regions.
type finder struct {
	script      ir.Script
	limits      *config.Limits
	length      int // of the tape; 0 if nothing is checked
	circular    bool
	keepsParts  bool
	shapes      []shape
	varies      map[int][]analysis.Change // by loop: what its head was last found to lose, counted from its cell
	predictions predictions
	courses     []Course // by command, if they are wanted

	tape       *analysis.Tape
	steps      analysis.Arena[Step]
	footprints analysis.Arena[Footprint]
	onTape     ir.Range
	start      Start
	region     Region
	// apart counts the idioms whose paths are being followed, and so may prove unreal.
	apart int
	// inside counts the loops whose bodies are being followed.
	inside int
	// decided is the index after the last moving loop whose path was known.
	decided    int
	raised     ir.Range    // by that loop
	statements []statement // the first few of the region
	budget
}

// budget has fuel, which bounds the work, and walkFuel that on fixed walks. They are granted for each command when that is first reached.
type budget struct{ fuel, walkFuel, funded int }

// shape is what is known of a loop wherever it is reached.
type shape uint8

const (
	moves   shape = 1 << iota // as written, it or a loop inside it ends somewhere other than it began
	deep                      // it encloses too many levels for a tree
	walks                     // it has proved to be no part of a region
	strides                   // it moves, and holds only additions and multiplies
)

// newFinder prepares to read a program's script.
func newFinder(p *ir.Program) *finder {
	f := &finder{script: p.Script, circular: p.Machine.Circular, limits: p.Algebra.Limits, tape: analysis.NewTape(p.Algebra.Mask), varies: map[int][]analysis.Change{}}
	if !p.Machine.Unchecked {
		f.length = p.Machine.Tape
	}
	type unclosed struct {
		at, height int
		shape
		doesMore bool // than add and multiply
	}
	f.shapes = make([]shape, len(f.script))
	open, at := make([]unclosed, 1), 0
	for i, c := range f.script {
		switch at += int(c.Move); c.Op {
		case ir.Open, ir.OpenMultiply:
			open = append(open, unclosed{at: at})
		case ir.Close:
			loop, outer := open[len(open)-1], &open[len(open)-2]
			if open = open[:len(open)-1]; loop.at != at {
				loop.shape |= moves
			}
			if loop.height >= f.limits.Height {
				loop.shape |= deep | walks
			}
			outer.height, outer.shape = max(outer.height, loop.height+1), outer.shape|loop.shape
			if loop.shape == moves && !loop.doesMore {
				loop.shape |= strides
			}
			f.shapes[f.script.Partner(i)] = loop.shape
			outer.doesMore = outer.doesMore || f.script[f.script.Partner(i)].Op == ir.Open
		case ir.Add:
		default:
			open[len(open)-1].doesMore = true
		}
	}
	return f
}

// one is the list of one step.
func (f *finder) one(step Step) Steps {
	kept := &f.steps.Take(1)[0]
	*kept = step
	return Steps{kept, kept}
}

func (f *finder) newPath(at int) path { return path{at: at, steps: &f.one(Step{}).First.Then} }

// inUse is the memory that the steps and changes so far take.
type inUse struct {
	steps, footprints, changes analysis.Level
	parts                      int
}

func (f *finder) inUse() inUse {
	return inUse{f.steps.Used, f.footprints.Used, f.tape.Room.Used, len(f.region.Parts)}
}

// free drops all that was found since.
func (f *finder) free(since inUse) {
	f.steps.Used, f.footprints.Used, f.tape.Room.Used, f.region.Parts = since.steps, since.footprints, since.changes, f.region.Parts[:since.parts]
}

func (f *finder) moves(i int) bool { return f.shapes[i]&moves != 0 }

func (f *finder) deep(i int) bool { return f.shapes[i]&deep != 0 }

// regionAt returns the longest region from start that leaves out the command at stop. It may hold no commands.
func (f *finder) regionAt(start Start, stop int) Region {
	f.region, f.onTape, f.tape.Fresh = Region{End: start.Index, Cells: ir.NoCells, Reached: ir.NoCells}, start.OnTape, start.Fresh
	f.decided, f.start, f.statements = len(f.script), start, f.statements[:0]
	w := f.newPath(start.At)
	f.tape.Begin()
	f.tape.Try(func() {
		if f.near(start.At) && start.likely == 0 {
			f.tape.Set(start.At, start.Here)
		}
		f.extend(&w, stop)
		if next := f.script[f.region.End]; next.Op == ir.Finish {
			f.region.Arrives = true
		} else if cell := w.at + int(next.Move); next.Op >= ir.OpenMultiply && f.region.End != stop && f.touch(cell) {
			f.region.Arrives, f.region.Last, f.region.Reached, w.at = true, f.tape.Get(cell), f.region.Reached.With(cell), cell
			if f.region.HasSections {
				w.add(f.one(Step{Kind: Arrival, Cell: cell, From: f.region.End}))
			}
		}
	})
	f.region.Steps, f.region.At = *w.steps, w.at
	region := f.region
	f.retract(0)
	slices.SortFunc(region.Speculations, func(a, b Term) int { return cmp.Compare(a.Cell, b.Cell) })
	return region
}

// extend adds statements to the region until one fails.
func (f *finder) extend(w *path, stop int) {
	start := f.region.End
	s := f.sectioning(w, start)
	for i := f.region.End; i != stop && f.script[i].Op != ir.Close && f.script[i].Op != ir.Finish; f.region.End = i {
		if end := f.after(i); end > f.funded {
			commands := end - max(i, f.funded)
			f.fuel, f.walkFuel, f.funded = f.fuel+f.limits.Effort*commands, f.walkFuel+f.limits.WalkEffort*commands, end
		}
		cell := s.before(w, i)
		next, ok := f.tryNoting(w, i)
		if !ok {
			break
		}
		s.followed(w, i, next, cell)
		i = next
	}
	if s.closed.First != nil {
		f.region.HasSections = f.region.End-start > f.limits.LongRegion
		s.finish(w, f.region.End)
	}
}

// tryStatement changes nothing if it fails.
func (f *finder) tryStatement(w *path, i int) (next int, ok bool) {
	before, cell := f.region, w.at+int(f.script[i].Move)
	if f.script[i].Op != ir.Open {
		next, ok = f.after(i), f.simple(w, i)
	} else {
		trial := f.newPath(w.at)
		if changes := f.tape.Try(func() { next, ok = f.statement(&trial, i) }); ok {
			f.tape.Apply(changes)
			w.at = trial.at
			w.add(*trial.steps)
		}
	}
	if !ok {
		f.restore(before)
	} else if f.script[i].Op.NeedsCell(f.circular) {
		f.region.Reached = f.region.Reached.With(cell)
	}
	return next, ok
}

// after is the index that follows the command or loop at i.
func (f *finder) after(i int) int { return f.script.After(i) }

func (f *finder) near(cell int) bool { return max(cell, -cell) <= f.limits.Offset }

// touch adds a cell to the region, unless that would make it too wide to be on the tape.
func (f *finder) touch(cell int) bool {
	f.region.touched = touched{f.region.touched.all.With(cell), f.region.touched.bare.With(cell)}
	if cell >= f.region.Cells.Lo && cell <= f.region.Cells.Hi {
		return true
	}
	wider := f.region.Cells.With(cell)
	if needed := wider.Union(f.onTape); !f.near(cell) || f.length != 0 && needed.Hi-needed.Lo >= f.length {
		return false
	}
	f.region.Cells = wider
	return true
}

// simple follows a command or a multiply loop. It changes no cell if it fails.
func (f *finder) simple(w *path, i int) bool {
	c, end := f.script[i], f.after(i)
	cell := w.at + int(c.Move)
	if c.Op.NeedsCell(f.circular) && !f.touch(cell) || !f.near(cell) || f.deep(i) {
		return false
	}
	f.fuel -= end - i
	switch c.Op {
	case ir.Add:
		f.tape.Add(cell, analysis.Exactly(1), uint64(c.Arg))
	case ir.Input:
		f.tape.Set(cell, f.tape.All())
	case ir.OpenMultiply:
		if seen := f.predictions.of(i); seen.feedsWalk {
			f.expect(cell, seen.value)
		}
		if f.region.HasLoops = true; f.tape.Get(cell).IsZero() && end-i > len("[-]") {
			f.saw(i, Skipped)
			w.at, w.running = cell, false // its cells stay out of the region
			return true
		}
		if !f.multiply(cell, i) {
			return false
		}
	}
	if last := w.steps.last; last != nil && w.running && last.To == i {
		last.To = end
	} else {
		w.add(f.one(Step{Kind: Run, Cell: w.at, From: i, To: end}))
	}
	w.at, w.running = cell, true
	return true
}

func (f *finder) multiply(counter, i int) bool {
	cell, cells := counter, ir.NoCells
	for _, c := range f.script[i+1 : f.script.Partner(i)] {
		cell += int(c.Move)
		cells = cells.With(cell)
	}
	if !f.touch(cells.Lo) || !f.touch(cells.Hi) {
		return false
	}
	f.tape.Multiply(f.script, i, counter)
	return true
}
