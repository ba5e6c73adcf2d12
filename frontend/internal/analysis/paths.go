package analysis

// A path is one way through a loop's body: the tests that lead along it, and
// what it then does, all in terms of the tape at the start of the iteration. Along
// a path even a moving inner loop is just a branch that moves a known distance.
//
// The list need not be complete. Whoever uses it keeps the real body for the rest.

import (
	"slices"

	"bfx/internal/core/ir"
)

// Path is one way through some code.
type Path struct {
	Tests  []ir.Test
	Stores ir.Stores
	moved  int
	Cells  ir.Range // all that the path uses or checks
}

// PathsThrough returns the paths through loop's body that end where they began.
// The first test of each is the loop's own.
func (a *Analyzer) PathsThrough(loop *ir.Loop) []Path {
	start := Path{Tests: []ir.Test{{Value: a.g.Cell(loop.Cell)}}, Cells: ir.NoCells.With(loop.Cell)}
	var paths []Path
	for _, p := range a.extendAll([]Path{start}, loop.Body) {
		if p.moved == 0 {
			paths = a.splitFlags(paths, p)
		}
	}
	return paths
}

func (a *Analyzer) extendAll(paths []Path, nodes []ir.Node) []Path {
	for _, n := range nodes {
		if len(paths) == 0 {
			break
		}
		paths = a.extend(paths, n)
		paths = paths[:min(len(paths), a.g.Limits.Paths)]
	}
	return paths
}

func (a *Analyzer) extend(paths []Path, n ir.Node) []Path {
	switch n := n.(type) {
	case *ir.Block:
		return a.mapPaths(a.using(paths, ir.EffectsOf(n).Cells), func(p Path) (Path, bool) {
			p.Stores = a.g.Compose(p.Stores, a.g.ShiftStores(n.Stores, p.moved))
			return p, true
		})
	case *ir.Move:
		return a.mapPaths(paths, func(p Path) (Path, bool) {
			p.moved += n.By
			return p, max(p.moved, -p.moved) <= a.g.Limits.Offset
		})
	case *ir.Check:
		return a.using(paths, n.Bounds().Range)
	case *ir.Guard:
		return a.extendAll(a.using(paths, n.Bounds.Range), n.Fast)
	case *ir.If:
		if n.Speculative && len(n.Tests) <= a.g.Limits.Speculated {
			for _, test := range n.Tests {
				paths = a.require(paths, test)
			}
			return a.extendAll(a.using(paths, n.Bounds.Range), n.Then)
		}
		test, ok := n.OnlyTest()
		if !ok {
			return nil
		}
		failed := ir.Test{Value: test.Value, Zero: !test.Zero}
		return slices.Concat(a.extendAll(a.require(paths, test), n.Then), a.extendAll(a.require(paths, failed), n.Else))
	case *ir.Loop:
		enters, ends := ir.Test{Value: a.g.Cell(n.Cell)}, ir.Test{Value: a.g.Cell(n.Cell), Zero: true}
		once := a.extendAll(a.require(paths, enters), n.Body)
		return a.require(slices.Concat(paths, once), ends)
	default:
		return nil
	}
}

// mapPaths drops a path that would pass a size limit.
func (a *Analyzer) mapPaths(paths []Path, change func(Path) (Path, bool)) []Path {
	kept := make([]Path, 0, len(paths))
	for _, p := range paths {
		if p, ok := ir.Try(a.g, func() (Path, bool) { return change(p) }); ok {
			kept = append(kept, p)
		}
	}
	return kept
}

// using changes paths in place. A wider range is never wrong, only harder to fit on the tape.
func (a *Analyzer) using(paths []Path, cells ir.Range) []Path {
	for i, p := range paths {
		paths[i].Cells = p.Cells.Union(cells.Shift(p.moved))
	}
	return paths
}

// require continues the paths on which test can hold.
func (a *Analyzer) require(paths []Path, test ir.Test) []Path {
	return a.mapPaths(a.using(paths, test.Value.Range()), func(p Path) (Path, bool) {
		ok := p.Add(ir.Test{Value: a.g.After(p.Stores, a.g.Shift(test.Value, p.moved)), Zero: test.Zero})
		return p, ok
	})
}

