package opt

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"bfx/frontend/internal/analysis"
	"bfx/frontend/internal/eval"
	"bfx/frontend/internal/parse"
	"bfx/frontend/internal/verify"
	"bfx/internal/core/config"
	"bfx/internal/core/ir"
	"bfx/internal/core/source"
)

type optimizer struct {
	*analysis.Analyzer
	ctx     context.Context
	config  *config.Config
	limits  *config.Limits
	program *ir.Program
	g       *ir.Algebra
	// unfused are passes that the builder must leave to run by themselves.
	unfused []string
	// tape is for the passes that follow values. Each leaves it knowing nothing.
	tape     *analysis.Tape
	verifier *verify.Verifier
	remarks  *remarks
	profile  eval.Profile
	// leftShort are the loops that stay only for trip counts too small for their closed forms.
	leftShort map[source.Span]bool
	// countsBy has the step of each loop that has a division.
	countsBy map[source.Span]int
	bare     analysis.BareMultiplies
	gaveUp   string // a pass that was abandoned whole
	// isPart says that the nodes at hand are not the whole program, and so start on any tape.
	isPart        bool
	onTapeAtStart ir.Range
}

// Run makes the Body of p from its Script. If observe is set, it sees the program after each pass.
func Run(ctx context.Context, p *ir.Program, c *config.Config, observe ir.Observer, early HeadStarts) error {
	o := &optimizer{Analyzer: analysis.New(p.Algebra), ctx: ctx, config: c, limits: &c.Limits, program: p, g: p.Algebra}
	o.tape, o.leftShort, o.countsBy = analysis.NewTape(p.Algebra.Mask), map[source.Span]bool{}, map[source.Span]int{}
	o.onTapeAtStart = ir.Range{Hi: p.Machine.Tape - 1}.Shift(-p.Machine.Start)
	o.verifier = verify.New(ctx, p, c.Trials)
	defer o.verifier.Close()
	if c.Profiled {
		o.remarks = &remarks{made: ir.Remarks{}, missed: ir.Remarks{}}
	}
	if early.OnScript != nil && p.Script != nil {
		early.OnScript(eval.OnScript(p))
	}
	if goalOf[c.Level]&(quick|fast) != 0 {
		o.bare = analysis.FindBareMultiplies(p, o.onTapeAtStart)
	}
	for i, pass := range pipeline {
		if !o.runs(pass) {
			continue
		}
		if early.OnDraft != nil && pass.name == "fallbacks" && o.hasLongFallbacks(p.Body) {
			early.OnDraft(o.draft(pipeline[i+1:]))
		}
		if !o.rebuilds() || pass.goals&fused == 0 {
			c.Doing("optimizing (" + pass.name + ")")
			o.verifier.Begin(pass.name)
			o.remarks.begin(pass.name)
			p.Body = o.runPass(pass, p.Body)
		}
		if err := o.check(pass); err != nil {
			return err
		}
		if observe != nil && !c.Disables(pass.name) { // a needed pass that is disabled does only the least
			observe(pass.name, o.asAfter(i))
		}
	}
	if o.remarks != nil {
		p.Remarks = o.conclusions()
	}
	if c.FailsSpeculation {
		p.Body = o.failingSpeculation(p.Body)
	}
	if err := p.VerifyFinal(); err != nil {
		return fmt.Errorf("internal error: %w", err)
	}
	o.verifier.Begin("dispatch")
	o.verifier.Tables(p.Body)
	return o.verifier.Err()
}

func (o *optimizer) check(pass pass) error {
	if err := cmp.Or(o.ctx.Err(), o.verifier.Err()); err != nil || !o.config.Strict {
		return err
	}
	if o.gaveUp != "" {
		return fmt.Errorf("internal error: %s gave up at a size limit", o.gaveUp)
	}
	if err := o.program.Verify(); err != nil {
		return fmt.Errorf("internal error: after %s: %w", pass.name, err)
	}
	return nil
}

func (o *optimizer) runs(pass pass) bool {
	return pass.goals&goalOf[o.config.Level] != 0 && (!o.config.Disables(pass.name) || pass.goals&needed != 0)
}

// rebuilds reports whether the regions pass runs. It starts over from the script,
// and does the work of the fused passes as it goes.
func (o *optimizer) rebuilds() bool {
	return o.config.Level == config.O2 && !o.config.Disables("offsets") && !o.config.Disables("regions")
}

func (o *optimizer) fuses(pass string) bool {
	return !o.config.Disables(pass) && !slices.Contains(o.unfused, pass)
}

// asAfter is the program after the pass with this index. For one whose work was
// skipped or fused, it does that work apart, so that looking changes nothing.
func (o *optimizer) asAfter(index int) *ir.Program {
	pass := pipeline[index]
	if !o.rebuilds() || pass.goals&fused == 0 && pass.name != "regions" {
		return o.program
	}
	apart, program := *o, *o.program
	program.Algebra = ir.NewAlgebra(o.g.Mask, *o.limits)
	apart.program, apart.g, apart.Analyzer = &program, program.Algebra, analysis.New(program.Algebra)
	apart.verifier, apart.remarks, apart.leftShort = nil, nil, map[source.Span]bool{}
	for _, later := range pipeline[index+1:] {
		if later.goals&fused != 0 {
			apart.unfused = append(apart.unfused, later.name)
		}
	}
	if pass.name == "offsets" {
		program.Body = apart.offsets(nil)
	} else {
		program.Body = apart.regions(nil)
	}
	return &program
}

func (o *optimizer) runPass(pass pass, nodes []ir.Node) []ir.Node {
	if pass.name == "regions" {
		if o.rebuilds() {
			return pass.run(o, nodes) // it has nothing to fall back on, and keeps within the limits itself
		}
		return nodes
	}
	// Passes abandon single rewrites. If one forgets to, all its work is lost, and no more.
	made := nodes
	switch finished := o.g.Attempt(func() { made = pass.run(o, nodes) }); {
	case !finished:
		o.gaveUp = pass.name
	case pass.name == "offsets":
		o.verifier.Folded(made)
	default:
		o.verifier.Diff(nodes, made)
	}
	return made
}

func (o *optimizer) offsets([]ir.Node) []ir.Node { return parse.Folded(o.program) }
