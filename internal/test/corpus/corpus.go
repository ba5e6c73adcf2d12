// Package corpus reads a manifest of test programs, for the tests and the benchmark.
package corpus

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"bfx"
)

// Variable is the environment variable that names the corpus's folder.
const Variable = "BFX_CORPUS"

// Sibling is a further folder of cases, beside the corpus's.
type Sibling string

// The siblings.
const (
	Field    Sibling = "field"    // long-running programs, most of them written by other compilers
	Ties     Sibling = "ties"     // the same, most of which find their variables by walking
	Cliffs   Sibling = "cliffs"   // small programs on which a speculation is wrong
	Dialects Sibling = "dialects" // programs that need a dialect's flag
)

// Beside is where the folder is, given the corpus's.
func (s Sibling) Beside(corpus string) string { return filepath.Join(corpus, "..", string(s)) }

// Set groups cases by how long they take.
type Set string

// The sets.
const (
	Test  Set = "test"
	Speed Set = "speed" // also the benchmark's programs
	Slow  Set = "slow"  // finishes only at -O2
)

// Case is one row of manifest.tsv.
type Case struct {
	Name     string
	Set      Set
	Path     string
	Flags    []string
	Input    string // a path, or empty
	Expected []byte
	Status   int
	Rejected bool // by the compiler
}

// Load reads folder's manifest.tsv. Its columns are name, set, program, flags,
// input, expected and status; `-` means none.
func Load(folder string) ([]Case, error) {
	manifest := filepath.Join(folder, "manifest.tsv")
	text, err := os.ReadFile(manifest)
	if err != nil {
		return nil, err
	}
	var cases []Case
	for i, line := range strings.Split(strings.TrimSpace(string(text)), "\n")[1:] {
		c, err := parseRow(folder, strings.Split(strings.TrimSpace(line), "\t"))
		if err == nil && slices.ContainsFunc(cases, func(other Case) bool { return other.Name == c.Name }) {
			err = fmt.Errorf("the name %s is taken", c.Name)
		}
		if err != nil {
			return nil, fmt.Errorf("%s:%d: %w", manifest, i+2, err)
		}
		cases = append(cases, c)
	}
	return cases, nil
}

func parseRow(folder string, fields []string) (c Case, err error) {
	const columns = 7
	if len(fields) < columns {
		return c, fmt.Errorf("%d columns, not %d", len(fields), columns)
	}
	c = Case{Name: fields[0], Set: Set(fields[1]), Path: filepath.Join(folder, fields[2]), Rejected: fields[6] == "reject"}
	if fields[3] != "-" {
		c.Flags = strings.Fields(fields[3])
	}
	if fields[4] != "-" {
		c.Input = filepath.Join(folder, fields[4])
	}
	if fields[5] != "-" {
		if c.Expected, err = os.ReadFile(filepath.Join(folder, fields[5])); err != nil {
			return c, err
		}
	}
	if !c.Rejected {
		c.Status, err = strconv.Atoi(fields[6])
	}
	return c, err
}

// Options is the case's flags, for the library.
func (c Case) Options() (options bfx.Options, err error) {
	options = bfx.Options{Name: c.Path, CellBits: 8}
	for _, flag := range c.Flags {
		switch name, value, _ := strings.Cut(flag, "="); name {
		case "--cell-bits":
			options.CellBits, err = strconv.Atoi(value)
		case "--tape":
			if options.Unbounded = value == "unbounded"; !options.Unbounded {
				options.Tape, err = strconv.Atoi(value)
			}
		case "--start":
			options.Start, err = strconv.Atoi(value)
		case "--circular":
			options.Circular = true
		case "--unchecked":
			options.Unchecked = true
		case "--bang":
			options.Bang = true
		case "--overflow":
			options.Overflow = map[string]bfx.Overflow{"trap": bfx.OverflowTrap}[value]
		case "--max-steps":
			options.MaxSteps, err = strconv.ParseInt(value, 10, 64)
		case "--encoding":
			options.Encoding = value
		case "--eof":
			options.EOF = map[string]bfx.EOF{"minus-one": bfx.EOFMinusOne, "keep": bfx.EOFKeep}[value]
		default:
			err = fmt.Errorf("%s: unknown flag %s", c.Name, flag)
		}
		if err != nil {
			break
		}
	}
	return options, err
}
