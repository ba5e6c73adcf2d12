package opt

// closedForms replaces a counted loop by what all its iterations add up to:
//
//	loop p[0] { p[0] -= 1, p[1] += p[2] }   =>   p[0] = 0, p[1] += p[0]*p[2]
//
// Loops close inside out, so the result is in turn the body of the next loop.
// The first iterations often differ from the rest, because they find leftovers in
// their temporaries. Those are peeled off until the body is steady. See counters.go
// for a count that takes several cells.

import "bfx/internal/core/ir"

const (
	polynomial = "its iterations add up to a polynomial"
	notSummed  = "its body is too large or branches too much to be one assignment"
)

func (o *optimizer) closedForms(nodes []ir.Node) []ir.Node {
	return o.rewrite(nodes, on(func(loop *ir.Loop) ([]ir.Node, bool) {
		// A Check at the top of a balanced body can only fail on the first iteration.
		body, checks := loop.Body, []ir.Node(nil)
		if len(body) > 0 {
			if _, ok := body[0].(*ir.Check); ok {
				body, checks = body[1:], body[:1]
			}
		}
		iteration, ok := o.Summarize(body)
		if !ok {
			if !ir.EffectsOf(loop).Has(ir.Moves) {
				o.remarks.declined("closed-forms", loop, notSummed)
			}
			return nil, false
		}
		closed, ok := o.closeIterations(loop, iteration, o.limits.Peeled)
		if !ok {
			return nil, false
		}
		o.remarks.became(loop.Span, ir.Closed, polynomial)
		if branch, ok := o.versioned(ir.WithChildren(loop, body, nil).(*ir.Loop), iteration, closed); ok {
			closed = list(branch)
		}
		if checks != nil {
			closed = list(ir.When(loop.Origin, o.g.Cell(loop.Cell), o.sequence(checks, closed)...))
		}
		return closed, true
	}))
}

func (o *optimizer) closeIterations(loop *ir.Loop, iteration ir.Stores, peels int) ([]ir.Node, bool) {
	g, counter := o.g, o.g.Cell(loop.Cell)
	running := g.NonZero(counter).AsAtom()
	iteration = iteration.Map(func(s ir.Store) *ir.Expr { return g.Replace(s.Value, running, g.Const(1)) })
	if g.After(iteration, counter).Is(0) {
		return o.UnlessZero(loop.Origin, counter, iteration), true
	}
	obstacle := "its own cell does not change by a constant"
	if step, ok := g.Step(iteration, counter); ok {
		obstacle = "a cell that it changes is no polynomial in the trip count"
		iterations, endless := o.tripCountToZero(loop.Origin, counter, step)
		if iterations == nil {
			return list(ir.When(loop.Origin, counter, endless...)), true
		}
		all, _, ok := o.TryPower(iteration, iterations)
		if !ok {
			all, ok = ir.Try(g, func() (ir.Stores, bool) { return o.PowerByPairs(iteration, iterations) })
		}
		if ok {
			all = all.Set(ir.Store{Cell: loop.Cell, Value: g.Const(0), Span: loop.Span})
			if endless != nil { // that is a branch anyway, and no loop around can be summed up
				return list(ir.When(loop.Origin, counter, append(endless, g.Block(loop.Origin, all)...)...)), true
			}
			return o.UnlessZero(loop.Origin, counter, all), true
		}
	}
	o.remarks.declined("closed-forms", loop, obstacle)
	later, changed := o.steady(iteration)
	rest, ok := ir.Try(g, func() ([]ir.Node, bool) { return o.closeDigits(loop, iteration, later) })
	if !ok && peels > 0 && changed {
		rest, ok = o.closeIterations(loop, later, peels-1)
	}
	if !ok {
		return nil, false
	}
	return list(ir.When(loop.Origin, counter, o.sequence(o.g.Block(loop.Origin, iteration), rest)...)), true
}

// steady simplifies an iteration, given that one has just run.
func (o *optimizer) steady(iteration ir.Stores) (later ir.Stores, changed bool) {
	g := o.g
	var equal ir.Stores // what cells are known to equal after an iteration
	for _, store := range iteration {
		if value := o.valueAfterIteration(iteration, store); value != nil {
			store.Value = value
			equal = equal.Set(store)
		}
	}
	later = iteration.Map(func(s ir.Store) *ir.Expr {
		value := g.After(equal, s.Value)
		if g.After(iteration, s.Value) == s.Value {
			value = nil // a second iteration would store the same again
		}
		changed = changed || value != s.Value
		return value
	})
	return later, changed
}

// valueAfterIteration expresses what store wrote in terms of the tape after the
// iteration: it never varies, or it lags behind a cell that the iteration updates.
func (o *optimizer) valueAfterIteration(iteration ir.Stores, store ir.Store) *ir.Expr {
	if !iteration.Changes(store.Value) {
		return store.Value
	}
	if store.Value.Reads(store.Cell) {
		return nil
	}
	for _, leader := range iteration {
		if !leader.Value.Reads(leader.Cell) || !store.Value.Reads(leader.Cell) {
			continue
		}
		if lag := o.g.Sub(store.Value, leader.Value); lag.IsConst() {
			return o.g.Add(o.g.Cell(leader.Cell), lag)
		}
	}
	return nil
}
