// Package csource writes the optimized IR as portable C99.
//
// The pointer is an index, since C forbids a real pointer to wander. Sums are
// taken in an unsigned type at least as wide as int, where wrapping is defined,
// and cut to the cell's width wherever the upper bits would show.
package csource

import (
	"bytes"
	"fmt"
	"slices"
	"strings"

	"bfx/internal/core/ir"
)

type writer struct {
	*function
	functions    bytes.Buffer // that are finished
	weights      map[ir.Node]int
	program      *ir.Program
	g            *ir.Algebra
	used         map[helper]bool
	tables       []*ir.Table
	tableNumbers map[*ir.Table]int
	reach        int // of the longest stride
	labels       int
	deep         []func() // close the loops that Begin has opened
	nesting      int      // of the atoms being written
	temporaries  int
}

// Generate returns the C source of p.
func Generate(p *ir.Program, heading string) []byte {
	w := &writer{
		function: &function{depth: 1}, program: p, g: p.Algebra,
		weights: map[ir.Node]int{}, used: map[helper]bool{}, tableNumbers: map[*ir.Table]int{},
	}
	w.start()
	w.list(p.Body)
	w.line("return finish();")
	if w.mapsTape() {
		w.body = *bytes.NewBufferString("    make_tape();\n" + w.body.String())
	}

	var out bytes.Buffer
	fmt.Fprintf(&out, "/* %s */\n", heading)
	w.writePrelude(&out)
	out.Write(w.functions.Bytes())
	w.writeTo(&out, "int main(void)")
	return out.Bytes()
}

func (w *writer) line(format string, args ...any) {
	const deepestIndent = 32
	w.body.WriteString(strings.Repeat("    ", min(w.depth, deepestIndent)))
	fmt.Fprintf(&w.body, format+"\n", args...)
}

// call returns a helper's name, and has it written.
func (w *writer) call(h helper) string {
	w.used[h] = true
	return string(h)
}

func (w *writer) start() {
	state := w.program.Start
	if state == nil {
		return
	}
	w.line("/* Take up the run where compile-time evaluation left it. */")
	w.print(state.Output)
	if len(state.Cells) > 0 {
		w.line("for (long i = 0; i < %d; i++) %s(i%s) = table%d[i];", len(state.Cells), w.call(useTape), plus(state.First), w.table(&ir.Table{Values: state.Cells}))
	}
	w.move(state.Pointer)
	w.line("goto resume;")
}

func (w *writer) cell(offset int) string { return fmt.Sprintf("%s(%d)", w.call(useTape), offset) }

func (w *writer) move(by int) {
	w.used[useTape] = true
	if by < 0 {
		w.line("p -= %d;", -by)
	} else {
		w.line("p += %d;", by)
	}
}

func (w *writer) inPlace(nodes []ir.Node) {
	const fewestLooped = 3
	for len(nodes) > 0 {
		if count := sameWrites(nodes); count >= fewestLooped {
			w.line("for (int i = 0; i < %d; i++) %s(%s);", count, w.call(usePut), w.cell(nodes[0].(*ir.Write).Cell))
			nodes = nodes[count:]
		} else {
			w.node(nodes[0])
			nodes = nodes[1:]
		}
	}
}

// sameWrites counts the nodes at the front that all write one cell.
func sameWrites(nodes []ir.Node) (count int) {
	for _, n := range nodes {
		if write, ok := n.(*ir.Write); !ok || write.Cell != nodes[0].(*ir.Write).Cell {
			break
		}
		count++
	}
	return count
}

func (w *writer) node(n ir.Node) {
	w.temporaries = 0
	switch n := n.(type) {
	case *ir.Block:
		w.block(n.Stores)
	case *ir.Move:
		w.move(n.By)
	case *ir.Read:
		w.line("%s(&%s);", w.call(useGet), w.cell(n.Cell))
	case *ir.Write:
		w.line("%s(%s);", w.call(usePut), w.cell(n.Cell))
	case *ir.Print:
		w.print(n.Text)
	case *ir.Dump:
		if !n.Silent {
			w.line("%s(%d);", w.call(useDump), n.Cell)
		}
	case *ir.Hang:
		w.line("%s();", w.call(useHang))
	case *ir.Check:
		for _, step := range n.Steps {
			at := w.program.File.Position(step.At)
			w.line("if (!(%s)) %s(%d, %d, %d);", w.onTape(ir.Bounds{Range: ir.NoCells.With(step.Cell), Edges: n.Edges}),
				w.call(useFault), step.Cell, at.Line, at.Column)
		}
	case *ir.Wrap:
		w.line("%s(%d);", w.call(useWrap), n.Cell)
	case *ir.Tick:
		at := w.program.File.Position(n.Span.Start)
		w.line("%s(%d, %d, %d);", w.call(useTick), n.Count, at.Line, at.Column)
	case *ir.Trap:
		at := w.program.File.Position(n.Span.Start)
		w.line("%s(%s, %d, %d, %d);", w.call(useTrap), w.cell(0), n.Amount, at.Line, at.Column)
	case *ir.Loop:
		w.loop(n, w.cell(n.Cell), n.Body, 0)
	case *ir.Sweep:
		condition := w.cell(n.Cell)
		if n.Within.Edges != 0 {
			condition = w.onTape(n.Within) + " && " + condition
		}
		for _, cell := range n.Zeros {
			condition += " && " + w.cell(cell) + " == 0"
		}
		w.loop(n, condition, n.Body, n.Stride)
	case *ir.Scan:
		w.scan(n)
	case *ir.If:
		w.branch(n, w.condition(n))
	case *ir.Guard:
		w.branch(n, w.onTape(n.Bounds))
	case *ir.Fallback:
		w.list(n.Code)
	case *ir.Begin:
		w.deep = append(w.deep, w.openLoop(n, w.cell(n.Cell)))
	case *ir.End:
		w.deep[len(w.deep)-1]()
		w.deep = w.deep[:len(w.deep)-1]
	case *ir.Resume:
		w.body.WriteString("resume:;\n")
	case *ir.Seek:
		w.decline(n)
	case *ir.Materialize, *ir.Bookmark, *ir.Trim: // hints too
	}
}

