package backend_test

import (
	"bytes"
	"math/rand/v2"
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

// seek has columns that are mostly alike, as those of one shift are, and input that mostly leaves its way clear.
func (s *sketch) seek(cells int) (n *ir.Seek, input []byte) {
	width, usualDepth := 1+s.IntN(4), 1+s.IntN(2)
	n = &ir.Seek{Stride: width * (1 - 2*s.IntN(2)), Count: s.Const(uint64(12 + s.IntN(20))), Least: 8, Cells: ir.NoCells}
	input = make([]byte, 2*cells)
	for first := range width {
		column, depth := ir.Column{Near: first, Shifts: s.IntN(5) > 0}, usualDepth
		switch s.IntN(10) {
		case 0:
			column.Near += n.Stride
		case 1:
			depth++
		}
		if column.Far = column.Near + depth*n.Stride; !column.Shifts {
			column.Marker = uint64(s.IntN(3))
		}
		for cell := (cells + first) % width; cell < len(input); cell += width {
			if column.Shifts || s.IntN(200) == 0 {
				input[cell] = byte(1 + s.IntN(255))
			}
		}
		for cell := column.Near; cell != column.Far; cell += n.Stride {
			n.Window = append(n.Window, ir.Store{Cell: cell, Value: []*ir.Expr{s.Const(0), s.Cell(cell)}[s.IntN(2)]})
		}
		n.Columns, n.Cells = append(n.Columns, column), n.Cells.With(column.Near).With(column.Far)
	}
	return n, input
}

// The evaluator takes a Seek too, and shares no code with the backend.
func TestRandomSeeks(t *testing.T) {
	t.Parallel()
	const cells = 150 // on each side
	for seed := range uint64(testkit.Effort(300, 2000)) {
		c := testkit.Config(config.O2, machine.Machine{Bits: []int{8, 8, 16, 64}[seed%4], Tape: 2 * cells, Start: cells})
		src, p := testkit.Frontend(t, "", c)
		s := sketch{generate.Sketch{Rand: rand.New(rand.NewPCG(seed, 0)), Algebra: p.Algebra}}
		seek, input := s.seek(cells)
		for cell := range 2 * cells {
			p.Body = append(p.Body, &ir.Read{Cell: cell - cells})
		}
		// The whole tape is in range only if the pointer has stayed.
		everything := ir.Bounds{Range: ir.Range{Lo: -cells, Hi: cells - 1}, Edges: ir.BothEdges}
		p.Body = append(p.Body, seek, &ir.If{Bounds: everything, Else: []ir.Node{&ir.Move{By: -seek.Stride * int(seek.Count.Const)}}})
		for cell := range 2 * cells {
			p.Body = append(p.Body, &ir.Write{Cell: cell - cells})
		}
		var want bytes.Buffer
		_, err := frontend.Evaluate(t.Context(), p, bytes.NewReader(input), &want, nil)
		require.NoError(t, err)
		out, err := backend.Emit(t.Context(), src, p, c)
		require.NoError(t, err)
		require.Equal(t, testkit.Outcome{Stdout: want.String()}, testkit.Run(t, out.Bytes, input), "%s\ninput %v", p.Algebra.Heading(seek), input)
	}
}
