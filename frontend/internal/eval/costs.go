package eval

// For the profiler, a run can count the operations that each piece of the source takes.

import (
	"cmp"

	"bfx/internal/core/ir"
	"bfx/internal/core/source"
)

// Piece is the source of a node, and whether that is in a fallback.
type Piece struct {
	Span   source.Span
	Detour ir.Detour
}

// Costs are numbers of operations. A scan or a seek takes one for each stride.
type Costs map[Piece]*int

func (at place) detour() (outermost ir.Detour) {
	for l := at.list; l.parent.list != nil; l = l.parent.list {
		if l.second {
			outermost = cmp.Or(ir.DetourOf(l.parent.list.nodes[l.parent.index]), outermost)
		}
	}
	return outermost
}

// account is the counter of the node at a place, or nil if costs are not wanted.
func (t *translator) account(at place) *int {
	if t.costs == nil {
		return nil
	}
	piece := Piece{at.list.nodes[at.index].Source(), at.detour()}
	if t.costs[piece] == nil {
		t.costs[piece] = new(int)
	}
	return t.costs[piece]
}

// charge bills the node at a place for so many operations, each time that control gets here.
func (t *translator) charge(at place, operations int) {
	if t.costs != nil {
		t.count(t.account(at), operations)
	}
}

// chargeFuel bills the node at a place for the fuel that some operations use.
func (t *translator) chargeFuel(at place, emit func()) {
	if t.costs != nil {
		counter := t.counter(t.account(at))
		t.uncharged(op{code: count, a: counter, b: 1})
		defer t.uncharged(op{code: count, a: counter, b: -1})
	}
	emit()
}
