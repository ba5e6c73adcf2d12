package opt

// values walks the program in order, carrying what is known about the cells:
//
//	p[0] = 65; write p[0]; p[0] = 0; loop p[0] { ... }   =>   print "A"; p[0] = 0
//
// It folds known cells into expressions, drops stores that change nothing and
// branches that are never taken, and turns a loop into an If when one iteration
// leaves its cell zero. The tape starts zero and a loop ends on a zero; a loop
// that moves the pointer makes everything else unknown.

import (
	"slices"

	"bfx/frontend/internal/analysis"
	"bfx/frontend/internal/verify"
	"bfx/internal/core/ir"
)

func (o *optimizer) values(nodes []ir.Node) []ir.Node {
	k := o.knownAtStart()
	return propagator{optimizer: o}.list(nodes, &k)
}

type propagator struct {
	*optimizer
	// thread also draws code into the arms of moving Ifs; see threadbranches.go.
	thread bool
}

func (p propagator) list(nodes []ir.Node, k *analysis.Knowledge) []ir.Node {
	out, trace := ir.NewSequence(p.g, len(nodes)), p.verifier.Trace(nodes)
	p.into(&out, nodes, k, trace)
	folded := out.Nodes()
	if trace != nil {
		trace.End(folded, verify.Knowing(*k))
	}
	if !ir.Same(folded, nodes) {
		return folded
	}
	return nodes
}

func (p propagator) into(out *ir.Sequence, nodes []ir.Node, k *analysis.Knowledge, trace *verify.Trace) {
	for i := 0; i < len(nodes); i++ {
		if trace != nil {
			trace.ReachIn(i, out, verify.Knowing(*k))
		}
		switch n := nodes[i].(type) {
		case *ir.Block:
			out.Append(p.block(n, k))
		case *ir.Write:
			if v := k.Get(n.Cell); v.IsConst() {
				out.Append(&ir.Print{Origin: n.Origin, Text: []byte{byte(v.Lo)}})
			} else {
				out.Append(n)
			}
		case *ir.If:
			branch, used := p.threadedBranch(nodes[i:], k)
			if i += used - 1; p.branch(out, branch, k, nodes[i+1:]...) {
				i++
			}
		case *ir.Guard:
			// The arms agree, so what the better-understood one shows holds for both.
			slow := n.Slow
			if _, isOpaque := lastOf(slow).(*ir.Fallback); !isOpaque {
				slow = p.list(slow, new(*k))
			}
			out.Append(ir.WithChildren(n, p.list(n.Fast, k), slow))
		case *ir.Loop:
			p.loop(out, n, k)
		default:
			p.StepOver(nodes[i:i+1], k)
			out.Append(n)
		}
	}
}

func (p propagator) block(b *ir.Block, k *analysis.Knowledge) *ir.Block {
	changed := false
	stores := b.Stores.Map(func(s ir.Store) *ir.Expr {
		value := p.Fold(s.Value, k)
		if value.IsConst() && k.Get(s.Cell) == analysis.Exactly(value.Const) {
			value = nil
		}
		changed = changed || value != s.Value
		return value
	})
	k.Run(stores)
	if !changed {
		return b
	}
	return &ir.Block{Origin: b.Origin, Stores: stores}
}

// branch reports whether it has taken in the first of the nodes that follow n.
func (p propagator) branch(out *ir.Sequence, n *ir.If, k *analysis.Knowledge, following ...ir.Node) (joined bool) {
	open := ir.If{Origin: n.Origin, Bounds: n.Bounds, Speculative: n.Speculative}
	for _, test := range n.Tests {
		switch holds, known := k.Decides(test); {
		case !known:
			open.Tests = append(open.Tests, ir.Test{Value: p.Fold(test.Value, k), Zero: test.Zero})
		case !holds:
			p.into(out, n.Else, k, nil)
			return false
		}
	}
	if open.Tests == nil && open.Bounds.Edges == 0 {
		p.into(out, n.Then, k, nil)
		return false
	}
	taken := *k
	for _, test := range open.Tests {
		taken.Assume(test, true)
	}
	if test, ok := open.OnlyTest(); ok {
		k.Assume(test, false)
	}
	open.Then, open.Else = p.list(n.Then, &taken), p.list(n.Else, k)
	if then, otherwise, ok := elseHalf(following, &taken, k); ok && !n.Speculative {
		open.Then, open.Else, joined = p.sequence(open.Then, p.list(then, &taken)), p.sequence(open.Else, p.list(otherwise, k)), true
	}
	if k.Join(&taken); len(open.Then) == 0 && len(open.Tests) == 1 && open.Bounds.Edges == 0 && !n.Speculative {
		open.Then, open.Else, open.Tests[0].Zero = open.Else, nil, !open.Tests[0].Zero
	}
	switch {
	case len(open.Then)+len(open.Else) == 0:
	case slices.Equal(open.Tests, n.Tests):
		out.Append(ir.WithChildren(n, open.Then, open.Else)) // what is known of n stays known
	default:
		out.Append(new(open))
	}
	return joined
}

// elseHalf matches an If that goes one way after a and the other after b, as the second
// half of an if/else does. It returns the arm that follows each.
func elseHalf(nodes []ir.Node, a, b *analysis.Knowledge) (afterA, afterB []ir.Node, ok bool) {
	if len(nodes) == 0 {
		return nil, nil, false
	}
	n, ok := nodes[0].(*ir.If)
	if !ok {
		return nil, nil, false
	}
	test, ok := n.OnlyTest()
	if !ok {
		return nil, nil, false
	}
	holdsA, knownA := a.Decides(test)
	holdsB, knownB := b.Decides(test)
	if afterA, afterB = n.Then, n.Else; holdsB {
		afterA, afterB = afterB, afterA
	}
	return afterA, afterB, knownA && knownB && holdsA != holdsB
}

func (p propagator) loop(out *ir.Sequence, loop *ir.Loop, k *analysis.Knowledge) {
	entry := k.Get(loop.Cell)
	switch {
	case entry.IsZero():
		return
	case p.ctx.Err() != nil:
		p.StepOver(list(loop), k)
		out.Append(loop)
		return
	}
	if p.runsOnce(loop, k) {
		p.branch(out, ir.When(loop.Origin, p.g.Cell(loop.Cell), loop.Body...), k)
		k.Set(loop.Cell, analysis.Exactly(0))
		return
	}

	inside := p.LoopHead(loop, k)
	body := p.list(loop.Body, &inside)
	if inside.Get(loop.Cell).NonZero() && !ir.EffectsOf(body...).Has(ir.Moves|ir.DoesIO|ir.Faults) {
		// No iteration ends on a zero, and none can be observed.
		p.branch(out, ir.When(loop.Origin, p.g.Cell(loop.Cell), &ir.Hang{Origin: loop.Origin}), k)
		return
	}
	k.Unreachable = k.Unreachable || entry.NonZero()
	k.Join(&inside)
	k.Set(loop.Cell, analysis.Exactly(0))
	out.Append(ir.WithChildren(loop, body, nil))
}

// runsOnce reports whether a first iteration of loop certainly ends on a zero.
func (o *optimizer) runsOnce(loop *ir.Loop, before *analysis.Knowledge) bool {
	k := *before
	k.AssumeNonZero(loop.Cell)
	o.StepOver(loop.Body, &k)
	return k.Get(loop.Cell).IsZero()
}
