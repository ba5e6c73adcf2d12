package eval

// A shortcut's tests and arithmetic take more operations than an iteration of a short loop. So the interpreter goes
// straight to the body when the loop's count is 1, and mostly does once the shortcuts have failed a few times in a row.

import "bfx/internal/core/ir"

// These count iterations, as the native backend's schedule does.
const (
	forgivenMisses = 4
	retryEvery     = 32
)

// landing is where the jump past a loop's shortcuts goes: inside the If around the loop's own body, or else where the last shortcut fails.
type landing struct {
	branch *ir.If
	inside bool
	jump   int
}

func (t *translator) maySkipShortcuts(loop *ir.Loop) {
	if _, ok := ir.LeadingShortcut(loop.Body); !ok || t.profiles || !loop.BacksOff {
		return
	}
	past, rest := landing{jump: t.emit(op{code: skipShortcuts, a: t.cell(loop.Cell)})}, loop.Body
	for shortcut, ok := ir.LeadingShortcut(rest); ok; shortcut, ok = ir.LeadingShortcut(rest) {
		past.branch, t.skips[shortcut] = shortcut, int32(past.jump)
		if rest = rest[1:]; len(shortcut.Else) > 0 {
			rest = shortcut.Else
		}
	}
	if retest, ok := ir.Retest(loop.Cell, rest); ok {
		past.branch, past.inside = retest, true
	}
	if loop.IsCounted() {
		t.code[past.jump].b = 1
	}
	t.landings = append(t.landings, past)
}

// passed comes where the tests of an If have held. It returns any other jump that is to go where they fail.
func (t *translator) passed(n *ir.If) (failed []int) {
	if skip, isShortcut := t.skips[n]; isShortcut {
		t.emit(op{code: forgive, c: skip})
	}
	last := len(t.landings) - 1
	if last < 0 || t.landings[last].branch != n {
		return nil
	}
	past := t.landings[last]
	if t.landings = t.landings[:last]; !past.inside {
		return []int{past.jump}
	}
	t.land(past.jump)
	return nil
}
