package ir

import (
	"fmt"
	"strings"

	"bfx/internal/core/source"
)

// Line is one line of printed IR.
type Line struct {
	Depth int
	Text  string
	Span  source.Span
}

// String prints the program.
func (p *Program) String() string {
	var out strings.Builder
	for _, line := range p.Lines() {
		out.WriteString(strings.Repeat("  ", line.Depth))
		out.WriteString(line.Text)
		out.WriteByte('\n')
	}
	return out.String()
}

// Lines prints the program, keeping each line's place in the source.
func (p *Program) Lines() []Line {
	w := printer{g: p.Algebra}
	if s := p.Start; s != nil {
		w.line(source.Span{}, "start at resume: pointer %d, cells from %d %v, output %q", s.Pointer, s.First, s.Cells, s.Output)
	}
	w.list(p.Body)
	return w.lines
}

type printer struct {
	g     *Algebra
	lines []Line
	depth int
}

func (w *printer) line(span source.Span, format string, args ...any) {
	w.lines = append(w.lines, Line{w.depth, fmt.Sprintf(format, args...), span})
}

func (w *printer) list(nodes []Node) {
	for _, n := range nodes {
		if block, ok := n.(*Block); ok {
			w.block(block)
			continue
		}
		span := n.Source()
		switch first, second := Children(n); {
		case first != nil || second != nil || isCompound(n):
			w.line(span, "%s%s {", w.g.Heading(n), formatHints(n))
			w.nested(first)
			if len(second) > 0 {
				w.line(span, "} else {")
				w.nested(second)
			}
			w.line(span, "}")
		default:
			w.line(span, "%s%s", w.g.Heading(n), formatHints(n))
		}
	}
}

func isCompound(n Node) bool {
	switch n.(type) {
	case *Loop, *Sweep, *If, *Guard:
		return true
	default:
		return false
	}
}

func (w *printer) nested(nodes []Node) {
	w.depth++
	w.list(nodes)
	w.depth--
}

// block ends all its lines but the last with a comma: they happen at once.
func (w *printer) block(b *Block) {
	for i, store := range b.Stores {
		comma := ","
		if i == len(b.Stores)-1 {
			comma = ""
		}
		w.line(store.Span, "%s%s", w.g.formatStore(store), comma)
	}
}

// Heading prints a node without the nodes inside it.
func (g *Algebra) Heading(n Node) string {
	switch n := n.(type) {
	case *Block:
		parts := make([]string, len(n.Stores))
		for i, store := range n.Stores {
			parts[i] = g.formatStore(store)
		}
		return strings.Join(parts, ", ")
	case *Move:
		return fmt.Sprintf("move %+d", n.By)
	case *Read:
		return fmt.Sprintf("read p[%d]", n.Cell)
	case *Write:
		return fmt.Sprintf("write p[%d]", n.Cell)
	case *Print:
		return fmt.Sprintf("print %+q", n.Text)
	case *Dump:
		if n.Silent {
			return fmt.Sprintf("stop p[%d]", n.Cell)
		}
		return fmt.Sprintf("dump p[%d]", n.Cell)
	case *Hang:
		return "hang"
	case *Check:
		return "check " + n.Bounds().String()
	case *Loop:
		return fmt.Sprintf("loop p[%d]", n.Cell)
	case *If:
		return "if " + g.formatCondition(n.Bounds, n.Tests)
	case *Guard:
		return "guard " + n.Bounds.String()
	case *Fallback:
		return fmt.Sprintf("fallback of %d commands, from p[%d] to p[%d]", len(n.Commands), n.From, n.To)
	case *Scan:
		text := fmt.Sprintf("scan p[%d] by %+d for %d", n.Cell, n.Stride, g.Signed(n.Target))
		if n.Rescan != nil {
			text += fmt.Sprintf(", skipping to bookmark %d", n.Rescan.Slot)
		}
		return text
	case *Seek:
		return g.formatSeek(n)
	case *Materialize:
		return fmt.Sprintf("materialize markers %d", n.Deferral.Slot) + [...]string{Elsewhere: " unless at their end", Behind: " if turning back past their end"}[n.When]
	case *Wrap:
		return fmt.Sprintf("wrap p[%d]", n.Cell)
	case *Tick:
		return fmt.Sprintf("tick %d", n.Count)
	case *Trap:
		return fmt.Sprintf("trap p[0] %+d", n.Amount)
	case *Bookmark:
		return fmt.Sprintf("bookmark %d at p[%d]", n.Slot, n.Cell)
	case *Sweep:
		var conditions []string
		if n.Within.Edges != 0 {
			conditions = append(conditions, "on tape "+n.Within.String())
		}
		for _, cell := range n.Zeros {
			conditions = append(conditions, fmt.Sprintf("p[%d] == 0", cell))
		}
		return strings.TrimSuffix(fmt.Sprintf("sweep p[%d] by %+d while %s", n.Cell, n.Stride, strings.Join(conditions, " and ")), " while ")
	case *Begin:
		return fmt.Sprintf("begin p[%d]", n.Cell)
	case *End:
		return fmt.Sprintf("end p[%d]", n.Cell)
	case *Trim:
		if n.Edge == BothEdges {
			return fmt.Sprintf("forget ends %d", n.Array.Slot)
		}
		if n.OrOther {
			return fmt.Sprintf("trim ends %d %s, or the nearer", n.Array.Slot, Bounds{n.Cells, n.Edge})
		}
		return fmt.Sprintf("trim ends %d %s", n.Array.Slot, Bounds{n.Cells, n.Edge})
	case *Resume:
		return "resume"
	}
	panic(Unexpected(n))
}

