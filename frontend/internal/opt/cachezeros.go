package opt

// cacheZeros marks the seeks that should remember which zeros they have tested:
//
//	seek n = p[0] times +262; over zeros at p[262]   =>   the same (cache zeros)
//
// With a long stride, each test misses the processor's cache, though nothing has written there
// since the last seek. The price is that the whole program tracks where it stores; see runtime/zerocache.go.

import (
	"fmt"
	"slices"

	"bfx/internal/core/ir"
)

func (o *optimizer) cacheZeros(nodes []ir.Node) []ir.Node {
	const stridesNearby = 8 // a test has to look at so many at each end, whatever it remembers
	if o.program.Machine.Circular {
		return nodes
	}
	kinds := map[string]bool{} // each has a cache of its own
	return annotate(nodes, func(n ir.Node) ir.Node {
		seek, ok := n.(*ir.Seek)
		if !ok || abs(seek.Stride)*stridesNearby < o.limits.Nearby || slices.ContainsFunc(seek.Columns, seek.Writes) {
			return n
		}
		if _, tested := seek.Zeros(); tested != nil {
			kind := fmt.Sprint(seek.Stride, tested)
			if !kinds[kind] && len(kinds) == o.limits.ZeroCaches {
				return n
			}
			kinds[kind] = true
		}
		return edited(seek, func(n *ir.Seek) { n.Cached = true })
	})
}
