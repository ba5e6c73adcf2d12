package backend_test

// Random IR, as native code and in the evaluator, against an oracle.

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"bfx/backend"
	"bfx/frontend"
	"bfx/internal/core/config"
	"bfx/internal/core/ir"
	"bfx/internal/core/machine"
	"bfx/internal/test/generate"
	"bfx/internal/test/testkit"
)

type sketch struct{ generate.Sketch }

// trySketches has draw make programs, each with a way to make its inputs.
func trySketches(t *testing.T, count int, draw func(*sketch) (nodes []ir.Node, input func() []byte)) {
	const inputs = 3
	for _, bits := range []int{8, 16, 32, 64} {
		t.Run(fmt.Sprint(bits), func(t *testing.T) {
			t.Parallel()
			judged := 0
			for seed := range uint64(count) {
				c := testkit.Config(config.O2, machine.Machine{Bits: bits, Tape: 4000, Start: 2000})
				c.BaselineCPU, c.FewestCases, c.ComparedCases = seed%3 == 0, 2+int(seed%4), int(seed%7)
				src, err := frontend.Read(nil, c)
				require.NoError(t, err)
				var nodes []ir.Node
				var nextInput func() []byte
				p, err := frontend.Optimize(t.Context(), src, c, func(pass string, p *ir.Program) {
					if pass == "evaluate" { // only the hints are still to come
						nodes, nextInput = draw(&sketch{generate.Sketch{Rand: rand.New(rand.NewPCG(seed, uint64(bits))), Algebra: p.Algebra, Late: true}})
						p.Body = nodes
					}
				})
				require.NoError(t, err, "%#v", err)
				out, err := backend.Emit(t.Context(), src, p, c)
				require.NoError(t, err)
				for range inputs {
					input := nextInput()
					want := newOracle(c.Machine, input)
					if want.run(nodes); !want.judges() {
						continue
					}
					judged++
					require.Equal(t, testkit.Outcome{Stdout: string(want.output)}, testkit.Run(t, out.Bytes, input), "input %v\n%s", input, p)
					var evaluated bytes.Buffer
					_, err := frontend.Evaluate(t.Context(), p, bytes.NewReader(input), &evaluated, nil)
					require.NoError(t, err)
					require.Equal(t, string(want.output), evaluated.String(), "input %v\n%s", input, p)
				}
			}
			require.Greater(t, judged, count)
		})
	}
}

func eachCell(first, end int, node func(cell int) ir.Node) (nodes []ir.Node) {
	for cell := first; cell < end; cell++ {
		nodes = append(nodes, node(cell))
	}
	return nodes
}

func read(cell int) ir.Node  { return &ir.Read{Cell: cell} }
func write(cell int) ir.Node { return &ir.Write{Cell: cell} }

// bytes has a zero about once in so many.
func (s *sketch) bytes(count, zeroOneIn int) []byte {
	input := make([]byte, count)
	for i := range input {
		if s.IntN(zeroOneIn) > 0 {
			input[i] = max(1, byte(s.Constant()))
		}
	}
	return input
}

// observed reads the cells before some code, and writes all their bytes after it.
func (s *sketch) observed(code []ir.Node) (nodes []ir.Node, input func() []byte) {
	nodes = slices.Concat(eachCell(0, s.Cells, read), code)
	for cell := range s.Cells {
		for unit := uint64(1); unit&s.Mask != 0; unit <<= 8 {
			nodes = append(append(nodes, s.Set(s.Cells, s.Div(s.Cell(cell), s.Const(unit)))...), write(s.Cells))
		}
	}
	return nodes, func() []byte { return s.bytes(2*s.Cells, 2+s.IntN(4)) }
}

func TestRandomBalancedCode(t *testing.T) {
	trySketches(t, testkit.Effort(100, 700), func(s *sketch) ([]ir.Node, func() []byte) {
		s.Cells = 2 + s.IntN(1+s.IntN(16))
		return s.observed(s.List(2))
	})
}

