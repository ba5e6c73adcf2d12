package study

// What became of each loop, and the heat map. Both are the profiler's.

import (
	"bytes"
	"context"
	"fmt"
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
	if c := p.config; c.Machine.Unchecked || c.Level.ForSize() {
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
}
