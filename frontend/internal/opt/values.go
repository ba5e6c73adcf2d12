package opt

// values is constant and range propagation. It goes through the program in order, carrying what is known about the cells:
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
	return o.fromStart(propagator{optimizer: o}.list, nodes)
}

// fromStart runs a pass with the tape as it is before the nodes.
func (o *optimizer) fromStart(pass func([]ir.Node) []ir.Node, nodes []ir.Node) []ir.Node {
	o.aside(func() {
		o.tape.Fresh = !o.isPart
		nodes = pass(nodes)
	})
	return nodes
}

// aside runs work, and forgets what that has learned.
func (o *optimizer) aside(work func()) {
	used := o.tape.Room.Used
	o.tape.Try(work)
	o.tape.Room.Used = used
}

type propagator struct {
	*optimizer
	// thread also draws code into the arms of moving Ifs; see threadbranches.go.
	thread bool
}

func (p propagator) list(nodes []ir.Node) []ir.Node {
	out, trace := ir.NewSequence(p.g, len(nodes)), p.verifier.TraceValues(nodes, p.tape)
	p.into(&out, nodes, trace)
	folded := out.Nodes()
	if trace.End(folded); !ir.Same(folded, nodes) {
		return folded
	}
	return nodes
}

func (p propagator) into(out *ir.Sequence, nodes []ir.Node, trace *verify.Trace) {
	for i, used := 0, p.tape.Room.Used; i < len(nodes); i, p.tape.Room.Used = i+1, used {
		switch trace.ReachIn(i, out); n := nodes[i].(type) {
		case *ir.Block:
			out.Append(p.block(n))
		case *ir.Write:
			if v := p.tape.Get(n.Cell); v.IsConst() {
				out.Append(&ir.Print{Origin: n.Origin, Text: []byte{byte(v.Lo)}})
			} else {
				out.Append(n)
			}
		case *ir.If:
			branch, taken := p.threadedBranch(nodes[i:])
			if i += taken - 1; p.branch(out, branch, nodes[i+1:]...) {
				i++
			}
		case *ir.Guard:
			// The arms agree, so what the better-understood one shows holds for both.
			slow := n.Slow
			if _, isOpaque := lastOf(slow).(*ir.Fallback); !isOpaque {
				p.aside(func() { slow = p.list(slow) })
			}
			out.Append(ir.WithChildren(n, p.list(n.Fast), slow))
		case *ir.Loop:
			p.loop(out, n)
		case *ir.Scan: // a fallback has them already
			if p.tape.Get(n.Cell) != analysis.Exactly(n.Target) {
				p.StepOver(nodes[i:i+1], p.tape)
				out.Append(n)
			}
		default:
			p.StepOver(nodes[i:i+1], p.tape)
			out.Append(n)
		}
	}
}

func (p propagator) block(b *ir.Block) *ir.Block {
	changed := false
	stores := b.Stores.Map(func(s ir.Store) *ir.Expr {
		value := p.Fold(s.Value, p.tape)
		if value.IsConst() && p.tape.Get(s.Cell) == analysis.Exactly(value.Const) {
			value = nil
		}
		changed = changed || value != s.Value
		return value
	})
	p.tape.Run(stores)
	if !changed {
		return b
	}
	return &ir.Block{Origin: b.Origin, Stores: stores}
}

// arm is one of an If's, and what is known at its end.
type arm struct {
	nodes []ir.Node
	end   analysis.Outcome
	// goesOn is whether the test of the next If holds there, if that is known.
	goesOn, known bool
}

