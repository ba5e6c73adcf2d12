package analysis_test

// Each analysis against plain running, on random expressions.

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"bfx/frontend/internal/analysis"
	"bfx/internal/core/config"
	"bfx/internal/core/ir"
	"bfx/internal/test/generate"
)

const cells = 4

func newSketch(seed uint64, widths ...int) *generate.Sketch {
	mask := ^uint64(0) >> (64 - widths[int(seed)%len(widths)])
	return &generate.Sketch{Rand: rand.New(rand.NewPCG(seed, 0)), Algebra: ir.NewAlgebra(mask, config.DefaultLimits()), Cells: cells}
}

// anyInterval often has an end or a width that is a power of two, so that products wrap around to little.
func anyInterval(s *generate.Sketch) analysis.Interval {
	some := func() uint64 {
		return []uint64{0, s.Constant(), 1 << s.IntN(64), 1 << 32, uint64(s.IntN(4))}[s.IntN(5)] & s.Mask
	}
	lo := some()
	return analysis.Interval{Lo: lo, Hi: lo + min(some(), s.Mask-lo)}
}

func valueIn(s *generate.Sketch, v analysis.Interval) uint64 {
	return []uint64{v.Lo, v.Hi, v.Lo + s.Uint64N(max(1, v.Hi-v.Lo))}[s.IntN(3)]
}

func holds(v analysis.Interval, value uint64) bool { return v.Lo <= value && value <= v.Hi }

func TestBoundsHoldEveryValue(t *testing.T) {
	for seed := range uint64(20) {
		s := newSketch(seed, 8, 16, 32, 64, 64)
		tape := analysis.NewTape(s.Mask)
		for range 3000 {
			for cell := range cells {
				tape.Set(cell, anyInterval(s))
			}
			e, factor := s.Expr(2), s.Constant()
			bounds, sum := tape.Bounds(e), tape.Get(0).Plus(tape.Get(1), factor, tape.All())
			for range 6 {
				var values []uint64
				for cell := range cells {
					values = append(values, valueIn(s, tape.Get(cell)))
				}
				if !holds(bounds, e.Eval(values, 0, s.Mask)) || !holds(sum, (values[0]+factor*values[1])&s.Mask) {
					require.Fail(t, "out of bounds", "%s in %v, or p[0] + %d*p[1] in %v, on %v", s.Format(e), bounds, factor, sum, values)
				}
			}
		}
	}
}

// anyPass mostly has each cell gain what depends on the cells before it, so that it has a power.
func anyPass(s *generate.Sketch) (iteration ir.Stores) {
	for cell := range cells {
		gain := s.Const([]uint64{1, s.Mask, s.Constant()}[s.IntN(3)])
		if s.Cells = max(1, cell+s.IntN(8)/7); cell > 0 && s.IntN(4) > 0 {
			gain = s.Expr(2)
		}
		iteration = iteration.Set(ir.Store{Cell: cell, Value: s.AddScaled(gain, s.Cell(cell), []uint64{0, s.Constant(), 1, 1, 1, 1, 1, 1}[s.IntN(8)])})
	}
	return iteration
}

func run(stores ir.Stores, tape []uint64, mask uint64, times int) []uint64 {
	for range times {
		next := slices.Clone(tape)
		for _, store := range stores {
			next[store.Cell] = store.Value.Eval(tape, 0, mask)
		}
		tape = next
	}
	return tape
}

func TestPowerByPairsIsRepetition(t *testing.T) {
	found := 0
	for seed := range uint64(3000) {
		s := newSketch(seed, 8, 8, 64)
		iteration, flipped := anyPass(s), s.IntN(cells)
		s.Cells = flipped + 1 // if it is read on the right too, it may not flip after all
		iteration = iteration.Set(ir.Store{Cell: flipped, Value: s.Sub(s.Expr(s.IntN(2)), s.Cell(flipped))})
		power, ok := ir.Try(s.Algebra, func() (ir.Stores, bool) { return analysis.New(s.Algebra).PowerByPairs(iteration, s.Cell(cells)) })
		if !ok {
			continue
		}
		found++
		for _, count := range []int{0, 1, 2, 3, s.IntN(256), 254, 255} {
			tape := []uint64{s.Constant(), s.Constant(), s.Constant(), s.Constant(), uint64(count)}
			require.Equal(t, run(iteration, tape, s.Mask, count), run(power, tape, s.Mask, 1), "%s on %v", s.Heading(&ir.Block{Stores: iteration}), tape)
		}
	}
	require.Greater(t, found, 200)
}

func TestPowerIsRepetition(t *testing.T) {
	found := 0
	for seed := range uint64(3000) {
		s := newSketch(seed, 8, 8, 64)
		a, iteration := analysis.New(s.Algebra), anyPass(s)
		power, overwrites, ok := a.TryPower(iteration, s.Cell(cells))
		turn, turns := ir.Try(s.Algebra, func() (ir.Stores, bool) { return a.WholeTurn(iteration) })
		for range 3 {
			count := []int{0, 1, 2, s.IntN(256)}[s.IntN(4)]
			tape := []uint64{s.Constant(), s.Constant(), 0, s.Constant(), uint64(count)}
			if ok && (count > 0 || !overwrites) {
				found++
				require.Equal(t, run(iteration, tape, s.Mask, count), run(power, tape, s.Mask, 1), "%s on %v", s.Heading(&ir.Block{Stores: iteration}), tape)
			}
			if turns && s.Mask == 255 {
				require.Equal(t, run(iteration, tape, s.Mask, 256), run(turn, tape, s.Mask, 1), "%s on %v", s.Heading(&ir.Block{Stores: iteration}), tape)
			}
		}
	}
	require.Greater(t, found, 1000)
}
