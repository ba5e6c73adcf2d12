package main

import (
	"cmp"
	"fmt"
	"math"
	"path/filepath"

	"bfx/internal/test/corpus"
)

const (
	// outclassed is how many times slower than the best peer, in the first
	// round, a peer must be to get no more rounds.
	outclassed = 2
	// patience is the most seconds that a peer may take, and still get more rounds.
	patience = 5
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

// race is all the contenders on one program, in their order.
type race struct {
	name    string
	entries []*entry
}

// fastestPeer is nil if no peer has run.
func (r race) fastestPeer(m measure) *entry {
	var best *entry
	for _, e := range r.entries {
		if !e.ours && e.measure&m != 0 && len(e.runs) > 0 && (best == nil || e.runs.seconds() < best.runs.seconds()) {
			best = e
		}
	}
	return best
}

// ratio is the fastest peer's time over that of our entry with this index, or NaN without a peer.
func (r race) ratio(index int) float64 {
	peer := r.fastestPeer(r.entries[index].measure)
	if peer == nil {
		return math.NaN()
	}
	return peer.runs.seconds() / r.entries[index].runs.seconds()
}

// races runs the contenders on each of the speed cases.
func (c *config) races(cases []corpus.Case, contenders []contender) (races []race, err error) {
	for _, one := range cases {
		if one.Set != corpus.Speed {
			continue
		}
		r, err := c.race(one, contenders)
		if err != nil {
			return nil, err
		}
		races = append(races, r)
	}
	return races, nil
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
			if err == nil && e.reported != nil {
				s.seconds, err = e.reported(s.stderr)
			}
			if err == nil {
				e.runs = append(e.runs, s)
			} else if err = e.settle(one, err); err != nil {
				return r, err
			}
		}
		for _, e := range r.entries {
			if !e.ours && !e.retired { // the slowest best is that from source to exit
				best := cmp.Or(r.fastestPeer(e.measure&sourceToExit), r.fastestPeer(code))
				e.retired = e.runs.seconds() > max(1, outclassed*best.runs.seconds()) || e.runs.seconds() > patience
			}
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
		e.argv = e.command(one, options)
		return nil
	}
	argv, err := e.compile(one, options, e.executable)
	for e.argv = []string{e.executable}; err == nil && len(e.compiles) < c.rounds; {
		var s sample
		s, err = c.timed("", argv...)
		if e.compiles = append(e.compiles, s); s.seconds > 1 {
			break
		}
	}
	return err
}
