package main

// A machine that others share changes speed from one second to the next, by more than most passes
// gain. So executables that differ little run at the same time on one core. The scheduler
// then interleaves them finely, and their processor times compare to about 2%.

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"time"

	"bfx/internal/test/corpus"
)

// slowdown is a time over the first executable's. If it was cut off, it is at least that.
type slowdown struct {
	ratio  float64
	cutOff bool
}

func (s slowdown) String() string {
	if s.cutOff {
		return fmt.Sprintf("over %.0f", s.ratio-0.5)
	}
	return ratio(s.ratio)
}

// slowdowns returns the first executable's time, and the median slowdown of each.
func (c *config) slowdowns(one corpus.Case, executables [][]byte) (seconds float64, all []slowdown, err error) {
	all = make([]slowdown, len(executables))
	var first samples
	ratios := make([][]float64, len(executables))
	for round := 0; round < c.rounds || round < quickRuns*c.rounds && first.seconds() < quickSeconds; round++ {
		running := slices.Clone(executables)
		for i := range running {
			if all[i].cutOff || i > 0 && bytes.Equal(running[i], running[0]) {
				running[i] = nil
			}
		}
		runs, err := c.together(one, running)
		if err != nil {
			return 0, nil, err
		}
		first = append(first, sample{seconds: runs[0].seconds()})
		for i, r := range runs {
			if r != nil {
				ratios[i], all[i].cutOff = append(ratios[i], r.seconds()/runs[0].seconds()), !r.ProcessState.Exited()
			}
		}
	}
	for i := range all {
		if all[i].ratio = 1; ratios[i] != nil {
			all[i].ratio = median(ratios[i])
		}
	}
	return first.seconds(), all, nil
}

type process struct {
	*exec.Cmd
	output bytes.Buffer
}

func (p *process) seconds() float64 {
	return (p.ProcessState.UserTime() + p.ProcessState.SystemTime()).Seconds()
}

// together runs those of the executables that are not nil. It cuts off any that outlast the first by far.
func (c *config) together(one corpus.Case, executables [][]byte) (runs []*process, err error) {
	const slack = time.Second
	ctx, cancel := context.WithTimeout(context.Background(), timeLimit)
	defer cancel()
	runs = make([]*process, len(executables))
	for i, executable := range executables {
		if executable == nil {
			continue
		}
		// Each round gets a new file, since which pages hold the code can change its speed.
		path := filepath.Join(c.scratch, fmt.Sprint("together-", i))
		if err := errors.Join(os.RemoveAll(path), os.WriteFile(path, executable, 0o700)); err != nil {
			return nil, err
		}
		runs[i] = &process{Cmd: exec.CommandContext(ctx, path)}
		if runs[i].Stdout = &runs[i].output; one.Input != "" {
			input, err := os.Open(one.Input)
			if err != nil {
				return nil, err
			}
			defer func() { _ = input.Close() }()
			runs[i].Stdin = input
		}
	}
	start := time.Now()
	if err := onOneCore(func() (err error) {
		for _, i := range rand.Perm(len(runs)) {
			if runs[i] != nil {
				err = errors.Join(err, runs[i].Start())
			}
		}
		return err
	}); err != nil {
		return nil, err
	}
	for i, r := range runs {
		if r == nil {
			continue
		}
		err := r.Wait()
		if i == 0 {
			time.AfterFunc(slack+time.Since(start), cancel)
		}
		if cutOff := i > 0 && ctx.Err() != nil && !r.ProcessState.Exited(); !cutOff && (!r.ProcessState.Success() || !bytes.Equal(r.output.Bytes(), one.Expected)) {
			return nil, errors.Join(fmt.Errorf("executable %d has the wrong result for %s", i, one.Name), err)
		}
	}
	return runs, nil
}
