package main

// What each pass gains, on the program that needs it most.

import (
	"context"
	"os"
	"slices"

	"bfx"

	settings "bfx/internal/core/config"
	"bfx/internal/test/corpus"
)

// variant is a way to compile a program. It works in this process, since the command lacks flags for some.
type variant func(*bfx.Options, *settings.Settings)

func (c *config) slowdownsOf(one corpus.Case, variants []variant) (seconds float64, all []slowdown, err error) {
	progress("%s", one.Name)
	text, err := os.ReadFile(one.Path)
	if err != nil {
		return 0, nil, err
	}
	var executables [][]byte
	for _, change := range variants {
		options, err := one.Options()
		if err != nil {
			return 0, nil, err
		}
		changed := settings.From(context.Background())
		options.NoWarnings = true
		change(&options, &changed)
		result, err := bfx.CompileContext(settings.With(context.Background(), func(s *settings.Settings) { *s = changed }), text, options)
		if err != nil {
			return 0, nil, err
		}
		executables = append(executables, result.Output)
	}
	return c.slowdowns(one, executables)
}

func asUsual(*bfx.Options, *settings.Settings) {}

func (c *config) passes(classic []corpus.Case) error {
	cases, err := c.speedCases(classic, corpus.Field.Beside(c.corpus), corpus.Ties.Beside(c.corpus))
	if err != nil {
		return err
	}
	variants, rows := []variant{asUsual}, [][]string(nil)
	for _, pass := range bfx.Passes() {
		if slices.Contains(pass.Levels, bfx.O2) {
			variants = append(variants, func(o *bfx.Options, _ *settings.Settings) { o.DisabledPasses = []string{pass.Name} })
			rows = append(rows, []string{"`" + pass.Name + "`", "-", "-"})
		}
	}
	worst := make([]float64, len(rows))
	for _, one := range cases {
		_, all, err := c.slowdownsOf(one, variants)
		if err != nil {
			return err
		}
		for i, s := range all[1:] {
			if s.ratio > worst[i] {
				worst[i], rows[i][1], rows[i][2] = s.ratio, one.Name, s.String()
			}
		}
	}
	table("Passes: time without one, over that with all", []string{"pass", "needed most by", "slowdown"}, rows)
	return nil
}
