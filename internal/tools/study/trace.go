package study

// The run on a page that has no compiler in it.

import (
	"bytes"
	"context"
	"fmt"
	"strconv"
	"strings"

	"bfx/internal/core/source"
	"bfx/internal/tools/stepper"
)

// maxTraced bounds the steps that the page can replay.
const maxTraced = 20_000

// trace has an entry in each list for the start, and for the state after each step.
type trace struct {
	Start   []int    `json:"start"` // the characters that run next
	End     []int    `json:"end"`
	Pointer []int    `json:"pointer"`
	Value   []string `json:"value"` // of the cell there; JavaScript has no 64-bit numbers
	Written []int64  `json:"written"`

	Output []int  `json:"output"`
	First  int    `json:"first"` // cell of the tape
	Last   int    `json:"last"`
	Ending string `json:"ending"`
}

func (p *page) record(ctx context.Context, input []byte) (t trace) {
	run := stepper.New(p.src, p.config.Machine, bytes.NewReader(input))
	run.Output = func(value byte, _ int64) { t.Output = append(t.Output, int(value)) }
	t.First, t.Last = run.Cells()
	t.Output = []int{}
	for stop := run.Forward(ctx, 0); ; stop = run.Forward(ctx, 1) {
		if stop.Reason != stepper.Faulted {
			t.Start, t.End = append(t.Start, p.character(run.Next().Start)), append(t.End, p.character(run.Next().End))
			t.Pointer, t.Value = append(t.Pointer, run.Pointer()), append(t.Value, strconv.FormatUint(run.Cell(run.Pointer()), 10))
			t.Written = append(t.Written, run.Written())
		}
		if t.Ending = ending(p.file, run, stop); t.Ending == "" && run.Steps() == maxTraced {
			t.Ending = "The trace stops here; the program runs on."
		}
		if t.Ending != "" {
			return t
		}
	}
}

// ending is what a page says of a run that can go no further.
func ending(file *source.File, run *stepper.Stepper, stop stepper.Stop) string {
	switch stop.Reason {
	case stepper.Ended:
		return "The program ends here."
	case stepper.Faulted:
		at := file.Position(run.Next().Start)
		return fmt.Sprintf("%d:%d%s", at.Line, at.Column, strings.ReplaceAll(strings.TrimSpace(stop.Message), "\n", "; "))
	}
	return ""
}
