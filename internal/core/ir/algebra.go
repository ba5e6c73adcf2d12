package ir

import (
	"cmp"
	"math/bits"
	"slices"

	"bfx/internal/core/config"
)

// Algebra builds the expressions of one compilation.
type Algebra struct {
	Mask   uint64
	Limits *config.Limits

	exprs []*Expr // a hash table, probed in order
	count int
	// terms is a stack of the sums being built, so that one that exists already costs no memory.
	terms    []Term
	exprRoom []Expr
	termRoom []Term
	atomRoom []*Atom
	atoms    map[atomKey]*Atom
	cells    [1024]*Expr // a cache in front of atoms
	small    [256]*Expr  // constants, which are asked for most
	attempts int         // how many are under way
}

type atomKey struct {
	kind  AtomKind
	cell  int
	x, y  *Expr
	table *Table
}

// NewAlgebra returns the algebra of cells whose largest value is mask.
func NewAlgebra(mask uint64, limits config.Limits) *Algebra {
	return &Algebra{
		Mask:   mask,
		exprs:  make([]*Expr, 256),
		atoms:  map[atomKey]*Atom{},
		Limits: &limits,
	}
}

// Signed reads value as two's complement.
func (g *Algebra) Signed(value uint64) int64 {
	unused := bits.LeadingZeros64(g.Mask)
	return int64(value<<unused) >> unused
}

// Inverse returns the x for which x*odd is 1.
func (g *Algebra) Inverse(odd uint64) uint64 {
	x := odd // right in 3 bits; each Newton step doubles that
	for range 5 {
		x *= 2 - odd*x
	}
	return x & g.Mask
}

// Const is the constant value.
func (g *Algebra) Const(value uint64) *Expr {
	value &= g.Mask
	if value >= uint64(len(g.small)) {
		return g.intern(value, nil)
	}
	if g.small[value] == nil {
		g.small[value] = g.intern(value, nil)
	}
	return g.small[value]
}

// Cell is the value of the cell at an offset from the pointer.
func (g *Algebra) Cell(cell int) *Expr {
	recent := &g.cells[cell&(len(g.cells)-1)]
	if *recent == nil || (*recent).Cells[0] != cell {
		*recent = g.atom(atomKey{kind: CellAtom, cell: cell})
	}
	return *recent
}

// AddConst is x + value.
func (g *Algebra) AddConst(x *Expr, value uint64) *Expr {
	switch {
	case value&g.Mask == 0:
		return x
	case len(x.Terms) == 0:
		return g.Const(x.Const + value)
	}
	return g.intern(x.Const+value, x.Terms)
}

// Add is x + y.
func (g *Algebra) Add(x, y *Expr) *Expr { return g.AddScaled(x, y, 1) }

// Sub is x - y.
func (g *Algebra) Sub(x, y *Expr) *Expr { return g.AddScaled(x, y, g.Mask) }

// Scale is x * factor.
func (g *Algebra) Scale(x *Expr, factor uint64) *Expr { return g.AddScaled(g.Const(0), x, factor) }

// Not is 1 - flag, for a flag that is 0 or 1.
func (g *Algebra) Not(flag *Expr) *Expr { return g.Sub(g.Const(1), flag) }

// AddScaled is x + y*factor.
func (g *Algebra) AddScaled(x, y *Expr, factor uint64) *Expr {
	switch factor &= g.Mask; {
	case len(y.Terms) == 0:
		return g.AddConst(x, y.Const*factor)
	case len(x.Terms) == 0 && factor == 1:
		return g.AddConst(y, x.Const)
	}
	base := len(g.terms)
	g.terms = append(g.terms, x.Terms...)
	g.push(y, factor)
	return g.pop(base, x.Const+y.Const*factor)
}

// push adds the terms of e*factor to the sum being built.
func (g *Algebra) push(e *Expr, factor uint64) {
	if factor == 0 {
		return
	}
	for _, term := range e.Terms {
		g.terms = append(g.terms, Term{term.Coef * factor, term.Factors})
	}
}

// pop ends the sum whose terms start at base.
func (g *Algebra) pop(base int, constant uint64) *Expr {
	terms := g.terms[base:]
	g.terms = g.terms[:base]
	return g.Sum(constant, terms)
}

