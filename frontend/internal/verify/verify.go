// Package verify tests each rewrite against the code that it replaces, while compiling.
//
// A whole program shows a wrong rewrite only if it gets there in the rare state, and prints
// the cell. So the code before and the code after are run by themselves, from many tapes that
// satisfy only what the rewrite was told. All that anything later can see must agree: live
// cells, the pointer, input and output, the fault, and whether it ends. What a pass claims
// to know afterwards is tested too, since the next rewrite is told it.
//
//	diff.go, live.go      Finds the rewrites of a pass that says nothing.
//	trace.go              The rewrites of a pass that carries facts along.
//	regions.go, folded.go From commands to nodes.
//	start.go              The state that compile-time evaluation leaves.
//	trial.go, tape.go     One start, and the verdict on it.
//	run.go, nodes.go, hints.go, seeks.go, commands.go
//	                      The machine that runs both sides. It shares no code with the evaluator.
package verify

import (
	"context"

	"bfx/frontend/internal/analysis"
	"bfx/frontend/internal/facts"
	"bfx/internal/core/ir"
	"bfx/internal/core/machine"
	"bfx/internal/core/source"
)

// Verifier tests the rewrites of one program. It keeps the first fault, and then tests no more.
// A nil Verifier tests nothing.
type Verifier struct {
	pass    string // that a fault is blamed on
	ctx     context.Context
	program *ir.Program
	machine *machine.Machine
	trials  int // for each rewrite
	trial   trial
	fault   error

	traced [2][]ir.Node // the list that was last walked, and what it became
	piece  *facts.Piece // that is being built
	open   []facts.Start
	// waiting is a piece's rewrite, until the next piece says what is known after it.
	waiting *rewrite
}

// New returns a verifier that starts each rewrite from at most so many tapes. A large program gets fewer.
// With no trials it is nil.
func New(ctx context.Context, p *ir.Program, trials int) *Verifier {
	const fullSize, fewest = 2000, 32 // commands, and trials
	if trials == 0 {
		return nil
	}
	trials = min(trials, max(fewest, trials*fullSize/max(1, len(p.Script))))
	v := &Verifier{ctx: ctx, program: p, machine: &p.Machine, trials: trials}
	v.trial.table = tables.Get().(*table)
	return v
}

// Close ends the tests.
func (v *Verifier) Close() {
	if v != nil {
		tables.Put(v.trial.table)
		v.trial.table = nil
	}
}

// Err is the first difference that was found.
func (v *Verifier) Err() error {
	if v == nil {
		return nil
	}
	return v.fault
}

// Begin says which pass is at work.
func (v *Verifier) Begin(pass string) {
	if v != nil {
		v.pass, v.traced = pass, [2][]ir.Node{}
	}
}

// claim is what is said to hold at one point. The zero claim says nothing.
type claim struct {
	// value, if set, is what each cell may hold. named are those that are worth testing even if no code uses them.
	value       func(cell int) analysis.Interval
	named       []int
	onTape      *ir.Range
	unreachable bool
}

func onTape(cells ir.Range) claim { return claim{onTape: &cells} }

// code is one side of a rewrite.
type code func(*run)

func nodes(list []ir.Node) code { return func(r *run) { r.list(list) } }

// rewrite is two pieces of code that must do the same wherever premise holds, and then make conclusion hold.
type rewrite struct {
	before, after       code
	premise, conclusion claim
	span                source.Span
	cells               ir.Range // that it names; a trial may put an edge among them
	size                int
	// unchanged says that only the conclusion is in doubt.
	unchanged bool
	// followsValues says that the pass takes what it learns in the fast arm of a Guard to hold after the slow one.
	followsValues bool
	// live, if set, tells the cells that later code may read. Otherwise all count.
	live func(cell int) bool
}

// between is the rewrite of some nodes as others, of which at least one list is not empty.
func between(before, after []ir.Node) *rewrite {
	old, fresh := ir.EffectsOf(before...), ir.EffectsOf(after...)
	w := &rewrite{
		before: nodes(before), after: nodes(after), unchanged: ir.Same(before, after),
		cells: old.Cells.Union(fresh.Cells), size: old.Size + fresh.Size,
	}
	if w.span = spanOf(before); w.span.Empty() {
		w.span = spanOf(after)
	}
	return w
}

func spanOf(list []ir.Node) (span source.Span) {
	for _, n := range list {
		span = span.Join(n.Source())
	}
	return span
}

// test has a budget of steps as well as of trials, so that code which seldom ends costs little more than other code.
func (v *Verifier) test(w *rewrite) {
	const (
		stepsForTrial, largest = 100, 500 // besides one for each node, up to that many
		sizeStep               = 50       // more code has more paths through it, and gets more trials
		claimShare             = 8
	)
	if v.fault != nil || w.premise.unreachable || v.ctx.Err() != nil {
		return
	}
	size := min(w.size, largest)
	trials, budget := v.trials*(1+size/sizeStep), v.trials*(stepsForTrial+size)
	if w.unchanged {
		trials, budget = max(1, v.trials/claimShare), v.trials*stepsForTrial/claimShare
	}
	v.trial.spent = 0
	for number := 0; number < trials && v.trial.spent < budget; number++ {
		if !v.trial.begin(v, w, number) {
			return
		}
		if difference := v.trial.judge(); difference != "" {
			v.report(w.span, v.trial.simplified(difference))
			return
		}
	}
}

func (v *Verifier) report(span source.Span, evidence string) {
	v.fault = &source.Problem{
		File: v.program.File, Span: span, Code: "internal-error", Hint: evidence,
		Message: "internal error: the pass " + v.pass + " changed what this code does",
	}
}
