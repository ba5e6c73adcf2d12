package generate

// Near misses in the IR. Earlier passes tidy most edits of the text into a few shapes, so
// some conditions of a later pass would hardly ever be false. These edits come just before it.

import (
	"math/rand/v2"
	"slices"

	"bfx/internal/core/ir"
	"bfx/internal/core/source"
)

// Tamper makes one edit to the nodes that came from a span. The program then does something else,
// and keeps the promises of the IR as long as it stays clear of the tape's edges.
func Tamper(p *ir.Program, within source.Span, r *rand.Rand) {
	t := tamperer{writer: &writer{Rand: r}, g: p.Algebra, within: within, site: -1}
	if t.list(p.Body); t.sites > 0 {
		t.site, t.sites = r.IntN(t.sites), 0
		t.g.Attempt(func() { p.Body = t.list(p.Body) })
	}
}

type tamperer struct {
	*writer
	g           *ir.Algebra
	within      source.Span
	site, sites int // the node to edit, and how many have gone by
	cells       []int
}

func (t *tamperer) list(nodes []ir.Node) []ir.Node {
	for i, n := range nodes {
		var edited []ir.Node
		if t.isSite(n) {
			t.cells = t.cellsNear(nodes, i)
			edited = t.edit(n)
		} else if changed := t.inside(n); changed != n {
			edited = []ir.Node{changed}
		} else {
			continue
		}
		out := ir.NewSequence(t.g, len(nodes))
		out.Append(slices.Concat(nodes[:i], edited, nodes[i+1:])...)
		return out.Nodes()
	}
	return nodes
}

// isSite counts a node, and a block once for each of its first few stores.
func (t *tamperer) isSite(n ir.Node) bool {
	if span := n.Source(); span.End <= t.within.Start || span.Start >= t.within.End {
		return false
	}
	first := t.sites
	switch n := n.(type) {
	case *ir.Block:
		t.sites += 1 + min(len(n.Stores), 3)
	case *ir.If, *ir.Loop, *ir.Move, *ir.Read, *ir.Write:
		t.sites++
	default:
	}
	return first <= t.site && t.site < t.sites
}

// inside leaves fallbacks alone. A Guard's must do the same as its other arm, so it is made anew.
func (t *tamperer) inside(n ir.Node) ir.Node {
	first, second := ir.Children(n)
	switch n := n.(type) {
	case *ir.Guard:
		fast := t.list(first)
		if ir.Same(fast, first) {
			return n
		}
		check := &ir.Check{Origin: n.Origin, Edges: n.Bounds.Edges, Steps: []ir.Step{{Cell: n.Bounds.Lo}, {Cell: n.Bounds.Hi}}}
		return ir.WithChildren(n, fast, append([]ir.Node{check}, fast...))
	case *ir.If:
		if first = t.list(first); !n.Speculative {
			second = t.list(second)
		}
		changed := ir.WithChildren(n, first, second).(*ir.If)
		if changed != n {
			changed.StaysShortcut = false // its arms no longer agree
		}
		return changed
	case *ir.Loop:
		return ir.WithChildren(n, t.list(first), nil)
	default:
		return n
	}
}

// cellsNear are those that a node and its neighbours use, and the same a stride away.
func (t *tamperer) cellsNear(nodes []ir.Node, i int) []int {
	cells, strides := []int{0}, []int{1}
	ir.Visit(nodes[max(0, i-2):min(len(nodes), i+3)], func(n ir.Node) {
		switch n := n.(type) {
		case *ir.Block:
			for _, store := range n.Stores {
				cells = append(append(cells, store.Cell), store.Value.Cells...)
			}
		case *ir.Loop:
			cells = append(cells, n.Cell, n.Cell)
		case *ir.If:
			for _, test := range n.Tests {
				cells = append(cells, test.Value.Cells...)
			}
		case *ir.Move:
			strides = append(strides, n.By, n.By)
		default:
		}
	})
	near := slices.Concat(cells, cells)
	for _, cell := range cells {
		near = append(near, cell+t.pick(strides...)*t.pick(1, -1, 1, -1, 2, -2))
	}
	return near
}

func (t *tamperer) cell() *ir.Expr { return t.g.Cell(t.pick(t.cells...)) }

func (t *tamperer) constant() uint64 { return uint64(t.pick(1, 1, -1, -1, 2, -2, 3)) & t.g.Mask }

