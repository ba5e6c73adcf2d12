package opt

// sweeps takes the check out of a walk that does some work:
//
//	loop p[0] { check p[4]; p[0] -= 1; move +4 }
//	=> sweep p[0] by +4 { p[0] -= 1 }; check right p[0]
//
// The first iteration reaches furthest back and the last furthest ahead, so checking
// those two checks all. The last can be checked afterwards: the body is silent
// and always ends, and the zeros that pad the tape stop the loop.

import (
	"slices"

	"bfx/frontend/internal/analysis"
	"bfx/internal/core/ir"
)

func (o *optimizer) sweeps(nodes []ir.Node) []ir.Node {
	return o.rewriteLoops(nodes, ir.Swept, "it walks with no check inside", o.sweep)
}

func (o *optimizer) sweep(loop *ir.Loop) ([]ir.Node, bool) {
	if o.program.Machine.Circular {
		return o.circularSweep(loop)
	}
	work, stride, ok := ir.FixedStride(loop.Body)
	if !ok || stride == 0 {
		return nil, false
	}
	if len(work) == 1 {
		if guard, ok := work[0].(*ir.Guard); ok {
			return o.guardedSweep(loop, guard, stride)
		}
	}
	check := leadingCheck(work)
	if check != nil {
		if o.isWiderThanTape(check.Bounds().Range) {
			return nil, false // it may pass both edges, and only the whole check knows which first
		}
		work = work[1:]
	}
	sweep := o.plainSweep(loop, work, stride)
	if sweep == nil || check == nil {
		return list(sweep), sweep != nil
	}

	before := checkFirstIteration(loop, check, stride)
	overshoots := reachesPast(check.Bounds().Range, loop.Cell, stride)
	if overshoots {
		check = blamed(check, loop) // the iteration that left the tape may not be the last
	}
	all := slices.Concat(before, list(sweep), checkLastIteration(loop, check, stride))
	if before == nil && !overshoots {
		return all, true // these checks also pass when the loop is skipped
	}
	return list(ir.When(loop.Origin, o.g.Cell(loop.Cell), all...)), true
}

// guardedSweep handles a body that touches some cells only on some iterations. One
// Guard covers those behind; the next tested cell must cover those ahead.
func (o *optimizer) guardedSweep(loop *ir.Loop, guard *ir.Guard, stride int) ([]ir.Node, bool) {
	sweep := o.plainSweep(loop, guard.Fast, stride)
	if sweep == nil {
		return nil, false
	} else if reachesPast(guard.Bounds.Range, loop.Cell, stride) {
		o.remarks.declined("sweeps", loop, "it walks, and may use cells past the next one that it tests")
		return nil, false
	}
	last := &ir.Check{Origin: loop.Origin, Steps: []ir.Step{{Cell: loop.Cell, At: loop.Span.Start}}, Edges: ir.LeadingEdge(stride)}
	behind := ir.Bounds{Range: guard.Bounds.Range, Edges: guard.Bounds.Edges &^ ir.LeadingEdge(stride)}
	if behind.Edges == 0 {
		return list(sweep, last), true
	}
	return list(&ir.Guard{Origin: loop.Origin, Bounds: behind, Fast: list(sweep, last), Slow: list(loop)}), true
}

// circularSweep has no padding to stop in, so it stops short of the edge. The loop then takes it across, an iteration at a time.
func (o *optimizer) circularSweep(loop *ir.Loop) ([]ir.Node, bool) {
	stride := usualStride(loop)
	if stride == 0 || len(loop.Body) != 2 {
		return nil, false
	}
	iteration, ok := loop.Body[0].(*ir.If)
	if !ok || len(iteration.Tests) > 0 || len(iteration.Then) == 0 {
		return nil, false
	}
	sweep, ok := o.plainSweep(loop, iteration.Then, stride).(*ir.Sweep)
	if !ok {
		return nil, false
	}
	sweep.Within = ir.Bounds{Range: iteration.Bounds.Range, Edges: ir.LeadingEdge(stride)}
	// forward-stores may take one iteration out in front.
	both := iteration.Bounds.Union(iteration.Bounds.Shift(stride))
	roomy := &ir.If{Origin: loop.Origin, Bounds: o.boundsOf(both), Then: list(sweep), Else: loop.Body, Speculative: true}
	return list(ir.WithChildren(loop, list(roomy), nil)), true
}

// reachesPast reports whether cells go beyond the one that the next iteration tests.
func reachesPast(cells ir.Range, tested, stride int) bool {
	if stride < 0 {
		return cells.Lo < tested+stride
	}
	return cells.Hi > tested+stride
}

func (o *optimizer) plainSweep(loop *ir.Loop, work []ir.Node, stride int) ir.Node {
	if ir.EffectsOf(work...).Traits != 0 {
		o.remarks.declined("sweeps", loop, "it walks, and each iteration needs its own tape check")
		return nil
	}
	w := o.WritesOf(work)
	if w.Everything || slices.ContainsFunc(w.Cells, func(x analysis.Write) bool { return ir.InColumn(x.Cell, loop.Cell+stride, stride) }) {
		o.remarks.declined("sweeps", loop, "it walks, and writes cells that later iterations test")
		return nil
	}
	return &ir.Sweep{Origin: loop.Origin, Cell: loop.Cell, Stride: stride, Body: work}
}
