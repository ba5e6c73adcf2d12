package opt

// Which array of a loop has ends that are worth caching, and what the loop's nodes may do to it.

import (
	"slices"

	"bfx/internal/core/config"
	"bfx/internal/core/ir"
	"bfx/internal/core/source"
)

// maxCountedBody bounds the sweeps that use the ends, since each gets a second, unrolled loop.
const maxCountedBody = 4

// array keeps its name across a move by whole strides.
type array struct {
	*ir.Array
	g *ir.Algebra
}

// walk is a scan or a sweep.
type walk struct {
	node ir.Node
	ir.Array
	stride, size int
	usesEnds     bool
}

func walkOf(n ir.Node) (w walk, ok bool) {
	switch n := n.(type) {
	case *ir.Scan:
		return walk{n, ir.Array{Cell: n.Cell, Stride: abs(n.Stride), Terminator: n.Target}, n.Stride, 0, n.Along != nil}, true
	case *ir.Sweep:
		return walk{n, ir.Array{Cell: n.Cell, Stride: abs(n.Stride)}, n.Stride, len(n.Body), n.Along != nil}, !n.MayStopShort()
	default:
		return w, false
	}
}

// luck says which arm of a guard or a speculation runs.
type luck bool

const lucky, unlucky luck = true, false

// arraysOf picks at most so many for a loop, or for an If that stands for one which runs once.
//
// -O2 must cache whatever -O1 would. So -O1's bound goes by the source, and -O2
// also looks at such a loop as it runs when all its speculations fail, which is -O1's code.
func (o *optimizer) arraysOf(owner ir.Node, most int) []array {
	if most == 0 || !isFollowedInside(owner) {
		return nil
	}
	commands := o.program.Script.In(owner.Source())
	switch isShort, isO1 := len(commands) <= o.limits.ArrayLoop, o.config.Level == config.O1; {
	case isShort && !isO1:
		written := writtenWalksOf(commands)
		return unlucky.arraysOf(o.g, owner, lucky.arraysOf(o.g, owner, nil, most, written), most, written)
	case isShort || !isO1:
		return lucky.arraysOf(o.g, owner, nil, most, writtenWalks{})
	}
	return nil
}

// arraysOf adds to those chosen. The body must walk in both directions, and keep an array's ends.
func (l luck) arraysOf(g *ir.Algebra, owner ir.Node, chosen []array, most int, written writtenWalks) []array {
	span, known := owner.Source(), len(chosen)
	body, _ := ir.Children(owner)
	walks := l.walksOfEveryIteration(span, body)
	slices.SortStableFunc(walks, func(a, b walk) int { return a.size - b.size }) // a scan gains most
	if l == unlucky {
		walks = append(walks, written.standIns(walks, body)...)
	}
	for _, w := range walks {
		isNew := !slices.ContainsFunc(chosen, func(a array) bool { return a.speedsUp(w.node) })
		if a := (array{&w.Array, g}); isNew && len(chosen) < most && a.speedsUp(w.node) {
			chosen = append(chosen, a)
		}
	}
	if len(chosen) == known {
		return chosen
	}
	var nodes []ir.Node
	headings := written.headings
	l.visit(body, func(n ir.Node) {
		if n.Source().Start >= span.End { // threaded into an If from after it
			return
		}
		if stride := strideOf(n); stride != 0 {
			headings |= ir.LeadingEdge(stride)
		}
		nodes = append(nodes, n)
	})
	_, repeats := owner.(*ir.Loop)
	return append(chosen[:known], slices.DeleteFunc(chosen[known:], func(a array) bool {
		return headings != ir.BothEdges || !a.lastsThrough(nodes, written.unitScans) || !repeats && !a.isCrossedAgain(nodes)
	})...)
}

// lastsThrough reports whether nodes leave enough of the ends. With a stride of 1, the loop's
// own counters and flags are in the array, and they keep drawing the ends in if zero stops a walk.
//
// -O1 allows a store for each scan. -O2 may have cut a store in two, or done away with a
// scan, and must not then give up. So it also counts runs of stores against the source's scans.
func (a array) lastsThrough(nodes []ir.Node, sourceScans int) bool {
	stores, runs, uses, inRun := 0, 0, 0, false
	for _, n := range nodes {
		if inRun = inRun && !ir.EffectsOf(n).Has(ir.Moves); isFollowedInside(n) {
			continue
		}
		switch cells, known := a.mayTerminate(n, ir.NoCells); {
		case !known:
			return false
		case !cells.Empty():
			if stores++; !inRun {
				runs, inRun = runs+1, true
			}
		case a.speedsUp(n):
			uses++
		}
	}
	return stores <= uses || runs <= sourceScans || a.Stride > 1 || a.Terminator != 0
}

// isCrossedAgain reports a second walk along a, other than one that has a bookmark to skip to.
func (a array) isCrossedAgain(nodes []ir.Node) bool {
	walks := 0
	for _, n := range nodes {
		if scan, ok := n.(*ir.Scan); a.speedsUp(n) && (!ok || scan.Rescan == nil) {
			walks++
		}
	}
	return walks > 1
}

// speedsUp reports whether n is a walk along a that the ends would speed up.
func (a array) speedsUp(n ir.Node) bool {
	w, ok := walkOf(n)
	if !ok || w.usesEnds || w.Stride != a.Stride || w.Terminator != a.Terminator || !a.Has(w.Cell) {
		return false
	}
	if sweep, ok := n.(*ir.Sweep); ok {
		return sweep.Vector == nil && ir.EffectsOf(sweep.Body...).Size <= maxCountedBody
	}
	return true
}

