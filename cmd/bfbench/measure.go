package main

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"time"

	"bfx/internal/test/corpus"
)

// timeLimit ends a peer that cannot finish a program.
const timeLimit = 5 * time.Minute

var errTimeLimit = errors.New("passed the time limit")

// sample is one run of a command.
type sample struct {
	seconds        float64
	megabytes      float64
	output, stderr []byte
}

// timed runs a command with files for its streams, so that no pipe's reader is measured too.
func (c *config) timed(input string, argv ...string) (sample, error) {
	ctx, cancel := context.WithTimeout(context.Background(), timeLimit)
	defer cancel()
	command := exec.CommandContext(ctx, argv[0], argv[1:]...)
	if input != "" {
		stdin, err := os.Open(input)
		if err != nil {
			return sample{}, err
		}
		defer func() { _ = stdin.Close() }()
		command.Stdin = stdin
	}
	stdout, err := os.Create(filepath.Join(c.scratch, "stdout"))
	if err != nil {
		return sample{}, err
	}
	defer func() { _ = stdout.Close() }()
	stderr, err := os.Create(filepath.Join(c.scratch, "stderr"))
	if err != nil {
		return sample{}, err
	}
	defer func() { _ = stderr.Close() }()
	command.Stdout, command.Stderr = stdout, stderr

	start := time.Now()
	err = command.Run()
	s := sample{seconds: time.Since(start).Seconds()}
	if ctx.Err() != nil {
		err = errTimeLimit
	}
	if s.stderr, _ = os.ReadFile(stderr.Name()); err != nil {
		return s, fmt.Errorf("%v: %w\n%s", argv, err, s.stderr)
	}
	s.megabytes = peakMegabytes(command.ProcessState)
	s.output, err = os.ReadFile(stdout.Name())
	return s, err
}

// checked is timed on a case's input, and fails unless the output is right.
func (c *config) checked(one corpus.Case, argv ...string) (sample, error) {
	s, err := c.timed(one.Input, argv...)
	if err == nil && !bytes.Equal(s.output, one.Expected) {
		err = fmt.Errorf("%v: wrong output for %s", argv, one.Name)
	}
	return s, err
}

type samples []sample

func (all samples) median(of func(sample) float64) float64 {
	values := make([]float64, len(all))
	for i, s := range all {
		values[i] = of(s)
	}
	return median(values)
}

func median(values []float64) float64 {
	slices.Sort(values)
	return (values[(len(values)-1)/2] + values[len(values)/2]) / 2
}

func (all samples) seconds() float64 { return all.median(func(s sample) float64 { return s.seconds }) }
func (all samples) megabytes() float64 {
	return all.median(func(s sample) float64 { return s.megabytes })
}

func geometricMean(values []float64) float64 {
	sum := 0.0
	for _, value := range values {
		sum += math.Log(value)
	}
	return math.Exp(sum / float64(len(values)))
}

func milliseconds(seconds float64) string {
	if seconds < 0.1 {
		return fmt.Sprintf("%.1f", 1000*seconds)
	}
	return fmt.Sprintf("%.0f", 1000*seconds)
}

func ratio(value float64) string {
	if math.IsNaN(value) {
		return "-"
	}
	return fmt.Sprintf("%.2f", value)
}

func fileSize(path string) string {
	info, err := os.Stat(path)
	if err != nil {
		return "-"
	}
	return fmt.Sprint(info.Size())
}
