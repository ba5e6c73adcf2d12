package ir

import (
	"fmt"
	"strconv"
	"strings"
)

// cellName also knows those that are not on the tape: a Seek's trip count, and the values that it puts aside.
func cellName(cell int) string {
	switch {
	case cell == TripCount:
		return "n"
	case cell > TripCount:
		return fmt.Sprint("t", cell-TripCount)
	}
	return fmt.Sprintf("p[%d]", cell)
}

func (g *Algebra) formatStore(s Store) string {
	change := g.Sub(s.Value, g.Cell(s.Cell))
	if change.Size >= s.Value.Size {
		return cellName(s.Cell) + " = " + g.Format(s.Value)
	}
	if text := g.Format(change); text[0] != '-' {
		return fmt.Sprintf("p[%d] += %s", s.Cell, text)
	}
	return fmt.Sprintf("p[%d] -= %s", s.Cell, g.Format(g.Scale(change, g.Mask)))
}

// Format prints an expression.
func (g *Algebra) Format(e *Expr) string {
	var out strings.Builder
	add := func(coef uint64, factors []string) {
		negative := g.Signed(coef) < 0
		if negative {
			coef = -coef & g.Mask
		}
		switch {
		case out.Len() > 0 && negative:
			out.WriteString(" - ")
		case out.Len() > 0:
			out.WriteString(" + ")
		case negative:
			out.WriteString("-")
		}
		if coef != 1 || factors == nil {
			factors = append([]string{strconv.FormatUint(coef, 10)}, factors...)
		}
		out.WriteString(strings.Join(factors, "*"))
	}
	for _, term := range e.Terms {
		var factors []string
		for _, atom := range term.Factors {
			factors = append(factors, g.formatAtom(atom))
		}
		add(term.Coef, factors)
	}
	if e.Const != 0 || len(e.Terms) == 0 {
		add(e.Const, nil)
	}
	return out.String()
}

func (g *Algebra) formatAtom(a *Atom) string {
	switch a.Kind {
	case CellAtom:
		return cellName(a.Cell)
	case NonZeroAtom:
		return fmt.Sprintf("nz(%s)", g.Format(a.X))
	case LookupAtom:
		return fmt.Sprintf("lookup(%v, %s)", a.Table.Values, g.Format(a.X))
	}
	name := [...]string{DivAtom: "div", ModAtom: "mod", MinAtom: "min"}[a.Kind]
	return fmt.Sprintf("%s(%s, %s)", name, g.Format(a.X), g.Format(a.Y))
}
