package opt

// scans finds the loops that only search:
//
//	[>>]     =>   scan p[0] by +2 for 0; check right p[0]
//	[->+]    =>   p[0] -= 1; scan p[0] by +1 for -1; check right p[0]; p[0] += 1
//
// In the second, each cell gains on arrival what it loses on leaving, so only
// the first and the last change. One check at the end stands for all: the scan
// left the tape exactly if it ends off it.

import (
	"slices"

	"bfx/internal/core/ir"
)

func (o *optimizer) scans(nodes []ir.Node) []ir.Node {
	return o.withoutFoundStores(o.rewriteLoops(nodes, ir.Scanned, "it only searches", o.scan))
}

// withoutFoundStores drops a store of what a scan has just found. Those come of folding `+[->+]-` while it was a loop.
func (o *optimizer) withoutFoundStores(nodes []ir.Node) []ir.Node {
	var found *ir.Scan
	kept := mapNodes(nodes, func(n ir.Node) ir.Node {
		scan := found
		switch found = nil; n := n.(type) {
		case *ir.Scan:
			found = n
		case *ir.Check:
			found = scan
		case *ir.Block:
			if scan == nil || n.Stores.Value(scan.Cell) != o.g.Const(scan.Target) {
				break
			}
			return lastOf(o.g.Block(n.Origin, slices.DeleteFunc(slices.Clone(n.Stores), func(s ir.Store) bool { return s.Cell == scan.Cell })))
		default:
			if ir.EffectsOf(n).Has(ir.Moves) {
				return mapChildren(n, o.withoutFoundStores)
			}
		}
		return n
	})
	if !slices.Contains(kept, nil) {
		return kept
	}
	return slices.DeleteFunc(kept, func(n ir.Node) bool { return n == nil })
}

func (o *optimizer) scan(loop *ir.Loop) ([]ir.Node, bool) {
	if scan := circularScan(loop); scan != nil {
		return list(ir.WithChildren(loop, list(scan, &ir.Wrap{Origin: loop.Origin, Cell: loop.Cell}), nil)), true
	}
	work, stride, ok := ir.FixedStride(loop.Body)
	if !ok || stride == 0 {
		return nil, false
	}
	var before, after []ir.Node
	if check := leadingCheck(work); check != nil {
		behind := checkFirstIteration(loop, check, stride)
		if reachesPast(check.Bounds().Range, loop.Cell, stride) || behind != nil && o.isWiderThanTape(check.Bounds().Range) {
			return nil, false
		}
		if behind != nil {
			before = list(ir.When(loop.Origin, o.g.Cell(loop.Cell), behind...))
		}
		work, after = work[1:], checkLastIteration(loop, check, stride)
	}
	stores, ok := o.Summarize(work)
	if !ok {
		return nil, false
	}
	cell := o.g.Cell(loop.Cell)
	leaving, ok := o.g.Step(stores, cell)
	arriving, arrivingOK := o.g.Step(stores, o.g.Cell(loop.Cell+stride))
	if len(stores) != 0 && (len(stores) != 2 || !ok || !arrivingOK || leaving == 0 || (leaving+arriving)&o.g.Mask != 0) {
		return nil, false
	}
	return o.sequence(
		before,
		o.assign(loop.Origin, loop.Cell, o.g.AddConst(cell, leaving)),
		list(&ir.Scan{Origin: loop.Origin, Cell: loop.Cell, Stride: stride, Target: leaving}),
		after,
		o.assign(loop.Origin, loop.Cell, o.g.AddConst(cell, arriving)),
	), true
}

// circularScan matches a search of a circular tape. Its scan stops just past an edge, and goes on from the other.
func circularScan(loop *ir.Loop) *ir.Scan {
	stride := usualStride(loop)
	if stride == 0 || len(loop.Body) != 2 {
		return nil
	}
	wraps, ok := loop.Body[0].(*ir.If)
	if !ok || len(wraps.Tests)+len(wraps.Then) > 0 || wraps.Bounds.Range != ir.NoCells.With(loop.Cell+stride) || len(wraps.Else) != 1 {
		return nil
	}
	if _, ok := wraps.Else[0].(*ir.Wrap); !ok {
		return nil
	}
	return &ir.Scan{Origin: loop.Origin, Cell: loop.Cell, Stride: stride}
}

func leadingCheck(nodes []ir.Node) *ir.Check {
	if len(nodes) == 0 {
		return nil
	}
	check, _ := nodes[0].(*ir.Check)
	return check
}

// checkFirstIteration is the part of an iteration's check that lies behind the loop's cell.
func checkFirstIteration(loop *ir.Loop, check *ir.Check, stride int) []ir.Node {
	behind := &ir.Check{Origin: check.Origin, Steps: check.Steps, Edges: check.Edges &^ ir.LeadingEdge(stride)}
	return stepsOutside(behind, ir.NoCells.With(loop.Cell))
}

// checkLastIteration is the part of an iteration's check that lies ahead of the loop's
// cell, for use after the loop: there the last iteration is one stride back.
func checkLastIteration(loop *ir.Loop, check *ir.Check, stride int) []ir.Node {
	ahead := &ir.Check{Origin: check.Origin, Steps: check.Steps, Edges: check.Edges & ir.LeadingEdge(stride)}
	rest := stepsOutside(ahead, ir.NoCells.With(loop.Cell))
	if last := leadingCheck(rest); last != nil {
		last.Steps = shiftSteps(last.Steps, -stride)
	}
	return rest
}