// decline leaves a Seek's iterations to the loop that follows it. Evaluation took the hint, and may have stopped inside.
func (w *writer) decline(n *ir.Seek) {
	if ir.EffectsOf(n).Has(ir.Resumes) {
		w.branch(n, "0")
	}
}

func (w *writer) scan(n *ir.Scan) {
	condition := w.cell(n.Cell)
	if n.Target != 0 {
		condition += " != " + number(n.Target)
		if !w.program.Machine.Unchecked {
			condition = w.onTape(ir.Bounds{Range: ir.NoCells.With(n.Cell), Edges: ir.LeadingEdge(n.Stride)}) + " && " + condition
		}
	}
	w.loop(n, condition, nil, n.Stride)
}

func (w *writer) condition(n *ir.If) string {
	var parts []string
	if n.Bounds.Edges != 0 {
		parts = append(parts, w.onTape(n.Bounds))
	}
	for _, test := range n.Tests {
		comparison := " != 0"
		if test.Zero {
			comparison = " == 0"
		}
		parts = append(parts, w.exact(test.Value)+comparison)
	}
	if parts == nil {
		return "1"
	}
	return strings.Join(parts, " && ")
}

func (w *writer) onTape(b ir.Bounds) string {
	w.used[useTape] = true
	var parts []string
	if b.Edges&ir.LeftEdge != 0 {
		parts = append(parts, fmt.Sprintf("p >= %d", -b.Lo))
	}
	if b.Edges&ir.RightEdge != 0 {
		parts = append(parts, "p < CELLS"+plus(-b.Hi))
	}
	return strings.Join(parts, " && ")
}

func plus(n int) string {
	switch {
	case n < 0:
		return fmt.Sprintf(" - %d", -n)
	case n > 0:
		return fmt.Sprintf(" + %d", n)
	}
	return ""
}

// block goes through temporaries only where one store would spoil another's operand.
func (w *writer) block(stores ir.Stores) {
	var delayed []int
	for i, store := range stores {
		if stores[i+1:].Reads(store.Cell) {
			delayed = append(delayed, i)
		}
	}
	if delayed != nil {
		w.line("{")
		w.depth++
	}
	for i, store := range stores {
		target := w.cell(store.Cell)
		switch change := w.g.Sub(store.Value, w.g.Cell(store.Cell)); {
		case slices.Contains(delayed, i):
			w.line("const cell t%d = %s;", i, w.sum(store.Value))
		case change.Size >= store.Value.Size:
			w.line("%s = %s;", target, w.sum(store.Value))
		case strings.HasPrefix(w.g.Format(change), "-"):
			w.line("%s -= %s;", target, w.sum(w.g.Scale(change, w.g.Mask)))
		default:
			w.line("%s += %s;", target, w.sum(change))
		}
	}
	for _, i := range delayed {
		w.line("%s = t%d;", w.cell(stores[i].Cell), i)
	}
	if delayed != nil {
		w.depth--
		w.line("}")
	}
}

func (w *writer) print(text []byte) {
	const perLine = 60
	for part := range slices.Chunk(text, perLine) {
		w.line("%s(%s, %d);", w.call(usePrint), quote(string(part)), len(part))
	}
}

func quote(text string) string {
	var out strings.Builder
	for _, c := range []byte(text) {
		switch {
		case c == '\n':
			out.WriteString(`\n`)
		case c == '"' || c == '\\' || c == '?': // two question marks could start a trigraph
			out.WriteString(`\` + string(c))
		case c < ' ' || c > '~':
			fmt.Fprintf(&out, `\%03o`, c)
		default:
			out.WriteByte(c)
		}
	}
	return `"` + out.String() + `"`
}
