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

// travel has lanes that are mostly alike, as those of one shift are, and input that mostly leaves its way clear.
func (s *sketch) travel(cells int) (n *ir.Travel, input []byte) {
	width, usualDepth := 1+s.IntN(4), 1+s.IntN(2)
	n = &ir.Travel{Stride: width * (1 - 2*s.IntN(2)), Count: s.Const(uint64(12 + s.IntN(20))), Least: 8, Cells: ir.NoCells}
	input = make([]byte, 2*cells)
	for column := range width {
		lane, depth := ir.Lane{Near: column, Shifts: s.IntN(5) > 0}, usualDepth
		switch s.IntN(10) {
		case 0:
			lane.Near += n.Stride
		case 1:
			depth++
		}
		if lane.Far = lane.Near + depth*n.Stride; !lane.Shifts {
			lane.Mark = uint64(s.IntN(3))
		}
		for cell := (cells + column) % width; cell < len(input); cell += width {
			if lane.Shifts || s.IntN(200) == 0 {
				input[cell] = byte(1 + s.IntN(255))
			}
		}
		for cell := lane.Near; cell != lane.Far; cell += n.Stride {
			n.Window = append(n.Window, ir.Store{Cell: cell, Value: []*ir.Expr{s.Const(0), s.Cell(cell)}[s.IntN(2)]})
		}
		n.Lanes, n.Cells = append(n.Lanes, lane), n.Cells.With(lane.Near).With(lane.Far)
	}
	return n, input
}

// The evaluator takes a Travel too, and shares no code with the backend.
func TestRandomTravels(t *testing.T) {
	t.Parallel()
	const cells = 150 // on each side
	for seed := range uint64(testkit.Effort(300, 2000)) {
		c := testkit.Config(config.O2, machine.Machine{Bits: []int{8, 8, 16, 64}[seed%4], Tape: 2 * cells, Start: cells})
		src, p := testkit.Frontend(t, "", c)
		s := sketch{generate.Sketch{Rand: rand.New(rand.NewPCG(seed, 0)), Algebra: p.Algebra}}
		travel, input := s.travel(cells)
		for cell := range 2 * cells {
			p.Body = append(p.Body, &ir.Read{Cell: cell - cells})
		}
		// The whole tape is in range only if the pointer has stayed.
		everything := ir.Bounds{Range: ir.Range{Lo: -cells, Hi: cells - 1}, Edges: ir.BothEdges}
		p.Body = append(p.Body, travel, &ir.If{Bounds: everything, Else: []ir.Node{&ir.Move{By: -travel.Stride * int(travel.Count.Const)}}})
		for cell := range 2 * cells {
			p.Body = append(p.Body, &ir.Write{Cell: cell - cells})
		}
		var want bytes.Buffer
		_, err := frontend.Evaluate(t.Context(), p, bytes.NewReader(input), &want, nil)
		require.NoError(t, err)
		out, err := backend.Emit(t.Context(), src, p, c)
		require.NoError(t, err)
		require.Equal(t, testkit.Outcome{Stdout: want.String()}, testkit.Run(t, out.Bytes, input), "%s\ninput %v", p.Algebra.Heading(travel), input)
	}
}
