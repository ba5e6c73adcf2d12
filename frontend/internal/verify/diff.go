package verify

// Finding the rewrites of a pass from its input and its output alone.
//
// A loop or a branch that stands in both lists is an anchor: the two programs are in step
// there. What has changed between two anchors is one rewrite, which was told only the test that led there. Inside
// an anchor, the same goes for each pair of lists.

import (
	"slices"

	"bfx/frontend/internal/analysis"
	"bfx/internal/core/ir"
	"bfx/internal/core/source"
)

// Diff tests all that a pass has done to a program, unless it has walked through it and so said already.
func (v *Verifier) Diff(before, after []ir.Node) {
	if v != nil && !v.hasTraced(before, after) {
		v.diff(before, after, claim{}, nil)
	}
}

// TookSlowArms spares Diff a pass that has only replaced guards by their slow arms. Both arms were tested against the
// commands when their region was built. The fast one rests on what was known then, so they cannot be compared now.
func (v *Verifier) TookSlowArms(before, after []ir.Node) {
	if v != nil {
		v.traced = [2][]ir.Node{before, after}
	}
}

func (v *Verifier) hasTraced(before, after []ir.Node) bool {
	return ir.Same(before, v.traced[0]) && ir.Same(after, v.traced[1])
}

// Inside is Diff for some of a pass's work that is done inside another. Anything may follow the nodes.
func (v *Verifier) Inside(pass string, before, after []ir.Node) {
	if v == nil || v.hasTraced(before, after) {
		return
	}
	outer := v.pass
	v.pass = pass
	v.diff(before, after, claim{}, &continuation{nodes: []ir.Node{&ir.Dump{}}})
	v.pass = outer
}

// diff takes premise to hold at the start.
func (v *Verifier) diff(before, after []ir.Node, premise claim, rest *continuation) {
	if ir.Same(before, after) || v.fault != nil {
		return
	}
	from := anchor{}
	for _, to := range append(anchors(before, after), anchor{len(before), len(after)}) {
		if old, fresh := before[from.old:to.old], after[from.fresh:to.fresh]; !ir.Same(old, fresh) {
			w := between(old, fresh)
			w.premise, w.live = premise, v.liveIn(&continuation{after[to.fresh:], rest})
			v.test(w)
		}
		if to.old == len(before) {
			return
		}
		next := &continuation{after[to.fresh+1:], rest}
		if _, repeats := after[to.fresh].(*ir.Loop); repeats {
			next.nodes = after[to.fresh:]
		}
		oldFirst, oldSecond := ir.Children(before[to.old])
		first, second := ir.Children(after[to.fresh])
		v.diff(oldFirst, first, v.onEntering(after[to.fresh], true), next)
		v.diff(oldSecond, second, v.onEntering(after[to.fresh], false), next)
		from, premise = anchor{to.old + 1, to.fresh + 1}, claim{}
	}
}

// onEntering is what a branch that compares a cell with a constant says of its first arm, or of its second.
func (v *Verifier) onEntering(n ir.Node, first bool) (c claim) {
	branch, ok := n.(*ir.If)
	if !ok {
		return c
	}
	tested, equal, ok := branch.Compares()
	if !ok {
		return c
	}
	known := analysis.Exactly(-branch.Tests[0].Value.Const & v.machine.Mask())
	if equal != first {
		if !known.IsZero() {
			return c
		}
		known = analysis.Interval{Lo: 1, Hi: v.machine.Mask()}
	}
	c.value = func(cell int) analysis.Interval {
		if cell == tested {
			return known
		}
		return v.anything()
	}
	return c
}

// anchor is the index of one node in each list.
type anchor struct{ old, fresh int }

// anchors pairs nodes by their source. One that has gained or lost a neighbour from
// the same source, as a loop gains its Seek, is part of that rewrite.
func anchors(before, after []ir.Node) (pairs []anchor) {
	olds, news := landmarks(before), landmarks(after)
	met := map[source.Span]int{}
	var promises promises
	for i, n := range after {
		bound := promises.bind(n)
		span := n.Source()
		if !isLandmark(n) || len(olds[span]) != len(news[span]) {
			continue
		}
		old := olds[span][met[span]]
		if met[span]++; !bound && (pairs == nil || old > pairs[len(pairs)-1].old) && inStep(before[old], n) {
			pairs = append(pairs, anchor{old, i})
		}
	}
	return pairs
}

func landmarks(list []ir.Node) map[source.Span][]int {
	indexes := map[source.Span][]int{}
	for i, n := range list {
		if isLandmark(n) {
			indexes[n.Source()] = append(indexes[n.Source()], i)
		}
	}
	return indexes
}

// isLandmark leaves out straight code, in which nodes merge and pass each other.
func isLandmark(n ir.Node) bool {
	switch n.(type) {
	case *ir.Block, *ir.Check, *ir.Move, *ir.Read, *ir.Write, *ir.Print:
		return false
	default:
		return true
	}
}

// inStep reports whether two nodes are the same but for rewrites inside them. Cached ends tie all of a loop together.
func inStep(old, fresh ir.Node) bool {
	if old == fresh {
		return true
	}
	alike := false
	switch n := fresh.(type) {
	case *ir.Loop:
		loop, ok := old.(*ir.Loop)
		alike = ok && loop.Cell == n.Cell && n.Arrays == nil && slices.Equal(loop.Promoted, n.Promoted)
	case *ir.If:
		branch, ok := old.(*ir.If)
		alike = ok && branch.Bounds == n.Bounds && slices.Equal(branch.Tests, n.Tests) && !slices.ContainsFunc(ownParts(n), isTrim)
	case *ir.Guard:
		guard, ok := old.(*ir.Guard)
		alike = ok && guard.Bounds == n.Bounds
	case *ir.Fallback:
		fallback, ok := old.(*ir.Fallback)
		alike = ok && fallback.IsCompiled && n.IsCompiled
	default:
	}
	return alike && slices.EqualFunc(ownParts(old), ownParts(fresh), inStep)
}

func isTrim(n ir.Node) bool {
	_, ok := n.(*ir.Trim)
	return ok
}

// ownParts are the nodes just inside n that stand for n itself, as a shortcut in a loop does.
func ownParts(n ir.Node) []ir.Node {
	first, second := ir.Children(n)
	return slices.DeleteFunc(slices.Concat(first, second), func(child ir.Node) bool { return !isLandmark(child) || child.Source() != n.Source() })
}

// promises counts the bookmarks and deferrals that are open. The code from one to its use is tested as a whole.
type promises int

// bind steps over n, and reports whether it is part of a promise.
func (p *promises) bind(n ir.Node) bool {
	open := *p
	switch n := n.(type) {
	case *ir.Bookmark:
		*p++
	case *ir.Scan:
		if n.Rescan != nil {
			*p = max(0, *p-1)
		}
	case *ir.Seek:
		if n.Count == nil {
			*p--
		} else if n.Deferral != nil {
			*p++
		}
	default:
	}
	return open > 0 || *p > 0
}