// Mul is x * y.
func (g *Algebra) Mul(x, y *Expr) *Expr {
	switch {
	case x.IsConst():
		return g.Scale(y, x.Const)
	case y.IsConst():
		return g.Scale(x, y.Const)
	}
	g.within(len(x.Terms)*len(y.Terms), g.Limits.ExprSize)
	base := len(g.terms)
	g.push(x, y.Const)
	g.push(y, x.Const)
	for _, s := range x.Terms {
		for _, t := range y.Terms {
			g.terms = append(g.terms, Term{s.Coef * t.Coef, g.multiplyFactors(s.Factors, t.Factors)})
		}
	}
	return g.pop(base, x.Const*y.Const)
}

// multiplyFactors knows that nz(x)*nz(x) is nz(x), and nz(x)*x is x.
func (g *Algebra) multiplyFactors(x, y []*Atom) []*Atom {
	var few [8]*Atom
	all := append(append(few[:0], x...), y...)
	slices.SortFunc(all, compareAtoms)
	factors := take(&g.atomRoom, len(all))[:0]
	for i, atom := range all {
		if atom.Kind == NonZeroAtom && (i > 0 && all[i-1] == atom || slices.Contains(all, atom.X.AsAtom())) {
			continue
		}
		factors = append(factors, atom)
	}
	return factors
}

func compareAtoms(a, b *Atom) int {
	switch {
	case a.Kind != b.Kind:
		return int(a.Kind) - int(b.Kind)
	case a.Cell != b.Cell:
		return cmp.Compare(a.Cell, b.Cell)
	}
	return a.id - b.id
}

func compareProducts(s, t Term) int { return slices.CompareFunc(s.Factors, t.Factors, compareAtoms) }

// Sum is constant plus terms, in any order. It reorders the slice.
func (g *Algebra) Sum(constant uint64, terms []Term) *Expr {
	if len(terms) > 1 {
		slices.SortFunc(terms, compareProducts)
	}
	merged := terms[:0]
	for i := 0; i < len(terms); {
		term := terms[i]
		for i++; i < len(terms) && slices.Equal(term.Factors, terms[i].Factors); i++ {
			term.Coef += terms[i].Coef
		}
		if term.Coef &= g.Mask; term.Coef != 0 {
			merged = append(merged, term)
		}
	}
	return g.intern(constant, merged)
}

func (g *Algebra) intern(constant uint64, terms []Term) *Expr {
	const mixer = 0x9e3779b97f4a7c15
	constant &= g.Mask
	hash, size := constant*mixer, 0
	for _, term := range terms {
		hash = (bits.RotateLeft64(hash, 23) ^ term.Coef) * mixer
		for _, atom := range term.Factors {
			hash = (bits.RotateLeft64(hash, 23) ^ uint64(atom.id)) * mixer
			size += atom.size
		}
	}
	g.within(size, g.Limits.ExprSize)
	slot := g.slotOf(hash)
	for ; g.exprs[slot] != nil; slot = (slot + 1) & (len(g.exprs) - 1) {
		if e := g.exprs[slot]; e.hash == hash && e.Const == constant && slices.EqualFunc(e.Terms, terms, equalTerms) {
			return e
		}
	}
	e := &take(&g.exprRoom, 1)[0]
	*e = Expr{Const: constant, Terms: take(&g.termRoom, len(terms)), Size: size, hash: hash}
	copy(e.Terms, terms)
	for _, term := range terms {
		for _, atom := range term.Factors {
			e.Cells = unionCells(e.Cells, atom.cells)
		}
	}
	if g.exprs[slot], g.count = e, g.count+1; 2*g.count > len(g.exprs) {
		g.rehash()
	}
	return e
}

func (g *Algebra) slotOf(hash uint64) int { return int(hash>>32) & (len(g.exprs) - 1) }

func (g *Algebra) rehash() {
	old := g.exprs
	g.exprs = make([]*Expr, 4*len(old))
	for _, e := range old {
		if e == nil {
			continue
		}
		slot := g.slotOf(e.hash)
		for g.exprs[slot] != nil {
			slot = (slot + 1) & (len(g.exprs) - 1)
		}
		g.exprs[slot] = e
	}
}

// take hands out n elements, and allocates many at a time.
func take[T Expr | Term | *Atom](room *[]T, n int) []T {
	const batch = 128
	if len(*room) < n {
		*room = make([]T, max(n, batch))
	}
	taken := (*room)[:n:n]
	*room = (*room)[n:]
	return taken
}

func equalTerms(s, t Term) bool { return s.Coef == t.Coef && slices.Equal(s.Factors, t.Factors) }

func unionCells(a, b []int) []int {
	if len(a) == 0 {
		return b
	}
	if !slices.ContainsFunc(b, func(cell int) bool { return !slices.Contains(a, cell) }) {
		return a
	}
	all := slices.Concat(a, b)
	slices.Sort(all)
	return slices.Compact(all)
}
