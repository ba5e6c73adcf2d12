// Package profile finds where a program's time goes: by sampling its executable, or
// by counting on the portable interpreter. Either charges each piece of code to the
// innermost loop that holds all its source, so a loop that has merged with its neighbours is not blamed for them.
package profile

import (
	"cmp"
	"context"
	"io"
	"maps"
	"slices"
	"sort"

	"bfx/asm"
	"bfx/frontend"
	"bfx/internal/core/compiled"
	"bfx/internal/core/ir"
	"bfx/internal/core/source"
	"bfx/internal/core/token"
	"bfx/internal/tools/launch"
)

// Unit is what a cost is measured in.
type Unit uint8

// The units.
const (
	Nanoseconds Unit = iota // of processor time
	Operations              // of the portable interpreter
)

// Account is a loop's usual code, or its code in one kind of fallback.
type Account struct {
	Loop   int
	Detour ir.Detour
}

// Site is a place in an Account, as an offset in the source.
type Site struct {
	Account
	At int32
}

// Profile is the measurement of one run.
type Profile struct {
	*token.Source
	Loops   Loops
	Remarks ir.Remarks
	Unit
	Costs   map[Site]int64
	Total   int64
	Samples int
	// Finished is false if the run was stopped before its end or its fault.
	Finished bool
	launch.Ending
}

// Streams connect the program. Any may be nil.
type Streams struct {
	In       io.Reader
	Out, Err io.Writer
}

func newProfile(src *token.Source, program *ir.Program, unit Unit) *Profile {
	return &Profile{Source: src, Loops: LoopsOf(src), Remarks: program.Remarks, Unit: unit, Costs: map[Site]int64{}}
}

func (p *Profile) charge(node source.Span, detour ir.Detour, at int32, cost int64) {
	if cost == 0 {
		return
	}
	account := Account{p.Loops.Around(node), detour}
	for account.Loop != Outside && p.isPartOfItsParent(account) {
		account.Loop = p.Loops[account.Loop].Parent
	}
	p.Costs[Site{account, at}] += cost
	p.Total += cost
}

// isPartOfItsParent reports a loop that is now a few stores at most. What they cost is up to the loop that repeats them.
func (p *Profile) isPartOfItsParent(a Account) bool {
	fate := p.Remarks.On(p.Loops[a.Loop].Start).Fate
	return fate == ir.Multiplied || a.Detour == ir.NoDetour && (fate == ir.Moved || fate == ir.Dead || fate == ir.Absorbed)
}

// Sample runs an executable that has its origins, until it ends or ctx is done.
func Sample(ctx context.Context, src *token.Source, program *ir.Program, built *compiled.Output, s Streams) (*Profile, error) {
	code := built.Code
	starts := code.Object.Starts[:code.RuntimeStart+1]
	samples, err := launch.Sample(ctx, launch.Sampling{
		Executable: built.Bytes, Start: int(code.Object.Base[asm.Text]), Size: int(starts[code.RuntimeStart]), In: s.In, Out: s.Out, Err: s.Err,
	})
	if err != nil {
		return nil, err
	}
	p := newProfile(src, program, Nanoseconds)
	p.Samples, p.Ending, p.Finished = samples.Count, samples.Ending, samples.Signal == 0
	for offset, time := range samples.Times {
		var origin compiled.Origin
		if i := sort.Search(len(starts), func(i int) bool { return int(starts[i]) > offset }) - 1; i < code.RuntimeStart {
			origin = code.OriginOf(code.Text[i].Tag)
		}
		node := origin.Span
		if origin.Node != nil {
			node = origin.Node.Source()
		}
		p.charge(node, origin.Detour, origin.Span.Start, int64(time))
	}
	return p, nil
}

// Count interprets a program that was compiled for that, until it ends, ctx is done, or it
// has taken about most operations. 0 sets no limit.
func Count(ctx context.Context, src *token.Source, program *ir.Program, s Streams, most int) *Profile {
	p := newProfile(src, program, Operations)
	var costs frontend.Costs
	costs, p.Status, p.Finished = frontend.Count(ctx, program, most, s.In, s.Out, s.Err)
	for piece, cost := range costs {
		p.charge(piece.Span, piece.Detour, piece.Span.Start, int64(*cost))
	}
	return p
}

// fewestSamples would still put a share of one half off by a tenth.
const fewestSamples = 20

// TooShort reports a run that had too few samples to say anything by.
func (p *Profile) TooShort() bool { return p.Unit == Nanoseconds && p.Samples < fewestSamples }

// Row is an Account's share of the whole: its own, and with the loops inside it.
type Row struct {
	Account
	Self, Inclusive float64
}

// Rows has those that cost anything themselves, the hottest first.
func (p *Profile) Rows() []Row {
	self := map[Account]int64{}
	for site, cost := range p.Costs {
		self[site.Account] += cost
	}
	// Here a loop's index is one more, to make room for Outside. A fallback's cost is also part of the usual code's.
	inclusive := make([][ir.WrongSpeculation + 1]int64, len(p.Loops)+1)
	for account, cost := range self {
		if inclusive[account.Loop+1][ir.NoDetour] += cost; account.Detour != ir.NoDetour {
			inclusive[account.Loop+1][account.Detour] += cost
		}
	}
	for i, loop := range slices.Backward(p.Loops) {
		for detour, cost := range inclusive[i+1] {
			inclusive[loop.Parent+1][detour] += cost
		}
	}
	var rows []Row
	for _, account := range slices.SortedFunc(maps.Keys(self), func(a, b Account) int {
		return cmp.Or(cmp.Compare(self[b], self[a]), cmp.Compare(a.Loop, b.Loop), cmp.Compare(a.Detour, b.Detour))
	}) {
		rows = append(rows, Row{account, float64(self[account]) / float64(p.Total), float64(inclusive[account.Loop+1][account.Detour]) / float64(p.Total)})
	}
	return rows
}

// Remark says what an Account's code is. It is empty for the usual code outside all loops.
func (p *Profile) Remark(a Account) string {
	switch {
	case a.Detour == ir.NearEdge:
		return "in a fallback: its region reaches past an edge of the tape"
	case a.Detour == ir.WrongSpeculation:
		return "in a fallback: its region is near an edge, or a cell is not as was speculated"
	case a.Loop == Outside:
		return ""
	}
	return p.Remarks.On(p.Loops[a.Loop].Start).String()
}
