package main

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"bfx"

	"bfx/internal/test/corpus"
)

var sizeSet = []string{"hello", "beer", "numwarp", "selfint", "collatz", "life", "factor", "mandelbrot", "hanoi", "lostkng"}

// size also times -Oz against -O0, which is the price of the smallest file.
func (c *config) size(cases []corpus.Case) error {
	levels := [][]string{{"-O2"}, {"-Os"}, {"-Os", "--unchecked"}, {"-Oz"}, {"-O0"}}
	const smallest, plain = 3, 4
	var rows [][]string
	for _, name := range sizeSet {
		i := slices.IndexFunc(cases, func(one corpus.Case) bool { return one.Name == name })
		if i < 0 {
			continue
		}
		progress("%s: sizes", name)
		one, row := cases[i], []string{name}
		executables, runs := make([]string, len(levels)), make([]samples, len(levels))
		for level, flags := range levels {
			executables[level] = filepath.Join(c.scratch, fmt.Sprint("size-", level))
			argv, _ := c.built("", flags...).compile(one, bfx.Options{}, executables[level])
			if _, err := c.timed("", argv...); err != nil {
				return err
			}
			if level != plain {
				row = append(row, fileSize(executables[level]))
			}
		}
		for round := range min(c.rounds, 3) {
			for level, executable := range executables {
				if round > 0 && level < smallest {
					continue // these ran only to have their output checked
				}
				s, err := c.checked(one, executable)
				if err != nil {
					return err
				}
				runs[level] = append(runs[level], s)
			}
		}
		startUp, err := c.startUp(one)
		if err != nil {
			return err
		}
		rows = append(rows, append(row, milliseconds(startUp.seconds()), milliseconds(runs[smallest].seconds()), milliseconds(runs[plain].seconds())))
	}
	table("File size in bytes", []string{"program", "`-O2`", "`-Os`", "`-Os --unchecked`", "`-Oz`", "`-Oz` start-up, ms", "`-Oz` run, ms", "`-O0` run, ms"}, rows)
	return nil
}

// startUp times a program at -Oz inside a loop that is expanded but never entered.
func (c *config) startUp(one corpus.Case) (runs samples, err error) {
	text, err := os.ReadFile(one.Path)
	if err != nil {
		return nil, err
	}
	source, err := c.scratchFile("skipped.b", slices.Concat([]byte(",["), text, []byte("]")))
	if err != nil {
		return nil, err
	}
	executable := filepath.Join(c.scratch, "skipped")
	if _, err := c.timed("", c.bfx, "build", "-w", "-Oz", "-o", executable, source); err != nil {
		return nil, err
	}
	for range min(c.rounds, 3) {
		s, err := c.timed("", executable)
		if err != nil {
			return nil, err
		}
		runs = append(runs, s)
	}
	return runs, nil
}

func (c *config) scratchFile(name string, text []byte) (string, error) {
	path := filepath.Join(c.scratch, name)
	return path, os.WriteFile(path, text, 0o600)
}
