// Package parse turns tokens into unoptimized IR: a node for each command,
// with a check before each one that uses a cell.
package parse

import (
	"slices"

	"bfx/internal/core/machine"
	"bfx/internal/core/source"
	"bfx/internal/core/token"

	"bfx/internal/core/config"
	"bfx/internal/core/ir"
)

// Literal builds the IR of a source. Above -O0, `+++` is one node rather than three.
func Literal(program *ir.Program, src *token.Source, c *config.Config) []ir.Node {
	p := newParser(program)
	for _, tok := range src.Tokens() {
		if !c.SplitsRuns() {
			p.command(tok)
			continue
		}
		for single := range tok.Singles() {
			p.command(single)
		}
	}
	return p.nodes
}

// parser keeps the bodies of all open loops end to end in one list, each after
// a Begin. A `]` either gathers its body into a Loop or leaves it lying flat.
type parser struct {
	g       *ir.Algebra
	machine *machine.Machine
	nodes   []ir.Node
	open    []openLoop
}

type openLoop struct {
	begin  int // the index of its Begin
	height int // of the tallest loop inside
}

func newParser(p *ir.Program) parser {
	return parser{g: p.Algebra, machine: &p.Machine}
}

func (p *parser) add(n ir.Node) { p.nodes = append(p.nodes, n) }

func (p *parser) command(t token.Token) {
	origin := ir.Origin{Span: t.Span}
	if t.Movement() != 0 {
		p.tick(t.Span, int(t.Count))
	} else if t.Command != token.Dump {
		p.tick(t.Span, 1) // the first may leave the tape
	}
	switch t.Command {
	case token.Right, token.Left:
		p.add(&ir.Move{Origin: origin, By: t.Movement()})
	case token.Dump:
		if p.machine.Circular {
			p.check(origin)
		}
		p.add(&ir.Dump{Origin: origin})
	case token.Increment, token.Decrement:
		p.check(origin)
		if p.tick(source.Span{Start: t.Span.Start + 1, End: t.Span.End}, int(t.Count)-1); p.machine.Traps {
			p.add(&ir.Trap{Origin: origin, Amount: int(t.Change())})
		}
		p.addToCell(origin, t.Change())
	case token.Output:
		p.check(origin)
		p.add(&ir.Write{Origin: origin})
	case token.Input:
		p.check(origin)
		p.add(&ir.Read{Origin: origin})
	case token.Open:
		p.check(origin)
		p.openLoop(origin, 0)
	case token.Close:
		if p.open[len(p.open)-1].begin < len(p.nodes)-1 {
			p.check(origin)
		}
		p.closeLoop(origin, 0)
	}
}

func (p *parser) tick(span source.Span, count int) {
	if p.machine.Limited && count > 0 {
		p.add(&ir.Tick{Origin: ir.Origin{Span: span}, Count: count})
	}
}

func (p *parser) check(origin ir.Origin) {
	if p.machine.Circular {
		p.add(&ir.Wrap{Origin: origin})
	} else if !p.machine.Unchecked {
		p.add(&ir.Check{Origin: origin, Steps: []ir.Step{{At: origin.Span.Start}}, Edges: ir.BothEdges})
	}
}

func (p *parser) addToCell(origin ir.Origin, amount uint64) {
	if amount&p.g.Mask != 0 {
		p.add(&ir.Block{Origin: origin, Stores: ir.Stores{{Value: p.g.AddConst(p.g.Cell(0), amount), Span: origin.Span}}})
	}
}

func (p *parser) openLoop(origin ir.Origin, cell int) {
	p.open = append(p.open, openLoop{begin: len(p.nodes)})
	p.add(&ir.Begin{Origin: origin, Cell: cell})
}

func (p *parser) closeLoop(origin ir.Origin, cell int) {
	loop := p.open[len(p.open)-1]
	p.open = p.open[:len(p.open)-1]
	if outer := len(p.open) - 1; outer >= 0 {
		p.open[outer].height = max(p.open[outer].height, loop.height+1)
	}
	whole := ir.Origin{Span: p.nodes[loop.begin].Source().Join(origin.Span)}
	if loop.begin == len(p.nodes)-1 {
		// Even -O0 knows that `[]` never ends, and delivers the output first.
		p.nodes[loop.begin] = ir.When(whole, p.g.Cell(cell), &ir.Hang{Origin: whole})
		return
	}
	if loop.height >= p.g.Limits.Height {
		p.add(&ir.End{Origin: origin, Cell: cell})
		return
	}
	body := slices.Clone(p.nodes[loop.begin+1:])
	p.nodes = append(p.nodes[:loop.begin], &ir.Loop{Origin: whole, Cell: cell, Body: body})
}