func (t *tamperer) value() *ir.Expr {
	switch g := t.g; t.IntN(12) {
	case 0, 1:
		return g.Const(0)
	case 2, 3, 4:
		return g.Const(t.constant())
	case 5:
		return g.NonZero(g.AddConst(t.cell(), uint64(t.IntN(2))*t.constant()))
	case 6:
		return g.Mul(t.cell(), t.cell())
	case 7:
		return g.Scale(t.cell(), t.constant())
	case 8:
		return []func(x, y *ir.Expr) *ir.Expr{g.Min, g.Div, g.Mod}[t.IntN(3)](t.cell(), g.Const(uint64(2+t.IntN(3))))
	default:
		return t.cell()
	}
}

func (t *tamperer) changed(e *ir.Expr) *ir.Expr {
	switch t.IntN(7) {
	case 0:
		return t.value()
	case 1:
		return t.g.Scale(e, t.constant())
	case 2:
		return t.g.Mul(e, t.value())
	default:
		return t.g.Add(e, t.value())
	}
}

// storing is stores, with another value for one cell.
func (t *tamperer) storing(origin ir.Origin, stores ir.Stores, cell int) []ir.Node {
	value := t.changed(t.g.After(stores, t.g.Cell(cell)))
	return t.g.Block(origin, slices.Clone(stores).Set(ir.Store{Cell: cell, Value: value, Span: origin.Span}))
}

func (t *tamperer) test() ir.Test {
	return ir.Test{Value: t.g.AddConst(t.cell(), uint64(t.IntN(3)/2)*t.constant()), Zero: t.oneIn(3)}
}

func (t *tamperer) intruder(origin ir.Origin) []ir.Node {
	switch cell := t.pick(t.cells...); t.IntN(12) {
	case 0:
		return []ir.Node{&ir.Write{Origin: origin, Cell: cell}}
	case 1:
		return []ir.Node{&ir.Read{Origin: origin, Cell: cell}}
	case 2, 3:
		return []ir.Node{&ir.If{Origin: origin, Tests: []ir.Test{t.test()}, Then: t.intruder(origin)}}
	case 4:
		return []ir.Node{&ir.Loop{Origin: origin, Cell: cell, Body: append(t.intruder(origin), &ir.Read{Origin: origin, Cell: cell})}}
	default:
		return t.storing(origin, nil, cell)
	}
}

func (t *tamperer) edit(n ir.Node) []ir.Node {
	origin, same := ir.Origin{Span: n.Source()}, []ir.Node{n}
	switch t.IntN(16) {
	case 0:
		return nil
	case 1:
		return []ir.Node{n, n}
	case 2:
		return []ir.Node{&ir.If{Origin: origin, Tests: []ir.Test{t.test()}, Then: same}}
	case 3, 4:
		return append(t.intruder(origin), n)
	case 5, 6:
		return append(same, t.intruder(origin)...)
	}
	switch n := n.(type) {
	case *ir.Block:
		return t.storing(origin, n.Stores, t.pick(t.pick(t.cells...), n.Stores[t.IntN(len(n.Stores))].Cell))
	case *ir.If:
		return []ir.Node{t.branch(n)}
	case *ir.Loop:
		return []ir.Node{&ir.Loop{Origin: origin, Cell: t.pick(t.cells...), Body: n.Body}}
	case *ir.Move:
		return []ir.Node{&ir.Move{Origin: origin, By: n.By * t.pick(-1, 2)}}
	default:
		return t.intruder(origin)
	}
}

func (t *tamperer) branch(old *ir.If) ir.Node {
	n := &ir.If{Origin: old.Origin, Bounds: old.Bounds, Tests: slices.Clone(old.Tests), Then: old.Then, Else: old.Else, Speculative: old.Speculative}
	if len(n.Tests) == 0 || t.oneIn(6) {
		n.Tests = append(n.Tests, t.test())
		return n
	}
	switch test := &n.Tests[t.IntN(len(n.Tests))]; t.IntN(6) {
	case 0:
		test.Zero = !test.Zero
	case 1:
		test.Value = t.g.AddConst(test.Value, t.constant())
	case 2:
		test.Value = t.changed(test.Value)
	case 3:
		test.Value = t.cell()
	default:
		n.Else = slices.Concat(n.Else, t.intruder(n.Origin))
	}
	return n
}
