package cli

// `run` leaves stderr to the program, but for the two warnings without which a beginner sees only garbled output.

import (
	"context"

	"bfx"
	"bfx/frontend"
	"bfx/internal/core/source"
)

// mostProofread is in bytes. A longer source was not typed by a beginner.
const mostProofread = 64 << 10

// proofread looks on another core, while the program is compiled. It returns what gives the warnings.
func proofread(ctx context.Context, text []byte, options bfx.Options) (warn func()) {
	if options.NoWarnings || len(text) > mostProofread {
		return func() {}
	}
	found := make(chan []*source.Problem, 1)
	go func() {
		defer close(found)
		// Whatever fails here, the compiler reports.
		if c, err := options.Config(ctx); err == nil {
			if src, err := frontend.Read(text, c); err == nil {
				found <- frontend.Typos(src, c)
			}
		}
	}()
	return func() {
		for _, p := range <-found {
			at := p.File.Position(p.Span.Start)
			d := bfx.Diagnostic{Severity: bfx.Warning, File: p.File.Name, Line: at.Line, Column: at.Column, Message: p.Message, Hint: p.Hint}
			d.Excerpt, d.Marker = p.File.Excerpt(p.Span)
			report(&d)
		}
	}
}
