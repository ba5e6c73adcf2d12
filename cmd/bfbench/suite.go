package main

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"bfx/internal/test/corpus"
)

// publicSuite names the programs in testing/ of github.com/rdebath/Brainfuck,
// where NAME.b reads NAME.in, if there is one, and prints NAME.out.
var publicSuite = []struct {
	name, file string
	set        corpus.Set
	bits       int
}{
	{"mandelbrot", "Mandelbrot", corpus.Speed, 8}, {"factor", "Factor", corpus.Speed, 8}, {"hanoi", "Hanoi", corpus.Speed, 8},
	{"long", "Long", corpus.Speed, 8}, {"counter", "Counter", corpus.Speed, 8}, {"collatz", "Collatz", corpus.Speed, 8},
	{"selfint", "SelfInt", corpus.Speed, 8}, {"life", "Life", corpus.Speed, 8}, {"prime16", "Prime", corpus.Speed, 16},
	{"pidigits16", "PIdigits", corpus.Speed, 16}, {"zozotez16", "Zozotez", corpus.Speed, 16}, {"squaresums32", "squaresums", corpus.Speed, 32},
	{"euler5-32", "Euler5", corpus.Slow, 32}, {"beer", "Beer", corpus.Test, 8}, {"hello", "Hello", corpus.Test, 8},
	{"lostkng", "LostKng", corpus.Test, 8}, {"numwarp", "numwarp", corpus.Test, 8},
}

// The benchmark factors a number that takes longer than the suite's own.
const (
	factorInput  = "133333333333337\n"
	factorOutput = "133333333333337: 397 1279 262589699\n"
)

func (c *config) loadCases() ([]corpus.Case, error) {
	if c.corpus == "" {
		return nil, fmt.Errorf("set %s or -corpus to the folder of test programs; see docs/performance.md", corpus.Variable)
	}
	cases, err := corpus.Load(c.corpus)
	if _, missing := os.Stat(filepath.Join(c.corpus, "manifest.tsv")); errors.Is(missing, os.ErrNotExist) {
		cases, err = c.loadPublicSuite()
	}
	return slices.DeleteFunc(cases, func(one corpus.Case) bool { return !c.only.MatchString(one.Name) }), err
}

// speedCases are those among cases, and in whichever of the folders are there.
func (c *config) speedCases(cases []corpus.Case, folders ...string) ([]corpus.Case, error) {
	cases = slices.Clone(cases)
	for _, folder := range folders {
		more, err := c.loadIfThere(folder)
		if err != nil {
			return nil, err
		}
		cases = append(cases, more...)
	}
	return slices.DeleteFunc(cases, func(one corpus.Case) bool { return one.Set != corpus.Speed }), nil
}

func (c *config) loadIfThere(folder string) ([]corpus.Case, error) {
	cases, err := corpus.Load(folder)
	if errors.Is(err, os.ErrNotExist) {
		progress("%s has no manifest, so it is left out", folder)
		return nil, nil
	}
	return slices.DeleteFunc(cases, func(one corpus.Case) bool { return !c.only.MatchString(one.Name) }), err
}

func (c *config) loadPublicSuite() (cases []corpus.Case, err error) {
	for _, program := range publicSuite {
		base := filepath.Join(c.corpus, program.file)
		one := corpus.Case{Name: program.name, Set: program.set, Path: base + ".b", Flags: []string{fmt.Sprint("--cell-bits=", program.bits)}}
		if one.Expected, err = os.ReadFile(base + ".out"); err != nil {
			return nil, err
		}
		if _, err := os.Stat(base + ".in"); err == nil {
			one.Input = base + ".in"
		}
		if program.name == "factor" {
			one.Input, one.Expected = filepath.Join(c.scratch, "factor.in"), []byte(factorOutput)
			if err := os.WriteFile(one.Input, []byte(factorInput), 0o600); err != nil {
				return nil, err
			}
		}
		cases = append(cases, one)
	}
	return cases, nil
}
