package analysis

// A summary of the cells that balanced code writes. It lets an analysis step
// over a loop, or into it, without iterating to a fixed point: a temporary that
// is zero before a loop, and that each pass leaves zero, is zero throughout.

import (
	"cmp"
	"slices"

	"bfx/internal/ir"
)

type writeKind uint8

// The kinds of write.
const (
	becomesConst writeKind = iota
	mayBecomeConst
	BecomesUnknown
)

// Write is what becomes of one cell.
type Write struct {
	Cell  int
	Kind  writeKind
	Value uint64
}

// Writes is what becomes of all cells. Those that it does not list keep their values.
type Writes struct {
	Cells      []Write // sorted
	Everything bool
}

func (w *Writes) search(cell int) (int, bool) {
	return slices.BinarySearchFunc(w.Cells, cell, func(x Write, cell int) int { return cmp.Compare(x.Cell, cell) })
}

// Touches reports whether cell may change.
func (w *Writes) Touches(cell int) bool {
	_, found := w.search(cell)
	return found || w.Everything
}

// then records a write that comes after all that w holds.
func (w *Writes) then(next Write) {
	i, found := w.search(next.Cell)
	switch {
	case w.Everything:
	case !found:
		w.Cells = slices.Insert(w.Cells, i, next)
	case next.Kind != mayBecomeConst:
		w.Cells[i] = next
	case w.Cells[i].Value != next.Value:
		w.Cells[i].Kind = BecomesUnknown
	}
}

// either summarises code that does a or b.
func either(a, b Writes) Writes {
	if a.Everything || b.Everything {
		return Writes{Everything: true}
	}
	var both Writes
	for _, x := range slices.Concat(a.Cells, b.Cells) {
		i, seen := both.search(x.Cell)
		switch {
		case !seen:
			x.Kind = max(x.Kind, mayBecomeConst)
			both.then(x)
		case x.Value != both.Cells[i].Value:
			both.Cells[i].Kind = BecomesUnknown
		default:
			j, _ := a.search(x.Cell)
			both.Cells[i].Kind = max(x.Kind, a.Cells[j].Kind)
		}
	}
	return both
}

// WritesOf summarises nodes, on top of the writes that start holds.
func (a *Analyzer) WritesOf(nodes []ir.Node, start ...Write) Writes {
	w := Writes{Cells: start}
	for _, n := range nodes {
		switch n := n.(type) {
		case *ir.Block:
			for _, store := range n.Stores {
				if store.Value.IsConst() {
					w.then(Write{store.Cell, becomesConst, store.Value.Const})
				} else {
					w.then(Write{Cell: store.Cell, Kind: BecomesUnknown})
				}
			}
		case *ir.Read:
			w.then(Write{Cell: n.Cell, Kind: BecomesUnknown})
		case *ir.Check, *ir.Write, *ir.Print, *ir.Dump, *ir.Hang, *ir.Mark, *ir.Tick, *ir.Trap, *ir.Resume:
		case *ir.Replay, *ir.Repay, *ir.Move, *ir.Wrap, *ir.Scan, *ir.Sweep, *ir.Travel, *ir.Begin, *ir.End:
			return Writes{Everything: true}
		case *ir.Loop, *ir.If, *ir.Guard:
			inner := a.writesOfCompound(n)
			if inner.Everything {
				return inner
			}
			for _, x := range inner.Cells {
				w.then(x)
			}
		}
		if len(w.Cells) > a.g.Limits.Writes {
			return Writes{Everything: true}
		}
	}
	return w
}

func (a *Analyzer) writesOfCompound(n ir.Node) Writes {
	w, ok := a.writeCache[n]
	if ok {
		return w
	}
	switch n := n.(type) {
	case *ir.Loop:
		w = either(a.WritesOf(n.Body), Writes{})
		w.then(Write{Cell: n.Cell})
	case *ir.If:
		var skipped []Write
		if cell, ok := n.OnCell(); ok {
			skipped = []Write{{Cell: cell}}
		}
		w = either(a.WritesOf(n.Then), a.WritesOf(n.Else, skipped...))
	case *ir.Guard:
		w = a.WritesOf(n.Fast)
	default:
		w = a.WritesOf(list(n))
	}
	a.writeCache[n] = w
	return w
}

// suffer updates k for code with the given writes.
func (k *Knowledge) suffer(w Writes) {
	if w.Everything {
		k.Forget()
	}
	for _, x := range w.Cells {
		switch x.Kind {
		case becomesConst:
			k.Set(x.Cell, Exactly(x.Value))
		case mayBecomeConst:
			k.Set(x.Cell, k.Get(x.Cell).Join(Exactly(x.Value)))
		case BecomesUnknown:
			k.Set(x.Cell, k.all)
		}
	}
}

// LoopHead is what is known at the start of every pass of loop.
func (a *Analyzer) LoopHead(loop *ir.Loop, before *Knowledge) Knowledge {
	k := *before
	if ir.EffectsOf(loop).Has(ir.Moves) {
		k.Forget()
	} else {
		k.suffer(either(a.WritesOf(loop.Body), Writes{}))
	}
	k.AssumeNonZero(loop.Cell)
	return k
}

// Skim updates k for nodes without looking inside their loops and branches.
func (a *Analyzer) Skim(nodes []ir.Node, k *Knowledge) {
	for _, n := range nodes {
		switch typed := n.(type) {
		case *ir.Block:
			k.Run(typed.Stores)
		case *ir.Move:
			k.move(typed.By)
		case *ir.Read:
			k.Set(typed.Cell, k.all)
		case *ir.Check, *ir.Write, *ir.Print, *ir.Dump, *ir.Tick, *ir.Trap:
		case *ir.Hang:
			k.Unreachable = true
		case *ir.End:
			k.Forget()
			k.Set(typed.Cell, Exactly(0))
			k.Unreachable = false // the loop may have been skipped
		default:
			if !ir.EffectsOf(n).Has(ir.Moves) {
				k.suffer(a.writesOfCompound(n))
				continue
			}
			k.Forget()
			if loop, ok := n.(*ir.Loop); ok {
				k.Set(loop.Cell, Exactly(0))
			}
		}
	}
}
