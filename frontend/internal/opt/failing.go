package opt

// For tests and the benchmark, a program can be made as unlucky as it could be: each
// guard, speculation and shortcut is tested and then fails, and layout.go believes the opposite of its profile.

import (
	"slices"

	"bfx/internal/core/ir"
)

func (o *optimizer) failingSpeculation(nodes []ir.Node) []ir.Node {
	failing := func(tests []ir.Test) []ir.Test { return append(slices.Clip(tests), ir.Test{Value: o.g.Const(0)}) }
	return o.rewrite(nodes, func(n ir.Node) ([]ir.Node, bool) {
		switch n := n.(type) {
		case *ir.Guard:
			return list(&ir.If{Origin: n.Origin, Bounds: n.Bounds, Tests: failing(nil), Then: n.Fast, Else: n.Slow, Speculative: true}), true
		case *ir.If:
			return list(&ir.If{Origin: n.Origin, Bounds: n.Bounds, Tests: failing(n.Tests), Then: n.Then, Else: n.Else, Speculative: n.Speculative}), n.Speculative || ir.IsShortcut(n)
		case *ir.Seek:
			declined := *n
			declined.Tests = failing(n.Tests)
			return list(&declined), true
		default:
			return nil, false
		}
	})
}
