package study

// What became of each loop, read off the IR as it changes: the pass after which
// no Loop has its span is the one that replaced it.

import (
	"cmp"
	"fmt"
	"slices"

	"bfx/internal/core/token"

	"bfx/internal/core/ir"
	"bfx/internal/core/source"
)

type fate struct {
	Place  string `json:"place"`
	Start  int    `json:"start"`
	End    int    `json:"end"`
	Became string `json:"became"`
	Why    string `json:"why"`
	Passes int    `json:"passes"` // in the traced run

	closer            int // the index of its `]`
	settled, shortcut bool
}

func (p *page) findLoops() {
	p.Loops, p.fates = []*fate{}, map[source.Span]*fate{}
	var open []source.Span
	for i, tok := range p.tokens {
		switch tok.Command {
		case token.Open:
			open = append(open, tok.Span)
		case token.Close:
			span := open[len(open)-1].Join(tok.Span)
			if open = open[:len(open)-1]; int(span.Start) < len(p.characters)-1 {
				at := p.file.Position(span.Start)
				f := &fate{Place: fmt.Sprintf("%d:%d", at.Line, at.Column), Start: p.character(span.Start), End: p.character(span.End), closer: i}
				p.Loops, p.fates[span] = append(p.Loops, f), f
			}
		}
	}
	slices.SortFunc(p.Loops, func(a, b *fate) int { return cmp.Compare(a.Start, b.Start) })
}

var replacements = map[string]string{
	"clears": "a store", "multiplies": "stores", "closed-forms": "a closed form",
	"scans": "a scan", "sweeps": "a sweep",
}

func (p *page) followLoops(pass string, program *ir.Program) {
	loops, branches := map[source.Span]*ir.Loop{}, map[source.Span]*ir.If{}
	travels := map[source.Span]*ir.Travel{}
	var walk func(nodes []ir.Node)
	walk = func(nodes []ir.Node) {
		for _, n := range nodes {
			first, second := ir.Children(n)
			switch n := n.(type) {
			case *ir.Loop:
				loops[n.Span] = n
			case *ir.If:
				if branches[n.Span] = cmp.Or(branches[n.Span], n); n.Expected {
					second = nil
				}
			case *ir.Travel:
				travels[n.Span] = cmp.Or(travels[n.Span], n)
			case *ir.Guard:
				second = nil // the slow arm keeps everything as it was
			default:
			}
			walk(first)
			walk(second)
		}
	}
	walk(program.Body)

	for span, f := range p.fates {
		loop, branch := loops[span], branches[span]
		switch {
		case f.settled:
		case travels[span] != nil && travels[span].Count == nil:
			f.Became, f.Why, f.settled = "a jump back", "trails: the marks that it would erase are never written", true
		case travels[span] != nil:
			f.Became, f.Why, f.settled = "a jump", "travels: if its way is clear, one step stands for all its passes", true
		case loop != nil && pass == "shortcuts" && branch != nil && len(loop.Body) > 0 && loop.Body[0].Source() == span:
			f.Became, f.Why, f.shortcut = "a shortcut", "behind a run-time test, a division or a minimum stands for many passes", true
		case loop != nil && f.shortcut:
		case f.shortcut:
			f.Became, f.Why, f.settled = "a division", "shortcuts: its test is known to hold, so no loop is left", true
		case loop != nil:
			f.Became, f.Why = "a loop", whyKept(loop)
		case len(p.Stages) == 1 && branch == nil:
			f.Became, f.Why, f.settled = "a loop", "it encloses too many levels to optimize", true
		case branch != nil && len(branch.Then) == 1 && isHang(branch.Then[0]):
			f.Became, f.Why, f.settled = "a hang", "once entered, it never ends", true
		case replacements[pass] != "":
			f.Became, f.Why, f.settled = replacements[pass], pass+": "+p.Stages[len(p.Stages)-1].Summary, true
		case branch != nil:
			f.Became, f.Why, f.settled = "an if", pass+": its first pass always ends on a zero", true
		default:
			f.Became, f.Why, f.settled = "no loop", pass+": it never runs, runs just once, or went with the loop around it", true
		}
	}
}

func isHang(n ir.Node) bool {
	_, ok := n.(*ir.Hang)
	return ok
}

func whyKept(loop *ir.Loop) string {
	_, stride, fixed := ir.FixedStride(loop.Body)
	switch effects := ir.EffectsOf(loop.Body...); {
	case effects.Has(ir.Talks):
		return "it does input or output"
	case !fixed:
		return "how far a pass moves the pointer depends on the data"
	case stride != 0:
		return fmt.Sprintf("each pass moves by %+d, and may change or reach past the cells that later passes test", stride)
	case effects.Has(ir.Repeats):
		return "a loop inside it has no closed form"
	}
	return "no enabled pass found what its passes add up to"
}
