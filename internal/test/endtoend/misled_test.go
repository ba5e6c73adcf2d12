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

// compileMisled makes up which loops and branches are rare. That only chooses among forms of code,
// which a short program would never get, since it reads its input before any loop has run often.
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
		switch rare := r.IntN(2) == 0; n := n.(type) {
		case *ir.If:
			n.Rare = rare
		case *ir.Loop:
			n.Rare = rare
		case *ir.Scan:
			n.Rare = rare
		case *ir.Sweep:
			n.Rare = rare
		default:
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
