package opt

// The builder's branches and loops. Each is built by itself first. If it then
// comes down to an assignment, that joins the pending stores like any other.

import (
	"slices"

	"bfx/frontend/internal/analysis"
	"bfx/frontend/internal/facts"
	"bfx/internal/core/ir"
)

// decided reports whether it is known if e, in terms of memory, is zero.
func (b *builder) decided(e *ir.Expr) (zero, known bool) {
	zero, known = b.tape.Decides(ir.Test{Value: e, Zero: true})
	return zero, known && b.values
}

// decidedAfterPending is decided for an e that is in terms of the cells once the pending stores are made.
func (b *builder) decidedAfterPending(e *ir.Expr) (zero, known bool) {
	now, ok := ir.Try(b.g, func() (*ir.Expr, bool) { return b.substituted(e), true })
	if !ok {
		return false, false
	}
	return b.decided(now)
}

func (b *builder) branch(step *facts.Step) {
	origin, test := ir.Origin{Span: b.script.LoopSpan(step.From)}, b.g.AddConst(b.g.Cell(step.Cell), -step.Value)
	then, otherwise := work{steps: step.Then.First}, work{steps: step.Else.First}
	b.remarks.became(origin.Span, ir.Branch, "every path through it is known to end")
	if cause, ifSet, ifZero := b.flagIn(step.Cell); cause != nil && (ifSet == step.Value || ifZero == step.Value) {
		// Test what the flag was made from. Only the arm that finds it raised need raise it.
		b.set(step.Cell, b.g.Const(step.Value), origin.Span)
		then.stores = ir.Stores{{Cell: step.Cell, Value: b.g.Const(ifSet + ifZero - step.Value), Span: origin.Span}}
		if test = cause; ifSet == step.Value {
			then, otherwise = otherwise, then
		}
	}
	b.choose(origin, test, b.takeCancelled(step), then, otherwise)
}

// flagIn returns what a cell is about to be, if that depends only on whether cause is zero.
func (b *builder) flagIn(cell int) (cause *ir.Expr, ifSet, ifZero uint64) {
	value := b.pending.Value(cell)
	if value == nil || !b.values {
		return nil, 0, 0
	}
	flag, coef, ok := value.Linear()
	if !ok || flag.Kind != ir.NonZeroAtom || b.pending.Changes(flag.X) {
		return nil, 0, 0
	}
	return flag.X, (value.Const + coef) & b.g.Mask, value.Const
}

// takeCancelled removes the pending constants that a branch sets back on every path
// through it, as it does its flags. Handed to each arm, they may never be stored.
func (b *builder) takeCancelled(step *facts.Step) (cancelled ir.Stores) {
	if !b.values {
		return nil
	}
	b.pending = slices.DeleteFunc(b.pending, func(s ir.Store) bool {
		if !s.Value.IsConst() || s.Cell == step.Cell {
			return false
		}
		i, found := slices.BinarySearchFunc(step.Changed, s.Cell, func(c analysis.Change, cell int) int { return c.Cell - cell })
		if found = found && step.Changed[i].IsConst() && step.Changed[i].Interval == b.tape.Get(s.Cell); found {
			cancelled = append(cancelled, s)
		}
		return found
	})
	return cancelled
}

// choose builds then where test is not zero, and otherwise where it is.
func (b *builder) choose(origin ir.Origin, test *ir.Expr, carried ir.Stores, then, otherwise work) {
	if zero, known := b.decidedAfterPending(test); known {
		b.remarks.branchBecame("values", origin.Span, ir.Straight, "it is known which way it goes")
		for _, store := range carried {
			b.pending = b.pending.Set(store)
		}
		if zero {
			then = otherwise
		}
		b.build(then, nil)
		return
	}
	n := &ir.If{Origin: origin, Tests: []ir.Test{{Value: test}}}
	isRung := len(b.tests) > 0 && b.tests[len(b.tests)-1] == test // of a ladder, which a later pass wants whole
	b.tests = append(b.tests, test)
	var taken, skipped analysis.Changes
	n.Then, taken = b.nested(carried, then, func() { b.tape.Assume(n.Tests[0], true) })
	n.Else, skipped = b.nested(carried, otherwise, func() { b.tape.Assume(n.Tests[0], false) })
	if b.tests = b.tests[:len(b.tests)-1]; len(n.Then) == 0 {
		n.Then, n.Else, n.Tests[0].Zero = n.Else, nil, true
	}
	if len(n.Then) == 0 {
		return
	}
	if b.selects && !isRung {
		if stores, ok := ir.Try(b.g, func() (ir.Stores, bool) { return b.selection(n) }); ok {
			if b.verifier != nil {
				b.verifier.Inside("selects", list(n), b.g.Block(origin, stores))
			}
			b.remarks.branchBecame("selects", origin.Span, ir.Selected, shortBranch)
			b.assign(stores)
			return
		}
	}
	b.emit(n)
	b.tape.Apply(b.tape.Either(taken, skipped))
}

