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
	Place      string `json:"place"`
	Start      int    `json:"start"`
	End        int    `json:"end"`
	Became     string `json:"became"`
	Why        string `json:"why"`
	Iterations int    `json:"iterations"` // in the traced run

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
	seeks := map[source.Span]*ir.Seek{}
	var walk func(nodes []ir.Node)
	walk = func(nodes []ir.Node) {
		for _, n := range nodes {
			first, second := ir.Children(n)
			switch n := n.(type) {
			case *ir.Loop:
				loops[n.Span] = n
			case *ir.If:
				if branches[n.Span] = cmp.Or(branches[n.Span], n); n.Speculative {
					second = nil
				}
			case *ir.Seek:
				seeks[n.Span] = cmp.Or(seeks[n.Span], n)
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
		case seeks[span] != nil && seeks[span].Count == nil:
			f.Became, f.Why, f.settled = "a jump back", "defer-markers: the markers that it would erase are never written", true
		case seeks[span] != nil:
			f.Became, f.Why, f.settled = "a jump", "seeks: if it meets only zeros, one step stands for all its iterations", true
		case loop != nil && pass == "shortcuts" && branch != nil && len(loop.Body) > 0 && loop.Body[0].Source() == span:
			f.Became, f.Why, f.shortcut = "a shortcut", "behind a run-time test, a division or a minimum stands for many iterations", true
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
			f.Became, f.Why, f.settled = "an if", pass+": its first iteration always ends on a zero", true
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
	case effects.Has(ir.DoesIO):
		return "it does input or output"
	case !fixed:
		return "how far an iteration moves the pointer depends on the data"
	case stride != 0:
		return fmt.Sprintf("each iteration moves by %+d, and may change or reach past the cells that later ones test", stride)
	case effects.Has(ir.Repeats):
		return "a loop inside it has no closed form"
	}
	return "no enabled pass found what its iterations add up to"
}
