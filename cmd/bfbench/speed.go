package main

import (
	"fmt"
	"slices"

	"bfx/internal/test/corpus"
)

// ratioCap keeps a few huge wins from carrying the mean.
const ratioCap = 10

// Our entries in a race for speed.
const (
	builtEntry = iota
	ranEntry
	uncheckedEntry
)

// speed compares each set with the peers.
func (c *config) speed(classic []corpus.Case) error {
	contenders := append([]contender{builtEntry: c.built("bfx"), ranEntry: c.ran("`bfx run`"), uncheckedEntry: c.built("`--unchecked`", "--unchecked")}, peers()...)
	// This set goes first, while this process is small: a child's peak memory starts from its parent's.
	// Only it has the plain C, over which gcc takes minutes for a generated program.
	classicRaces, err := c.races(classic, append(slices.Clone(contenders), throughGCC("plain C", plainC)))
	if err != nil {
		return err
	}
	printRatios("Classic set", classicRaces)
	printCompileCosts(classicRaces)
	var all []race
	for _, set := range []struct{ title, folder string }{{"Field set", corpus.Field.Beside(c.corpus)}, {"Ties set", corpus.Ties.Beside(c.corpus)}} {
		cases, err := c.loadIfThere(set.folder)
		if err != nil {
			return err
		}
		races, err := c.races(cases, contenders)
		if err != nil {
			return err
		}
		printRatios(set.title, races)
		all = append(all, races...)
	}
	if c.chart != "" {
		return writeChart(c.chart, append(all, classicRaces...))
	}
	return nil
}

func (e *entry) time() string {
	if e == nil || len(e.runs) == 0 {
		return "-"
	}
	return milliseconds(e.runs.seconds())
}

func (e *entry) described() string {
	if e == nil {
		return "-"
	}
	return e.time() + " " + e.name
}

func printRatios(set string, races []race) {
	if races == nil {
		return
	}
	var rows [][]string
	var ratios [2][]float64
	var checkCosts []float64
	for _, r := range races {
		row := []string{r.name}
		for _, index := range []int{builtEntry, ranEntry} {
			ours := r.entries[index]
			row = append(row, ours.time(), r.fastestPeer(ours.measure).described(), ratio(r.ratio(index)))
			ratios[index] = append(ratios[index], r.ratio(index))
		}
		rows, checkCosts = append(rows, row), append(checkCosts, r.entries[builtEntry].runs.seconds()/r.entries[uncheckedEntry].runs.seconds())
	}
	summary := func(name string, of func([]float64) float64) []string {
		return []string{name, "", "", "**" + ratio(of(ratios[builtEntry])) + "**", "", "", "**" + ratio(of(ratios[ranEntry])) + "**"}
	}
	rows = append(rows, summary("**geometric mean**, each capped at 10", cappedMean), summary("**worst**", slices.Min[[]float64]))
	table(set+": times in ms, and the fastest peer's over ours", []string{"program", "executable", "fastest peer", "code", "`bfx run`", "fastest JIT", "source to exit"}, rows)
	fmt.Printf("\nTape checks cost %.0f%% on the geometric mean, and %.0f%% at worst.\n", 100*(geometricMean(checkCosts)-1), 100*(slices.Max(checkCosts)-1))
}

func cappedMean(ratios []float64) float64 {
	capped := slices.Clone(ratios)
	for i := range capped {
		capped[i] = min(capped[i], ratioCap)
	}
	return geometricMean(capped)
}

func printCompileCosts(races []race) {
	if races == nil {
		return
	}
	var rows [][]string
	for _, r := range races {
		ours, gcc := r.entries[builtEntry], r.entries[len(r.entries)-1]
		if len(gcc.runs) == 0 {
			continue
		}
		rows = append(rows, []string{
			r.name, milliseconds(ours.compiles.seconds()), ratio(gcc.compiles.seconds() / ours.compiles.seconds()),
			fmt.Sprintf("%.0f", ours.compiles.megabytes()), ratio(gcc.compiles.megabytes() / ours.compiles.megabytes()),
			fileSize(ours.executable), fileSize(gcc.executable),
		})
	}
	table("Compiling, against gcc -O3 on the plain C", []string{"program", "ms", "gcc's time over ours", "MB", "gcc's memory over ours", "bytes", "gcc's bytes"}, rows)
}
