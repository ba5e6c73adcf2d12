package opt

// -O1 chooses arrays by every walk in a loop's source. -O2 may prove that some never run, and must
// not then give up the ends that the others would use. So it reads the source too.

import (
	"slices"

	"bfx/internal/core/ir"
	"bfx/internal/core/source"
)

type writtenWalks struct {
	unitScans int
	headings  ir.Edges
	outermost []writtenScan // those that every iteration comes to
}

type writtenScan struct {
	span   source.Span
	stride int
}

// writtenWalksOf takes a loop's commands, from its `[`.
func writtenWalksOf(loop ir.Script) (w writtenWalks) {
	if len(loop) == 0 {
		return w
	}
	body, nextOutermost := loop[1:], 0
	for i := range body {
		stride := abs(body.ScanStride(i))
		if stride == 1 {
			w.unitScans++
		}
		if i < nextOutermost {
			continue
		}
		if nextOutermost = body.After(i); stride != 0 {
			w.outermost = append(w.outermost, writtenScan{body.LoopSpan(i), stride})
		}
	}
	w.headings = headingsOf(body)
	return w
}

// headingsOf are the edges that the loops of commands walk towards. A loop around one that moves is no walk.
func headingsOf(commands ir.Script) (edges ir.Edges) {
	var opened []int // where the pointer was at each loop that may yet be a walk
	at := 0
	for _, c := range commands {
		switch at += int(c.Move); {
		case c.Op == ir.Open || c.Op == ir.OpenMultiply:
			opened = append(opened, at)
		case c.Op != ir.Close || len(opened) == 0:
		case opened[len(opened)-1] == at:
			opened = opened[:len(opened)-1]
		default:
			edges, opened = edges|ir.LeadingEdge(at-opened[len(opened)-1]), nil
		}
	}
	return edges
}

// standIns are the scans anywhere in body that have the stride of an outermost one which is not among those left.
func (w writtenWalks) standIns(left []walk, body []ir.Node) (scans []walk) {
	gone := slices.DeleteFunc(slices.Clone(w.outermost), func(scan writtenScan) bool {
		return slices.ContainsFunc(left, func(other walk) bool {
			span := other.node.Source()
			return span.Join(scan.span) == span
		})
	})
	unlucky.visit(body, func(n ir.Node) {
		if other, ok := walkOf(n); ok && other.size == 0 && slices.ContainsFunc(gone, func(scan writtenScan) bool { return scan.stride == other.Stride }) {
			scans = append(scans, other)
		}
	})
	return scans
}
