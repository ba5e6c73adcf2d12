package main

// How much slower than -O1 the default level can be.

import (
	"context"
	"os"
	"path/filepath"
	"slices"

	"bfx"

	settings "bfx/internal/core/config"
	"bfx/internal/test/corpus"
)

// ownCliffs is relative to the top of the repository.
const ownCliffs = "testdata/cliffs"

func (c *config) cliffs(classic []corpus.Case) error {
	cases := slices.Clone(classic)
	for _, folder := range []string{corpus.Field.Beside(c.corpus), corpus.Ties.Beside(c.corpus), corpus.Cliffs.Beside(c.corpus), ownCliffs} {
		more, err := c.loadIfThere(folder)
		if err != nil {
			return err
		}
		cases = append(cases, more...)
	}
	unlucky := contender{name: "`-O2`, every speculation failing", ours: true, measure: code, write: failingSpeculation}
	if err := c.overFirst("No cliffs: time over that at -O1", cases, c.built("`-O1`", "-O1"), c.built("`-O2`"), unlucky); err != nil {
		return err
	}
	// The other sets would take hours.
	small := slices.DeleteFunc(cases, func(one corpus.Case) bool { return filepath.Base(filepath.Dir(one.Path)) != string(corpus.Cliffs) })
	return c.overFirst("No cliffs under --portable: time over that at -O1", small, c.ran("`-O1`", "--portable", "-O1"), c.ran("`-O2`", "--portable"))
}

// failingSpeculation compiles in this process, since the command has no such flag.
func failingSpeculation(one corpus.Case, options bfx.Options, executable string) error {
	text, err := os.ReadFile(one.Path)
	if err != nil {
		return err
	}
	result, err := bfx.CompileContext(settings.With(context.Background(), func(s *settings.Settings) { s.FailsSpeculation = true }), text, options)
	if err != nil {
		return err
	}
	return os.WriteFile(executable, result.Output, 0o700)
}
