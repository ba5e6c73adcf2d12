package analysis

// Following the arms of a branch one after the other, where either may move the pointer.

// Outcome is how some code left a Tape.
type Outcome struct {
	changes Changes
	// lost says that nothing is known but the changes.
	lost, unreachable bool
}

// Branch runs work, and then undoes it and returns its Outcome.
func (t *Tape) Branch(work func()) (o Outcome) {
	before := t.frame
	o.changes = t.Try(func() {
		work()
		o.lost, o.unreachable = t.era != before.era || t.origin != before.origin, t.Unreachable
	})
	return o
}

// Resume goes on from an Outcome.
func (t *Tape) Resume(o Outcome) {
	if t.Unreachable = o.unreachable; o.lost {
		t.Forget()
	}
	t.Apply(o.changes)
}

// Join goes on with what holds after both outcomes.
func (t *Tape) Join(a, b Outcome) {
	switch {
	case b.unreachable:
		t.Resume(a)
	case a.unreachable:
		t.Resume(b)
	case !a.lost && !b.lost:
		t.Resume(Outcome{changes: t.Either(a.changes, b.changes)})
	case !a.lost:
		t.Join(b, a)
	default:
		both := Outcome{changes: t.Room.Take(len(a.changes)), lost: true}
		t.Try(func() {
			t.Resume(b)
			for i, c := range a.changes {
				both.changes[i] = Change{c.Cell, Value{c.Join(t.Get(c.Cell)), c.Proved}}
			}
		})
		t.Resume(both)
	}
}
