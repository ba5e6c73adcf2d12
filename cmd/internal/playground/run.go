package playground

import (
	"context"
	"fmt"
	"io"
	"strings"

	"bfx"
	"bfx/internal/core/config"
)

// run interprets the optimized IR. If the job has no input, the program reads what is typed.
func run(ctx context.Context, j job, source []byte, options bfx.Options, terminal io.ReadWriter, a *answer) error {
	var said strings.Builder
	streams := bfx.Streams{In: terminal, Out: terminal, Err: &said}
	if j.Input != "" {
		streams.In = strings.NewReader(j.Input)
	}
	if j.Eager {
		ctx = config.With(ctx, func(s *config.Settings) { s.JITWarmUp = 0 })
	}
	status, err := bfx.RunPortable(ctx, source, options, streams)
	if err != nil {
		return err
	}
	if a.Ending = "The program has ended."; status == 0 {
		return nil
	}
	fault, note, _ := strings.Cut(strings.TrimPrefix(strings.TrimSpace(said.String()), sourceName+":"), "\nnote: ")
	d := bfx.Diagnostic{Hint: note}
	_, d.Message, _ = strings.Cut(fault, "error: ")
	if _, err := fmt.Sscanf(fault, "%d:%d", &d.Line, &d.Column); err == nil {
		d.EndLine, d.EndColumn = d.Line, d.Column+1
	}
	a.Ending = fault
	a.add(&d)
	return nil
}
