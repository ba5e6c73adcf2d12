package ir

import (
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"

	"bfx/internal/core/config"
	"bfx/internal/core/source"
)

// randomExpr builds an expression, and beside it works out its value on tape.
func randomExpr(g *Algebra, r *rand.Rand, tape []uint64, depth int) (*Expr, uint64) {
	if depth == 0 {
		if cell := r.IntN(len(tape) + 1); cell < len(tape) {
			return g.Cell(cell), tape[cell]
		}
		value := uint64(r.IntN(6)-2) & g.Mask
		return g.Const(value), value
	}
	x, a := randomExpr(g, r, tape, r.IntN(depth))
	y, b := randomExpr(g, r, tape, r.IntN(depth))
	quotient, remainder := uint64(0), a
	if b != 0 {
		quotient, remainder = a/b, a%b
	}
	i := r.IntN(8)
	return []*Expr{g.Add(x, y), g.Sub(x, y), g.Mul(x, y), g.NonZero(x), g.NonZero(x), g.Min(x, y), g.Div(x, y), g.Mod(x, y)}[i],
		[]uint64{a + b, a - b, a * b, min(a, 1), min(a, 1), min(a, b), quotient, remainder}[i] & g.Mask
}

func TestSimplificationKeepsValues(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	for _, mask := range []uint64{0xff, 0xffff, ^uint64(0)} {
		g := NewAlgebra(mask, config.DefaultLimits())
		for range 20_000 {
			tape := []uint64{uint64(r.IntN(3)), r.Uint64() & mask, mask - uint64(r.IntN(2))}
			e, want := randomExpr(g, r, tape, 5)
			require.Equal(t, want, e.Eval(tape, 0, mask), g.Format(e))
			require.True(t, g.Substitute(e, func(cell int) *Expr { return g.Const(tape[cell]) }).Is(want), g.Format(e))
		}
	}
}

func TestEqualExpressionsAreOnePointer(t *testing.T) {
	g := NewAlgebra(0xff, config.DefaultLimits())
	x, y := g.Cell(0), g.Cell(1024)
	require.NotSame(t, x, y)
	require.Same(t, g.Mul(g.Add(x, y), g.Sub(x, y)), g.Sub(g.Mul(x, x), g.Mul(y, y)))
	require.Same(t, g.Cell(0), g.Mul(g.NonZero(x), x))
	require.True(t, g.Scale(g.Scale(x, 16), 16).Is(0))
}

func TestOversizedWorkIsAbandoned(t *testing.T) {
	g := NewAlgebra(^uint64(0), config.DefaultLimits())
	e := g.Add(g.Cell(0), g.Cell(1))
	require.True(t, g.Attempt(func() {
		require.False(t, g.Attempt(func() {
			for range 100 {
				e = g.AddConst(g.Mul(e, e), 1)
			}
		}))
	}), "only the innermost attempt is lost")
	require.LessOrEqual(t, e.Size, g.Limits.ExprSize)
	require.Greater(t, g.Mul(e, e).Size, g.Limits.ExprSize, "outside an attempt the result is exact")
	require.False(t, g.Attempt(func() { g.Mul(e, e) }), "even one that was built before")
	require.PanicsWithValue(t, "other", func() { g.Attempt(func() { panic("other") }) })
}

func TestVerifyRejects(t *testing.T) {
	g := NewAlgebra(0xff, config.DefaultLimits())
	for want, body := range map[string][]Node{
		"out of order":        {&Block{Stores: Stores{{Cell: 1, Value: g.Const(0)}, {Cell: 0, Value: g.Const(0)}}}},
		"moves nowhere":       {&Loop{Body: []Node{&Move{}}}},
		"not a plain sweep":   {&Sweep{Stride: 1, Body: []Node{&Write{}}}},
		"begin without end":   {&Begin{}},
		"inside another node": {&Loop{Body: []Node{&Begin{}, &End{}}}},
		"exactly one resume":  {&Resume{}},
	} {
		require.ErrorContains(t, (&Program{File: &source.File{}, Algebra: g, Body: body}).Verify(), want)
	}
}

func TestArmsStoreWhatTheSelectDoes(t *testing.T) {
	g := NewAlgebra(0xff, config.DefaultLimits())
	values := []*Expr{g.Const(0), g.Const(1), g.Const(5), g.Cell(0), g.Cell(1), g.Add(g.Cell(0), g.Cell(1))}
	for _, tested := range []*Expr{g.Cell(0), g.AddConst(g.Cell(0), 0xff)} {
		flag := g.NonZero(tested)
		for i := range len(values) * len(values) {
			stores := Stores{
				{Cell: 0, Value: g.Select(flag, g.Const(7), values[i%len(values)])},
				{Cell: 1, Value: g.Select(flag, g.Const(9), values[i/len(values)])},
			}
			set, zero := g.Arms(stores, flag.Find(func(a *Atom) bool { return a.Kind == NonZeroAtom }))
			require.False(t, zero.Reads(0), "the test has told its value")
			for _, tape := range [][]uint64{{0, 3}, {1, 3}, {2, 0}} {
				arm := []Stores{zero, set}[flag.Eval(tape, 0, g.Mask)]
				for _, store := range stores {
					require.Equal(t, store.Value.Eval(tape, 0, g.Mask), g.After(arm, g.Cell(store.Cell)).Eval(tape, 0, g.Mask), g.Format(store.Value))
				}
			}
		}
	}
}
