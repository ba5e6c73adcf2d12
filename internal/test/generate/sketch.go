package generate

// Brainfuck reaches few of the shapes that the IR can have. So some tests write the IR themselves.

import (
	"math/rand/v2"
	"slices"

	"bfx/internal/core/ir"
)

// Sketch makes random expressions and nodes. Its loops often end, and it keeps every promise of the IR but that of checking cells.
type Sketch struct {
	*rand.Rand
	*ir.Algebra
	// Cells is how many it uses, from 0 on.
	Cells int
	// Stride is how far it usually moves. With 0 it stays in place, and every loop ends.
	Stride int
	// Late allows what only the last passes make, and profiles.
	Late bool
	// Circular allows what only a circular tape has.
	Circular bool
	recent   []*ir.Expr // for sharing
	cell     int        // the last that was picked
}

// Constant favours the values that have instructions or rules of their own.
func (s *Sketch) Constant() uint64 {
	return []uint64{1, 1, 2, 3, 4, 5, 8, 9, 10, 128, s.Mask, s.Mask, s.Mask - 1, s.Mask/2 + 1, uint64(s.IntN(256)), s.Uint64()}[s.IntN(16)] & s.Mask
}

func (s *Sketch) oneIn(n int) bool { return s.IntN(n) == 0 }

// anyCell is often the last one again, so that neighbouring nodes have to do with each other.
func (s *Sketch) anyCell() int {
	if !s.oneIn(3) {
		s.cell = s.IntN(s.Cells)
	}
	return s.cell
}

// Expr has operations nested at most so deep.
func (s *Sketch) Expr(depth int) *ir.Expr {
	for {
		if e, ok := ir.Try(s.Algebra, func() (*ir.Expr, bool) { return s.expr(s.IntN(depth + 1)), true }); ok {
			return e
		}
	}
}

func (s *Sketch) expr(depth int) (e *ir.Expr) {
	operand := func() *ir.Expr { return s.expr(depth - 1) }
	switch kind := s.IntN(4 + 11*min(depth, 1)); {
	case kind == 0:
		return s.Const(uint64(min(1, s.IntN(3))) * s.Constant())
	case kind == 1 && len(s.recent) > 0 && depth > 0:
		return s.recent[s.IntN(len(s.recent))]
	case kind <= 3:
		return s.AddConst(s.Cell(s.anyCell()), uint64(s.IntN(3)/2)*s.Constant())
	case kind <= 6:
		e = s.AddScaled(operand(), operand(), s.Constant())
	case kind == 7:
		e = s.NonZero(operand())
	case kind == 8:
		e = s.Select(s.NonZero(operand()), operand(), operand())
	case kind == 9:
		e = s.Lookup(&ir.Table{Values: []uint64{s.Constant(), 0, s.Constant()}}, s.Min(operand(), s.Const(2)))
	default:
		e = []func(x, y *ir.Expr) *ir.Expr{s.Mul, s.Div, s.Mod, s.Min, s.Sub}[kind-10](operand(), operand())
	}
	s.recent = append(s.recent[max(0, len(s.recent)-3):], e)
	return e
}

// Set is the block of one store.
func (s *Sketch) Set(cell int, value *ir.Expr) []ir.Node {
	return s.Block(ir.Origin{}, ir.Stores(nil).Set(ir.Store{Cell: cell, Value: value}))
}

func (s *Sketch) add(cell int, amount uint64) []ir.Node {
	return s.Set(cell, s.AddConst(s.Cell(cell), amount))
}

// stores is a block whose values have this depth.
func (s *Sketch) stores(most, depth int) []ir.Node {
	var stores ir.Stores
	for range 1 + s.IntN(min(most, s.Limits.Stores)) {
		cell, value := s.anyCell(), s.Expr(depth)
		s.Attempt(func() { value = s.AddScaled(value, s.Cell(cell), uint64(s.IntN(2))) })
		stores = stores.Set(ir.Store{Cell: cell, Value: value})
	}
	return s.Block(ir.Origin{}, stores)
}

// List has loops and branches nested at most so deep. The cells after Cells count its loops.
func (s *Sketch) List(depth int) (nodes []ir.Node) {
	for range 1 + s.IntN(2+s.IntN(4)) {
		switch {
		case s.Stride != 0 && s.oneIn(3):
			nodes = append(nodes, s.moving(depth)...)
		case depth > 0 && s.IntN(5) < 2:
			nodes = append(nodes, s.compound(depth)...)
		default:
			nodes = append(nodes, s.straight()...)
		}
	}
	return nodes
}

func (s *Sketch) straight() []ir.Node {
	switch cell := s.anyCell(); s.IntN(12) {
	case 0:
		return []ir.Node{&ir.Write{Cell: cell}}
	case 1:
		return []ir.Node{[]ir.Node{&ir.Read{Cell: cell}, &ir.Print{Text: []byte("ab")[s.IntN(2):]}}[s.IntN(2)]}
	case 2, 3:
		return s.add(cell, s.Constant())
	case 4, 5:
		return s.Set(cell, s.Const(uint64(s.IntN(2))))
	case 6, 7:
		return s.Set(cell, s.Cell(s.IntN(s.Cells)))
	case 8, 9:
		return s.stores(3, 1)
	default:
		return s.stores(s.Cells, 3)
	}
}

func (s *Sketch) test() ir.Test {
	if s.oneIn(8) { // a comparison, with either operand first
		x, y := s.Expr(0), s.Expr(0)
		if e, ok := ir.Try(s.Algebra, func() (*ir.Expr, bool) { return s.Sub([]*ir.Expr{x, y}[s.IntN(2)], s.Min(x, y)), true }); ok {
			return ir.Test{Value: e, Zero: s.oneIn(2)}
		}
	}
	return ir.Test{Value: []*ir.Expr{s.Cell(s.anyCell()), s.Cell(s.anyCell()), s.Expr(0), s.Expr(3)}[s.IntN(4)], Zero: s.oneIn(4)}
}

