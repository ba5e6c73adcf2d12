package endtoend

import (
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"

	"bfx"
	"bfx/backend"
	"bfx/frontend"
	"bfx/internal/core/config"
	"bfx/internal/core/ir"
	"bfx/internal/test/testkit"
)

// compileMisled makes up each loop's and branch's trips. They only choose among forms of code, most
// of which a short program would never get, since it reads its input before any loop has run often.
func compileMisled(t testing.TB, limits config.Limits, text string, options bfx.Options, r *rand.Rand) []byte {
	t.Helper()
	ctx := testkit.Strict(limits)
	c, err := options.Config(ctx)
	require.NoError(t, err)
	src, err := frontend.Read([]byte(text), c)
	require.NoError(t, err)
	p, err := frontend.Optimize(ctx, src, c, nil)
	if err != nil {
		t.Fatalf("%#v\n%+v\n%.5000s", err, options, text)
	}
	ir.Visit(p.Body, func(n ir.Node) {
		const often = 5000
		entered := []int{0, often / 10, often / 2, often, often}[r.IntN(5)]
		if trips := ir.TripsOf(n); trips != nil {
			*trips = ir.Trips{Reached: often, Entered: entered, Passes: entered * []int{1, 2, 3, 10, 100, 1000}[r.IntN(6)]}
		}
	})
	out, err := backend.Emit(ctx, src, p, c)
	require.NoError(t, err)
	return out.Bytes
}

// compileSomehow is misled one time in three.
func compileSomehow(t testing.TB, limits config.Limits, text string, options bfx.Options, r *rand.Rand) []byte {
	t.Helper()
	if r.IntN(3) == 0 && options.Level == bfx.O2 && limits.Nodes > 0 {
		return compileMisled(t, limits, text, options, r)
	}
	return compileUnder(t, limits, text, options)
}
