package ir

// A dispatch is no node of its own, but Ifs that compare one cell with one
// constant after another. Whoever runs the IR may pick the case through a table.

import "slices"

// Case is an If that compares a cell with a constant.
type Case struct {
	If    *If
	Value uint64
}

// Cases is the Ifs of a dispatch on Cell. Their values move steadily up, or down, from the first.
type Cases struct {
	Cell int
	// Step is 1 if the values go up, and otherwise -1.
	Step uint64
	List []Case
	mask uint64
}

// Index is how many steps a case's value is from the first.
func (c Cases) Index(i int) uint64 { return (c.List[i].Value - c.List[0].Value) * c.Step & c.mask }

// Compares returns the cell that an If compares with a constant, and whether Then is for equal.
func (n *If) Compares() (cell int, equal, ok bool) {
	test, ok := n.OnlyTest()
	if !ok {
		return 0, false, false
	}
	cell, ok = test.Value.AsCellPlusConst()
	return cell, test.Zero, ok
}

// add takes n as the next case, if it is one and leaves the table small for its number of cases.
func (c *Cases) add(node Node, equal bool) bool {
	const sparsest, slack = 4, 64
	n, ok := node.(*If)
	if !ok {
		return false
	}
	cell, isEqual, ok := n.Compares()
	if !ok || isEqual != equal || equal && len(n.Else) > 0 || len(c.List) > 0 && cell != c.Cell {
		return false
	}
	more := Cases{cell, c.Step, append(c.List, Case{n, -n.Tests[0].Value.Const & c.mask}), c.mask}
	last := len(c.List)
	if last == 1 {
		if more.Step = 1; more.Index(1) > c.mask/2 {
			more.Step = c.mask
		}
	}
	if last > 0 && (more.Index(last) <= more.Index(last-1) || more.Index(last) > uint64(sparsest*last+slack)) {
		return false
	}
	*c = more
	return true
}

// Chain returns the cases that nodes begin with, each of the form `if cell == value { case }`.
func (g *Algebra) Chain(nodes []Node) (c Cases, ok bool) {
	if len(nodes) < g.Limits.FewestCases {
		return c, false
	}
	for c.mask = g.Mask; len(c.List) < len(nodes) && c.add(nodes[len(c.List)], true); {
	}
	return c, len(c.List) >= g.Limits.FewestCases
}

// Nest returns the cases from n inwards, each of the form `if cell != value { the next; ... } else { case }`.
func (g *Algebra) Nest(n *If) (c Cases, ok bool) {
	if len(n.Then) == 0 {
		return c, false
	}
	if _, nested := n.Then[0].(*If); !nested {
		return c, false
	}
	c.mask = g.Mask
	for inner := []Node{n}; len(inner) > 0 && c.add(inner[0], false); {
		inner = c.List[len(c.List)-1].If.Then
	}
	return c, len(c.List) >= g.Limits.FewestCases
}

// Uses reports whether nodes may read or write a cell, or move away from it.
func Uses(nodes []Node, cell int) bool {
	return slices.ContainsFunc(nodes, func(n Node) bool {
		effects := effectsOfNode(n)
		if effects.Has(Moves | Inspects) {
			return true
		} else if effects.Cells.With(cell) != effects.Cells {
			return false
		}
		switch n := n.(type) {
		case *Block:
			return n.Stores.Value(cell) != nil || n.Stores.Reads(cell)
		case *If:
			return slices.ContainsFunc(n.Tests, func(t Test) bool { return t.Value.Reads(cell) }) || Uses(n.Then, cell) || Uses(n.Else, cell)
		case *Guard:
			return Uses(n.Fast, cell) || Uses(n.Slow, cell)
		case *Loop:
			return n.Cell == cell || Uses(n.Body, cell)
		case *Check:
			return false
		default:
			return true
		}
	})
}