// rare is any profile, true or not.
func (s *Sketch) rare() bool { return s.Late && s.oneIn(3) }

func (s *Sketch) compound(depth int) []ir.Node {
	switch cell := s.anyCell(); s.IntN(10) {
	case 9:
		return s.WithSpeculations(s.Cells + depth)
	case 8:
		return s.ladder(cell)
	case 0, 1, 2:
		n := &ir.If{Tests: []ir.Test{s.test()}, Then: s.List(depth - 1), Else: [][]ir.Node{nil, s.List(0)}[s.IntN(2)], Rare: s.rare()}
		if n.Speculative = s.oneIn(8); s.oneIn(6) {
			n.Tests = append(n.Tests, s.test())
			return append(s.straight(), n) // at the head of a loop it would pass for a shortcut
		}
		return []ir.Node{n}
	case 3:
		return []ir.Node{&ir.Loop{Cell: cell, Body: slices.Concat(s.List(depth-1), s.Set(cell, s.Const(0))), Rare: s.rare()}}
	case 4:
		return s.cases(cell)
	case 5:
		return s.withShortcuts(s.Cells+depth, depth)
	default:
		counter := s.Cells + depth
		body := slices.Concat(s.List(depth-1), s.add(counter, s.Mask))
		return append(s.Set(counter, s.Min(s.Cell(cell), s.Const(3))), &ir.Loop{Cell: counter, Body: body, Rare: s.rare()})
	}
}

// withShortcuts is a loop that lasts long enough to back off. Its shortcuts do the same whether they apply or not.
func (s *Sketch) withShortcuts(counter, depth int) []ir.Node {
	tests, cell := func() []ir.Test { return []ir.Test{s.test(), s.test()} }, s.anyCell()
	rest := slices.Concat(s.List(depth-1), s.add(counter, s.Mask))
	if s.oneIn(2) {
		rest = []ir.Node{ir.When(ir.Origin{}, s.Cell(counter), rest...)}
	}
	shortcut := &ir.If{Tests: tests(), Then: slices.Concat(s.add(cell, 1), s.add(cell, s.Mask))}
	if s.oneIn(3) {
		shortcut.Tests, shortcut.StaysShortcut = shortcut.Tests[:1], true
	}
	if s.oneIn(2) {
		shortcut.Then = []ir.Node{ir.When(ir.Origin{}, s.Cell(cell), s.straight()...)}
		shortcut.Else = shortcut.Then
	}
	body := append([]ir.Node{shortcut}, rest...)
	return append(s.Set(counter, s.Min(s.Cell(cell), s.Const(7))), &ir.Loop{Cell: counter, Body: body})
}

// WithSpeculations is a short loop in which some are sometimes wrong. Each arm starts from a cell that may be in a register.
func (s *Sketch) WithSpeculations(counter int) []ir.Node {
	var body []ir.Node
	for range 1 + s.IntN(3) {
		arm := func() []ir.Node { return slices.Concat(s.stores(2, 1), s.straight()) }
		n := &ir.If{Tests: []ir.Test{s.test()}, Then: arm(), Else: arm(), Speculative: true}
		if s.oneIn(4) { // what follows it is then a jump
			n = &ir.If{Tests: []ir.Test{s.test()}, Then: []ir.Node{n}, Else: arm()}
		}
		body = slices.Concat(body, s.seldom(2), []ir.Node{n})
	}
	return append(s.Set(counter, s.Const(6)), &ir.Loop{Cell: counter, Body: slices.Concat(body, s.add(counter, s.Mask))})
}

// ladder is nested ifs that step the cell which they test, mostly alike.
func (s *Sketch) ladder(cell int) []ir.Node {
	nodes, step := s.straight(), []uint64{1, s.Mask, s.Constant()}[s.IntN(3)]
	for range 3 + s.IntN(4) {
		if s.oneIn(12) {
			step = s.Constant()
		}
		rung := ir.NewSequence(s.Algebra, 2)
		rung.Append(slices.Concat(s.add(cell, step), s.add(s.IntN(s.Cells), s.Constant()), s.seldom(8), nodes)...)
		nodes = []ir.Node{&ir.If{Tests: []ir.Test{{Value: s.Cell(cell)}}, Then: rung.Nodes(), Else: s.seldom(30)}}
	}
	return nodes
}

// cases compares a cell with one constant after another, in a chain or a nest. Before the last passes it may count down instead.
func (s *Sketch) cases(cell int) (nodes []ir.Node) {
	nests, step, counts := s.oneIn(2), []uint64{1, s.Mask}[s.IntN(2)], !s.Late && !s.oneIn(4)
	for value := range uint64(s.Limits.FewestCases + s.IntN(3)) {
		test, between := ir.Test{Value: s.AddConst(s.Cell(cell), value*step), Zero: !nests}, []ir.Node(nil)
		if counts {
			test.Value, between = s.Cell(cell), s.add(cell, step)
		}
		switch s.IntN(40) {
		case 0:
			test = s.test()
		case 1:
			between = s.straight()
		}
		if nests {
			nodes = []ir.Node{&ir.If{Tests: []ir.Test{test}, Then: slices.Concat(between, nodes, s.seldom(3)), Else: s.List(0)}}
		} else {
			nodes = append(append(nodes, between...), &ir.If{Tests: []ir.Test{test}, Then: s.List(0), Else: s.seldom(30)})
		}
	}
	return nodes
}

func (s *Sketch) seldom(oneIn int) []ir.Node {
	if s.oneIn(oneIn) {
		return s.straight()
	}
	return nil
}
