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
		commands := make([][]string, len(executables))
		for i, executable := range executables {
			if all[i].cutOff || i > 0 && bytes.Equal(executable, executables[0]) {
				continue
			}
			// Each round gets a new file, since which pages hold the code can change its speed.
			path := filepath.Join(c.scratch, fmt.Sprint("together-", i))
			if err := errors.Join(os.RemoveAll(path), os.WriteFile(path, executable, 0o700)); err != nil {
				return 0, nil, err
			}
			commands[i] = []string{path}
		}
		runs, err := c.together(one, commands)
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

// together runs those of the commands that are not nil. It cuts off any that outlast the first by far.
func (c *config) together(one corpus.Case, commands [][]string) (runs []*process, err error) {
	const slack = time.Second
	ctx, cancel := context.WithTimeout(context.Background(), timeLimit)
	defer cancel()
	runs = make([]*process, len(commands))
	for i, command := range commands {
		if command == nil {
			continue
		}
		runs[i] = &process{Cmd: exec.CommandContext(ctx, command[0], command[1:]...)}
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
			return nil, errors.Join(fmt.Errorf("command %d has the wrong result for %s", i, one.Name), err)
		}
	}
	return runs, nil
}
