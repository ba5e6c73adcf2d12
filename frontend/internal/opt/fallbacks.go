package opt

// fallbacks compiles what runs when a region's test fails. Until now that has been one
// node, which no pass spent time on. It gets what -O1 does, so a program whose
// tests all fail is about as fast as at that level. A small loop in it is guarded
// again, by its own range, and so keeps its closed form or its shortcut:
//
//	loop p[0] { check p[1]; ... }
//	=> guard p[0..1] { the loop, optimized } else { loop p[0] { check p[1]; ... } }

import (
	"bfx/frontend/internal/analysis"
	"bfx/frontend/internal/parse"
	"bfx/internal/core/ir"
)

func (o *optimizer) fallbacks(nodes []ir.Node) []ir.Node {
	return o.rewrite(nodes, on(func(n *ir.Fallback) ([]ir.Node, bool) {
		var code []ir.Node
		// Unlike any other rewrite, this one may not be left undone.
		if o.config.Disables("fallbacks") || !o.g.Attempt(func() { code = fallbackCompiler{o.partFrom(n.OnTape), n}.compile() }) {
			code = parse.Expand(o.program, n)
		}
		compiled := *n
		compiled.Code, compiled.IsCompiled = code, true
		// If it plainly stays put, the loop around it can keep its cells in registers, as at -O1.
		if effects := ir.EffectsOf(code...); !effects.Has(ir.Moves) && effects.Size <= o.limits.Promoting {
			compiled.Effects.Traits = effects.Traits | ir.Faults | n.Effects.Traits&ir.Moves
		}
		return list(&compiled), true
	}))
}

type fallbackCompiler struct {
	*optimizer
	*ir.Fallback
}

func (f fallbackCompiler) compile() []ir.Node {
	code := parse.ExpandTightly(f.program, f.Fallback, !f.config.Disables("multiplies"), f.bare.Has)
	code = f.apply("checks", f.checks, f.rewrite(code, on(f.simplify)))
	code = f.rewrite(code, on(f.bareMultiply))
	if ir.EffectsOf(code...).Has(ir.Repeats) {
		code = f.apply("values", f.values, code) // a loop that is dead or runs once is worth no guard
		if guarded := f.guardLoops(code, new(f.OnTape)); !ir.Same(guarded, code) {
			code = f.apply("values", f.values, guarded) // a closed form may have a known count
		}
	}
	return f.rewrite(code, on(f.guardedMultiply))
}

// simplify finds the scans, and the multiplies that only show once their bodies are merged.
func (f fallbackCompiler) simplify(loop *ir.Loop) ([]ir.Node, bool) {
	if ir.EffectsOf(loop).Has(ir.Moves) {
		scan, ok := f.scan(loop)
		return scan, ok && !f.config.Disables("scans")
	}
	stores, ok := f.multiply(loop)
	return stores, ok && !f.config.Disables("multiplies")
}

// bareMultiply drops the If around a multiply whose checks have all gone, unless -O1 has it.
func (f fallbackCompiler) bareMultiply(n *ir.If) ([]ir.Node, bool) {
	block, ok := lastOf(n.Then).(*ir.Block)
	return n.Then, ok && len(n.Then) == 1 && f.bare.Has(n.Span) && f.IsIdleAtZero(n.Tests[0].Value, block.Stores)
}

// guardedMultiply tests the range, and not the count, of one whose check only -O1 could prove. A count may be hard to predict.
func (f fallbackCompiler) guardedMultiply(n *ir.If) ([]ir.Node, bool) {
	if _, onCell := n.OnCell(); !onCell || len(n.Then) != 2 || len(n.Else) > 0 {
		return nil, false
	}
	check, isChecked := n.Then[0].(*ir.Check)
	unchecked, isBare := f.bareMultiply(ir.WithChildren(n, n.Then[1:], nil).(*ir.If))
	if !isChecked || !isBare {
		return nil, false
	}
	return list(&ir.Guard{Origin: n.Origin, Bounds: check.Bounds(), Fast: unchecked, Slow: list(n)}), true
}

// partFrom optimizes code that is not a whole program. All that it knows is that some cells are on the tape.
func (o *optimizer) partFrom(onTape ir.Range) *optimizer {
	part := *o
	part.onTapeAtStart, part.isPart, part.remarks = onTape, true, nil
	return &part
}

func (o *optimizer) apply(name string, pass func([]ir.Node) []ir.Node, nodes []ir.Node) []ir.Node {
	if o.config.Disables(name) {
		return nodes
	}
	made := pass(nodes)
	o.verifier.Inside(name, nodes, made)
	return made
}

func (f fallbackCompiler) guardLoops(nodes []ir.Node, onTape *ir.Range) []ir.Node {
	if !ir.EffectsOf(nodes...).Has(ir.Repeats) {
		*onTape = analysis.OnTapeAfter(nodes, *onTape)
		return nodes
	}
	out := make([]ir.Node, 0, len(nodes))
	for _, n := range nodes {
		if loop, ok := n.(*ir.Loop); ok && f.deservesGuard(loop, *onTape) {
			out = append(out, f.guardedLoop(loop, *onTape)...)
		} else {
			out = append(out, analysis.Follow(n, onTape, f.guardLoops))
		}
	}
	return out
}

func (f fallbackCompiler) deservesGuard(loop *ir.Loop, onTape ir.Range) bool {
	effects := ir.EffectsOf(loop)
	if effects.Has(ir.Moves) || effects.Size > f.limits.GuardedAgain {
		return false
	}
	// Unless a speculation was wrong, the fallback runs because its own range is not on the tape.
	needed := onTape.Union(effects.Cells)
	return !f.isWiderThanTape(needed) && (f.Effects.Has(ir.Moves) || needed.Union(f.Effects.Cells) != needed)
}

// guardedLoop leaves it to cheapenGuards to test the range only if the loop is entered.
func (o *optimizer) guardedLoop(loop *ir.Loop, onTape ir.Range) []ir.Node {
	fast := o.rewrite(list(loop), on(func(*ir.Check) ([]ir.Node, bool) { return nil, true }))
	cells := ir.EffectsOf(loop).Cells
	part := o.partFrom(onTape.Union(cells))
	fast = part.apply("values", part.values, fast)
	fast = part.apply("closed-forms", part.closedForms, fast)
	fast = part.apply("shortcuts", part.shortcuts, fast)
	bounds := analysis.Unproven(o.boundsOf(cells), onTape)
	if bounds.Edges == 0 || !ir.EffectsOf(loop).Has(ir.Faults) {
		return fast
	}
	return list(&ir.Guard{Origin: loop.Origin, Bounds: bounds, Fast: fast, Slow: list(loop)})
}
