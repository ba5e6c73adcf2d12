// Package config is what every stage is told about a compilation: the library's
// Options, checked and with their defaults filled in, and the Settings that only
// bfx's own command and tests can change.
package config

import (
	"fmt"
	"slices"

	"bfx/internal/core/machine"
)

// Level is bfx.Level.
type Level uint8

// The levels, in the order of the library's.
const (
	O2 Level = iota
	O0
	O1
	Os
	Oz
)

// String is the level's flag.
func (l Level) String() string { return "-O" + "201sz"[l:l+1] }

// ForSize reports -Os and -Oz.
func (l Level) ForSize() bool { return l == Os || l == Oz }

// Format is bfx.Format.
type Format uint8

// The formats, in the order of the library's.
const (
	Executable Format = iota
	Assembly
	IR
	Listing
	C
	Object
)

// DefaultEvalSteps takes about 15 ms at most.
const DefaultEvalSteps = 4_000_000

// ProfileSteps is the budget for a program that is compiled to run at once. Its
// code takes a step far sooner than the evaluator, so only the profile is worth having.
const ProfileSteps = 250_000

// VerifyTrials is Settings.Trials under --verify.
const VerifyTrials = 512

// ParseStage names the IR that no pass has touched.
const ParseStage = "parse"

// Config describes one compilation.
type Config struct {
	Settings
	Machine machine.Machine

	// How to read the source.
	Name, Encoding      string
	Ook, HashDump, Bang bool

	Level     Level
	EvalSteps int
	// WantsOutput keeps all that compile-time evaluation outputs, however little time that saves.
	WantsOutput bool
	Disabled    []string // passes, by today's names

	Format             Format
	Symbol, Producer   string
	Debug, BaselineCPU bool
	NoSignals          bool
	// Profiled keeps the origins of the code, and the remarks on loops. The code is the same.
	Profiled bool
	// Study also leaves the pointer where the source has it on a circular tape.
	Study bool
	// Relayed makes the executable ask its parent for I/O; see package relay.
	Relayed bool
}

// Disables reports whether a pass is left out.
func (c *Config) Disables(pass string) bool {
	return slices.Contains(c.Disabled, pass) || c.Machine.Metered() && pass != "checks"
}

// SplitsRuns reports whether each command gets IR of its own.
func (c *Config) SplitsRuns() bool { return c.Level == O0 || c.Machine.Traps && c.Machine.Limited }

// MostTokens is the largest source that gets IR. At -O2 far fewer nodes come of each token.
func (c *Config) MostTokens() int {
	if c.Level == O2 && !c.Disables("offsets") && !c.Disables("regions") {
		return c.Nodes * 5 / 2
	}
	return c.Nodes
}

// SizeLimit is the same in words.
func (c *Config) SizeLimit() string {
	if c.SplitsRuns() {
		return fmt.Sprint(c.Nodes, " commands")
	}
	return fmt.Sprint(c.MostTokens(), " runs of commands")
}

// Annotates reports whether the backend must record where each instruction came from.
func (c *Config) Annotates() bool {
	return c.Debug || c.Profiled || c.Format == Assembly || c.Format == Listing
}

// Interpreted is c for IR that the portable interpreter is to run.
func (c Config) Interpreted() *Config {
	if c.Level.ForSize() {
		c.Level = O2
	}
	c.Format, c.Machine.Unchecked, c.Debug, c.EvalSteps = IR, false, false, 0
	c.FormulaPercent = 160 // a processor overlaps the parts of a formula, but an interpreter pays for each
	c.Deferrals = 0        // it writes all markers, so the code for deferred ones would only cost it tests
	return &c
}

// Pass describes an optimization pass.
type Pass struct {
	Name, Summary string
	Levels        []Level  // that run it
	Former        []string // its names in earlier releases
}