// Add appends a test, and reports false if test plainly cannot hold on p.
func (p *Path) Add(test ir.Test) bool {
	holds, known := p.decides(test)
	if !known {
		p.Tests = append(append(make([]ir.Test, 0, len(p.Tests)+1), p.Tests...), test)
	}
	return holds || !known
}

func (p *Path) decides(test ir.Test) (holds, known bool) {
	if test.Value.IsConst() {
		return test.Value.Is(0) == test.Zero, true
	}
	for _, earlier := range p.Tests {
		if earlier.Value == test.Value {
			return earlier.Zero == test.Zero, true
		}
	}
	return false, false
}

// Rewritten is p with change applied to every expression.
func (p Path) Rewritten(change func(*ir.Expr) *ir.Expr) (Path, bool) {
	next := Path{Tests: make([]ir.Test, 0, len(p.Tests)), moved: p.moved, Cells: p.Cells}
	next.Stores = p.Stores.Map(func(s ir.Store) *ir.Expr { return change(s.Value) })
	for _, test := range p.Tests {
		test.Value = change(test.Value)
		if holds, known := next.decides(test); !known {
			next.Tests = append(next.Tests, test)
		} else if !holds {
			return next, false
		}
	}
	return next, true
}

// splitFlags appends p to paths, as one path for each value of its nz flags.
func (a *Analyzer) splitFlags(paths []Path, p Path) []Path {
	var flag *ir.Atom
	isFlag := func(a *ir.Atom) bool { return a.Kind == ir.NonZeroAtom }
	for _, store := range p.Stores {
		if flag == nil {
			flag = store.Value.Find(isFlag)
		}
	}
	if flag == nil {
		return append(paths, p)
	}
	for _, value := range []uint64{1, 0} {
		if len(paths) >= a.g.Limits.Paths || len(p.Tests) >= a.g.Limits.PathTests {
			break
		}
		half, ok := ir.Try(a.g, func() (Path, bool) {
			return p.Rewritten(func(e *ir.Expr) *ir.Expr { return a.g.Replace(e, flag, a.g.Const(value)) })
		})
		if ok && half.Add(ir.Test{Value: flag.X, Zero: value == 0}) {
			paths = a.splitFlags(paths, half)
		}
	}
	return paths
}

// Settled is p as it runs when it follows itself: a cell that p needs to hold a
// constant, or reads and then sets to one, becomes that constant and a test.
// It fails if p does not leave such a cell as it needs it.
func (a *Analyzer) Settled(p Path, mostTests int) (Path, bool) {
	var assumed []ir.Store
	for cell, value, found := a.constantOn(p); found; cell, value, found = a.constantOn(p) {
		var ok bool
		if p, ok = p.Rewritten(func(e *ir.Expr) *ir.Expr { return a.g.ReplaceCell(e, cell, value) }); !ok || len(assumed) == mostTests {
			return p, false
		}
		assumed = append(assumed, ir.Store{Cell: cell, Value: value})
	}
	p.Stores = slices.Clone(p.Stores)
	for _, known := range assumed {
		if stored := p.Stores.Value(known.Cell); stored != nil && stored != known.Value {
			return p, false
		}
		p.Stores = slices.DeleteFunc(p.Stores, func(s ir.Store) bool { return s.Cell == known.Cell })
		p.Add(ir.Test{Value: a.g.Sub(a.g.Cell(known.Cell), known.Value), Zero: true})
	}
	return p, len(p.Tests) <= mostTests
}

func (a *Analyzer) constantOn(p Path) (cell int, value *ir.Expr, found bool) {
	for _, test := range p.Tests {
		if cell, ok := test.Value.AsCellPlusConst(); ok && test.Zero {
			return cell, a.g.Const(-test.Value.Const), true
		}
	}
	for _, store := range p.Stores {
		tested := slices.ContainsFunc(p.Tests, func(t ir.Test) bool { return t.Value.Reads(store.Cell) })
		if store.Value.IsConst() && (tested || p.Stores.Reads(store.Cell)) {
			return store.Cell, store.Value, true
		}
	}
	return 0, nil, false
}
