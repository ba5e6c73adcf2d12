package small

// A tape check is written in one of two ways. It may be a call that carries its
// position, which takes seven bytes and makes the code around it unlike any other.
//
// Or the tape is guarded (see runtime/guard.go), and any access is its own check.
// Then a Check only leaves cells owed: they must be accessed before the program does
// anything that shows. Nearly always the next stores or the next test do that anyway.

import (
	"slices"

	. "bfx/asm/x86"
	"bfx/internal/core/ir"
)

// blame is the source offsets that a fault may name, plus one; 0 is none.
// An item that cannot step off the tape has neither.
type blame struct{ run, loop int32 }

// guard is the part of a selector that serves a guarded tape.
type guard struct {
	owed    []int
	current blame
	// In cells: the length of all moves together, and the largest displacement.
	travel, widest int
}

// check tests only the two extreme cells, and blames the start of the run.
func (s *selector) check(n *ir.Check) {
	s.settle()
	bounds, start := n.Bounds(), n.Steps[0].At
	s.current.run = start + 1
	for _, step := range n.Steps {
		switch {
		case (step.Cell != bounds.Lo || n.Edges&ir.LeftEdge == 0) && (step.Cell != bounds.Hi || n.Edges&ir.RightEdge == 0):
		case s.host.Guarded():
			s.owed = append(s.owed, step.Cell)
		default:
			if !FitsInt8(int64(step.Cell - s.at)) {
				s.moveTo(step.Cell)
			}
			s.do(step.Cell, MOV, RAX, Imm(s.host.Position(start)<<8|uint64(uint8(step.Cell-s.at))))
			s.call(Check, step.Cell)
		}
	}
}

// accessed notes that the last item uses a cell.
func (s *selector) accessed(cell int) {
	if len(s.owed) > 0 {
		s.items[len(s.items)-1].blame = s.current
		s.owed = slices.DeleteFunc(s.owed, func(owed int) bool { return owed == cell })
	}
}

// settle touches every cell that is owed.
func (s *selector) settle() {
	for len(s.owed) > 0 {
		s.touch(s.owed[0])
	}
}

// settleAllBut leaves out a cell that is about to be accessed.
func (s *selector) settleAllBut(next int) {
	for _, cell := range slices.Clone(s.owed) {
		if cell != next {
			s.touch(cell)
		}
	}
}

func (s *selector) touch(cell int) {
	if !s.inReach(cell) {
		s.moveTo(cell)
	}
	s.add(symbol{inst: s.test(cell)}, cell)
	s.accessed(cell)
	s.about, s.finding = cell, inFlags
}

func (s *selector) shiftOwed(by int) {
	for i := range s.owed {
		s.owed[i] -= by
	}
}

// openLoop is what must be remembered from a loop's start until its end.
type openLoop struct {
	at    int   // where rbx stood
	outer int32 // the loop around it, as a blame
	owes  bool  // its first test is a check
}

// enter needs nothing to be owed but the loop's cell.
func (s *selector) enter(loop ir.Node) openLoop {
	open := openLoop{at: s.at, outer: s.current.loop, owes: len(s.owed) > 0}
	s.owed, s.current.loop = nil, loop.Source().Start+1
	return open
}

// leave follows the loop's last item. That often makes the first test as well, and so
// stands for both brackets. Where the code has no test, the cell was accessed just before.
func (s *selector) leave(open openLoop, cell int, firstTest *item) {
	if s.accessed(cell); open.owes {
		firstTest.blame = blame{loop: s.current.loop}
	}
	s.current.loop = open.outer
}
