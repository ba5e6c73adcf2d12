package native

// Instruction selection: an expression becomes a graph of values, each about
// one instruction. Equal subexpressions are one pointer in the IR, so a map is
// all that it takes to compute them once.
//
// A value's bits above the cell's width are garbage. Sums and products do not
// care; the few operations that do ask for opWiden first.

import (
	"math/bits"
	"slices"

	"bfx/internal/core/ir"
)

type operation uint8

const (
	opConst      operation = iota // constant
	opLoad                        // the cell
	opAdd                         // a + b*constant, for a constant of 1, 2, 4 or 8
	opAddConst                    // a + constant
	opAddCell                     // a + the cell, from where it is
	opSub                         // a - b
	opNegate                      // -a
	opMul                         // a * b
	opMulConst                    // a * constant
	opSelect                      // b where a is not 0, else c
	opZeroMask                    // -1 where a is 0, else 0
	opMin                         // the smaller of a and b
	opWiden                       // a, with zeros above the cell's width
	opDiv                         // a / b, or 0
	opDivConst                    // a / constant, for a narrow cell and a constant above 2
	opShiftRight                  // a >> constant
	opAnd                         // a & b
	opLookup                      // table[a]
)

type value struct {
	op       operation
	a, b, c  *value
	constant uint64
	cell     int
	table    *ir.Table

	uses     int // that have yet to be generated
	register uint8
	where    location
	slot     int
}

// selector builds the values of one block.
type selector struct {
	g      *ir.Algebra
	values map[*ir.Expr]*value
	masks  map[*ir.Atom]*value
	wide   map[*ir.Expr]*value
	room   []value
}

func newSelector(g *ir.Algebra) *selector {
	return &selector{g: g, values: map[*ir.Expr]*value{}, masks: map[*ir.Atom]*value{}, wide: map[*ir.Expr]*value{}}
}

// reset starts the next block, in the memory of the last.
func (s *selector) reset() *selector {
	if len(s.room) > 0 {
		clear(s.values)
		clear(s.masks)
		clear(s.wide)
		s.room = s.room[:0]
	}
	return s
}

func (s *selector) keep(v value) *value {
	if len(s.room) == cap(s.room) {
		s.room = make([]value, 0, 2*cap(s.room)+1) // the values so far must stay where they are
	}
	s.room = append(s.room, v)
	return &s.room[len(s.room)-1]
}

// use counts a use of v, and on the first, v's uses of its operands.
func use(v *value) *value {
	if v == nil {
		return nil
	}
	if v.uses++; v.uses == 1 {
		use(v.a)
		use(v.b)
		use(v.c)
	}
	return v
}

func (s *selector) value(e *ir.Expr) *value {
	v := s.values[e]
	if v != nil {
		return v
	}
	switch flag := e.MultiplyingBit(); {
	case e.IsConst():
		return s.keep(value{op: opConst, constant: e.Const})
	case flag != nil:
		v = s.choice(e, flag)
	case e.AsAtom() != nil && e.AsAtom().Kind != ir.NonZeroAtom:
		v = s.atom(e.AsAtom())
	default:
		v = s.sum(e)
	}
	s.values[e] = v
	return v
}

// loaded is the value of a cell's old contents, or nil if nothing reads them.
func (s *selector) loaded(cell int) *value {
	if len(s.values) == 0 {
		return nil
	}
	return s.values[s.g.Cell(cell)]
}

// choice turns rest + flag*extra into a conditional move.
func (s *selector) choice(e *ir.Expr, flag *ir.Atom) *value {
	var flagged, others []ir.Term
	var flaggedConst uint64
	for _, term := range e.Terms {
		switch i := slices.Index(term.Factors, flag); {
		case i < 0:
			others = append(others, term)
		case len(term.Factors) == 1:
			flaggedConst = term.Coef
		default:
			flagged = append(flagged, ir.Term{Coef: term.Coef, Factors: slices.Delete(slices.Clone(term.Factors), i, i+1)})
		}
	}
	tested := flag.Condition()
	rest, extra := s.g.Sum(e.Const, others), s.g.Sum(flaggedConst, flagged)
	if both := s.g.Add(rest, extra); both.Size <= extra.Size {
		return s.keep(value{op: opSelect, a: s.value(tested), b: s.value(both), c: s.value(rest)})
	}
	chosen := s.keep(value{op: opSelect, a: s.value(tested), b: s.value(extra), c: s.keep(value{op: opConst})})
	return s.keep(value{op: opAdd, a: s.value(rest), b: chosen, constant: 1})
}

