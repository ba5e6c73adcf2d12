package generate

// The nodes of a sketch that move the pointer, or test where it is.

import (
	"slices"

	"bfx/internal/core/ir"
)

func (s *Sketch) anyStride() int {
	stride := s.Stride
	if s.oneIn(8) {
		stride = 1 + s.IntN(2*s.Stride)
	}
	return stride * (1 - 2*s.IntN(2))
}

// column is mostly a cell of the first, so that walks meet the same cells.
func (s *Sketch) column() int {
	if s.oneIn(6) {
		return s.anyCell()
	}
	return s.Stride * (s.IntN(4) / 3)
}

func (s *Sketch) moving(depth int) []ir.Node {
	switch stride := s.anyStride(); s.IntN(9) {
	case 8:
		return slices.Concat(s.walk(s.column(), stride), s.seldom(2), s.walk(s.column()-stride, -stride))
	case 0:
		return []ir.Node{&ir.Move{By: stride}}
	case 1, 2:
		return s.check(s.IntN(3*s.Cells) - s.Cells)
	case 3, 4:
		if depth > 0 {
			return s.backAndForth(stride)
		}
		fallthrough
	default:
		cell := s.column()
		if s.oneIn(3) { // behind a test of its own cell, which the code may then rely on
			return []ir.Node{ir.When(ir.Origin{}, s.Cell(cell), s.walk(cell, stride)...)}
		}
		return s.walk(cell, stride)
	}
}

func (s *Sketch) check(cell int) []ir.Node {
	if s.Circular {
		bounds := ir.Bounds{Range: ir.NoCells.With(cell), Edges: ir.BothEdges}
		return []ir.Node{&ir.If{Bounds: bounds, Then: s.seldom(8), Else: []ir.Node{&ir.Wrap{Cell: cell}}, Speculative: true}}
	}
	return []ir.Node{&ir.Check{Steps: []ir.Step{{Cell: cell}}, Edges: ir.BothEdges}}
}

// walk is a loop that moves by stride, or for the last passes the scan or the sweep that it would become.
func (s *Sketch) walk(cell, stride int) []ir.Node {
	var work []ir.Node
	for range s.IntN(3) {
		work = append(work, s.stores(2, s.IntN(2))...)
	}
	if amount := s.Constant(); s.oneIn(6) { // a search for a marker
		work = slices.Concat(s.add(cell, amount), s.add(cell+stride, -amount))
	}
	writesAhead := slices.ContainsFunc(work, func(n ir.Node) bool {
		return slices.ContainsFunc(n.(*ir.Block).Stores, func(store ir.Store) bool { return ir.InColumn(store.Cell, cell+stride, stride) })
	})
	switch {
	case !s.Late || writesAhead || s.oneIn(5):
		body := slices.Concat(s.check(cell+stride), work, s.seldom(6), []ir.Node{&ir.Move{By: stride}}, s.seldom(12))
		if s.oneIn(12) {
			body = slices.Concat(s.check(cell+stride*s.IntN(2)), s.seldom(1))
		}
		return []ir.Node{&ir.Loop{Cell: cell, Body: body, Rare: s.rare()}}
	case work == nil:
		return []ir.Node{&ir.Scan{Cell: cell, Stride: stride, Target: uint64(s.IntN(4) / 3), Rare: s.rare()}}
	}
	return []ir.Node{&ir.Sweep{Cell: cell, Stride: stride, Body: work, Rare: s.rare()}}
}

// backAndForth goes out along a column and back, for as long as its input says.
func (s *Sketch) backAndForth(stride int) []ir.Node {
	cell, flag := s.column(), s.anyCell()
	var body []ir.Node
	for _, stride := range []int{stride, -stride} {
		body = slices.Concat(body, []ir.Node{&ir.Move{By: stride}}, s.walk(cell, stride), s.seldom(2))
		switch s.IntN(8) {
		case 0, 1:
			body = append(body, s.List(s.IntN(2))...)
		case 2: // a fallback may do anything
			body = append(body, &ir.If{Tests: []ir.Test{s.test()}, Then: s.seldom(2), Else: s.moving(0), Speculative: true})
		}
	}
	return []ir.Node{&ir.Read{Cell: flag}, &ir.Loop{Cell: flag, Body: append(body, &ir.Read{Cell: flag}), Rare: s.rare()}}
}

// Deep is List for the top level, where loops that are too deep for the tree lie flat.
func (s *Sketch) Deep(depth int) []ir.Node {
	if cell := s.anyCell(); s.oneIn(3) {
		return slices.Concat(s.List(depth), []ir.Node{&ir.Begin{Cell: cell}}, s.Deep(depth), []ir.Node{&ir.Read{Cell: cell}, &ir.End{Cell: cell}}, s.List(depth))
	}
	return s.List(depth)
}
