// Command bfbench measures bfx against the peers that it finds on PATH, and
// against a plain C translation. It prints Markdown, and can draw a chart.
package main

import (
	"errors"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"bfx/internal/test/corpus"
)

type config struct {
	bfx, corpus, chart string
	keep               string
	rounds             int
	firstLoop, loops   uint64
	only               *regexp.Regexp
	sections           []string
	scratch            string
}

func main() {
	if err := run(); err != nil {
		fmt.Fprintln(os.Stderr, "bfbench:", err)
		os.Exit(1)
	}
}

func run() error {
	var c config
	flag.StringVar(&c.bfx, "bfx", "bfx", "the compiler to measure")
	flag.StringVar(&c.corpus, "corpus", os.Getenv(corpus.Variable), "a folder with manifest.tsv, or the public suite's testing/ folder")
	flag.StringVar(&c.chart, "chart", "", "write an SVG chart of the ratios to this file")
	flag.IntVar(&c.rounds, "rounds", 5, "how often to run each program")
	flag.Uint64Var(&c.loops, "loops", 1000, "how many random loops a search times")
	flag.Uint64Var(&c.firstLoop, "first-loop", 0, "the seed of the first")
	flag.StringVar(&c.keep, "keep", "", "write the loops that a search finds too slow to this folder")
	only := flag.String("only", "", "measure only the programs whose names match this regular expression")
	sections := flag.String("sections", "speed,passes,cliffs,search,search-portable,dialects,portable,reference,profiler,debugger,size,large,scaling", "what to measure")
	flag.Parse()

	var err error
	if c.only, err = regexp.Compile(*only); err != nil {
		return err
	}
	if c.bfx, err = exec.LookPath(c.bfx); err != nil {
		return err
	}
	if c.bfx, err = filepath.Abs(c.bfx); err != nil {
		return err
	}
	if c.rounds < 1 {
		return errors.New("-rounds must be at least 1")
	}
	if c.scratch, err = os.MkdirTemp("", "bfbench"); err != nil {
		return err
	}
	defer func() { _ = os.RemoveAll(c.scratch) }()
	c.sections = strings.Split(*sections, ",")
	return c.measure()
}

func (c *config) measure() error {
	var cases []corpus.Case
	var err error
	needsCorpus := func(section string) bool { return section != "scaling" && !strings.HasPrefix(section, "search") }
	if slices.ContainsFunc(c.sections, needsCorpus) {
		if cases, err = c.loadCases(); err != nil {
			return err
		}
	}
	sections := map[string]func([]corpus.Case) error{
		"speed": c.speed, "passes": c.passes, "cliffs": c.cliffs, "dialects": c.dialects, "portable": c.portable, "debugger": c.debugger,
		"reference": c.reference, "profiler": c.profiler, "size": c.size, "large": c.large, "scaling": c.scaling,
		"search": c.search, "search-portable": c.searchPortable,
	}
	for _, name := range c.sections {
		section, ok := sections[name]
		if !ok {
			return fmt.Errorf("there is no section %q", name)
		}
		if err := section(cases); err != nil {
			return err
		}
	}
	return nil
}

func progress(format string, args ...any) { fmt.Fprintf(os.Stderr, format+"\n", args...) }

// table prints a Markdown table whose first column is text and the rest numbers.
func table(title string, header []string, rows [][]string) {
	fmt.Printf("\n### %s\n\n| %s |\n|---|%s\n", title, strings.Join(header, " | "), strings.Repeat("--:|", len(header)-1))
	for _, row := range rows {
		fmt.Printf("| %s |\n", strings.Join(row, " | "))
	}
}
