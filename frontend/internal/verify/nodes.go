package verify

// What each node does, as package ir describes it.

import (
	"slices"

	"bfx/internal/core/ir"
)

func (r *run) list(nodes []ir.Node) {
	for _, n := range nodes {
		if !r.spend() {
			return
		}
		r.node(n)
	}
}

func (r *run) node(n ir.Node) {
	switch n := n.(type) {
	case *ir.Block:
		r.assign(n.Stores)
	case *ir.Move:
		r.pointer += n.By
	case *ir.Read:
		r.read(n.Cell)
	case *ir.Write:
		r.write(n.Cell)
	case *ir.Print:
		for _, c := range n.Text {
			r.say(output, uint64(c))
		}
	case *ir.Dump:
		r.dump(n.Cell)
	case *ir.Hang:
		r.end(hangs)
	case *ir.Check:
		r.checkSteps(n)
	case *ir.Wrap:
		r.pointer = r.wrapped(r.pointer+n.Cell) - n.Cell
	case *ir.Tick:
		r.say(tick, uint64(n.Count))
	case *ir.Trap:
		if value := r.get(0); n.Amount < 0 && value < uint64(-n.Amount) || n.Amount > 0 && r.mask-value < uint64(n.Amount) {
			r.end(overflows)
		}
	case *ir.Loop:
		r.loop(n)
	case *ir.If:
		r.either(r.isOnTape(r.pointer, n.Bounds) && r.holdAll(n.Tests, n.Speculative || len(n.Tests) > 1), n.Then, n.Else)
	case *ir.Guard:
		r.guard(n)
	case *ir.Fallback:
		r.fallback(n)
	case *ir.Scan:
		r.scan(n)
	case *ir.Sweep:
		r.sweep(n)
	case *ir.Bookmark:
		r.bookmark(n)
	case *ir.Trim:
		r.trim(n)
	case *ir.Seek:
		r.seek(n)
	case *ir.Materialize:
		r.materialize(n)
	case *ir.Begin, *ir.End:
		r.end(atDeepLoop)
	case *ir.Resume:
	}
}

func (r *run) assign(stores ir.Stores) {
	r.evalAll(stores)
	r.storeAll(stores)
}

func (r *run) evalAll(stores ir.Stores) {
	r.values, r.fuel = r.values[:0], r.fuel-len(stores)/2
	for _, store := range stores {
		r.values = append(r.values, r.eval(store.Value))
	}
}

func (r *run) storeAll(stores ir.Stores) {
	for i, store := range stores {
		r.set(store.Cell, r.values[i])
	}
}

func (r *run) checkSteps(n *ir.Check) {
	if r.isOnTape(r.pointer, n.Bounds()) {
		return
	}
	for _, step := range n.Steps {
		if !r.isOnTape(r.pointer, ir.Bounds{Range: ir.NoCells.With(step.Cell), Edges: n.Edges}) {
			r.check(step.Cell)
		}
	}
}

// guard's arms promise to do the same. The fast one may rest on more than a rewrite was told, and
// so be silent where the slow one is not, keep clear of an edge, or leave other values for a pass to go on with.
func (r *run) guard(n *ir.Guard) {
	said, start, fast := len(r.events), r.pointer, r.isOnTape(r.pointer, n.Bounds)
	if r.either(fast, n.Fast, n.Slow); r.side == after {
		return
	}
	if (len(r.events) > said || r.isEndless()) && !ir.EffectsOf(n.Fast...).Has(ir.DoesIO|ir.Repeats) {
		r.ending = undefined
	}
	if edge := r.ending.edge(); !fast && edge != 0 && !ir.EffectsOf(n.Fast...).Has(ir.Faults|ir.Moves) &&
		r.isOnTape(start, ir.Bounds{Range: n.Bounds.Range, Edges: n.Bounds.Edges & edge}) {
		r.ending = undefined
	}
	r.promised(fast || !r.rewrite.followsValues)
}

func (r *run) fallback(n *ir.Fallback) {
	start := r.pointer
	r.promised(r.machine.Unchecked || r.isOnTape(start, ir.Bounds{Range: n.OnTape, Edges: ir.BothEdges}))
	if n.IsCompiled {
		r.list(n.Code)
	} else {
		r.commands(n.Commands, n.Next, n.From, n.To)
	}
	r.promised(r.pointer == start || n.Effects.Has(ir.Moves))
	r.promised(r.machine.Unchecked || r.isOnTape(r.pointer, ir.Bounds{Range: n.Reached, Edges: ir.BothEdges}))
}

func (r *run) either(first bool, then, otherwise []ir.Node) {
	if first {
		r.list(then)
	} else {
		r.list(otherwise)
	}
}

// holdAll reports whether tests hold. It wishes that they do, always if they are expected to.
func (r *run) holdAll(tests []ir.Test, expected bool) bool {
	for _, test := range tests {
		if cell, ok := test.Value.AsCellPlusConst(); ok && r.isUnused(cell) && (expected && !r.chance(r.dirt) || r.below(2) == 0) {
			value := -test.Value.Const
			if !test.Zero {
				value += r.notZero()
			}
			r.wish(r.pointer+cell, value)
		}
		if r.eval(test.Value) == 0 != test.Zero {
			return false
		}
	}
	return true
}

func (r *run) loop(n *ir.Loop) {
	var c cycle
	r.withHintsOf(n, func() {
		for going := r.enters(n.Cell); going && r.spend(); going = r.ending == finished && r.goesOn(n.Cell, 0) {
			r.repeating(&c, 0)
			r.list(n.Body)
		}
	})
}

// overhanging runs a walk, which may end in the padding.
func (r *run) overhanging(cell int, walk func()) {
	r.slot(cell)
	outer := r.inPadding
	r.inPadding = !r.machine.Unchecked
	walk()
	r.inPadding = outer
}

func (r *run) scan(n *ir.Scan) {
	r.overhanging(n.Cell, func() {
		unskipped := r.pointer
		if r.skipRescan(n) {
			return
		}
		if n.Rescan != nil && n.Along != nil && r.takesHints && r.goesOn(n.Cell, 0) {
			r.pointer = unskipped
		}
		r.crossing(n.Along, n.Cell, n.Stride, n.Target, nil, func() {
			for r.goesOn(n.Cell, n.Target) && r.holds(r.pointer+n.Cell) && r.spend() {
				r.pointer += n.Stride
			}
		})
	})
}

func (r *run) sweep(n *ir.Sweep) {
	r.overhanging(n.Cell, func() {
		mayGoOn := func() bool {
			return r.isOnTape(r.pointer, n.Within) && !slices.ContainsFunc(n.Zeros, func(cell int) bool {
				if r.below(16) > 0 {
					r.wish(r.pointer+cell, 0)
				}
				return r.get(cell) != 0
			})
		}
		r.promised(!r.enters(n.Cell) || mayGoOn())
		if n.Vector != nil && r.takesHints {
			r.vectorSweep(n)
			return
		}
		r.crossing(n.Along, n.Cell, n.Stride, 0, n.Body, func() {
			for going := r.enters(n.Cell); going && r.spend(); going = mayGoOn() && r.goesOn(n.Cell, 0) {
				r.list(n.Body)
				r.pointer += n.Stride
			}
		})
	})
}