// mayTerminate returns the cells of a that n may give the terminator, if those can be named. It leaves out those ignored.
func (a array) mayTerminate(n ir.Node, ignored ir.Range) (cells ir.Range, known bool) {
	cells, known = ir.NoCells, true
	stores := func(cell int) {
		if a.Has(cell) && ignored.With(cell) != ignored {
			cells = cells.With(cell)
		}
	}
	moved := false
	moves := func(by int) { known, moved = known && by%a.Stride == 0, true }
	ir.Visit(list(n), func(n ir.Node) {
		switch n := n.(type) {
		case *ir.Block:
			for _, store := range n.Stores {
				if a.mayBecomeTerminator(store.Cell, store.Value, a.g.Limits.ArrayFlags) {
					stores(store.Cell)
				}
			}
		case *ir.Read:
			stores(n.Cell)
		case *ir.Move:
			moves(n.By)
		case *ir.Scan:
			moves(n.Stride)
		case *ir.Sweep:
			moves(n.Stride)
		case *ir.Seek:
			moves(n.Stride)
			known = known && !a.mayBeTerminatedBy(n)
		case *ir.Materialize:
			known = known && n.Deferral.Marker != a.Terminator
		case *ir.Loop, *ir.If, *ir.Guard, *ir.Fallback, *ir.Check, *ir.Bookmark, *ir.Trim, *ir.Write, *ir.Print, *ir.Hang, *ir.Resume:
		default:
			known = false
		}
	})
	return cells, known && (cells.Empty() || !moved)
}

// mayBecomeTerminator sees through selects, since the branches that they stand for would pass at -O1.
func (a array) mayBecomeTerminator(cell int, value *ir.Expr, flags int) bool {
	if value.IsConst() {
		return value.Const == a.Terminator
	}
	flag := value.Find(func(a *ir.Atom) bool { return a.Kind == ir.NonZeroAtom })
	if flag == nil || flags == 0 {
		return value != a.g.Cell(cell)
	}
	return slices.ContainsFunc([]uint64{0, 1}, func(bit uint64) bool {
		arm, ok := ir.Try(a.g, func() (*ir.Expr, bool) { return a.g.Replace(value, flag, a.g.Const(bit)), true })
		return !ok || a.mayBecomeTerminator(cell, arm, flags-1)
	})
}

// mayBeTerminatedBy reports whether a seek may store the terminator in a. Its window lies in its columns.
func (a array) mayBeTerminatedBy(n *ir.Seek) bool {
	return slices.ContainsFunc(n.Columns, func(c ir.Column) bool {
		return a.Has(c.Near) && (c.Depth(n.Stride) > 0 || c.Shifts || c.Marker == a.Terminator)
	})
}

// isFollowedInside reports whether the ends are kept up node by node inside n, rather than once for all of it.
func isFollowedInside(n ir.Node) bool {
	switch n := n.(type) {
	case *ir.Guard, *ir.Fallback: // a fallback may move, even if it comes back
		return true
	case *ir.If: // a trim before a shortcut would keep its loop from backing off
		return ir.EffectsOf(n).Has(ir.Moves|ir.Inspects) || ir.IsShortcut(n)
	case *ir.Loop:
		_, _, fixed := ir.FixedStride(n.Body)
		return !fixed && ir.EffectsOf(n).Has(ir.Moves)
	default:
		return false
	}
}

// taken is the arm that counts, if n is a guard, a speculation, a fallback or a shortcut.
func (l luck) taken(n ir.Node) (arm []ir.Node, ok bool) {
	first, second := ir.Children(n)
	if _, ok := n.(*ir.Fallback); ok || ir.DetourOf(n) != ir.NoDetour && l == lucky {
		return first, true
	}
	return second, ir.DetourOf(n) != ir.NoDetour || ir.IsShortcut(n)
}

// visit visits the nodes that the ends are kept across, and that can run. A loop or a plain branch comes before what it holds.
func (l luck) visit(nodes []ir.Node, visit func(ir.Node)) {
	for _, n := range nodes {
		if !isFollowedInside(n) {
			visit(n)
		} else if arm, ok := l.taken(n); ok {
			l.visit(arm, visit)
		} else {
			first, second := ir.Children(n)
			visit(n)
			l.visit(first, visit)
			l.visit(second, visit)
		}
	}
}

// walksOfEveryIteration leaves out those inside another loop of the source. They are seldom worth an upkeep that every iteration pays.
func (l luck) walksOfEveryIteration(loop source.Span, nodes []ir.Node) (walks []walk) {
	for _, n := range nodes {
		if w, ok := walkOf(n); ok {
			walks = append(walks, w)
		} else if arm, ok := l.taken(n); ok {
			walks = append(walks, l.walksOfEveryIteration(loop, arm)...)
		} else if branch, ok := n.(*ir.If); ok && ir.EffectsOf(n).Has(ir.Moves) {
			walks = append(walks, slices.DeleteFunc(l.walksOfEveryIteration(loop, branch.Then), func(w walk) bool {
				at := w.node.Source().Start
				return branch.Span != loop && branch.Span.Start < at && at < branch.Span.End
			})...)
		}
	}
	return walks
}
