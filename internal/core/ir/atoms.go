package ir

// The constructors of atoms, and substitution, which rebuilds them. Each
// constructor folds what it can, so a substituted constant spreads by itself.

import "slices"

// divideSize makes a division count as several operations, unless it is a shift or a mask.
const divideSize = 4

func (g *Algebra) atom(key atomKey) *Expr {
	if known := g.atoms[key]; known != nil {
		g.within(known.size, g.Limits.ExprSize)
		return known.expr
	}
	atom := &Atom{Kind: key.kind, Cell: key.cell, X: key.x, Y: key.y, Table: key.table, id: len(g.atoms), size: 1}
	for _, operand := range [...]*Expr{key.x, key.y} {
		if operand != nil {
			atom.size += operand.Size
			atom.cells = unionCells(atom.cells, operand.Cells)
		}
	}
	switch {
	case key.kind == CellAtom:
		atom.cells = []int{key.cell}
	case key.x.IsConst() && (key.y == nil || key.y.IsConst()):
		var y uint64
		if key.y != nil {
			y = key.y.Const
		}
		return g.Const(atom.apply(key.x.Const, y))
	case (key.kind == DivAtom || key.kind == ModAtom) && !key.y.IsPowerOfTwo():
		atom.size += divideSize
	}
	atom.expr = g.intern(0, []Term{{1, []*Atom{atom}}})
	g.atoms[key] = atom
	return atom.expr
}

// NonZero is 1 where x is not 0, and 0 where it is.
func (g *Algebra) NonZero(x *Expr) *Expr {
	if len(x.Terms) > 0 && g.Signed(x.Terms[0].Coef) < 0 {
		x = g.Scale(x, g.Mask) // x and -x share one atom
	}
	if flag := x.Find(func(a *Atom) bool { return a.Kind == NonZeroAtom }); flag != nil && onlyFlags(x) {
		// x takes few values, so test each: the result is again a sum of flags.
		set, unset := g.Replace(x, flag, g.Const(1)), g.Replace(x, flag, g.Const(0))
		return g.Select(flag.expr, g.NonZero(set), g.NonZero(unset))
	}
	return g.atom(atomKey{kind: NonZeroAtom, x: x})
}

// onlyFlags reports whether x is made of a few NonZero atoms, none inside another.
func onlyFlags(x *Expr) bool {
	const maxFlags = 3
	var flags []*Atom
	for _, term := range x.Terms {
		for _, atom := range term.Factors {
			if atom.Kind != NonZeroAtom || atom.X.Find(func(a *Atom) bool { return a.Kind == NonZeroAtom }) != nil {
				return false
			}
			if !slices.Contains(flags, atom) {
				flags = append(flags, atom)
			}
		}
	}
	return len(flags) <= maxFlags
}

// Select is then where flag is 1, and otherwise where it is 0.
func (g *Algebra) Select(flag, then, otherwise *Expr) *Expr {
	return g.Add(otherwise, g.Mul(flag, g.Sub(then, otherwise)))
}

// Div is x / y, and 0 where y is 0.
func (g *Algebra) Div(x, y *Expr) *Expr {
	switch {
	case y.Is(1):
		return x
	case x.Is(0) || y.Is(0):
		return g.Const(0)
	}
	return g.atom(atomKey{kind: DivAtom, x: x, y: y})
}

// Mod is x % y, and x where y is 0.
func (g *Algebra) Mod(x, y *Expr) *Expr {
	switch {
	case y.Is(0):
		return x
	case x.Is(0) || y.Is(1):
		return g.Const(0)
	}
	return g.atom(atomKey{kind: ModAtom, x: x, y: y})
}

// Min is the smaller of x and y.
func (g *Algebra) Min(x, y *Expr) *Expr {
	switch {
	case x == y || x.Is(0) || y.Is(g.Mask):
		return x
	case y.Is(0) || x.Is(g.Mask):
		return y
	}
	return g.atom(atomKey{kind: MinAtom, x: x, y: y})
}

