package study

// What became of each loop, and the heat map. Both are the profiler's.

import (
	"bytes"
	"context"
	"fmt"
	"slices"
	"time"

	"bfx/frontend"
	"bfx/internal/core/config"
	"bfx/internal/core/ir"
	"bfx/internal/tools/profile"
)

type loop struct {
	Place  string `json:"place"`
	Start  int    `json:"start"`
	End    int    `json:"end"`
	Became string `json:"became"`
	Why    string `json:"why"`
	// Share is its part of the run, apart from the loops inside it. InFallback is the part of the run that it spent in one.
	Share      float64 `json:"share"`
	InFallback float64 `json:"inFallback"`
}

// count runs at most about so many operations on the portable interpreter.
func (p *page) count(ctx context.Context, input []byte, most int) (*profile.Profile, error) {
	program := p.unevaluated
	if c := p.config; program == nil || c.Machine.Unchecked || c.Level.ForSize() {
		var err error
		if program, err = frontend.Optimize(ctx, p.src, c.Interpreted(), nil); err != nil {
			return nil, err
		}
	}
	return profile.Count(ctx, p.src, program, profile.Streams{In: bytes.NewReader(input)}, most), ctx.Err()
}

// measure samples the executable, unless there is none to run, or the program ends too soon for that.
func (p *page) measure(ctx context.Context, input []byte) (*profile.Profile, error) {
	const shortRun, longestRun = 30_000_000, 5 * time.Second
	counted, err := p.count(ctx, input, shortRun)
	if err != nil || counted.Finished || p.config.Level == config.Oz {
		return counted, err
	}
	limited, cancel := context.WithTimeout(ctx, longestRun)
	defer cancel()
	sampled, err := profile.Sample(limited, p.src, p.program, p.built, profile.Streams{In: bytes.NewReader(input)})
	if err != nil || sampled.TooShort() {
		return counted, ctx.Err()
	}
	return sampled, ctx.Err()
}

func (p *page) addLoops(measured *profile.Profile) {
	p.Loops, p.Measured = []loop{}, measured.Summary()
	for _, l := range measured.Loops {
		if int(l.Start) >= len(p.characters)-1 {
			break
		}
		at, remark := p.file.Position(l.Start), p.program.Remarks.On(l.Start)
		p.Loops = append(p.Loops, loop{
			Place: fmt.Sprintf("%d:%d", at.Line, at.Column), Start: p.character(l.Start), End: p.character(l.End), Became: remark.Fate.String(), Why: remark.Reason(),
		})
	}
	for _, row := range measured.Rows() {
		if row.Loop == profile.Outside || row.Loop >= len(p.Loops) {
			continue
		}
		if p.Loops[row.Loop].Share += row.Self; row.Detour != ir.NoDetour {
			p.Loops[row.Loop].InFallback += row.Self
		}
	}
	if len(p.Loops) > maxLines {
		p.notice(fmt.Sprintf("Past the first %d loops, only those that have run are listed.", maxLines))
		p.Loops = append(p.Loops[:maxLines], slices.DeleteFunc(p.Loops[maxLines:], func(l loop) bool { return l.Share == 0 })...)
	}
	if _, prints := p.program.ConstantOutput(); prints && len(p.Loops) > 0 && p.config.Level == config.O2 {
		p.Unfolding = p.unfolding()
		p.notice("This program reads nothing, so only its output is left. With " + p.Unfolding + " there is code for its loops.")
	}
}

// unfolding is the mildest flag that keeps some loop. -O1 keeps all but the multiplies.
func (p *page) unfolding() string {
	if p.unevaluated == nil || ir.EffectsOf(p.unevaluated.Body...).Has(ir.Repeats) && !p.config.Disables("evaluate") {
		return "--disable-pass=evaluate"
	}
	for _, remark := range p.program.Remarks {
		if remark.Fate != ir.Multiplied && remark.Fate != ir.Dead {
			return "-O1"
		}
	}
	return "-O0"
}
