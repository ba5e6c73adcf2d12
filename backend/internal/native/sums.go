package native

// A cell can be added to in three ways: in place, as the operand of a sum in a register, or after a load that widens it.
// Zen 5 hands a fresh store to the first two in a quarter of the time. But those can stall, for up to ten times as long,
// soon after a store less than four bytes away; mostly in a walk. So they are kept for where a sum may hold up a loop.

import (
	"slices"

	. "bfx/asm/x86"
	"bfx/internal/core/ir"
)

// planStore adds to a promoted cell where it lies. To memory it adds only a constant, and not if the cell is at hand
// anyway: on Zen 3, a chain of sums is twice as fast through separate loads and stores. A cell that is at hand only for its
// test may still be counted in place, or the next sum would wait for the test's load.
func (c *blockCompiler) planStore(store ir.Store, before, after ir.Stores) (op Op, operand *ir.Expr) {
	if !store.Value.Reads(store.Cell) {
		return MOV, store.Value
	}
	change := c.g.Change(store)
	_, promoted := c.home(store.Cell)
	isOnlyTested := c.isNonZero(store.Cell) && (c.inShortIteration() || c.inWalk())
	isCopied := c.cell(store.Cell).Kind == Register && !isOnlyTested
	atHand := before.Reads(store.Cell) || isCopied || slices.Contains(c.wanted, store.Cell)
	inPlace := promoted || !atHand && (c.Plain || change.IsConst() && c.suitsMemory(store.Cell, before, after))
	switch {
	case change.Size >= store.Value.Size || change.Reads(store.Cell) || after.Reads(store.Cell) || !inPlace:
		return MOV, store.Value
	case len(change.Terms) > 0 && c.g.Signed(change.Terms[0].Coef) < 0, change.IsConst() && c.g.Signed(change.Const) < 0:
		return SUB, c.g.Scale(change, c.g.Mask)
	}
	return ADD, change
}

// suitsMemory reports whether to add a constant in place. Among other stores that pays in a short iteration,
// which would otherwise wait for its counters. But a third that is near can stall, as a second can in a walk.
func (c *blockCompiler) suitsMemory(cell int, before, after ir.Stores) bool {
	if !c.inShortIteration() {
		return len(before)+len(after) == 0
	}
	near := 0
	for _, s := range before {
		if addend, ok := s.Value.AsCellPlusConst(); ok && addend == s.Cell && c.areNear(s.Cell, cell) {
			near++
		}
	}
	return near < 2
}

// addsFromMemory reports whether a sum that is not made in place takes its own cell as an operand.
func (c *blockCompiler) addsFromMemory(store ir.Store, block ir.Stores) bool {
	mayHoldUp := c.inWalk() || c.inShortIteration() && len(block) == 1
	if c.Plain || !mayHoldUp || c.cellSize == c.wordSize || c.cell(store.Cell).Kind == Register || !store.Value.Reads(store.Cell) {
		return false
	}
	interferes := func(s ir.Store) bool {
		comesAfter := s.Value.IsConst() && !c.areNear(0, c.walkStride) // see constantsLast; a short stride brings the next sum near it
		return s.Cell != store.Cell && (s.Value.Reads(store.Cell) || c.areNear(s.Cell, store.Cell) && !comesAfter)
	}
	return !slices.ContainsFunc(block, interferes) && !c.g.Change(store).Reads(store.Cell)
}

// constantsLast keeps the order of the other stores. A constant reads nothing, so it can always wait.
func constantsLast(stores ir.Stores) ir.Stores {
	isConstant := func(s ir.Store) bool { return s.Value.IsConst() }
	isComputed := func(s ir.Store) bool { return !s.Value.IsConst() }
	return slices.Concat(slices.DeleteFunc(slices.Clone(stores), isConstant), slices.DeleteFunc(slices.Clone(stores), isComputed))
}

func (c *blockCompiler) areNear(cell, other int) bool { return c.bytes(abs(cell-other)) < int(Dword) }

func (c *blockCompiler) inWalk() bool { return c.walkStride != 0 }

func (c *blockCompiler) inShortIteration() bool {
	return c.inLoop && !c.inWalk() && c.nodesAround <= c.g.Limits.ShortIteration
}
