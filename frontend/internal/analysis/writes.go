package analysis

// A summary of the cells that balanced code writes. It lets an analysis step
// over a loop, or into it, without iterating to a fixed point: a temporary that
// is zero before a loop, and that each iteration leaves zero, is zero throughout.

import (
	"cmp"
	"slices"

	"bfx/internal/core/ir"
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
	xs, ys := a.Cells, b.Cells
	both := make([]Write, 0, len(xs)+len(ys))
	for len(xs)+len(ys) > 0 {
		var x Write
		other := mayBecomeConst // of a cell that the other leaves alone
		switch {
		case len(ys) == 0 || len(xs) > 0 && xs[0].Cell < ys[0].Cell:
			x, xs = xs[0], xs[1:]
		case len(xs) == 0 || ys[0].Cell < xs[0].Cell:
			x, ys = ys[0], ys[1:]
		case xs[0].Value != ys[0].Value:
			x, other, xs, ys = xs[0], BecomesUnknown, xs[1:], ys[1:]
		default:
			x, other, xs, ys = xs[0], ys[0].Kind, xs[1:], ys[1:]
		}
		x.Kind = max(x.Kind, other)
		both = append(both, x)
	}
	return Writes{Cells: both}
}

// WritesOf summarises nodes.
func (a *Analyzer) WritesOf(nodes []ir.Node) Writes {
	defer a.dropDrafts(a.drafts.Used)
	w := a.draft(nodes)
	return Writes{slices.Clone(w.Cells), w.Everything}
}

func (a *Analyzer) dropDrafts(since Level) { a.drafts.Used = since }

// draft is WritesOf in borrowed memory, on top of the writes that start holds.
func (a *Analyzer) draft(nodes []ir.Node, start ...Write) Writes {
	const roomy = 64
	w := Writes{Cells: append(a.drafts.Take(roomy)[:0], start...)}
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
		case *ir.Check, *ir.Write, *ir.Print, *ir.Dump, *ir.Hang, *ir.Bookmark, *ir.Trim, *ir.Tick, *ir.Trap, *ir.Resume:
		case *ir.Fallback, *ir.Materialize, *ir.Move, *ir.Wrap, *ir.Scan, *ir.Sweep, *ir.Seek, *ir.Begin, *ir.End:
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
	defer a.dropDrafts(a.drafts.Used)
	switch n := n.(type) {
	case *ir.Loop:
		w = either(a.draft(n.Body), Writes{})
		w.then(Write{Cell: n.Cell})
	case *ir.If:
		skipped := make([]Write, 0, 1)
		if cell, ok := n.OnCell(); ok {
			skipped = append(skipped, Write{Cell: cell})
		}
		w = either(a.draft(n.Then), a.draft(n.Else, skipped...))
	case *ir.Guard:
		w = a.WritesOf(n.Fast)
	default:
		w = a.WritesOf(list(n))
	}
	a.writeCache[n] = w
	return w
}
