package native

// What compile-time evaluation saw of a loop guides where its code goes. The rest of
// a run may be nothing like its start, so no choice here may cost more than a jump or two.

import "bfx/internal/core/ir"

// enoughTrips is how often a node must have been reached for its counts to matter.
const enoughTrips = 16

func rarelyEntered(t ir.Trips) bool { return t.Reached >= enoughTrips && t.Entered*8 < t.Reached }

// seenShort reports that a loop, once entered, averaged fewer passes than this.
func seenShort(t ir.Trips, passes int) bool {
	return t.Reached >= enoughTrips && t.Passes < passes*max(t.Entered, 1)
}

// alignLoop starts an inner loop on a fetch boundary, if its passes repay the padding.
func (gen *generator) alignLoop(t ir.Trips) {
	if !gen.Plain && !seenShort(t, 4) {
		gen.AlignCode(32, 18)
	}
}

// alignOuterLoop starts a small nest on a cache line, so that it spans as few as it can.
func (gen *generator) alignOuterLoop(n *ir.Loop) {
	const cacheLine, smallNest = 64, 48
	if !gen.Plain && ir.EffectsOf(n).Size <= smallNest && !seenShort(n.Trips, 16) {
		gen.AlignCode(cacheLine, cacheLine-1)
	}
}
