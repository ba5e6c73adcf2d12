package analysis

// The transfer functions: what a test, an assignment or a node does to what a Tape knows.

import "bfx/internal/core/ir"

// AssumeNonZero learns that cell is not 0.
func (t *Tape) AssumeNonZero(cell int) {
	t.Set(cell, t.Get(cell).withoutZero())
}

// Assume learns that a test came out as holds.
func (t *Tape) Assume(test ir.Test, holds bool) {
	cell, ok := test.Value.AsCellPlusConst()
	switch {
	case !ok:
	case test.Zero == holds:
		t.Set(cell, Exactly(-test.Value.Const&t.all.Hi))
	case test.Value.Const == 0:
		t.AssumeNonZero(cell)
	}
}

// Decides reports whether the outcome of a test is known, and what it is.
func (t *Tape) Decides(test ir.Test) (holds, known bool) {
	v := t.Bounds(test.Value)
	return v.IsZero() == test.Zero, v.IsZero() || v.NonZero()
}

// Run learns the effect of a parallel assignment.
func (t *Tape) Run(stores ir.Stores) {
	used := t.Room.Used
	changes := t.Room.Take(len(stores))
	for i, store := range stores {
		changes[i] = Change{store.Cell, Value{t.Bounds(store.Value), true}}
	}
	t.Apply(changes)
	t.Room.Used = used
}

// Multiply learns the effect of the multiply loop at i, on the cell counter.
func (t *Tape) Multiply(script ir.Script, i, counter int) {
	if body := script[i+1 : script.Partner(i)]; len(body) > 1 {
		count, sign, cell := t.Get(counter), -script.CounterStep(i), counter
		for _, c := range body {
			if cell += int(c.Move); cell != counter {
				t.Add(cell, count, uint64(c.Arg*sign))
			}
		}
	}
	t.Set(counter, Exactly(0))
}

// Fold replaces each atom of e that has a known value. That can multiply e out,
// and where the result would be too big, e stays as it is.
func (a *Analyzer) Fold(e *ir.Expr, t *Tape) *ir.Expr {
	a.g.Attempt(func() {
		e = a.g.Rewrite(e, func(atom *ir.Atom) *ir.Expr {
			if v := t.atomBounds(atom); v.IsConst() {
				return a.g.Const(v.Lo)
			}
			return nil
		})
	})
	return e
}

// clobber learns that code with the given writes has run.
func (t *Tape) clobber(w Writes) {
	if w.Everything {
		t.Forget()
	}
	for _, x := range w.Cells {
		switch x.Kind {
		case becomesConst:
			t.Set(x.Cell, Exactly(x.Value))
		case mayBecomeConst:
			t.Set(x.Cell, t.Get(x.Cell).Join(Exactly(x.Value)))
		case BecomesUnknown:
			t.Set(x.Cell, t.all)
		}
	}
}

// EnterLoop keeps what holds at the start of every iteration.
func (a *Analyzer) EnterLoop(loop *ir.Loop, t *Tape) {
	if ir.EffectsOf(loop).Has(ir.Moves) {
		t.Forget()
	} else {
		defer a.dropDrafts(a.drafts.Used)
		t.clobber(either(a.draft(loop.Body), Writes{}))
	}
	t.AssumeNonZero(loop.Cell)
}

// StepOver learns the effect of nodes without looking inside their loops and branches.
func (a *Analyzer) StepOver(nodes []ir.Node, t *Tape) {
	for _, n := range nodes {
		switch typed := n.(type) {
		case *ir.Block:
			t.Run(typed.Stores)
		case *ir.Move:
			t.origin += typed.By
		case *ir.Read:
			t.Set(typed.Cell, t.all)
		case *ir.Check, *ir.Write, *ir.Print, *ir.Dump, *ir.Tick, *ir.Trap:
		case *ir.Hang:
			t.Unreachable = true
		case *ir.End:
			t.Forget()
			t.Set(typed.Cell, Exactly(0))
			t.Unreachable = false // the loop may have been skipped
		default:
			if !ir.EffectsOf(n).Has(ir.Moves) {
				t.clobber(a.writesOfCompound(n))
				continue
			}
			t.Forget()
			if loop, ok := n.(*ir.Loop); ok {
				t.Set(loop.Cell, Exactly(0))
			}
		}
	}
}
