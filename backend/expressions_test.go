package backend_test

// Brainfuck reaches few of the shapes that an expression can have. So these tests write the IR themselves.

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"bfx/backend"
	"bfx/internal/config"
	"bfx/internal/ir"
	"bfx/internal/machine"
	"bfx/internal/testkit"
)

// sketch makes random nodes over some cells. The cells after those count loops, and hold output.
type sketch struct {
	*rand.Rand
	g      *ir.Algebra
	cells  int
	recent []*ir.Expr // for sharing
}

func (s *sketch) constant() uint64 {
	return []uint64{1, 1, 2, 3, 4, 5, 8, 9, 10, 128, s.g.Mask, s.g.Mask, s.g.Mask - 1, s.g.Mask/2 + 1, uint64(s.IntN(256)), s.Uint64()}[s.IntN(16)] & s.g.Mask
}

func (s *sketch) expr(depth int) (e *ir.Expr) {
	g, operand := s.g, func() *ir.Expr { return s.expr(depth - 1) }
	switch kind := s.IntN(4 + 11*min(depth, 1)); {
	case kind == 0:
		return g.Const(s.constant())
	case kind == 1 && len(s.recent) > 0:
		return s.recent[s.IntN(len(s.recent))]
	case kind <= 3:
		return g.AddConst(g.Cell(s.IntN(s.cells)), uint64(s.IntN(2))*s.constant())
	case kind <= 6:
		e = g.AddScaled(operand(), operand(), s.constant())
	case kind == 7:
		e = g.NonZero(operand())
	case kind == 8:
		e = g.Select(g.NonZero(operand()), operand(), operand())
	case kind == 9:
		e = g.Lookup(&ir.Table{Values: []uint64{s.constant(), 0, s.constant()}}, g.Min(operand(), g.Const(2)))
	default:
		e = []func(x, y *ir.Expr) *ir.Expr{g.Mul, g.Div, g.Mod, g.Min, g.Sub}[kind-10](operand(), operand())
	}
	s.recent = append(s.recent[max(0, len(s.recent)-3):], e)
	return e
}

func (s *sketch) smallExpr() *ir.Expr {
	for {
		if e, ok := ir.Try(s.g, func() (*ir.Expr, bool) { return s.expr(s.IntN(4)), true }); ok {
			return e
		}
	}
}

func (s *sketch) set(cell int, value *ir.Expr) []ir.Node {
	return s.g.Block(ir.Origin{}, ir.Stores(nil).Set(ir.Store{Cell: cell, Value: value}))
}

func (s *sketch) list(depth int) (nodes []ir.Node) {
	for range 1 + s.IntN(3) {
		switch cell := s.IntN(s.cells); s.IntN(5 + 4*min(depth, 1)) {
		case 0:
			nodes = append(nodes, &ir.Write{Cell: cell})
		case 1:
			nodes = append(nodes, s.set(cell, s.g.AddConst(s.g.Cell(cell), s.constant()))...)
		case 5, 6, 7:
			test := ir.Test{Value: []*ir.Expr{s.g.Cell(cell), s.g.Cell(cell), s.smallExpr()}[s.IntN(3)], Zero: s.IntN(4) == 0}
			nodes = append(nodes, &ir.If{Tests: []ir.Test{test}, Then: s.list(depth - 1), Else: [][]ir.Node{nil, s.list(0)}[s.IntN(2)]})
		case 8:
			counter := s.cells + depth
			body := slices.Concat(s.list(depth-1), s.set(counter, s.g.AddConst(s.g.Cell(counter), s.g.Mask)))
			nodes = append(append(nodes, s.set(counter, s.g.Min(s.g.Cell(cell), s.g.Const(3)))...), &ir.Loop{Cell: counter, Body: body})
		default:
			var stores ir.Stores
			for range 1 + s.IntN(s.cells) {
				cell = s.IntN(s.cells)
				stores = stores.Set(ir.Store{Cell: cell, Value: s.g.AddScaled(s.smallExpr(), s.g.Cell(cell), uint64(s.IntN(2)))})
			}
			nodes = append(nodes, s.g.Block(ir.Origin{}, stores)...)
		}
	}
	return nodes
}

// program reads each cell, works on them, and outputs every byte of each.
func (s *sketch) program(bits int) (nodes []ir.Node) {
	for cell := range s.cells {
		nodes = append(nodes, &ir.Read{Cell: cell})
	}
	nodes = append(nodes, s.list(2)...)
	for cell := range s.cells {
		for shift := 0; shift < bits; shift += 8 {
			nodes = append(append(nodes, s.set(s.cells, s.g.Div(s.g.Cell(cell), s.g.Const(1<<shift)))...), &ir.Write{Cell: s.cells})
		}
	}
	return nodes
}

