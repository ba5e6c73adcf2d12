package opt

// batchTrips finds loops that carry a number across an array, one unit a trip:
//
//	[->>>[>>]<+<[<<]<]
//
// When no store lands in a column that a scan tests, every trip that starts in
// the same place scans the same way. The backend makes one trip, and if that
// came back to its start, a second that carries all the rest.

import (
	"slices"

	"bfx/internal/core/ir"
)

func (o *optimizer) batchTrips(nodes []ir.Node) []ir.Node {
	return o.rewrite(nodes, on(func(loop *ir.Loop) ([]ir.Node, bool) {
		if !o.isShuttle(loop) {
			return nil, false
		}
		return list(&ir.Loop{Origin: loop.Origin, Cell: loop.Cell, Body: loop.Body, Shuttle: true}), true
	}))
}

func (o *optimizer) isShuttle(loop *ir.Loop) bool {
	if ir.EffectsOf(loop).Size > o.limits.ShuttleBody {
		return false
	}
	// Scans move by multiples of period, so a cell's column is its offset modulo that.
	period, scans, moves := 0, 0, 0
	for _, n := range loop.Body {
		switch n := n.(type) {
		case *ir.Scan:
			period, scans = gcd(period, abs(n.Stride)), scans+1
		case *ir.Move:
			moves += n.By
		default: // judged below
		}
	}
	if period < 2 || moves%period != 0 {
		return false
	}
	var scanned, stored []int
	moved, scansDone, counted := 0, 0, false
	column := func(cell int) int { return ((cell+moved-loop.Cell)%period + period) % period }
	for _, n := range loop.Body {
		switch n := n.(type) {
		case *ir.Check, *ir.Mark:
		case *ir.Move:
			moved += n.By
		case *ir.Scan:
			scanned, scansDone = append(scanned, column(n.Cell)), scansDone+1
		case *ir.Block:
			for _, store := range n.Stores {
				amount, adds := store.Addend()
				isCounter := scansDone == 0 && store.Cell+moved == loop.Cell || scansDone == scans && store.Cell+moved == loop.Cell+moves
				switch {
				case isCounter && adds && amount == o.g.Mask && !counted:
					counted = true
				case !adds || column(store.Cell) == 0:
					return false
				}
				stored = append(stored, column(store.Cell))
			}
		default:
			return false
		}
	}
	return counted && !slices.ContainsFunc(stored, func(c int) bool { return slices.Contains(scanned, c) })
}

func gcd(a, b int) int {
	for b != 0 {
		a, b = b, a%b
	}
	return a
}
