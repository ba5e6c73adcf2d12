package ir

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
)

// Verify checks the rules that passes and backends rely on.
func (p *Program) Verify() error { return p.verify(false) }

// VerifyFinal adds the rule that only backends rely on: every Fallback has its code.
func (p *Program) VerifyFinal() error { return p.verify(true) }

func (p *Program) verify(final bool) error {
	v := verifier{program: p, final: final}
	if err := v.list(p.Body, true); err != nil {
		return err
	}
	if v.open != 0 {
		return errors.New("begin without end")
	}
	if v.resumes > 1 || (v.resumes == 1) != (p.Start != nil) {
		return errors.New("a start state needs exactly one resume")
	}
	return nil
}

type verifier struct {
	program       *Program
	final         bool
	open, resumes int
}

func (v *verifier) list(nodes []Node, top bool) error {
	for _, n := range nodes {
		if fault := v.node(n, top); fault != "" {
			return fmt.Errorf("%s: %s", v.program.Algebra.Heading(n), fault)
		}
		first, second := Children(n)
		if err := errors.Join(v.list(first, false), v.list(second, false)); err != nil {
			return err
		}
	}
	return nil
}

// node returns the rule that n breaks, if any.
func (v *verifier) node(n Node, top bool) string {
	if span := n.Source(); span.Start > span.End || int(span.End) > len(v.program.File.Text) {
		return "span outside the source"
	}
	switch n := n.(type) {
	case *Block:
		return v.stores(n.Stores)
	case *Move:
		return unless(n.By != 0, "moves nowhere")
	case *Check:
		return unless(len(n.Steps) > 0 && n.Edges != 0, "checks nothing")
	case *If:
		return unless(!slices.ContainsFunc(n.Tests, func(t Test) bool { return v.oversized(t.Value) }), "condition too big")
	case *Guard:
		return unless(n.Bounds.Edges != 0, "guards nothing")
	case *Scan:
		return unless(n.Stride != 0 && (n.Rescan == nil || n.Target == 0), "no stride, or a skip past unknown cells")
	case *Loop:
		return cmp.Or(unless(len(n.Promoted) <= MaxPromoted, "promotes too many cells"), carrying(n.Carried))
	case *Sweep:
		return cmp.Or(unless(n.Stride != 0 && !EffectsOf(n.Body...).Has(Moves|DoesIO|Repeats|Faults), "not a plain sweep"), carrying(n.Carried))
	case *Fallback:
		return unless(n.IsCompiled || !v.final, "has no code")
	case *Begin:
		v.open++
		return unless(top, "inside another node")
	case *End:
		v.open--
		return unless(top && v.open >= 0, "has no begin")
	case *Resume:
		v.resumes++
	case *Seek:
		tracked := !slices.ContainsFunc(n.Columns, n.Writes) && !v.program.Machine.Circular
		return cmp.Or(unless(len(n.Window) <= v.program.Algebra.Limits.Window, "window too wide"), unless(tracked || !n.Cached, "caches zeros that it cannot keep track of"))
	case *Read, *Write, *Print, *Dump, *Hang, *Wrap, *Tick, *Trap, *Bookmark, *Materialize, *Trim:
	}
	return ""
}

func (v *verifier) oversized(e *Expr) bool { return e.Size > v.program.Algebra.Limits.ExprSize }

func (v *verifier) stores(stores Stores) string {
	for i := 1; i < len(stores); i++ {
		if stores[i-1].Cell >= stores[i].Cell {
			return "stores out of order"
		}
	}
	oversized := slices.ContainsFunc(stores, func(s Store) bool { return v.oversized(s.Value) })
	return unless(len(stores) > 0 && len(stores) <= v.program.Algebra.Limits.Stores && !oversized, "empty or too big")
}

// carrying needs a register for each cell, and no cell in two.
func carrying(cells []int) string {
	return unless(cells == nil || len(cells) <= MaxCarried && len(slices.Compact(slices.Sorted(slices.Values(cells)))) == len(cells), "carries too many cells, or one twice")
}

func unless(holds bool, fault string) string {
	if holds {
		return ""
	}
	return fault
}
