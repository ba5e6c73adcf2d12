package opt

import (
	"slices"
	"testing"

	"bfx/internal/core/ir"
)

// Plant adds a pass named "planted" before another, until the test ends. It is one rule, and says nothing to the verifier.
func Plant(t *testing.T, before string, apply func(*ir.Algebra, ir.Node) ([]ir.Node, bool)) {
	usual := pipeline
	t.Cleanup(func() { pipeline = usual })
	run := func(o *optimizer, nodes []ir.Node) []ir.Node {
		return o.rewrite(nodes, func(n ir.Node) ([]ir.Node, bool) { return apply(o.g, n) })
	}
	at := slices.IndexFunc(usual, func(p pass) bool { return p.name == before })
	pipeline = slices.Insert(slices.Clone(usual), at, pass{"planted", fast, "", run})
}
