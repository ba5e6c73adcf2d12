package opt

// A speculation tests cells that -O1 may never look at, and so can be mispredicted where -O1 is not. If it
// serves one loop with little around it, the loop's test comes first, and skipping the loop skips the speculation:
//
//	if p[2] == 0 { ... } else { p[5] = 1; loop p[0] { ... }; p[6] += 1 }
//	=> if p[0] { if p[2] == 0 { ... } else { ... } } else { p[5] = 1; p[6] += 1 }

import (
	"slices"

	"bfx/internal/core/ir"
)

func (o *optimizer) bypassed(speculation *ir.If) ([]ir.Node, bool) {
	slow := opened(speculation.Else)
	at := slices.IndexFunc(slow, movesOrRepeats)
	if len(speculation.Tests) == 0 || at < 0 || slices.ContainsFunc(slow[at+1:], movesOrRepeats) {
		return nil, false
	}
	loop, ok := soleTestOf(slow[at : at+1])
	if !ok {
		return nil, false
	}
	checks, stores, ok := checksAndStores(slow[:at], loop.cell)
	skipping := slices.Concat(stores, slow[at+1:])
	if _, cost := costsOf(skipping); !ok || cost > o.limits.IdleCost || ir.EffectsOf(skipping...).Has(ir.Resumes) { // a Resume must not be copied
		return nil, false
	}
	around := func(inside ...ir.Node) []ir.Node {
		branch := ir.When(speculation.Origin, o.g.Cell(loop.cell), inside...)
		branch.Else = skipping
		return slices.Concat(checks, list(branch))
	}
	o.verifier.Inside("checks", speculation.Else, around(speculation.Else...))
	return around(speculation), true
}

func movesOrRepeats(n ir.Node) bool { return ir.EffectsOf(n).Has(ir.Moves | ir.Repeats) }

// checksAndStores sorts code that a test of cell can pass: the checks stay ahead of it, and the stores go behind.
func checksAndStores(nodes []ir.Node, cell int) (checks, stores []ir.Node, ok bool) {
	for _, n := range nodes {
		if _, isCheck := n.(*ir.Check); isCheck {
			checks = append(checks, n)
		} else if block, isBlock := n.(*ir.Block); isBlock && block.Stores.Value(cell) == nil {
			stores = append(stores, n)
		} else {
			return nil, nil, false
		}
	}
	return checks, stores, true
}
