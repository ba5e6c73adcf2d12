package study

// The run on a page that has the compiler in it.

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
	cellsShown  = 24
	outputKept  = 1 << 20
	outputShown = 8 << 10
	// slice is how many steps Go takes at most, so that whoever waits can ask for something else.
	slice = 1 << 19
)

// Moment is the type of that name in web/run.js.
type Moment struct {
	Step     uint64    `json:"step"`
	Furthest uint64    `json:"furthest"`
	Start    int       `json:"start"`
	End      int       `json:"end"`
	Pointer  int       `json:"pointer"`
	First    int       `json:"first"`
	Cells    []*string `json:"cells"`
	Output   string    `json:"output"`
	Ending   string    `json:"ending"`
}

// Live is a run that can go to any step.
type Live struct {
	run  *stepper.Stepper
	file *source.File
	characters
	furthest uint64
	// output is the first bytes, and recent those just before the furthest step.
	output, recent []byte
	written        int64
}

// NewLive is at the start of a program.
func NewLive(src *token.Source, m machine.Machine, input []byte) *Live {
	l := &Live{run: stepper.New(src, m, bytes.NewReader(input)), file: src.File}
	_, l.characters = shown(src.File)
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

// Go goes to a step, or some way towards it.
func (l *Live) Go(ctx context.Context, step uint64) *Moment {
	now := l.run.Steps()
	if step < now {
		l.run.Back(ctx, now-step)
	}
	stop := l.run.Forward(ctx, min(step-l.run.Steps(), slice))
	l.furthest = max(l.furthest, l.run.Steps())
	next, pointer := l.run.Next(), l.run.Pointer()
	m := &Moment{
		Step: l.run.Steps(), Furthest: l.furthest, Start: l.character(next.Start), End: l.character(next.End),
		Pointer: pointer, First: pointer - (pointer%cellsShown+cellsShown)%cellsShown, Output: l.outputSoFar(), Ending: ending(l.file, l.run, stop),
	}
	m.Cells = make([]*string, cellsShown)
	for i := range m.Cells {
		if first, last := l.run.Cells(); m.First+i >= first && m.First+i <= last {
			m.Cells[i] = new(strconv.FormatUint(l.run.Cell(m.First+i), 10))
		}
	}
	return m
}

func (l *Live) outputSoFar() string {
	end, kept := l.run.Written(), l.output
	if end > outputKept {
		if end, kept = end-(l.written-int64(len(l.recent))), l.recent; end < 0 {
			return "(The output around here is no longer kept.)"
		}
	}
	text := strings.ToValidUTF8(string(kept[max(0, end-outputShown):end]), "\ufffd")
	if l.run.Written() > outputShown {
		text = "…" + text
	}
	return text
}
