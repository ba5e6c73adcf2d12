package native

// What compile-time evaluation saw of a loop guides where its code goes. The rest of
// a run may be nothing like its start, so no choice here may cost more than a jump or two.

import "bfx/internal/core/ir"

// enoughTrips is how often a node must have been reached for its counts to matter.
const enoughTrips = 16

func rarelyEntered(n ir.Node) bool {
	t := ir.TripsOf(n)
	return t.Reached >= enoughTrips && t.Entered*8 < t.Reached && ir.EffectsOf(n).Has(ir.Moves)
}

// alignLoop starts an inner loop on a fetch boundary.
func (gen *generator) alignLoop() {
	if !gen.Plain {
		gen.AlignCode(32, 18)
	}
}

// alignOuterLoop starts a small nest on a cache line, so that it spans as few as it can.
func (gen *generator) alignOuterLoop(n *ir.Loop) {
	const cacheLine, smallNest = 64, 48
	if !gen.Plain && ir.EffectsOf(n).Size <= smallNest {
		gen.AlignCode(cacheLine, cacheLine-1)
	}
}
