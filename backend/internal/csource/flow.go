package csource

// Loops and branches are C's own while they fit the 127 levels of blocks that
// C99 promises. Deeper ones are jumps.

import (
	"fmt"

	"bfx/internal/core/ir"
)

// maxDepth counts braces. Each statement with braces is two blocks.
const maxDepth = 60

func (w *writer) at(n ir.Node) string {
	at := w.program.File.Position(n.Source().Start)
	return fmt.Sprintf("/* %d:%d */", at.Line, at.Column)
}

func (w *writer) label() int {
	w.labels++
	return w.labels
}

// openLoop never writes `while (cell)`: C may assume that a silent loop ends,
// unless its condition is a constant.
func (w *writer) openLoop(n ir.Node, condition string) (closeLoop func()) {
	if w.depth >= maxDepth {
		label := w.label()
		w.line("loop%d: if (!(%s)) goto end%[1]d; %[3]s", label, condition, w.at(n))
		return func() { w.line("goto loop%d; end%[1]d:;", label) }
	}
	w.line("for (;;) { %s", w.at(n))
	w.depth++
	w.line("if (!(%s)) break;", condition)
	return func() {
		w.depth--
		w.line("}")
	}
}

func (w *writer) loop(n ir.Node, condition string, body []ir.Node, stride int) {
	closeLoop := w.openLoop(n, condition)
	if w.list(body); stride != 0 {
		w.reach = max(w.reach, stride, -stride)
		w.move(stride)
	}
	closeLoop()
}

func (w *writer) branch(n ir.Node, condition string) {
	first, second := ir.Children(n)
	if w.depth >= maxDepth {
		label := w.label()
		w.line("if (!(%s)) goto else%d; %s", condition, label, w.at(n))
		w.list(first)
		w.line("goto end%d; else%[1]d:;", label)
		w.list(second)
		w.line("end%d:;", label)
		return
	}
	nested := func(nodes []ir.Node) {
		w.depth++
		w.list(nodes)
		w.depth--
	}
	w.line("if (%s) { %s", condition, w.at(n))
	if nested(first); len(second) > 0 {
		w.line("} else {")
		nested(second)
	}
	w.line("}")
}
