// Package pprof puts a profile in the form that `go tool pprof` reads. A loop is a function, named as
// -g names it, and the loop around it is its caller. Its code in a fallback is a function that it calls.
package pprof

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	pprof "github.com/google/pprof/profile"

	"bfx/internal/core/ir"
	"bfx/internal/tools/profile"
)

// deepest bounds a stack, since loops may nest a million deep. The outermost are left out.
const deepest = 512

type converter struct {
	*profile.Profile
	to        *pprof.Profile
	path      string
	functions map[profile.Account]*pprof.Function
	locations map[profile.Site]*pprof.Location
}

// From converts the profile of the source at a path.
func From(p *profile.Profile, path string) *pprof.Profile {
	kind := &pprof.ValueType{Type: "cpu", Unit: "nanoseconds"}
	if p.Unit == profile.Operations {
		kind = &pprof.ValueType{Type: "operations", Unit: "count"}
	}
	// The mapping says that nothing is left to look up in a binary.
	mapping := &pprof.Mapping{ID: 1, File: p.File.BaseName(), HasFunctions: true, HasFilenames: true, HasLineNumbers: true, HasInlineFrames: true}
	to := &pprof.Profile{SampleType: []*pprof.ValueType{kind}, PeriodType: kind, Mapping: []*pprof.Mapping{mapping}, Comments: []string{p.Summary()}}
	c := converter{p, to, path, map[profile.Account]*pprof.Function{}, map[profile.Site]*pprof.Location{}}
	for _, site := range slices.SortedFunc(maps.Keys(p.Costs), func(a, b profile.Site) int {
		return cmp.Or(cmp.Compare(a.At, b.At), cmp.Compare(a.Loop, b.Loop), cmp.Compare(a.Detour, b.Detour))
	}) {
		sample := &pprof.Sample{Value: []int64{p.Costs[site]}, Location: c.stack(site)}
		if remark := p.Remark(site.Account); remark != "" {
			sample.Label = map[string][]string{"remark": {remark}}
		}
		to.Sample = append(to.Sample, sample)
	}
	return to
}

// stack has the innermost first.
func (c converter) stack(site profile.Site) []*pprof.Location {
	stack := []*pprof.Location{c.location(site)}
	if site.Detour != ir.NoDetour {
		site.Detour = ir.NoDetour
		stack = append(stack, c.location(site))
	}
	for site.Loop != profile.Outside && len(stack) < deepest {
		site.Loop, site.At = c.Loops[site.Loop].Parent, c.Loops[site.Loop].Start
		stack = append(stack, c.location(site))
	}
	return stack
}

func (c converter) location(site profile.Site) *pprof.Location {
	if c.locations[site] == nil {
		at := c.File.Position(site.At)
		line := pprof.Line{Function: c.function(site.Account), Line: int64(at.Line), Column: int64(at.Column)}
		c.locations[site] = &pprof.Location{ID: uint64(len(c.locations) + 1), Mapping: c.to.Mapping[0], Line: []pprof.Line{line}}
		c.to.Location = append(c.to.Location, c.locations[site])
	}
	return c.locations[site]
}

func (c converter) function(account profile.Account) *pprof.Function {
	account.Detour = min(account.Detour, ir.NearEdge) // either kind has the one name
	if c.functions[account] == nil {
		name, line := "program", 1
		if account.Loop != profile.Outside {
			at := c.File.Position(c.Loops[account.Loop].Start)
			name, line = fmt.Sprintf("loop_%d_%d", at.Line, at.Column), at.Line
		}
		if account.Detour != ir.NoDetour {
			name += "_fallback"
		}
		c.functions[account] = &pprof.Function{ID: uint64(len(c.functions) + 1), Name: name, SystemName: name, Filename: c.path, StartLine: int64(line)}
		c.to.Function = append(c.to.Function, c.functions[account])
	}
	return c.functions[account]
}
