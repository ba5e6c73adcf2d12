package study

// Stepping on a page that has the compiler in it.

import (
	"bytes"
	"context"
	"strconv"
	"strings"

	"bfx/internal/core/machine"
	"bfx/internal/core/source"
	"bfx/internal/core/token"
	"bfx/internal/tools/stepper"
)

const (
	cellsShown = 24
	outputKept = 1 << 20
	// slice is how many steps Go takes at most, so that whoever waits can ask for something else.
	slice = 1 << 19
)

// Moment is the type of that name in web/run.js.
type Moment struct {
	Step         uint64    `json:"step"`
	Furthest     uint64    `json:"furthest"`
	Start        int       `json:"start"`
	End          int       `json:"end"`
	Pointer      int       `json:"pointer"`
	First        int       `json:"first"`
	Cells        []*string `json:"cells"`
	Output       string    `json:"output"`
	Cut          int64     `json:"cut"` // bytes before Output
	Ending       string    `json:"ending"`
	AtBreakpoint bool      `json:"atBreakpoint"`
}

// Live is a run that can go to any step.
type Live struct {
	run  *stepper.Stepper
	file *source.File
	characters
	furthest    uint64
	breakpoints []source.Span
	begun       bool
	// output is the first bytes, and recent those just before the furthest step.
	output, recent []byte
	written        int64
}

// NewLive is at the start of a program.
func NewLive(src *token.Source, m machine.Machine, input []byte) *Live {
	l := &Live{run: stepper.New(src, m, bytes.NewReader(input)), file: src.File, characters: inEditor(src.File)}
	l.run.Output = func(value byte, before int64) {
		if before < l.written {
			return
		}
		if l.written++; before < outputKept {
			l.output = append(l.output, value)
		}
		if l.recent = append(l.recent, value); len(l.recent) > 2*outputKept {
			l.recent = l.recent[:copy(l.recent, l.recent[outputKept:])]
		}
	}
	return l
}

// breakAt takes indexes in the editor.
func (l *Live) breakAt(indexes []int) {
	for _, command := range l.breakpoints {
		l.run.Break(command, false)
	}
	l.breakpoints = nil
	for _, index := range indexes {
		if command := l.run.CommandFrom(l.offset(index)); !command.Empty() {
			l.run.Break(command, true)
			l.breakpoints = append(l.breakpoints, command)
		}
	}
}

// Go goes to a step, or some way towards it.
func (l *Live) Go(ctx context.Context, step uint64, breakpoints []int) *Moment {
	l.breakAt(breakpoints)
	now := l.run.Steps()
	if step < now {
		l.run.Back(ctx, now-step)
	}
	stop := stepper.Stop{Reason: stepper.AtBreakpoint}
	if l.begun || !l.run.AtBreakpoint() {
		stop = l.run.Forward(ctx, min(step-l.run.Steps(), slice))
	}
	l.begun = true
	l.furthest = max(l.furthest, l.run.Steps())
	next, pointer := l.run.Next(), l.run.Pointer()
	m := &Moment{
		Step: l.run.Steps(), Furthest: l.furthest, Start: l.character(next.Start), End: l.character(next.End),
		Pointer: pointer, First: pointer - (pointer%cellsShown+cellsShown)%cellsShown,
		Ending: ending(l.file, l.run, stop), AtBreakpoint: stop.Reason == stepper.AtBreakpoint,
	}
	m.Output, m.Cut = l.outputSoFar()
	m.Cells = make([]*string, cellsShown)
	for i := range m.Cells {
		if first, last := l.run.Cells(); m.First+i >= first && m.First+i <= last {
			m.Cells[i] = new(strconv.FormatUint(l.run.Cell(m.First+i), 10))
		}
	}
	return m
}

func (l *Live) outputSoFar() (text string, cut int64) {
	end, kept := l.run.Written(), l.output
	if end > outputKept {
		cut, kept = min(end, l.written-int64(len(l.recent))), l.recent
	}
	return strings.ToValidUTF8(string(kept[:end-cut]), "\ufffd"), cut
}
