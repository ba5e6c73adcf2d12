package main

// What the other ways to run a program cost.

import (
	"bytes"
	"fmt"
	"maps"
	"slices"
	"strings"

	"bfx"
	"bfx/internal/test/corpus"
)

func named(cases []corpus.Case, names ...string) []corpus.Case {
	return slices.DeleteFunc(slices.Clone(cases), func(one corpus.Case) bool { return !slices.Contains(names, one.Name) })
}

// overFirst prints each contender's time over the first's.
func (c *config) overFirst(title string, cases []corpus.Case, contenders ...contender) error {
	races, err := c.races(cases, contenders)
	if races == nil {
		return err
	}
	header := []string{"program", contenders[0].name + ", ms"}
	for _, other := range contenders[1:] {
		header = append(header, other.name)
	}
	rows, ratios := [][]string(nil), make([][]float64, len(contenders)-1)
	for _, r := range races {
		row := []string{r.name, r.entries[0].time()}
		for i, e := range r.entries[1:] {
			ratios[i] = append(ratios[i], e.runs.seconds()/r.entries[0].runs.seconds())
			row = append(row, ratio(ratios[i][len(rows)]))
		}
		rows = append(rows, row)
	}
	table(title, header, append(rows, meanAndWorst(ratios)...))
	return nil
}

// meanAndWorst is the last two rows of a table whose ratios start in its third column.
func meanAndWorst(columns [][]float64) [][]string {
	means, worst := []string{"**geometric mean**", ""}, []string{"**worst**", ""}
	for _, column := range columns {
		means, worst = append(means, "**"+ratio(geometricMean(column))+"**"), append(worst, "**"+ratio(slices.Max(column))+"**")
	}
	return [][]string{means, worst}
}

func (c *config) dialects(cases []corpus.Case) error {
	with := func(flags string) contender { return c.built("`"+flags+"`", strings.Fields(flags)...) }
	if err := c.overFirst("Dialects: time over the default's", named(cases, "mandelbrot", "factor", "collatz", "selfint"),
		c.built("default"), with("--start=100"), with("--tape=unbounded"), with("--circular")); err != nil {
		return err
	}
	// These two never overflow.
	return c.overFirst("Checking flags: time over that at -O0", named(cases, "hanoi", "collatz"), with("-O0"),
		with("--overflow=trap"), with("--max-steps=1000G"), with("--overflow=trap --max-steps=1000G"), with("-O0 --overflow=trap"), with("-O0 --max-steps=1000G"))
}

func (c *config) portable(cases []corpus.Case) error {
	if !onPath("tritium") {
		return c.againstPortable(cases)
	}
	return c.againstPortable(cases, contender{name: "tritium's interpreter", measure: sourceToExit, command: tritium("-B", "-r")})
}

func (c *config) reference(cases []corpus.Case) error {
	reference := c.ran("reference", "--interpret")
	reference.ours = false // as a peer, it gets no more rounds once it is far behind
	return c.againstPortable(cases, reference)
}

func (c *config) againstPortable(cases []corpus.Case, others ...contender) error {
	contenders := append([]contender{c.ran("`--portable`", "--portable")}, others...)
	races, err := c.races(cases, contenders)
	if races == nil {
		return err
	}
	header, rows, ratios := []string{"program", "`--portable`, ms"}, [][]string(nil), make([][]float64, len(contenders))
	for _, r := range races {
		row := []string{r.name, r.entries[0].time()}
		for i, e := range r.entries[1:] {
			if len(e.runs) == 0 {
				row = append(row, "-")
				continue
			}
			ratios[i] = append(ratios[i], e.runs.seconds()/r.entries[0].runs.seconds())
			row = append(row, ratio(ratios[i][len(ratios[i])-1]))
		}
		rows = append(rows, row)
	}
	means, worst := []string{"**geometric mean**, each capped at 10", ""}, []string{"**worst**", ""}
	for i, other := range contenders[1:] {
		header = append(header, other.name)
		if ratios[i] != nil {
			means, worst = append(means, "**"+ratio(cappedMean(ratios[i]))+"**"), append(worst, "**"+ratio(slices.Min(ratios[i]))+"**")
		}
	}
	table("Interpreters, from source to exit: time over that of --portable", header, append(rows, means, worst))
	return nil
}

// profiler compiles the same code both ways, on the programs that run long enough for sampling to show.
func (c *config) profiler(cases []corpus.Case) error {
	field, err := c.loadIfThere(corpus.Field.Beside(c.corpus))
	if err != nil {
		return err
	}
	profiled := contender{name: "`bfx profile`", ours: true, measure: sourceToExit, command: func(one corpus.Case, _ bfx.Options) []string {
		return slices.Concat([]string{c.bfx, "profile", one.Path}, one.Flags)
	}}
	return c.overFirst("The profiler, from source to exit: time over that of run",
		named(slices.Concat(cases, field), "mandelbrot", "factor", "counter", "collatz", "selfint", "gol"), c.ran("`bfx run`", "--eval-steps=4M"), profiled)
}

// debugger goes a billion steps forward, and then back by one and by all.
func (c *config) debugger(cases []corpus.Case) error {
	const forward = "step 1G\n"
	programs := map[string][]string{"writing 10 million cells over and over": {"--tape=10M", "--circular", "-e", "+[>[-]+]"}}
	for _, one := range named(cases, "mandelbrot") {
		programs[one.Name] = []string{one.Path}
	}
	var rows [][]string
	for _, name := range slices.Sorted(maps.Keys(programs)) {
		progress("debugger: %s", name)
		commands, err := c.scratchFile("commands", []byte(forward+strings.Repeat("back\n", 10)+"reverse-continue\n"))
		if err != nil {
			return err
		}
		forgetPeakMemory()
		s, err := c.timed(commands, append([]string{c.bfx, "debug"}, programs[name]...)...)
		if err != nil {
			return err
		}
		if !bytes.Contains(s.output, []byte("step 999999990\n")) {
			return fmt.Errorf("the debugger did not get there in %s", name)
		}
		rows = append(rows, []string{name, fmt.Sprintf("%.1f", s.seconds), fmt.Sprintf("%.0f", s.megabytes)})
	}
	table("The debugger: a billion steps, ten steps back, and back to the start", []string{"program", "seconds", "MB"}, rows)
	return nil
}
