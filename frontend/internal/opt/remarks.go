package opt

// Each pass says what it makes of a loop, or why it cannot. One loop of the source may have several
// copies and meet several passes, so at the end one remark is picked for it. Fallbacks get none.

import (
	"fmt"
	"slices"

	"bfx/frontend/internal/facts"
	"bfx/internal/core/config"
	"bfx/internal/core/ir"
	"bfx/internal/core/source"
)

// remarks records nothing if it is nil.
type remarks struct {
	pass         string // that is running
	made, missed ir.Remarks
}

func (r *remarks) begin(pass string) {
	if r != nil {
		r.pass = pass
	}
}

// became is a remark by the pass that is running.
func (r *remarks) became(loop source.Span, fate ir.Fate, why string) {
	if r != nil {
		r.becameBy(r.pass, loop, fate, why)
	}
}

// becameBy is for the builder, which does the work of several passes.
func (r *remarks) becameBy(pass string, loop source.Span, fate ir.Fate, why string) {
	if r == nil {
		return
	}
	switch old, known := r.made[loop.Start]; {
	case known && !saysLittle(old.Fate) && saysLittle(fate):
		// Another copy has more to say.
	case old.Fate == ir.Sought && fate != ir.Sought:
		// This is only the loop behind the seek.
	default:
		r.made[loop.Start] = ir.Remark{Fate: fate, Pass: pass, Why: why}
	}
}

func saysLittle(fate ir.Fate) bool {
	return fate == ir.Stayed || fate == ir.Dead || fate == ir.Evaluated
}

// branchBecame passes over an If that is only part of what a loop became.
func (r *remarks) branchBecame(pass string, branch source.Span, fate ir.Fate, why string) {
	if r != nil && r.made[branch.Start].Fate == ir.Branch {
		r.becameBy(pass, branch, fate, why)
	}
}

func (r *remarks) stays(loop source.Span) { r.became(loop, ir.Stayed, "") }

// declined says why a pass leaves a loop, unless there is a plainer reason.
func (r *remarks) declined(pass string, loop *ir.Loop, why string) {
	if r == nil {
		return
	}
	if plain := obstacleIn(loop); plain != "" {
		pass, why = "", plain
	}
	r.missed[loop.Span.Start] = ir.Remark{Fate: ir.Stayed, Pass: pass, Why: why}
}

// obstacleIn is what no pass gets past, if the loop has any such thing.
func obstacleIn(loop *ir.Loop) string {
	var repeats, walks, speculates bool
	visitBarringFallbacks(loop.Body, func(n ir.Node) {
		switch n := n.(type) {
		case *ir.Loop:
			repeats, walks = true, walks || usualStride(n) != 0
		case *ir.Scan, *ir.Sweep:
			walks = true
		case *ir.If:
			speculates = speculates || n.Speculative
		default:
		}
	})
	switch moves := slices.ContainsFunc(loop.Body, mayMove); {
	case walks:
		return "it holds a walk, whose length depends on the data"
	case ir.EffectsOf(loop).Has(ir.DoesIO):
		return "it does input or output"
	case repeats:
		return "a loop inside it stayed"
	case moves && usualStride(loop) == 0:
		return "how far an iteration moves depends on the data"
	case speculates:
		return "each iteration has to test what it assumes"
	}
	return ""
}

// visitBarringFallbacks is ir.Visit for the usual code.
func visitBarringFallbacks(nodes []ir.Node, visit func(ir.Node)) {
	for _, n := range nodes {
		visit(n)
		first, second := ir.Children(n)
		if visitBarringFallbacks(first, visit); ir.DetourOf(n) == ir.NoDetour {
			visitBarringFallbacks(second, visit)
		}
	}
}

// followed adds the loops that facts went through without leaving the builder a step.
func (r *remarks) followed(script ir.Script, courses []facts.Course) {
	for i, course := range courses {
		if _, known := r.made[script[i].Span.Start]; known || course == facts.Unreached {
			continue
		}
		switch span := script.LoopSpan(i); course {
		case facts.Walked:
			r.became(span, ir.Moved, "the cells that it walks over are known, so its length is fixed")
		case facts.Entered:
			r.became(span, ir.Straight, "on each path to it, it is known how often it runs")
		default:
			r.became(span, ir.Dead, zeroAtEntry)
		}
	}
}

const (
	zeroAtEntry = "its cell is always zero here"
	endsOnZero  = "its first iteration always ends on a zero"
)

// evaluated notes all loops. Those that are left say otherwise at the end.
func (r *remarks) evaluated(nodes []ir.Node) {
	if r == nil {
		return
	}
	visitBarringFallbacks(nodes, func(n ir.Node) {
		if loop, ok := n.(*ir.Loop); ok {
			r.became(loop.Span, ir.Evaluated, "the program is past it by the end of compile time")
		}
	})
}

// conclusions picks a remark for each loop.
func (o *optimizer) conclusions() ir.Remarks {
	final := ir.Remarks{}
	for open, remark := range o.remarks.made {
		if remark.Fate != ir.Stayed {
			final[open] = remark
		}
	}
	visitBarringFallbacks(o.program.Body, func(n ir.Node) {
		switch remark, known := final[n.Source().Start]; n := n.(type) {
		case *ir.Begin:
			final[n.Span.Start] = ir.Remark{Fate: ir.Stayed, Why: "it encloses too many levels to optimize"}
		case *ir.Hang:
			if !known || remark.Fate == ir.Branch {
				final[n.Span.Start] = ir.Remark{Fate: ir.Hung, Why: "once entered, it never ends"}
			}
		case *ir.Loop:
			if goesRound := o.program.Machine.Circular && remark.Fate >= ir.Scanned; remark.Fate < ir.Shortcut && !goesRound {
				final[n.Span.Start] = o.whyStayed(n)
			}
		default:
		}
	})
	return final
}

func (o *optimizer) whyStayed(loop *ir.Loop) ir.Remark {
	if remark, ok := o.remarks.missed[loop.Span.Start]; ok {
		return remark
	}
	remark, needed := ir.Remark{Fate: ir.Stayed, Why: obstacleIn(loop)}, "closed-forms"
	if usualStride(loop) != 0 {
		needed = "sweeps"
	}
	switch row := slices.IndexFunc(pipeline, func(p pass) bool { return p.name == needed }); {
	case o.config.Level == config.O0:
		remark.Why = "no pass runs at -O0"
	case remark.Why != "":
	case o.program.Machine.Metered():
		remark.Why = "these flags need every command to run"
	case o.config.Disables(needed):
		remark.Why = needed + " is turned off"
	case !o.runs(pipeline[row]):
		remark.Why = fmt.Sprint(needed, " does not run at ", o.config.Level)
	default:
		remark.Why = "no pass found what its iterations add up to"
	}
	return remark
}
