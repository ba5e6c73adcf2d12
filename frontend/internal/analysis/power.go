package analysis

// The n-th power of an assignment: what running it n times does, in one step.
//
// A cell that gains g(i) on iteration i ends with g(0) + ... + g(n-1). For g of
// degree two at most, Newton's forward differences give that sum as
//
//	g(0)*n + Δg(0)*C(n,2) + Δ²g(0)*C(n,3)
//
// A carry is a gain on just the iteration that finds some counted cell at zero. That cell
// says which iteration it is, so the gain counts if that iteration is among the n.
//
// A cell that is simply overwritten keeps what the last iteration gave it. One that
// flips back and forth, as in halving, only gains over a pair of iterations.

import (
	"math"
	"slices"

	"bfx/internal/core/ir"
)

// iterationCell is no real cell. It stands for the number of iterations done.
const iterationCell = math.MinInt32

// Power is valid for n >= 1, and also for n = 0 unless it overwrites.
func (a *Analyzer) Power(iteration ir.Stores, n *ir.Expr) (stores ir.Stores, overwrites, ok bool) {
	return a.power(iteration, n, false)
}

// WholeTurn is what as many iterations do as a cell has values.
func (a *Analyzer) WholeTurn(iteration ir.Stores) (stores ir.Stores, ok bool) {
	stores, _, ok = a.power(iteration, a.g.Const(0), true)
	return stores, ok
}

// power takes n to be 0 for a whole turn, as it is in a cell.
func (a *Analyzer) power(iteration ir.Stores, n *ir.Expr, whole bool) (stores ir.Stores, overwrites, ok bool) {
	g, i := a.g, a.g.Cell(iterationCell)
	var at ir.Stores // the accumulators after i iterations
	solved := func(e *ir.Expr) bool {
		for _, cell := range e.Cells {
			if iteration.Value(cell) != nil && at.Value(cell) == nil {
				return false
			}
		}
		return true
	}
	for progress := true; progress; {
		progress = false
		for _, store := range iteration {
			gain := g.Sub(store.Value, g.Cell(store.Cell))
			if at.Value(store.Cell) != nil || !solved(gain) {
				continue
			}
			total, ok := a.sumOverIterations(g.After(at, gain), false)
			if !ok || total.Is(0) {
				return nil, false, false
			}
			store.Value = g.Add(g.Cell(store.Cell), total)
			at, progress = at.Set(store), true
		}
	}

	for _, store := range iteration {
		switch {
		case at.Value(store.Cell) != nil && whole:
			total, ok := a.sumOverIterations(g.After(at, g.Change(store)), true)
			if !ok {
				return nil, false, false
			}
			store.Value = g.Add(g.Cell(store.Cell), total)
		case at.Value(store.Cell) != nil:
			store.Value = at.Value(store.Cell)
		case solved(store.Value):
			store.Value, overwrites = g.ReplaceCell(g.After(at, store.Value), iterationCell, g.AddConst(i, g.Mask)), true
		default:
			return nil, false, false
		}
		store.Value = g.ReplaceCell(store.Value, iterationCell, n)
		stores = stores.Set(store)
	}
	return stores, overwrites, true
}

// sumOverIterations is gain(0) + ... + gain(i-1), for the iteration counter i, or the sum over a whole turn.
func (a *Analyzer) sumOverIterations(gain *ir.Expr, whole bool) (*ir.Expr, bool) {
	g, i := a.g, a.g.Cell(iterationCell)
	if !gain.Reads(iterationCell) {
		return g.Mul(gain, i), true
	}
	if flag := gain.Find(func(atom *ir.Atom) bool { return a.iterationOfZero(atom) != nil }); flag != nil {
		iteration, usual := a.iterationOfZero(flag), g.Replace(gain, flag, g.Const(1))
		sum, ok := a.sumOverIterations(usual, whole)
		if !ok {
			return nil, false
		}
		carry := g.Sub(g.ReplaceCell(gain, iterationCell, iteration), g.ReplaceCell(usual, iterationCell, iteration))
		if !whole {
			carry = g.Mul(g.Less(iteration, i), carry)
		}
		return g.Add(sum, carry), true
	}
	if whole {
		return nil, false
	}
	for _, term := range gain.Terms {
		degree := 0
		for _, atom := range term.Factors {
			if atom.Expr() == i {
				degree++
			} else if atom.Expr().Reads(iterationCell) {
				return nil, false
			}
		}
		if degree > 2 {
			return nil, false
		}
	}
	on := func(iteration uint64) *ir.Expr { return g.ReplaceCell(gain, iterationCell, g.Const(iteration)) }
	first := g.Sub(on(1), on(0))
	second := g.Sub(g.Sub(on(2), on(1)), first)

	// Halve whichever of i and i-1 is even first: the product may have wrapped.
	two := g.Const(2)
	pairs := g.Mul(g.Div(i, two), g.AddConst(g.Add(i, g.Mod(i, two)), g.Mask))
	triples := g.Scale(g.Mul(pairs, g.Sub(i, two)), g.Inverse(3))
	return g.Add(g.Mul(on(0), i), g.Add(g.Mul(first, pairs), g.Mul(second, triples))), true
}

// iterationOfZero returns the one iteration on which a flag is 0, if it tests a value that each iteration changes by one.
func (a *Analyzer) iterationOfZero(flag *ir.Atom) *ir.Expr {
	if flag.Kind != ir.NonZeroAtom || !flag.X.Reads(iterationCell) {
		return nil
	}
	for _, step := range []uint64{1, a.g.Mask} {
		if start := a.g.AddScaled(flag.X, a.g.Cell(iterationCell), -step); !start.Reads(iterationCell) {
			return a.g.Scale(start, -step)
		}
	}
	return nil
}

// TryPower is power for a caller that has another way, should the result be too big.
func (a *Analyzer) TryPower(iteration ir.Stores, n *ir.Expr) (stores ir.Stores, overwrites, ok bool) {
	a.g.Attempt(func() { stores, overwrites, ok = a.Power(iteration, n) })
	return stores, overwrites, ok
}

// PowerByPairs is Power for an iteration that flips a cell: n/2 pairs, and one more iteration if n is odd. It is valid for any n.
func (a *Analyzer) PowerByPairs(iteration ir.Stores, n *ir.Expr) (stores ir.Stores, ok bool) {
	g, two := a.g, a.g.Const(2)
	flips := func(s ir.Store) bool { return s.Value.Reads(s.Cell) && !g.Add(s.Value, g.Cell(s.Cell)).Reads(s.Cell) }
	if !slices.ContainsFunc(iteration, flips) {
		return nil, false
	}
	pairs, overwrites, ok := a.Power(g.Compose(iteration, iteration), g.Div(n, two))
	if !ok || overwrites { // there may be no pair
		return nil, false
	}
	return iteration.Map(func(s ir.Store) *ir.Expr {
		return g.Select(g.Mod(n, two), g.After(pairs, s.Value), g.After(pairs, g.Cell(s.Cell)))
	}), true
}
