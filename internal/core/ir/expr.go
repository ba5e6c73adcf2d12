package ir

import (
	"math/bits"
	"slices"
)

// Expr is a sum of products modulo 2^bits: Const + Coef*Factors + ...
//
// An Algebra makes each Expr once and in one normal form, so equal
// expressions are the same pointer.
type Expr struct {
	Const uint64
	Terms []Term
	Cells []int // every cell that it reads, sorted
	Size  int   // about how many operations it takes

	hash uint64
}

// Term is one product of a sum.
type Term struct {
	Coef    uint64
	Factors []*Atom // sorted, never empty
}

// AtomKind is an operation that sums and products cannot express.
type AtomKind uint8

// The atoms. All are unsigned.
const (
	CellAtom    AtomKind = iota // the value of Cell
	NonZeroAtom                 // 1 if X is not 0, else 0; multiplied in, it selects
	DivAtom                     // X / Y, and 0 if Y is 0
	ModAtom                     // X % Y, and X if Y is 0
	MinAtom                     // the smaller of X and Y
	LookupAtom                  // Table.Values[X], with X always in range
)

// Atom is a factor of a Term.
type Atom struct {
	Kind  AtomKind
	Cell  int
	X, Y  *Expr
	Table *Table

	id    int
	cells []int
	size  int
	expr  *Expr // the atom alone
}

// Table holds the values of a LookupAtom.
type Table struct{ Values []uint64 }

// Expr is the expression that is just this atom.
func (a *Atom) Expr() *Expr { return a.expr }

// IsConst reports whether e is just Const.
func (e *Expr) IsConst() bool { return len(e.Terms) == 0 }

// Is reports whether e is the given constant.
func (e *Expr) Is(value uint64) bool { return e.IsConst() && e.Const == value }

// IsPowerOfTwo reports whether e is such a constant.
func (e *Expr) IsPowerOfTwo() bool { return e.IsConst() && bits.OnesCount64(e.Const) == 1 }

// Reads reports whether e depends on cell.
func (e *Expr) Reads(cell int) bool { return slices.Contains(e.Cells, cell) }

// Linear returns the atom and its coefficient if e is Const + coef*atom.
func (e *Expr) Linear() (atom *Atom, coef uint64, ok bool) {
	if len(e.Terms) != 1 || len(e.Terms[0].Factors) != 1 {
		return nil, 0, false
	}
	return e.Terms[0].Factors[0], e.Terms[0].Coef, true
}

// AsAtom returns the atom that e consists of, or nil.
func (e *Expr) AsAtom() *Atom {
	if atom, _, ok := e.Linear(); ok && atom.expr == e {
		return atom
	}
	return nil
}

// AsCell returns the cell if e is exactly its value.
func (e *Expr) AsCell() (cell int, ok bool) {
	cell, ok = e.AsCellPlusConst()
	return cell, ok && e.Const == 0
}

// AsCellPlusConst returns the cell if e is its value plus Const.
func (e *Expr) AsCellPlusConst() (cell int, ok bool) {
	atom, coef, ok := e.Linear()
	if !ok || coef != 1 || atom.Kind != CellAtom {
		return 0, false
	}
	return atom.Cell, true
}

// Find returns an atom of e that satisfies match, innermost first, or nil.
func (e *Expr) Find(match func(*Atom) bool) *Atom {
	if e == nil {
		return nil
	}
	for _, term := range e.Terms {
		for _, atom := range term.Factors {
			for _, operand := range [...]*Expr{atom.X, atom.Y} {
				if found := operand.Find(match); found != nil {
					return found
				}
			}
			if match(atom) {
				return atom
			}
		}
	}
	return nil
}

// Eval computes e where cell k holds tape[pointer+k].
func (e *Expr) Eval(tape []uint64, pointer int, mask uint64) uint64 {
	sum := e.Const
	for i := range e.Terms {
		product := e.Terms[i].Coef
		for _, atom := range e.Terms[i].Factors {
			if atom.Kind == CellAtom {
				product *= tape[pointer+atom.Cell]
				continue
			}
			var y uint64
			if atom.Y != nil {
				y = atom.Y.Eval(tape, pointer, mask)
			}
			product *= atom.apply(atom.X.Eval(tape, pointer, mask), y)
		}
		sum += product
	}
	return sum & mask
}

// apply is the meaning of every atom but a cell.
func (a *Atom) apply(x, y uint64) uint64 {
	switch a.Kind {
	case NonZeroAtom:
		return min(x, 1)
	case DivAtom:
		if y == 0 {
			return 0
		}
		return x / y
	case ModAtom:
		if y == 0 {
			return x
		}
		return x % y
	case MinAtom:
		return min(x, y)
	default:
		return a.Table.Values[x]
	}
}

// MultiplyingFlag finds a flag that is a factor of something other than a constant.
func (e *Expr) MultiplyingFlag() *Atom {
	for _, term := range e.Terms {
		for _, atom := range term.Factors {
			if atom.Kind == NonZeroAtom && len(term.Factors) > 1 {
				return atom
			}
		}
	}
	return nil
}