// sweeping fills an array, sweeps along it with stores of sums, and outputs it. The array is long enough for vectors.
func (s *sketch) sweeping(length int) (nodes []ir.Node) {
	const margin = 8
	stride := []int{1, 2, 2, 3, 4, 8}[s.IntN(6)] * (1 - 2*s.IntN(2))
	var stores ir.Stores
	for range 1 + s.IntN(3) {
		value := s.g.Const(uint64(s.IntN(2)) * s.constant())
		for range s.IntN(3) {
			cell := s.g.Cell(s.IntN(7) - 3)
			value = s.g.Add(value, []*ir.Expr{s.g.Scale(cell, s.constant()), s.g.NonZero(cell), s.g.Mul(cell, s.g.Cell(1)), cell, cell, cell, cell, cell}[s.IntN(8)])
		}
		if cell := s.IntN(5) - 2; !ir.InColumn(cell, stride, stride) {
			stores = stores.Set(ir.Store{Cell: cell, Value: value})
		}
	}
	start := margin + min(0, stride)/stride*(length-1)
	for cell := range length {
		nodes = append(nodes, &ir.Read{Cell: margin + cell})
	}
	nodes = append(nodes, &ir.Sweep{Cell: start, Stride: stride, Body: s.g.Block(ir.Origin{}, s.g.ShiftStores(stores, start))})
	for cell := -margin; cell < length; cell++ {
		nodes = append(nodes, &ir.Write{Cell: start - cell*stride/max(stride, -stride)})
	}
	return nodes
}

// oracle runs a sketch's nodes.
type oracle struct {
	tape          []uint64
	mask          uint64
	pointer       int
	input, output []byte
}

func (o *oracle) run(nodes []ir.Node) {
	for _, n := range nodes {
		switch n := n.(type) {
		case *ir.Read:
			o.tape[o.pointer+n.Cell], o.input = uint64(o.input[0]), o.input[1:]
		case *ir.Write:
			o.output = append(o.output, byte(o.tape[o.pointer+n.Cell]))
		case *ir.Loop:
			for o.tape[n.Cell] != 0 {
				o.run(n.Body)
			}
		case *ir.Sweep:
			for ; o.tape[o.pointer+n.Cell] != 0; o.pointer += n.Stride {
				o.run(n.Body)
			}
		case *ir.If:
			if n.Tests[0].Value.Eval(o.tape, 0, o.mask) == 0 == n.Tests[0].Zero {
				o.run(n.Then)
			} else {
				o.run(n.Else)
			}
		default:
			old := slices.Clone(o.tape)
			for _, store := range n.(*ir.Block).Stores {
				o.tape[o.pointer+store.Cell] = store.Value.Eval(old, o.pointer, o.mask)
			}
		}
	}
}

func TestRandomExpressions(t *testing.T) {
	for _, bits := range []int{8, 16, 32, 64} {
		t.Run(fmt.Sprint(bits), func(t *testing.T) {
			t.Parallel()
			for seed := range uint64(testkit.Effort(60, 400)) {
				c := testkit.Config(config.O2, machine.Machine{Bits: bits, Tape: 30})
				src, p := testkit.Frontend(t, "", c)
				s := sketch{Rand: rand.New(rand.NewPCG(seed, uint64(bits))), g: p.Algebra}
				s.cells = 2 + s.IntN(1+s.IntN(16))
				p.Body = s.program(bits)
				out, err := backend.Emit(t.Context(), src, p, c)
				require.NoError(t, err)
				for range 3 {
					var input []byte
					for range s.cells {
						input = append(input, byte(s.IntN(2))*byte(s.constant()))
					}
					want := oracle{tape: make([]uint64, c.Machine.Tape), mask: s.g.Mask, input: input}
					want.run(p.Body)
					require.Equal(t, testkit.Outcome{Stdout: string(want.output)}, testkit.Run(t, out.Bytes, input), "input %v\n%s", input, p)
				}
			}
		})
	}
}

func TestRandomSweeps(t *testing.T) {
	t.Parallel()
	for seed := range uint64(testkit.Effort(400, 3000)) {
		c := testkit.Config(config.O2, machine.Machine{Bits: []int{8, 8, 16, 64}[seed%4], Tape: 1000, Start: 400})
		c.BaselineCPU = seed%3 == 0
		src, p := testkit.Frontend(t, "", c)
		s := sketch{Rand: rand.New(rand.NewPCG(seed, 0)), g: p.Algebra}
		input := make([]byte, 1+s.IntN(250))
		for i := range input {
			input[i] = byte(1 + s.IntN(255))
		}
		p.Body = s.sweeping(len(input))
		out, err := backend.Emit(t.Context(), src, p, c)
		require.NoError(t, err)
		want := oracle{tape: make([]uint64, c.Machine.Tape), mask: s.g.Mask, pointer: c.Machine.Start, input: input}
		want.run(p.Body)
		require.Equal(t, testkit.Outcome{Stdout: string(want.output)}, testkit.Run(t, out.Bytes, input), "input %v\n%s", input, p)
	}
}
