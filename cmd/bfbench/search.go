package main

// The cliffs that nobody has thought of: -O2 against -O1 on random hot loops.

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"time"

	"bfx/internal/test/corpus"
	"bfx/internal/test/generate"
)

// cliff is the most that -O2 is to take, over -O1. A loop that comes near that in one round gets the other rounds too.
const cliff, nearCliff = 1.3, 1.2

// engine is a way to run a program.
type engine struct {
	name     string
	seconds  float64 // that a run should take, for its start not to count
	commands func(source string) (atO1AndO2 [][]string, err error)
}

// timing is that of a hot loop.
type timing struct {
	name        string
	nanoseconds float64 // an iteration, at -O1
	ratio       float64
}

func (c *config) search([]corpus.Case) error {
	return c.searchWith(engine{"executables", 0.012, func(source string) (commands [][]string, err error) {
		for _, level := range []string{"-O1", "-O2"} {
			executable := filepath.Join(c.scratch, "loop"+level)
			_, failure := c.timed("", c.bfx, "build", "-w", level, "-o", executable, "-e", source)
			commands, err = append(commands, []string{executable}), errors.Join(err, failure)
		}
		return commands, err
	}})
}

func (c *config) searchPortable([]corpus.Case) error {
	return c.searchWith(engine{"--portable", 0.06, func(source string) ([][]string, error) {
		return [][]string{{c.bfx, "run", "--portable", "-O1", "-e", source}, {c.bfx, "run", "--portable", "-O2", "-e", source}}, nil
	}})
}

func (c *config) searchWith(e engine) error {
	var ratios []float64
	var cliffs []timing
	for seed := c.firstLoop; seed < c.firstLoop+c.loops; seed++ {
		name := fmt.Sprint("loop-", seed)
		if !c.only.MatchString(name) {
			continue
		}
		t, ok, err := c.timeLoop(e, name, generate.NewHotLoop(seed))
		if err != nil {
			return err
		}
		if ok {
			ratios = append(ratios, t.ratio)
		}
		if t.ratio > cliff {
			progress("%s: %s", name, ratio(t.ratio))
			cliffs = append(cliffs, t)
		}
	}
	if ratios == nil {
		return nil
	}
	slices.SortFunc(cliffs, func(a, b timing) int { return cmp.Compare(b.ratio, a.ratio) })
	var rows [][]string
	for _, t := range cliffs {
		rows = append(rows, []string{t.name, fmt.Sprintf("%.1f", t.nanoseconds), ratio(t.ratio)})
	}
	title := fmt.Sprintf("Random loops, %s: the %d of %d that take over %.1f times as long as at -O1", e.name, len(cliffs), len(ratios), cliff)
	table(title, []string{"loop", "`-O1`, ns an iteration", "`-O2`"}, append(rows, meanAndWorst([][]float64{ratios})...))
	return nil
}

// timeLoop leaves out a loop that goes astray at -O1.
func (c *config) timeLoop(e engine, name string, loop generate.HotLoop) (t timing, ok bool, err error) {
	one := corpus.Case{Name: name}
	var ratios []float64
	var iterations int
	for len(ratios) == 0 || len(ratios) < c.rounds && ratios[0] > nearCliff {
		commands, err := e.commands(loop.Source)
		if err == nil && iterations == 0 {
			iterations, err = c.lengthen(&one, loop, commands[0], e.seconds)
		}
		if err != nil || iterations == 0 {
			return t, false, err
		}
		runs, err := c.together(one, commands)
		if err != nil {
			return t, false, err
		}
		ratios, t.nanoseconds = append(ratios, runs[1].seconds()/runs[0].seconds()), 1e9*runs[0].seconds()/float64(iterations)
	}
	if t.name, t.ratio = name, median(ratios); t.ratio > cliff && c.keep != "" {
		input, _ := loop.Input(iterations)
		base := filepath.Join(c.keep, name)
		err = errors.Join(os.MkdirAll(c.keep, 0o755), os.WriteFile(base+".b", []byte(loop.Source), 0o644), os.WriteFile(base+".in", input, 0o644))
	}
	return t, true, err
}

// lengthen gives a case the input that keeps command busy for so many seconds, and its output. It returns 0 if none does.
func (c *config) lengthen(one *corpus.Case, loop generate.HotLoop, command []string, seconds float64) (iterations int, err error) {
	const first, growth, hung = 4000, 30, 500 * time.Millisecond
	for wanted := first; ; {
		input, granted := loop.Input(wanted)
		if one.Input, err = c.scratchFile("loop.in", input); err != nil || granted == iterations {
			return 0, err
		}
		ctx, cancel := context.WithTimeout(context.Background(), hung)
		run := &process{Cmd: exec.CommandContext(ctx, command[0], command[1:]...)}
		run.Stdin = bytes.NewReader(input)
		one.Expected, err = run.Output()
		if cancel(); errors.As(err, new(*exec.ExitError)) {
			return 0, nil
		} else if err != nil || run.seconds() >= seconds {
			return granted, err
		}
		iterations, wanted = granted, int(float64(granted)*min(growth, max(2, 1.3*seconds/run.seconds())))
	}
}