// Less is 1 where x is less than y, and otherwise 0.
func (g *Algebra) Less(x, y *Expr) *Expr { return g.NonZero(g.Sub(y, g.Min(x, y))) }

// Lookup is table.Values[index]. The index must never be out of range.
func (g *Algebra) Lookup(table *Table, index *Expr) *Expr {
	return g.atom(atomKey{kind: LookupAtom, x: index, table: table})
}

// Substitute replaces each cell of e for which value returns an expression.
func (g *Algebra) Substitute(e *Expr, value func(cell int) *Expr) *Expr {
	return g.Rewrite(e, func(a *Atom) *Expr {
		if a.Kind != CellAtom {
			return nil
		}
		return value(a.Cell)
	})
}

// Replace is e with value in the place of atom.
func (g *Algebra) Replace(e *Expr, atom *Atom, value *Expr) *Expr {
	if !e.Reads(atom.cells[0]) {
		return e
	}
	return g.Rewrite(e, func(a *Atom) *Expr {
		if a != atom {
			return nil
		}
		return value
	})
}

// ReplaceCell is e with value in the place of cell.
func (g *Algebra) ReplaceCell(e *Expr, cell int, value *Expr) *Expr {
	return g.Replace(e, g.Cell(cell).AsAtom(), value)
}

// Shift renames cell k to k+by.
func (g *Algebra) Shift(e *Expr, by int) *Expr {
	if by == 0 {
		return e
	}
	return g.Substitute(e, func(cell int) *Expr { return g.Cell(cell + by) })
}

// Rewrite replaces each atom of e for which replace returns an expression,
// and looks inside the others.
func (g *Algebra) Rewrite(e *Expr, replace func(*Atom) *Expr) *Expr {
	base, constant, changed := len(g.terms), e.Const, false
	for _, term := range e.Terms {
		var few [4]*Expr
		factors, same := few[:0], true
		for _, atom := range term.Factors {
			factor := g.rewriteAtom(atom, replace)
			factors, same = append(factors, factor), same && factor == atom.expr
		}
		if same {
			g.terms = append(g.terms, term)
			continue
		}
		product := factors[0]
		for _, factor := range factors[1:] {
			product = g.Mul(product, factor)
		}
		g.push(product, term.Coef)
		constant, changed = constant+term.Coef*product.Const, true
	}
	if !changed {
		g.terms = g.terms[:base]
		return e
	}
	return g.pop(base, constant)
}

func (g *Algebra) rewriteAtom(a *Atom, replace func(*Atom) *Expr) *Expr {
	if value := replace(a); value != nil {
		return value
	}
	if a.Kind == CellAtom {
		return a.expr
	}
	x, y := g.Rewrite(a.X, replace), a.Y
	if y != nil {
		y = g.Rewrite(y, replace)
	}
	if x == a.X && y == a.Y {
		return a.expr
	}
	switch a.Kind {
	case NonZeroAtom:
		return g.NonZero(x)
	case DivAtom:
		return g.Div(x, y)
	case ModAtom:
		return g.Mod(x, y)
	case MinAtom:
		return g.Min(x, y)
	default:
		return g.Lookup(a.Table, x)
	}
}

// Excess is how far x is above y, or 0. As a test, it asks that x be the greater.
func (g *Algebra) Excess(x, y *Expr) *Expr { return g.Sub(x, g.Min(x, y)) }

// AsExcess is the inverse of Excess.
func (g *Algebra) AsExcess(e *Expr) (x, y *Expr, ok bool) {
	for _, term := range e.Terms {
		least := term.Factors[0]
		if least.Kind != MinAtom || len(term.Factors) > 1 || term.Coef != g.Mask {
			continue
		}
		switch g.Add(e, least.Expr()) {
		case least.X:
			return least.X, least.Y, true
		case least.Y:
			return least.Y, least.X, true
		}
	}
	return nil, nil, false
}
