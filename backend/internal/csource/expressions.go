package csource

import (
	"fmt"
	"strconv"
	"strings"

	"bfx/internal/core/ir"
)

// maxNesting keeps an expression within the 63 levels of parentheses that C99 promises.
const maxNesting = 24

func number(value uint64) string { return strconv.FormatUint(value, 10) + "u" }

// exact is e at the cell's width.
func (w *writer) exact(e *ir.Expr) string {
	if e.IsConst() || e.AsAtom() != nil {
		return w.sum(e)
	}
	return "(cell)(" + w.sum(e) + ")"
}

// sum is e, perhaps with garbage above the cell's width.
func (w *writer) sum(e *ir.Expr) string {
	if e.IsConst() {
		return number(e.Const)
	}
	if atom := e.AsAtom(); atom != nil {
		return w.atom(atom)
	}
	var out strings.Builder
	add := func(coef uint64, factors []*ir.Atom) {
		sign := " + "
		if w.g.Signed(coef) < 0 {
			sign, coef = " - ", -coef&w.g.Mask
		}
		var parts []string
		if coef != 1 || factors == nil {
			parts = append(parts, number(coef))
		}
		for _, atom := range factors {
			parts = append(parts, w.atom(atom))
		}
		// Narrow cells become int, where a product could overflow, and a wide sum needs its width.
		if len(factors) > 1 || w.program.Machine.Bits == 64 && factors != nil && factors[0].Kind == ir.NonZeroAtom {
			parts[0] = "(wide)" + parts[0]
		}
		out.WriteString(sign + strings.Join(parts, " * "))
	}
	for _, term := range e.Terms {
		add(term.Coef, term.Factors)
	}
	if e.Const != 0 {
		add(e.Const, nil)
	}
	if text, positive := strings.CutPrefix(out.String(), " + "); positive {
		return text
	}
	return "0u" + out.String()
}

// atom writes one that lies too deep as a statement of its own. Reading a cell
// early is harmless, since the tape is padded.
func (w *writer) atom(a *ir.Atom) string {
	outer := w.nesting
	defer func() { w.nesting = outer }()
	if w.nesting++; w.nesting <= maxNesting || a.Kind == ir.CellAtom {
		return w.operation(a)
	}
	w.nesting = 0
	value, name := w.operation(a), fmt.Sprintf("part[%d]", w.temporaries)
	w.temporaries++
	w.maxTemporaries = max(w.maxTemporaries, w.temporaries)
	w.line("%s = %s;", name, value)
	return name
}

func (w *writer) operation(a *ir.Atom) string {
	switch a.Kind {
	case ir.CellAtom:
		return w.cell(a.Cell)
	case ir.NonZeroAtom:
		return "(" + w.exact(a.X) + " != 0)"
	case ir.LookupAtom:
		return fmt.Sprintf("table%d[%s]", w.table(a.Table), w.exact(a.X))
	}
	name := [...]helper{ir.DivAtom: useDiv, ir.ModAtom: useMod, ir.MinAtom: useMin}[a.Kind]
	return fmt.Sprintf("%s(%s, %s)", w.call(name), w.exact(a.X), w.exact(a.Y))
}

// table returns a table's number, and has it written.
func (w *writer) table(t *ir.Table) int {
	if _, known := w.tableNumbers[t]; !known {
		w.tableNumbers[t], w.tables = len(w.tables), append(w.tables, t)
	}
	return w.tableNumbers[t]
}