func formatHints(n Node) string {
	var hints []string
	add := func(applies bool, text string) {
		if applies {
			hints = append(hints, text)
		}
	}
	addCells := func(verb string, cells []int) {
		for _, cell := range cells {
			verb += " " + cellName(cell)
		}
		add(len(cells) > 0, verb)
	}
	addEnds := func(a *Array) {
		if a != nil {
			hints = append(hints, fmt.Sprintf("use ends %d", a.Slot))
		}
	}
	switch n := n.(type) {
	case *If:
		add(n.Rare, "rare")
		add(n.StaysShortcut && len(n.Tests) == 1 && n.Bounds.Edges == 0, "shortcut") // it would look like a plain if
	case *Fallback:
		add(n.BacksOff, "back off")
	case *Loop:
		add(n.Rare, "rare")
		add(n.BacksOff, "back off")
		add(n.CountsBy != 0, fmt.Sprintf("counts by %+d", n.CountsBy))
		for _, a := range n.Arrays {
			hints = append(hints, fmt.Sprintf("ends %d of p[%d] by %d", a.Slot, a.Cell, a.Stride))
		}
		var promoted []int
		for _, p := range n.Promoted {
			promoted = append(promoted, p.Cell)
		}
		addCells("promote", promoted)
		addCells("carry", n.Carried)
	case *Scan:
		add(n.Rare, "rare")
		add(n.Vector, "vector")
		addEnds(n.Along)
	case *Sweep:
		add(n.Rare, "rare")
		add(n.Vector != nil, "vector")
		addEnds(n.Along)
		addCells("carry", n.Carried)
	case *Seek:
		add(n.Cached, "cache zeros")
	default:
	}
	if hints == nil {
		return ""
	}
	return " (" + strings.Join(hints, ", ") + ")"
}

func (g *Algebra) formatSeek(n *Seek) string {
	var out strings.Builder
	if n.Count == nil {
		fmt.Fprintf(&out, "seek back over markers %d", n.Deferral.Slot)
	} else {
		fmt.Fprintf(&out, "seek n = %s times %+d", g.Format(n.Count), n.Stride)
	}
	if len(n.Tests) > 0 {
		out.WriteString(" if " + g.formatCondition(Bounds{}, n.Tests))
	}
	for _, column := range n.Columns {
		switch {
		case column.Shifts:
			fmt.Fprintf(&out, "; shift p[%d] to p[%d]", column.Far, column.Near)
		case n.Deferral != nil && column == n.Deferral.Column && n.Count != nil:
			fmt.Fprintf(&out, "; defer markers %d at p[%d]", n.Deferral.Slot, column.Near)
		case column.Marker != 0:
			fmt.Fprintf(&out, "; leave %d at p[%d]", g.Signed(column.Marker), column.Near)
		case n.Count != nil:
			fmt.Fprintf(&out, "; over zeros at p[%d]", column.Far)
		}
	}
	for _, store := range n.Window {
		if !store.Value.Is(0) {
			fmt.Fprintf(&out, "; set p[%d] = %s", store.Cell, g.Format(store.Value))
		}
	}
	return out.String()
}

func (g *Algebra) formatCondition(bounds Bounds, tests []Test) string {
	var parts []string
	if bounds.Edges != 0 {
		parts = append(parts, "on tape "+bounds.String())
	}
	for _, test := range tests {
		text := g.Format(test.Value)
		if test.Zero {
			text += " == 0"
		}
		parts = append(parts, text)
	}
	return strings.Join(parts, " and ")
}

func (b Bounds) String() string {
	switch {
	case b.Edges == LeftEdge:
		return fmt.Sprintf("left p[%d]", b.Lo)
	case b.Edges == RightEdge:
		return fmt.Sprintf("right p[%d]", b.Hi)
	case b.Lo == b.Hi:
		return fmt.Sprintf("p[%d]", b.Lo)
	}
	return fmt.Sprintf("p[%d..%d]", b.Lo, b.Hi)
}
