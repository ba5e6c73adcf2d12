package native

// A detour is a guard or a speculation. Its fallback lies out of line, so a failure takes a jump there and
// another back. That would double the time of a short loop in which it always fails. There the fallback goes on
// by itself, in a copy of the code up to the next detour, and a second failure is the loop's only jump.

import (
	"cmp"
	"slices"

	. "bfx/asm/x86"
	"bfx/internal/core/ir"
)

func isDetour(n ir.Node) bool { return ir.DetourOf(n) != ir.NoDetour }

func (gen *generator) usuallyFirstArm(n ir.Node) {
	failed := gen.failureOf(n)
	gen.jumpIfUnusual(n, failed)
	usual, _ := ir.Children(n)
	rejoin := gen.aside(failed.tested, gen.Label("guarded"), func() { gen.fallBack(n, failed) })
	gen.list(usual)
	rejoin()
}

// jumpIfUnusual tests the range first: unlike a loop's shortcut, a speculation may be reached far off the tape.
func (gen *generator) jumpIfUnusual(n ir.Node, failed failure) {
	gen.about(n, n.Source(), 0)
	if guard, ok := n.(*ir.Guard); ok {
		gen.jumpIfOffTape(guard.Bounds, failed.tested)
		return
	}
	speculation := n.(*ir.If)
	gen.jumpIfPaused(failed)
	gen.jumpIfOffTape(speculation.Bounds, failed.tested)
	for _, test := range gen.testByVectors(speculation.Tests, failed.tested) {
		gen.jumpUnless(test, failed.tested)
	}
}

func (gen *generator) fallBack(from ir.Node, failed failure) {
	outer := gen.fallback
	gen.cold, gen.fallback = true, cmp.Or(outer, ir.DetourOf(from))
	_, fallback := ir.Children(from)
	if failed.backsOff {
		gen.pausing(failed, fallback)
	} else {
		gen.list(fallback)
	}
	gen.fallback = outer
}

// leg is a detour in a loop's body, and the nodes from there to the next.
type leg struct {
	detour ir.Node
	tail   []ir.Node
	test   Label
	failed failure
	copies registerFile // at test
}

// legsOf cuts a body at its detours, unless there would be too much to copy.
func (gen *generator) legsOf(body []ir.Node) (head []ir.Node, legs []leg) {
	first := slices.IndexFunc(body, isDetour)
	if first < 0 {
		return body, nil
	}
	copied := ir.EffectsOf(slices.DeleteFunc(slices.Clone(body), isDetour)...)
	if copied.Size > gen.g.Limits.CopiedTails || copied.Has(ir.Inspects|ir.Resumes) {
		return body, nil
	}
	for _, n := range body[first:] {
		if isDetour(n) {
			legs = append(legs, leg{detour: n, test: gen.Label("retest"), failed: gen.failureOf(n)})
		} else {
			legs[len(legs)-1].tail = append(legs[len(legs)-1].tail, n)
		}
	}
	return body[:first], legs
}

// isTightWithFallbacks reports the body of an innermost loop that is short whichever way it goes.
func (gen *generator) isTightWithFallbacks(body []ir.Node) bool {
	return !ir.EffectsOf(body...).Has(ir.Repeats) && sizeWithFallbacks(body) <= 2*gen.g.Limits.TightLoop
}

// iterate generates a loop's body from its top, and the jump back. foot sets the zero flag if the loop is to end.
func (gen *generator) iterate(body []ir.Node, top Label, foot func()) {
	gen.countWork()
	head, legs := gen.legsOf(body)
	if at, ok := trailingBypass(body); ok && legs == nil {
		gen.list(body[:at])
		gen.iterateByEachArm(body[at].(*ir.If), body[at+1:], top, foot)
		return
	}
	if gen.list(head); legs == nil {
		foot()
		gen.Jump(JNZ, top)
		return
	}
	exit := gen.Label("end_legs")
	for i := range legs {
		this, next := &legs[i], &legs[(i+1)%len(legs)]
		this.copies = gen.registers
		gen.rejoin(this.test, this.copies)
		gen.jumpIfUnusual(this.detour, this.failed)
		failed := func() {
			gen.land(this.failed.tested)
			gen.fallBack(this.detour, this.failed)
			if gen.list(this.tail); next == &legs[0] {
				foot()
				gen.Jump(JZ, exit)
				gen.list(head)
			}
			gen.jumpIfUnusual(next.detour, next.failed)
			gen.restore(next.copies)
			gen.Jump(JMP, next.test)
		}
		if len(legs) == 1 && gen.isTightWithFallbacks(body) { // the fallback is then a loop by itself
			gen.postpone(func() { gen.fitted(failed) })
		} else {
			gen.postpone(failed)
		}
		usual, _ := ir.Children(this.detour)
		gen.list(usual)
		gen.list(this.tail)
	}
	foot()
	gen.Jump(JNZ, top)
	gen.join(exit)
}

// trailingBypass finds an If that ends a body, but for a move, and whose second arm is just a detour that the first goes around.
func trailingBypass(body []ir.Node) (at int, ok bool) {
	for at, n := range slices.Backward(body) {
		if _, isMove := n.(*ir.Move); !isMove {
			bypass, ok := n.(*ir.If)
			return at, ok && ir.IsShortcut(n) && len(bypass.Else) == 1 && isDetour(bypass.Else[0])
		}
	}
	return 0, false
}

// iterateByEachArm gives each a jump back of its own, so that the first need not jump over the second.
func (gen *generator) iterateByEachArm(n *ir.If, moves []ir.Node, top Label, foot func()) {
	gen.about(n, n.Span, 0)
	otherwise, exit := gen.Label("else"), gen.Label("end_arms")
	arm := func(nodes []ir.Node) {
		gen.list(slices.Concat(nodes, moves))
		foot()
		gen.Jump(JNZ, top)
	}
	gen.jumpUnlessAll(n, otherwise)
	arm(n.Then)
	gen.Jump(JMP, exit)
	gen.land(otherwise)
	arm(n.Else)
	gen.land(exit)
}
