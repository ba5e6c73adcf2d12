package analysis

// The n-th power of an assignment: what running it n times does, in one step.
//
// A cell that gains g(i) on pass i ends with g(0) + ... + g(n-1). For g of
// degree two at most, Newton's forward differences give that sum as
//
//	g(0)*n + Δg(0)*C(n,2) + Δ²g(0)*C(n,3)
//
// A carry is a gain on just the pass that finds some counted cell at zero. That cell
// says which pass it is, so the gain counts if that pass is among the n.
//
// A cell that is simply overwritten keeps what the last pass gave it.

import (
	"math"

	"bfx/internal/core/ir"
)

// passCell is no real cell. It stands for the number of passes done.
const passCell = math.MinInt32

// Power is valid for n >= 1, and also for n = 0 unless it overwrites.
func (a *Analyzer) Power(pass ir.Stores, n *ir.Expr) (stores ir.Stores, overwrites, ok bool) {
	return a.power(pass, n, false)
}

// WholeTurn is what as many passes do as a cell has values.
func (a *Analyzer) WholeTurn(pass ir.Stores) (stores ir.Stores, ok bool) {
	stores, _, ok = a.power(pass, a.g.Const(0), true)
	return stores, ok
}

// power takes n to be 0 for a whole turn, as it is in a cell.
func (a *Analyzer) power(pass ir.Stores, n *ir.Expr, whole bool) (stores ir.Stores, overwrites, ok bool) {
	g, i := a.g, a.g.Cell(passCell)
	var at ir.Stores // the accumulators after i passes
	solved := func(e *ir.Expr) bool {
		for _, cell := range e.Cells {
			if pass.Value(cell) != nil && at.Value(cell) == nil {
				return false
			}
		}
		return true
	}
	for progress := true; progress; {
		progress = false
		for _, store := range pass {
			gain := g.Sub(store.Value, g.Cell(store.Cell))
			if at.Value(store.Cell) != nil || !solved(gain) {
				continue
			}
			total, ok := a.sumOverPasses(g.After(at, gain), false)
			if !ok || total.Is(0) {
				return nil, false, false
			}
			store.Value = g.Add(g.Cell(store.Cell), total)
			at, progress = at.Set(store), true
		}
	}

	for _, store := range pass {
		switch {
		case at.Value(store.Cell) != nil && whole:
			total, ok := a.sumOverPasses(g.After(at, g.Change(store)), true)
			if !ok {
				return nil, false, false
			}
			store.Value = g.Add(g.Cell(store.Cell), total)
		case at.Value(store.Cell) != nil:
			store.Value = at.Value(store.Cell)
		case solved(store.Value):
			store.Value, overwrites = g.ReplaceCell(g.After(at, store.Value), passCell, g.AddConst(i, g.Mask)), true
		default:
			return nil, false, false
		}
		store.Value = g.ReplaceCell(store.Value, passCell, n)
		stores = stores.Set(store)
	}
	return stores, overwrites, true
}

// sumOverPasses is gain(0) + ... + gain(i-1), for the pass counter i, or the sum over a whole turn.
func (a *Analyzer) sumOverPasses(gain *ir.Expr, whole bool) (*ir.Expr, bool) {
	g, i := a.g, a.g.Cell(passCell)
	if !gain.Reads(passCell) {
		return g.Mul(gain, i), true
	}
	if flag := gain.Find(func(atom *ir.Atom) bool { return a.passOfZero(atom) != nil }); flag != nil {
		pass, usual := a.passOfZero(flag), g.Replace(gain, flag, g.Const(1))
		sum, ok := a.sumOverPasses(usual, whole)
		if !ok {
			return nil, false
		}
		carry := g.Sub(g.ReplaceCell(gain, passCell, pass), g.ReplaceCell(usual, passCell, pass))
		if !whole {
			carry = g.Mul(g.Less(pass, i), carry)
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
			} else if atom.Expr().Reads(passCell) {
				return nil, false
			}
		}
		if degree > 2 {
			return nil, false
		}
	}
	on := func(pass uint64) *ir.Expr { return g.ReplaceCell(gain, passCell, g.Const(pass)) }
	first := g.Sub(on(1), on(0))
	second := g.Sub(g.Sub(on(2), on(1)), first)

	// Halve whichever of i and i-1 is even first: the product may have wrapped.
	two := g.Const(2)
	pairs := g.Mul(g.Div(i, two), g.AddConst(g.Add(i, g.Mod(i, two)), g.Mask))
	triples := g.Scale(g.Mul(pairs, g.Sub(i, two)), g.Inverse(3))
	return g.Add(g.Mul(on(0), i), g.Add(g.Mul(first, pairs), g.Mul(second, triples))), true
}

// passOfZero returns the one pass on which a flag is 0, if it tests a value that each pass changes by one.
func (a *Analyzer) passOfZero(flag *ir.Atom) *ir.Expr {
	if flag.Kind != ir.NonZeroAtom || !flag.X.Reads(passCell) {
		return nil
	}
	for _, step := range []uint64{1, a.g.Mask} {
		if start := a.g.AddScaled(flag.X, a.g.Cell(passCell), -step); !start.Reads(passCell) {
			return a.g.Scale(start, -step)
		}
	}
	return nil
}

// TryPower is power for a caller that has another way, should the result be too big.
func (a *Analyzer) TryPower(pass ir.Stores, n *ir.Expr) (stores ir.Stores, overwrites, ok bool) {
	a.g.Attempt(func() { stores, overwrites, ok = a.Power(pass, n) })
	return stores, overwrites, ok
}
