package main

import (
	"fmt"
	"math"
	"path/filepath"
	"slices"

	"bfx/internal/corpus"
)

const (
	// ratioCap keeps a few huge wins from carrying the mean.
	ratioCap = 10
	// outclassed is how many times slower than the best peer, in the first
	// round, a peer must be to get no more rounds.
	outclassed = 2
	// quickRuns multiplies the rounds of what takes under quickSeconds, where noise weighs most.
	quickRuns, quickSeconds = 5, 0.05
)

// entry is one contender on one program.
type entry struct {
	contender
	argv       []string
	executable string
	compiles   samples
	runs       samples
	retired    bool
}

// race is all the contenders on one program, in the order of config.contenders.
type race struct {
	name    string
	entries []*entry
}

func (r race) fastestPeer() *entry {
	var best *entry
	for _, e := range r.entries {
		if !e.ours && len(e.runs) > 0 && (best == nil || e.runs.seconds() < best.runs.seconds()) {
			best = e
		}
	}
	return best
}

// ratio is the fastest peer's time over that of our variant with this index.
func (r race) ratio(variant int) float64 {
	return r.fastestPeer().runs.seconds() / r.entries[variant].runs.seconds()
}

func (c *config) speed(cases []corpus.Case) error {
	contenders := c.contenders()
	var races []race
	for _, one := range cases {
		if one.Set != corpus.Speed {
			continue
		}
		r, err := c.race(one, contenders)
		if err != nil {
			return err
		}
		races = append(races, r)
	}
	if races == nil {
		return nil
	}
	printRunTimes(races)
	printCompileCosts(races)
	if c.chart != "" {
		return writeChart(c.chart, races)
	}
	return nil
}

func (c *config) race(one corpus.Case, contenders []contender) (race, error) {
	r := race{name: one.Name}
	for i, who := range contenders {
		progress("%s: preparing %s", one.Name, who.name)
		e := &entry{contender: who, executable: filepath.Join(c.scratch, fmt.Sprint(one.Name, "-", i))}
		if err := e.settle(one, c.prepare(e, one)); err != nil {
			return r, err
		}
		r.entries = append(r.entries, e)
	}
	for round := range c.rounds {
		progress("%s: round %d of %d", one.Name, round+1, c.rounds)
		for turn := range quickRuns * len(r.entries) {
			e := r.entries[(turn+round)%len(r.entries)]
			if e.retired || turn >= len(r.entries) && e.runs.seconds() > quickSeconds {
				continue
			}
			s, err := c.checked(one, e.argv...)
			if err == nil {
				e.runs = append(e.runs, s)
			} else if err = e.settle(one, err); err != nil {
				return r, err
			}
		}
		best := r.fastestPeer()
		if best == nil {
			return r, fmt.Errorf("no peer could run %s", one.Name)
		}
		for _, e := range r.entries {
			e.retired = e.retired || !e.ours && e.runs.seconds() > max(1, outclassed*best.runs.seconds())
		}
	}
	return r, nil
}

// settle retires a peer that failed. A failure of ours ends the benchmark.
func (e *entry) settle(one corpus.Case, err error) error {
	if err == nil || e.ours {
		return err
	}
	progress("%s: %s is out: %v", one.Name, e.name, err)
	e.retired, e.runs = true, nil
	return nil
}

func (c *config) prepare(e *entry, one corpus.Case) error {
	options, err := one.Options()
	if err != nil {
		return err
	}
	if e.compile == nil {
		e.argv = e.command(one, options.CellBits)
		return nil
	}
	argv, err := e.compile(one, options.CellBits, e.executable)
	for e.argv = []string{e.executable}; err == nil && len(e.compiles) < c.rounds; {
		var s sample
		s, err = c.timed("", argv...)
		if e.compiles = append(e.compiles, s); s.seconds > 1 {
			break
		}
	}
	return err
}

func printRunTimes(races []race) {
	const variants = 3
	header := []string{"program"}
	for _, e := range slices.Delete(slices.Clone(races[0].entries), 1, variants) {
		header = append(header, e.name)
	}
	header = append(header, "ratio", "`--unchecked`", "`--eval-steps=0`")
	var rows [][]string
	var capped [variants][]float64
	var checkCosts []float64
	for _, r := range races {
		row := []string{r.name}
		for _, e := range slices.Delete(slices.Clone(r.entries), 1, variants) {
			if len(e.runs) == 0 {
				row = append(row, "-")
			} else {
				row = append(row, milliseconds(e.runs.seconds()))
			}
		}
		for variant := range variants {
			row, capped[variant] = append(row, ratio(r.ratio(variant))), append(capped[variant], math.Min(r.ratio(variant), ratioCap))
		}
		rows, checkCosts = append(rows, row), append(checkCosts, r.ratio(1)/r.ratio(0))
	}
	mean := append([]string{"**geometric mean**, each capped at 10"}, make([]string, len(header)-1-variants)...)
	for _, ratios := range capped {
		mean = append(mean, "**"+ratio(geometricMean(ratios))+"**")
	}
	table("Run time in ms, and the fastest peer's time over ours", header, append(rows, mean))
	fmt.Printf("\nTape checks cost %.1f%% on the geometric mean.\n", 100*(geometricMean(checkCosts)-1))
}

func printCompileCosts(races []race) {
	var rows [][]string
	for _, r := range races {
		ours, gcc := r.entries[0], r.entries[len(r.entries)-1]
		rows = append(rows, []string{
			r.name, milliseconds(ours.compiles.seconds()), ratio(gcc.compiles.seconds() / ours.compiles.seconds()),
			fmt.Sprintf("%.0f", ours.compiles.megabytes()), ratio(gcc.compiles.megabytes() / ours.compiles.megabytes()),
			fileSize(ours.executable), fileSize(gcc.executable),
		})
	}
	table("Compiling, against gcc -O3 on the plain C", []string{"program", "ms", "gcc's time over ours", "MB", "gcc's memory over ours", "bytes", "gcc's bytes"}, rows)
}
