package bfx

import (
	"context"

	"bfx/internal/tools/study"
)

// Explain compiles a source and returns one self-contained HTML page that shows
// each stage, and steps through a run that reads input. Its heat map is a
// measurement, for which a long program runs for up to five seconds.
func Explain(ctx context.Context, src []byte, options Options, input []byte) ([]byte, error) {
	options.Format = Executable
	c, err := options.Config(ctx)
	if err != nil {
		return nil, err
	}
	page, err := study.Build(ctx, src, c, input)
	return page, diagnosed(err)
}