// sum takes a flag to be 1 plus a mask, which needs no conditional move.
func (s *selector) sum(e *ir.Expr) *value {
	var total *value
	constant := e.Const
	// Adding first saves a negation.
	for _, subtracting := range []bool{false, true} {
		for _, term := range e.Terms {
			coef := term.Coef
			if s.g.Signed(coef) < 0 != subtracting {
				continue
			}
			var product *value
			if flag := term.Factors[0]; flag.Kind == ir.NonZeroAtom {
				product, constant = s.zeroMask(flag), (constant+coef)&s.g.Mask
			} else {
				product = s.product(term.Factors)
			}
			switch {
			case subtracting && total != nil:
				total = s.keep(value{op: opSub, a: total, b: s.scaled(product, -coef&s.g.Mask)})
			case subtracting && coef == s.g.Mask:
				total = s.keep(value{op: opNegate, a: product})
			case total == nil:
				total = s.scaled(product, coef)
			case coef == 2 || coef == 4 || coef == 8:
				total = s.keep(value{op: opAdd, a: total, b: product, constant: coef})
			default:
				total = s.keep(value{op: opAdd, a: total, b: s.scaled(product, coef), constant: 1})
			}
		}
	}
	if constant != 0 {
		total = s.keep(value{op: opAddConst, a: total, constant: constant})
	}
	return total
}

func (s *selector) zeroMask(flag *ir.Atom) *value {
	if s.masks[flag] == nil {
		s.masks[flag] = s.keep(value{op: opZeroMask, a: s.value(flag.X)})
	}
	return s.masks[flag]
}

func (s *selector) scaled(v *value, factor uint64) *value {
	switch {
	case factor == 1:
		return v
	case v.op == opZeroMask:
		return s.keep(value{op: opAnd, a: v, b: s.keep(value{op: opConst, constant: -factor})})
	}
	return s.keep(value{op: opMulConst, a: v, constant: factor})
}

func (s *selector) product(factors []*ir.Atom) *value {
	v := s.value(factors[0].Expr())
	for _, atom := range factors[1:] {
		v = s.keep(value{op: opMul, a: v, b: s.value(atom.Expr())})
	}
	return v
}

func (s *selector) atom(a *ir.Atom) *value {
	switch a.Kind {
	case ir.CellAtom:
		return s.keep(value{op: opLoad, cell: a.Cell})
	case ir.MinAtom:
		return s.keep(value{op: opMin, a: s.value(a.X), b: s.value(a.Y)})
	case ir.LookupAtom:
		return s.keep(value{op: opLookup, a: s.widened(a.X), table: a.Table})
	case ir.ModAtom:
		if a.Y.IsPowerOfTwo() {
			return s.keep(value{op: opAnd, a: s.value(a.X), b: s.keep(value{op: opConst, constant: a.Y.Const - 1})})
		}
		whole := s.keep(value{op: opMul, a: s.value(s.g.Div(a.X, a.Y)), b: s.value(a.Y)})
		return s.keep(value{op: opSub, a: s.value(a.X), b: whole})
	}
	if a.Y.IsPowerOfTwo() {
		return s.keep(value{op: opShiftRight, a: s.widened(a.X), constant: uint64(bits.TrailingZeros64(a.Y.Const))})
	}
	if a.Y.IsConst() && a.Y.Const != 0 && s.narrow() {
		return s.keep(value{op: opDivConst, a: s.widened(a.X), constant: a.Y.Const})
	}
	return s.keep(value{op: opDiv, a: s.widened(a.X), b: s.widened(a.Y)})
}

// narrow reports whether cells are narrower than the registers that compute them.
func (s *selector) narrow() bool { return s.g.Mask <= 0xffff }

func (s *selector) widened(e *ir.Expr) *value {
	if !s.narrow() {
		return s.value(e)
	}
	if s.wide[e] == nil {
		s.wide[e] = s.keep(value{op: opWiden, a: s.value(e)})
	}
	return s.wide[e]
}
