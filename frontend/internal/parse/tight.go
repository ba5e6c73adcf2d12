package parse

// A large program may have as many commands in its fallbacks as in itself. So the folder can do in
// its one walk most of what the checks and multiplies passes would each build the tree again for.

import (
	"bfx/internal/core/ir"
	"bfx/internal/core/source"
)

// ExpandTightly is Expand without the checks that n's promise or an earlier check implies,
// as far as the pointer stays. With multiplies, those loops are stores, behind an If unless they are bare.
func ExpandTightly(p *ir.Program, n *ir.Fallback, multiplies bool, isBare func(source.Span) bool) []ir.Node {
	f := folder{parser: newParser(p), offset: n.From, covered: n.OnTape}
	stays, ok := f.staysPut(n.Commands)
	if !ok || p.Machine.Circular {
		return Expand(p, n)
	}
	var outside []ir.Range // what is covered at each open `[`
	for i := 0; i < len(n.Commands); i++ {
		c := n.Commands[i]
		if f.arrive(c); c.Op == ir.OpenMultiply && multiplies && int(c.Arg) <= f.g.Limits.Stores {
			f.multiply(n.Commands, i, isBare(n.Commands.LoopSpan(i)))
			i = n.Commands.Partner(i)
			continue
		}
		if c.Op == ir.Close {
			f.flush()
			f.merge(f.open[len(f.open)-1].begin + 1)
		}
		covered := f.covered
		switch f.command(c); {
		case !stays[i]:
		case c.Op == ir.Close:
			f.covered, outside = outside[len(outside)-1], outside[:len(outside)-1]
		default:
			f.covered, outside = covered, append(outside, covered)
		}
	}
	end := f.end(n.Next)
	f.merge(0)
	return arriving(n, end, f.nodes)
}

// merge joins neighbours among the nodes from first on. It writes no further than it has read.
func (f *folder) merge(first int) {
	out := ir.SequenceIn(f.g, f.nodes[:first])
	out.Append(f.nodes[first:]...)
	f.nodes = out.Nodes()
}

// staysPut marks the brackets of the loops that become nodes with no Move inside. It fails if cells may get too far for that.
func (f *folder) staysPut(commands ir.Script) (stays []bool, ok bool) {
	type openLoop struct{ at, moving int }
	var open []openLoop
	stays = make([]bool, len(commands))
	at, moving := f.offset, 0
	for i, c := range commands {
		if at += int(c.Move); max(at, -at) > f.g.Limits.Offset {
			return nil, false
		}
		switch c.Op {
		case ir.Open, ir.OpenMultiply:
			open = append(open, openLoop{at, moving})
		case ir.Close:
			loop := open[len(open)-1]
			if open = open[:len(open)-1]; at == loop.at && moving == loop.moving {
				stays[i], stays[commands.Partner(i)] = true, true
			} else {
				at, moving = loop.at, moving+1
			}
		}
	}
	return stays, true
}

// multiply has arrived at the loop at i. Its checks stay behind an If, because a skipped loop touches nothing.
func (f *folder) multiply(commands ir.Script, i int, bare bool) {
	origin, covered, cell := ir.Origin{Span: commands.LoopSpan(i)}, f.covered, f.offset
	var steps []ir.Step
	for _, c := range commands[i+1 : commands.Partner(i)] {
		if cell += int(c.Move); covered.With(cell) != covered && !f.machine.Unchecked {
			steps, covered = append(steps, ir.Step{Cell: cell, At: c.Span.Start}), covered.With(cell)
		}
	}
	block := &ir.Block{Origin: origin, Stores: f.g.Multiply(commands, i, f.offset)}
	var n ir.Node = block
	if steps != nil {
		n = ir.When(origin, f.g.Cell(f.offset), &ir.Check{Origin: origin, Steps: steps, Edges: ir.BothEdges}, block)
	} else if !bare && len(block.Stores) > 1 {
		n = ir.When(origin, f.g.Cell(f.offset), block)
	}
	f.flush()
	f.add(n)
}
