package csource

// A C compiler takes far more than linear time in the length of a function.
// So a large program is cut into functions of some hundreds of statements.

import (
	"bytes"
	"fmt"

	"bfx/internal/core/ir"
)

// function is the one being written.
type function struct {
	body           bytes.Buffer
	depth          int
	maxTemporaries int
}

func (f *function) writeTo(out *bytes.Buffer, heading string) {
	fmt.Fprintf(out, "\n%s\n{\n", heading)
	if f.maxTemporaries > 0 {
		fmt.Fprintf(out, "    cell part[%d];\n", f.maxTemporaries)
	}
	fmt.Fprintf(out, "%s}\n", f.body.Bytes())
}

// list writes nodes in place if they are few, and otherwise as calls.
func (w *writer) list(nodes []ir.Node) {
	most := w.g.Limits.Statements
	if w.weigh(nodes) <= most {
		w.inPlace(nodes)
		return
	}
	for len(nodes) > 0 {
		count, weight := 0, 0
		for ; count < len(nodes) && !staysInMain(nodes[count]); count++ {
			next := w.weigh(nodes[count : count+1])
			if count > 0 && weight+next > most {
				break
			}
			weight += next
		}
		if count = max(count, 1); weight > most/32 {
			w.callTo(nodes[:count])
		} else {
			w.inPlace(nodes[:count])
		}
		nodes = nodes[count:]
	}
}

// staysInMain reports a node that a jump from elsewhere leads into.
func staysInMain(n ir.Node) bool {
	switch n.(type) {
	case *ir.Begin, *ir.End:
		return true
	default:
		return ir.EffectsOf(n).Has(ir.Resumes)
	}
}

func (w *writer) callTo(nodes []ir.Node) {
	caller, name := w.function, fmt.Sprint("part_", w.label())
	w.function = &function{depth: 1}
	w.inPlace(nodes)
	w.writeTo(&w.functions, "static APART void "+name+"(void)")
	w.function = caller
	w.line("%s();", name)
}

// weigh is about how many statements nodes take.
func (w *writer) weigh(nodes []ir.Node) (weight int) {
	for _, n := range nodes {
		switch n := n.(type) {
		case *ir.Block:
			weight += (len(n.Stores) + n.Stores.Cost()) / 2
		case *ir.Check:
			weight += len(n.Steps)
		default:
			first, second := ir.Children(n)
			if weight++; len(first)+len(second) == 0 {
				continue
			}
			if _, known := w.weights[n]; !known {
				w.weights[n] = w.weigh(first) + w.weigh(second)
			}
			weight += w.weights[n]
		}
	}
	return weight
}
