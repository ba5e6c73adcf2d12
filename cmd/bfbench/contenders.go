package main

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"regexp"
	"slices"
	"strings"

	"bfx"

	"bfx/internal/test/corpus"
)

// measure is a set of the two things that are compared, each like for like.
type measure uint8

const (
	code         measure = 1 << iota // running what has been compiled
	sourceToExit                     // compiling and running
)

// contender is one way to run a program.
type contender struct {
	name string
	ours bool
	measure
	// compile returns the command that writes the executable; nil for a JIT.
	compile func(one corpus.Case, options bfx.Options, executable string) ([]string, error)
	// command runs a JIT.
	command func(one corpus.Case, options bfx.Options) []string
	// reported, if set, reads the time from what the command says on stderr.
	reported func(stderr []byte) (seconds float64, err error)
}

func (c *config) built(name string, flags ...string) contender {
	return contender{name: name, ours: true, measure: code, compile: func(one corpus.Case, _ bfx.Options, executable string) ([]string, error) {
		return slices.Concat([]string{c.bfx, "build", "-w", "-o", executable, one.Path}, one.Flags, flags), nil
	}}
}

func (c *config) ran(name string, flags ...string) contender {
	return contender{name: name, ours: true, measure: sourceToExit, command: func(one corpus.Case, _ bfx.Options) []string {
		return slices.Concat([]string{c.bfx, "run", one.Path}, one.Flags, flags)
	}}
}

func onPath(tool string) bool {
	_, err := exec.LookPath(tool)
	if err != nil {
		progress("%s is not on PATH, so it is left out", tool)
	}
	return err == nil
}

func tritium(flags ...string) func(corpus.Case, bfx.Options) []string {
	return func(one corpus.Case, options bfx.Options) []string {
		return slices.Concat([]string{"tritium", fmt.Sprint("-b", options.CellBits), "-z"}, flags, []string{one.Path})
	}
}

var tritiumTimes = regexp.MustCompile(`Run time ([0-9.]+)s, I/O time ([0-9.]+)s`)

// tritiumRunTime leaves out the JIT's compiling, and allows for starting a process.
func tritiumRunTime(stderr []byte) (seconds float64, err error) {
	const processStart = 0.001
	times := tritiumTimes.FindSubmatch(stderr)
	if times == nil {
		return 0, errors.New("tritium -v gave no run time")
	}
	var running, talking float64
	_, err = fmt.Sscan(string(times[1])+" "+string(times[2]), &running, &talking)
	return running + talking + processStart, err
}

func tritiumC(one corpus.Case, options bfx.Options) ([]byte, error) {
	argv := tritium("-c", "-mem", fmt.Sprint(max(options.Tape, 1<<20)))(one, options)
	return exec.Command(argv[0], argv[1:]...).Output()
}

// peers are those that are on PATH.
func peers() (all []contender) {
	if onPath("tritium") {
		all = append(all,
			contender{name: "tritium's run", measure: code, command: tritium("-B", "-q", "-v"), reported: tritiumRunTime},
			throughGCC("tritium's C", tritiumC),
			contender{name: "tritium", measure: sourceToExit, command: tritium("-B", "-q")})
	}
	if onPath("hpbf") {
		all = append(all, contender{name: "hpbf", measure: code | sourceToExit, command: func(one corpus.Case, options bfx.Options) []string {
			return []string{"hpbf", fmt.Sprint("-i", options.CellBits), "--base-jit", "--static", "-O3", "-f", one.Path}
		}})
	}
	return all
}

func throughGCC(name string, translate func(corpus.Case, bfx.Options) ([]byte, error)) contender {
	return contender{name: name, measure: code, compile: func(one corpus.Case, options bfx.Options, executable string) ([]string, error) {
		text, err := translate(one, options)
		if err == nil {
			err = os.WriteFile(executable+".c", text, 0o600)
		}
		return []string{"gcc", "-O3", "-w", executable + ".c", "-o", executable}, err
	}}
}

// plainC is the textbook translation: a statement a command, and no checks.
func plainC(one corpus.Case, options bfx.Options) ([]byte, error) {
	text, err := os.ReadFile(one.Path)
	statements := map[byte]string{
		'>': "p++;", '<': "p--;", '+': "++*p;", '-': "--*p;", '[': "while (*p) {", ']': "}",
		'.': "putchar(*p);", ',': "{ int c = getchar(); *p = c < 0 ? 0 : c; }",
	}
	var out strings.Builder
	fmt.Fprintf(&out, "#include <stdint.h>\n#include <stdio.h>\nstatic uint%[1]d_t tape[1 << 20];\nint main(void) {\nuint%[1]d_t *p = tape;\n", options.CellBits)
	for _, c := range text {
		if statement, ok := statements[c]; ok {
			out.WriteString(statement + "\n")
		}
	}
	return []byte(out.String() + "return 0;\n}\n"), err
}
