package main

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"os"
	"slices"
	"strings"

	"bfx"

	"bfx/internal/test/corpus"
)

// large times `bfx run`, from source to exit, where compiling is most of the work.
func (c *config) large(cases []corpus.Case) error {
	type job struct {
		name string
		one  corpus.Case
		argv []string
		runs samples
	}
	var jobs []*job
	add := func(name string, one corpus.Case) {
		jobs = append(jobs, &job{name: name, one: one, argv: slices.Concat([]string{c.bfx, "run", one.Path}, one.Flags)})
	}
	for _, one := range cases {
		if one.Set == corpus.Slow {
			add(one.Name, one)
		}
		if one.Name != "lostkng" {
			continue
		}
		add(one.Name, one)
		if onPath("tritium") {
			jobs = append(jobs, &job{name: "lostkng, tritium JIT", one: one, argv: tritium("-B", "-q")(one, bfx.Options{CellBits: 8})})
		}
		text, err := os.ReadFile(one.Path)
		if err != nil {
			return err
		}
		// Nine more copies are compiled, each behind a test for input that never comes.
		unused := slices.Concat([]byte(",[,],["), text, []byte("[-]]"))
		if one.Path, err = c.scratchFile("tenfold.b", append(text, bytes.Repeat(unused, 9)...)); err != nil {
			return err
		}
		add("lostkng ten times over", one)
	}
	forgetPeakMemory()
	for round := range c.rounds {
		progress("source to exit: round %d of %d", round+1, c.rounds)
		for _, j := range jobs {
			s, err := c.checked(j.one, j.argv...)
			if err != nil {
				return err
			}
			j.runs = append(j.runs, s)
		}
	}
	var rows [][]string
	for _, j := range jobs {
		rows = append(rows, []string{j.name, milliseconds(j.runs.seconds()), fmt.Sprintf("%.0f", j.runs.megabytes())})
	}
	table("From source to exit", []string{"program", "ms", "MB"}, rows)
	return c.largest()
}

// largest compiles the field program with the most runs of commands, once and ten times over.
func (c *config) largest() error {
	field, err := c.loadIfThere(corpus.Field.Beside(c.corpus))
	i := slices.IndexFunc(field, func(one corpus.Case) bool { return one.Name == "macro-test" })
	if i < 0 {
		return err
	}
	text, err := os.ReadFile(field[i].Path)
	if err != nil {
		return err
	}
	// A scan between the copies hides the pointer's place, so that none is evaluated away.
	row, err := c.scale("macro-test, ten times over", 10, func(n int) string { return strings.Repeat(string(text)+",[>]", n) })
	if err == nil {
		table("Compiling a large program", append(scalingHeader, "a tenth: seconds", "a tenth: MB"), [][]string{row})
	}
	return err
}

// extremes are sources built to find a step that is worse than linear.
var extremes = []struct {
	name  string
	count int
	text  func(n int) string
}{
	{"nested loops", 1_000_000, func(n int) string { return "," + strings.Repeat("[->+", n) + strings.Repeat("<]", n) + "." }},
	{"tiny loops", 2_000_000, func(n int) string { return strings.Repeat(",[.]", n) }},
	{"tiny loops, as an embedded script", 50_000_000, func(n int) string { return strings.Repeat(",[.]", n) }},
	{"tiny moving loops", 1_000_000, func(n int) string { return strings.Repeat(",[>]", n) + "." }},
	{"commands in one run", 250_000_000, func(n int) string { return "," + strings.Repeat("+", n) + "." }},
	{"cells of offset", 50_000_000, func(n int) string { return ",[-" + strings.Repeat(">", n) + "+" + strings.Repeat("<", n) + "]." }},
	{"cells in one loop", 1_000_000, func(n int) string {
		wide := strings.Repeat(">>+", n) + strings.Repeat("<<", n)
		return ",[>[-" + wide + "]+>" + wide + "<<,]"
	}},
	{"squarings in a row", 50_000, func(n int) string {
		return ",[>," + strings.Repeat("[->+>+<<]>[->[-<<+>>>+<]>[-<+>]<<]>[-]<<+", n) + "<-]>."
	}},
	{"towers of 250 products", 500, func(n int) string {
		return strings.Repeat(","+strings.Repeat("[-[->+>+<<]>>[-<<+>>]<", 250)+strings.Repeat("<]", 250)+">.<", n)
	}},
}

var scalingHeader = []string{"source", "seconds", "MB", "time over a tenth's", "memory over a tenth's"}

// scaling compiles each extreme at its full size and at a tenth of it.
func (c *config) scaling([]corpus.Case) error {
	var rows [][]string
	for _, extreme := range extremes {
		row, err := c.scale(fmt.Sprint(extreme.count, " ", extreme.name), extreme.count, extreme.text)
		if err != nil {
			return err
		}
		rows = append(rows, row[:len(scalingHeader)])
	}
	const irregularCommands = 10_000_000
	for _, level := range []string{"-Os", "-Oz"} {
		row, err := c.scale(fmt.Sprintf("%d random commands at `%s`", irregularCommands, level), irregularCommands, irregular, level)
		if err != nil {
			return err
		}
		rows = append(rows, row[:len(scalingHeader)])
	}
	table("Compiling extreme sources", scalingHeader, rows)
	return nil
}

// irregular has nothing for a model to learn, and is the same each time.
func irregular(commands int) string {
	pieces := []string{"+", "--", "+++", ">", "<", ">>>", "<<<", ".", ",", "[->+<]", "[<]", "[.,]"}
	random := rand.New(rand.NewPCG(1, 1))
	var text strings.Builder
	for text.Len() < commands {
		text.WriteString(pieces[random.IntN(len(pieces))])
	}
	return text.String()
}

// scale returns a row for scalingHeader, and then the tenth's own figures.
func (c *config) scale(name string, count int, text func(n int) string, flags ...string) (row []string, err error) {
	progress("scaling: %s", name)
	var runs [2]samples
	var paths [2]string
	for i, n := range []int{count / 10, count} {
		if paths[i], err = c.scratchFile(fmt.Sprint("extreme", i, ".b"), []byte(text(n))); err != nil {
			return nil, err
		}
	}
	forgetPeakMemory()
	for range min(c.rounds, 3) {
		for i, path := range paths {
			s, err := c.timed("", append([]string{c.bfx, "build", "-w", "--tape=100000000", "-o", os.DevNull, path}, flags...)...)
			if err != nil {
				return nil, err
			}
			runs[i] = append(runs[i], s)
		}
	}
	tenth, whole := runs[0], runs[1]
	return []string{
		name, fmt.Sprintf("%.2f", whole.seconds()), fmt.Sprintf("%.0f", whole.megabytes()),
		fmt.Sprintf("%.1f", whole.seconds()/tenth.seconds()), fmt.Sprintf("%.1f", whole.megabytes()/tenth.megabytes()),
		fmt.Sprintf("%.2f", tenth.seconds()), fmt.Sprintf("%.0f", tenth.megabytes()),
	}, nil
}