func (b *builder) loop(step *facts.Step) {
	span := b.script.LoopSpan(step.From)
	if zero, known := b.decided(b.value(step.Cell)); zero && known {
		b.remarks.becameBy("values", span, ir.Dead, zeroAtEntry)
		return
	}
	b.remarks.stays(span)
	loop := &ir.Loop{Origin: ir.Origin{Span: span}, Cell: step.Cell}
	atHead := func() {
		for _, c := range step.Changed {
			b.tape.Set(c.Cell, b.piece.Proved(c, b.tape.All()))
		}
	}
	loop.Body, _ = b.nested(nil, work{steps: step.Then.First}, func() {
		atHead()
		b.tape.AssumeNonZero(step.Cell)
	})
	if len(loop.Body) == 0 {
		b.runNodes(list(ir.When(loop.Origin, b.g.Cell(loop.Cell), &ir.Hang{Origin: loop.Origin})))
		return
	}
	var stays ir.Node = loop
	if b.closedForms && b.ctx.Err() == nil {
		stays = b.close(loop)
	}
	// A long loop's cells are tested inside it, a section at a time, and so its multiply needs checks of its own.
	if stays == nil || stays == loop && b.wideMultiply(step.Cell, step.From, ir.EffectsOf(loop).Has(ir.Faults)) {
		return
	}
	b.emit(stays)
	atHead()
	b.tape.Set(step.Cell, analysis.Exactly(0))
}

// close runs what a loop comes down to, if it comes down to anything. Otherwise it returns the node that stays.
func (b *builder) close(loop *ir.Loop) (stays ir.Node) {
	iteration, ok := ir.Try(b.g, func() (ir.Stores, bool) { return b.Summarize(loop.Body) })
	if !ok {
		b.remarks.declined("closed-forms", loop, notSummed)
		return loop
	}
	closed, ok := ir.Try(b.g, func() ([]ir.Node, bool) { return b.closeIterations(loop, iteration, b.limits.Peeled) })
	if ok {
		b.verifier.Inside("closed-forms", list(loop), closed)
		b.remarks.becameBy("closed-forms", loop.Span, ir.Closed, polynomial)
		if branch, ok := ir.Try(b.g, func() (*ir.If, bool) { return b.versioned(loop, iteration, closed) }); ok && !b.isSureToPass(branch) {
			return branch
		}
		b.runNodes(closed)
		return nil
	}
	if count, ok := b.constantCount(loop, iteration); ok && isShuffle(iteration) {
		b.remarks.becameBy("closed-forms", loop.Span, ir.Straight, "its trip count is known, and it only moves values")
		for range count {
			b.assign(iteration)
		}
		return nil
	}
	return loop
}

// isSureToPass reports a versioned loop whose trip count is known to be large.
func (b *builder) isSureToPass(branch *ir.If) bool {
	byCount, ok := lastOf(branch.Then).(*ir.If)
	if !ok || byCount.Span != branch.Span || len(byCount.Else) == 0 {
		return false
	}
	zero, known := b.decidedAfterPending(byCount.Tests[0].Value)
	return known && !zero
}

// constantCount is how many iterations a loop makes, if that is known and they are few enough to write out.
func (b *builder) constantCount(loop *ir.Loop, iteration ir.Stores) (count uint64, ok bool) {
	start, after := b.value(loop.Cell), iteration.Value(loop.Cell)
	if after == nil || !start.IsConst() {
		return 0, false
	}
	step, ok := ir.Store{Cell: loop.Cell, Value: after}.Addend()
	count = -step * start.Const & b.g.Mask
	return count, ok && b.isUnit(step) && count <= uint64(b.limits.Unrolled/len(iteration))
}

// isShuffle reports whether nearly all that an iteration does is move values between cells,
// so that any number of iterations is no more code than one.
func isShuffle(iteration ir.Stores) bool {
	const slack = 2
	size := 0
	for _, store := range iteration {
		size += store.Value.Size
	}
	return size <= len(iteration)+slack && recurrentFlag(iteration) == nil && !iteration.HasProduct()
}

// runNodes runs nodes that hold no loops.
func (b *builder) runNodes(nodes []ir.Node) {
	for _, n := range nodes {
		switch n := n.(type) {
		case *ir.Block:
			b.assign(n.Stores)
		case *ir.If:
			then, otherwise := n.Then, n.Else
			if n.Tests[0].Zero {
				then, otherwise = otherwise, then
			}
			b.choose(n.Origin, n.Tests[0].Value, nil, work{nodes: then}, work{nodes: otherwise})
		default:
			b.emit(n)
		}
	}
}