// branch reports whether it has taken in the first of the nodes that follow n.
func (p propagator) branch(out *ir.Sequence, n *ir.If, following ...ir.Node) (joined bool) {
	open := *n.Asking(n.Bounds, nil)
	for _, test := range n.Tests {
		switch holds, known := p.tape.Decides(test); {
		case !known:
			open.Tests = append(open.Tests, ir.Test{Value: p.Fold(test.Value, p.tape), Zero: test.Zero})
		case !holds:
			p.into(out, n.Else, nil)
			return false
		}
	}
	if open.Tests == nil && open.Bounds.Edges == 0 {
		p.into(out, n.Then, nil)
		return false
	}
	if loop, ok := n.ElseLoop(); ok && n.StaysShortcut && p.isBriefDivision(loop) {
		p.into(out, n.Else, nil)
		return false
	}
	next := leadingPlainIf(following)
	then, otherwise := p.arm(n.Then, open.Tests, true, next), arm{}
	_, isPlain := open.OnlyTest()
	if isPlain {
		otherwise = p.arm(n.Else, open.Tests, false, next)
	} else {
		otherwise = p.arm(n.Else, nil, false, next)
	}
	// The second half of an if/else goes one way after each arm.
	if joined = then.known && otherwise.known && then.goesOn != otherwise.goesOn && !n.Speculative; joined {
		p.extend(&then, next)
		p.extend(&otherwise, next)
	}
	p.tape.Join(then.end, otherwise.end)
	if open.Then, open.Else = then.nodes, otherwise.nodes; len(open.Then) == 0 && isPlain && !n.Speculative {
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

// leadingPlainIf returns the If that nodes begin with, if it has only one test.
func leadingPlainIf(nodes []ir.Node) *ir.If {
	if n, ok := lastOf(nodes[:min(1, len(nodes))]).(*ir.If); ok {
		if _, plain := n.OnlyTest(); plain {
			return n
		}
	}
	return nil
}

// arm folds nodes, given how tests have come out.
func (p propagator) arm(nodes []ir.Node, tests []ir.Test, hold bool, next *ir.If) (a arm) {
	a.end = p.tape.Branch(func() {
		for _, test := range tests {
			p.tape.Assume(test, hold)
		}
		if a.nodes = p.list(nodes); next != nil {
			a.goesOn, a.known = p.tape.Decides(next.Tests[0])
		}
	})
	return a
}

// extend adds to an arm the half of next that follows it.
func (p propagator) extend(a *arm, next *ir.If) {
	half := next.Else
	if a.goesOn {
		half = next.Then
	}
	a.end = p.tape.Branch(func() {
		p.tape.Resume(a.end)
		a.nodes = p.sequence(a.nodes, p.list(half))
	})
}

func (p propagator) loop(out *ir.Sequence, loop *ir.Loop) {
	entry := p.tape.Get(loop.Cell)
	switch {
	case entry.IsZero():
		p.remarks.became(loop.Span, ir.Dead, zeroAtEntry)
		return
	case p.ctx.Err() != nil:
		p.StepOver(list(loop), p.tape)
		out.Append(loop)
		return
	case p.runsOnce(loop):
		p.remarks.became(loop.Span, ir.Branch, endsOnZero)
		p.branch(out, ir.When(loop.Origin, p.g.Cell(loop.Cell), loop.Body...))
		p.tape.Set(loop.Cell, analysis.Exactly(0))
		return
	}
	var body []ir.Node
	endless := false
	entered := p.tape.Branch(func() {
		p.EnterLoop(loop, p.tape)
		body = p.list(loop.Body)
		endless = p.tape.Get(loop.Cell).NonZero()
	})
	if endless && !ir.EffectsOf(body...).Has(ir.Moves|ir.DoesIO|ir.Faults) {
		p.branch(out, ir.When(loop.Origin, p.g.Cell(loop.Cell), &ir.Hang{Origin: loop.Origin}))
		return
	}
	if entry.NonZero() {
		p.tape.Resume(entered)
	} else {
		p.tape.Join(entered, p.tape.Branch(func() {}))
	}
	p.tape.Set(loop.Cell, analysis.Exactly(0))
	out.Append(ir.WithChildren(loop, body, nil))
}

// runsOnce reports whether a first iteration of loop certainly ends on a zero.
func (o *optimizer) runsOnce(loop *ir.Loop) (once bool) {
	o.aside(func() {
		o.tape.AssumeNonZero(loop.Cell)
		o.StepOver(loop.Body, o.tape)
		once = o.tape.Get(loop.Cell).IsZero()
	})
	return once
}
