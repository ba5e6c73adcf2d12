package opt

// For tests and the benchmark, a program can be made as unlucky as it could be: each
// guard, speculation and shortcut is tested and then fails, and the profile is the wrong one.

import (
	"slices"

	"bfx/internal/core/ir"
)

func (o *optimizer) failingSpeculation(nodes []ir.Node) []ir.Node {
	failing := func(tests []ir.Test) []ir.Test { return append(slices.Clip(tests), ir.Test{Value: o.g.Const(0)}) }
	nodes = o.rewrite(nodes, func(n ir.Node) ([]ir.Node, bool) {
		switch n := n.(type) {
		case *ir.Guard:
			return list(&ir.If{Origin: n.Origin, Bounds: n.Bounds, Tests: failing(nil), Then: n.Fast, Else: n.Slow, Speculative: true}), true
		case *ir.If:
			// No pass has assumed anything in the Else of these.
			_, isPlain := n.OnlyTest()
			return list(&ir.If{Origin: n.Origin, Bounds: n.Bounds, Tests: failing(n.Tests), Then: n.Then, Else: n.Else, Speculative: n.Speculative}), n.Speculative || !isPlain
		case *ir.Seek:
			declined := *n
			declined.Tests = failing(n.Tests)
			return list(&declined), true
		default:
			return nil, false
		}
	})
	wrong := map[*ir.Trips]ir.Trips{} // a node may stand in several places
	ir.Visit(nodes, func(n ir.Node) {
		if trips := ir.TripsOf(n); trips != nil {
			wrong[trips] = opposite(*trips)
		}
	})
	for trips, counts := range wrong {
		*trips = counts
	}
	return nodes
}

// opposite takes code that was rare and short for common and long, and any other for rare and short.
func opposite(seen ir.Trips) ir.Trips {
	const often, long = 10_000, 1000
	if seen.Reached > 0 && seen.Passes+seen.Entered < seen.Reached {
		return ir.Trips{Reached: often, Entered: often, Passes: often * long}
	}
	return ir.Trips{Reached: often, Entered: 1, Passes: 1}
}