func TestRandomSpeculations(t *testing.T) {
	trySketches(t, testkit.Effort(60, 400), func(s *sketch) ([]ir.Node, func() []byte) {
		s.Cells = 3 + s.IntN(14)
		return s.observed(s.WithSpeculations(s.Cells))
	})
}

// Where the loop's cell is zero, the Else does nothing and the Then still has work to do.
func TestSpeculationWhoseElseReliesOnItsFailure(t *testing.T) {
	trySketches(t, 8, func(s *sketch) ([]ir.Node, func() []byte) {
		s.Cells = 3
		loop := &ir.Loop{Cell: 1, Body: append(s.Set(1, s.Const(0)), write(2))}
		return s.observed([]ir.Node{&ir.If{
			Tests: []ir.Test{{Value: s.Cell(0), Zero: true}}, Then: s.Set(2, s.Const(77)), Else: []ir.Node{loop}, Speculative: true,
		}})
	})
}

// The array has few zeros, so that walks along it are long.
func TestRandomMovingCode(t *testing.T) {
	trySketches(t, testkit.Effort(100, 700), func(s *sketch) ([]ir.Node, func() []byte) {
		s.Stride = 1 + s.IntN(4)
		s.Cells = s.Stride + 1 + s.IntN(4)
		length := s.Stride * (2 + s.IntN(20))
		nodes := slices.Concat(eachCell(-length*s.IntN(2), length, read), s.List(2), eachCell(-2*length, 2*length, write))
		return nodes, func() []byte { return s.bytes(2*length+10, 2+s.IntN(60)) }
	})
}

// The array is long enough for vectors, and the stores are mostly sums, which vectors can do.
func TestRandomSweeps(t *testing.T) {
	trySketches(t, testkit.Effort(60, 500), func(s *sketch) ([]ir.Node, func() []byte) {
		const margin = 8
		record := []int{1, 2, 2, 3, 4, 8}[s.IntN(6)]
		length, stride := 1+s.IntN(max(250, 100*record)), record*(1-2*s.IntN(2))
		var stores ir.Stores
		for range 1 + s.IntN(3) {
			value := s.Const(uint64(s.IntN(2)) * s.Constant())
			for range s.IntN(3) {
				cell := s.Cell(s.IntN(7) - 3)
				value = s.Add(value, []*ir.Expr{s.Scale(cell, s.Constant()), s.NonZero(cell), s.Mul(cell, s.Cell(1)), cell, cell, cell, cell, cell}[s.IntN(8)])
			}
			if cell := s.IntN(5) - 2; !ir.InColumn(cell, stride, stride) {
				stores = stores.Set(ir.Store{Cell: cell, Value: value})
			}
		}
		start, first := 0, -length
		if stride < 0 {
			start, first = length-1, length-1-margin
		}
		sweep := &ir.Sweep{Cell: start, Stride: stride, Body: s.Block(ir.Origin{}, s.ShiftStores(stores, start))}
		nodes := slices.Concat(eachCell(0, length, read), []ir.Node{sweep}, eachCell(first, first+length+margin, write))
		return nodes, func() []byte { return s.bytes(length, 1000) }
	})
}

// A reciprocal errs most on the highest dividend that falls just short of a multiple.
func TestDivisionByAConstant(t *testing.T) {
	trySketches(t, 4, func(s *sketch) ([]ir.Node, func() []byte) {
		s.Cells = 1
		nodes := []ir.Node{read(0)}
		for small := uint64(3); small < 256; small++ {
			for _, divisor := range []uint64{small, s.Mask - small + 3, max(3, s.Uint64()&s.Mask)} {
				shortOfAMultiple := s.AddConst(s.Cell(0), s.Mask/divisor*divisor-1)
				quotient := s.Div(shortOfAMultiple, s.Const(divisor))
				nodes = slices.Concat(nodes, s.Set(1, quotient), []ir.Node{write(1)})
			}
		}
		offset := byte(0)
		return nodes, func() []byte { offset++; return []byte{offset - 1} }
	})
}
