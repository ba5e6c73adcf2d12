package eval

// A shortcut's tests and arithmetic take more operations than the one iteration that is
// mostly left when a loop's cell holds 1. So the interpreter then goes straight to the body.

import "bfx/internal/core/ir"

// retest is the If around a loop's own body, after its shortcuts, and a jump that is to land inside.
type retest struct {
	branch *ir.If
	jump   int
}

func (t *translator) skipShortcutsAtOne(loop *ir.Loop) {
	if t.profiles || !loop.BacksOff {
		return
	}
	rest := loop.Body
	for shortcut, ok := ir.LeadingShortcut(rest); ok; shortcut, ok = ir.LeadingShortcut(rest) {
		if len(shortcut.Else) == 0 {
			rest = rest[1:]
		} else {
			rest = shortcut.Else
		}
	}
	if len(rest) != 1 {
		return
	}
	if branch, ok := rest[0].(*ir.If); ok {
		if cell, ok := branch.OnCell(); ok && cell == loop.Cell {
			t.retests = append(t.retests, retest{branch, t.emit(op{code: jumpIfIs, a: t.cell(cell), k: 1})})
		}
	}
}
