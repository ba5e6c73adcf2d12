package opt

// What most passes are made of.

import (
	"slices"

	"bfx/internal/core/ir"
)

// rule returns what replaces a node, if it applies.
type rule func(ir.Node) (replacement []ir.Node, ok bool)

// rewrite applies a rule throughout the tree, innermost first. Where the rule
// would pass a size limit, it does not apply.
func (o *optimizer) rewrite(nodes []ir.Node, apply rule) []ir.Node {
	var out *ir.Sequence // stays nil until something changes
	for i, old := range nodes {
		n := old
		if first, second := ir.Children(n); len(first)+len(second) > 0 {
			if o.ctx.Err() != nil {
				return nodes
			}
			n = ir.WithChildren(n, o.rewrite(first, apply), o.rewrite(second, apply))
		}
		replacement, ok := ir.Try(o.g, func() ([]ir.Node, bool) { return apply(n) })
		if out == nil && (ok || n != old) {
			sequence := ir.NewSequence(o.g, len(nodes))
			out = &sequence
			out.Append(nodes[:i]...)
		}
		if ok {
			out.Append(replacement...)
		} else if out != nil {
			out.Append(n)
		}
	}
	if out == nil {
		return nodes
	}
	return out.Nodes()
}

// on makes a rule of one for a single type of node.
func on[N ir.Node](apply func(N) ([]ir.Node, bool)) rule {
	return func(n ir.Node) ([]ir.Node, bool) {
		if typed, ok := n.(N); ok {
			return apply(typed)
		}
		return nil, false
	}
}

// rewriteLoops is rewrite for a rule whose loops all have one fate.
func (o *optimizer) rewriteLoops(nodes []ir.Node, fate ir.Fate, why string, apply func(*ir.Loop) ([]ir.Node, bool)) []ir.Node {
	return o.rewrite(nodes, on(func(loop *ir.Loop) ([]ir.Node, bool) {
		replacement, ok := apply(loop)
		if ok {
			o.remarks.became(loop.Span, fate, why)
		}
		return replacement, ok
	}))
}

// annotate applies a change throughout the tree, innermost first. Unlike rewrite, it leaves every node in its place.
func annotate(nodes []ir.Node, change func(ir.Node) ir.Node) []ir.Node {
	return mapNodes(nodes, func(n ir.Node) ir.Node {
		return change(mapChildren(n, func(inner []ir.Node) []ir.Node { return annotate(inner, change) }))
	})
}

// mapNodes copies the list only if a node changes.
func mapNodes(nodes []ir.Node, change func(ir.Node) ir.Node) []ir.Node {
	out, copied := nodes, false
	for i, n := range nodes {
		if changed := change(n); changed != n {
			if !copied {
				out, copied = slices.Clone(nodes), true
			}
			out[i] = changed
		}
	}
	return out
}

func mapChildren(n ir.Node, change func([]ir.Node) []ir.Node) ir.Node {
	first, second := ir.Children(n)
	if len(first)+len(second) == 0 {
		return n
	}
	return ir.WithChildren(n, change(first), change(second))
}

// edited is a changed copy of a node.
func edited[N any](n *N, edit func(*N)) *N {
	changed := *n
	edit(&changed)
	return &changed
}

// sequence joins lists of nodes, merging across the seams.
func (o *optimizer) sequence(lists ...[]ir.Node) []ir.Node {
	out := ir.NewSequence(o.g, len(lists))
	for _, nodes := range lists {
		out.Append(nodes...)
	}
	return out.Nodes()
}

func list(nodes ...ir.Node) []ir.Node { return nodes }

func (o *optimizer) assign(origin ir.Origin, cell int, value *ir.Expr) []ir.Node {
	return o.g.Block(origin, ir.Stores(nil).Set(ir.Store{Cell: cell, Value: value, Span: origin.Span}))
}

func abs(n int) int { return max(n, -n) }

func lastOf(nodes []ir.Node) ir.Node {
	if len(nodes) == 0 {
		return nil
	}
	return nodes[len(nodes)-1]
}
