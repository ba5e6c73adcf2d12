package main

// How much slower than -O1 the default level can be.

import (
	"slices"

	"bfx"

	settings "bfx/internal/core/config"
	"bfx/internal/test/corpus"
)

// ownCliffs is relative to the top of the repository.
const ownCliffs = "testdata/cliffs"

func (c *config) cliffs(classic []corpus.Case) error {
	cases, err := c.speedCases(classic, corpus.Field.Beside(c.corpus), corpus.Ties.Beside(c.corpus), corpus.Cliffs.Beside(c.corpus), ownCliffs)
	if err != nil || len(cases) == 0 {
		return err
	}
	variants := []variant{
		func(o *bfx.Options, _ *settings.Settings) { o.Level = bfx.O1 },
		asUsual,
		func(_ *bfx.Options, s *settings.Settings) { s.FailsSpeculation = true },
	}
	rows, ratios := [][]string(nil), make([][]float64, len(variants)-1)
	for _, one := range cases {
		seconds, all, err := c.slowdownsOf(one, variants)
		if err != nil {
			return err
		}
		row := []string{one.Name, milliseconds(seconds)}
		for i, s := range all[1:] {
			row, ratios[i] = append(row, s.String()), append(ratios[i], s.ratio)
		}
		rows = append(rows, row)
	}
	table("No cliffs: time over that at -O1", []string{"program", "`-O1`, ms", "`-O2`", "`-O2`, every speculation failing"}, append(rows, meanAndWorst(ratios)...))
	// The other sets would take hours.
	small, err := c.speedCases(nil, corpus.Cliffs.Beside(c.corpus), ownCliffs)
	if err != nil {
		return err
	}
	return c.portableCliffs(small)
}

func (c *config) portableCliffs(cases []corpus.Case) error {
	rows, ratios := [][]string(nil), []float64(nil)
	for _, one := range cases {
		progress("%s, --portable", one.Name)
		command := func(level string) []string {
			return slices.Concat([]string{c.bfx, "run", "--portable", level, one.Path}, one.Flags)
		}
		var seconds, slowdowns []float64
		for range c.rounds {
			runs, err := c.together(one, [][]string{command("-O1"), command("-O2")})
			if err != nil {
				return err
			}
			seconds, slowdowns = append(seconds, runs[0].seconds()), append(slowdowns, runs[1].seconds()/runs[0].seconds())
		}
		rows, ratios = append(rows, []string{one.Name, milliseconds(median(seconds)), ratio(median(slowdowns))}), append(ratios, median(slowdowns))
	}
	if rows != nil {
		table("No cliffs under --portable: time over that at -O1", []string{"program", "`-O1`, ms", "`-O2`"}, append(rows, meanAndWorst([][]float64{ratios})...))
	}
	return nil
}
