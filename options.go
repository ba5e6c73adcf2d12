package bfx

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"path"
	"regexp"
	"slices"
	"strings"
	"sync"

	"bfx/frontend"
	"bfx/internal/core/config"
	"bfx/internal/core/machine"
	"bfx/internal/core/source"
)

// Level says what the compiler optimizes for.
type Level uint8

// The levels. The zero Level is O2.
const (
	O2 Level = iota // speed: every optimization
	O0              // one instruction sequence per command
	O1              // the quickest compile
	Os              // the smallest well-formed executable
	Oz              // the smallest file that Linux runs: no checks, no buffering
)

// Format is the kind of output.
type Format uint8

// The formats.
const (
	Executable Format = iota // static ELF64 for Linux x86-64
	Assembly                 // NASM source
	IR                       // the optimized IR, as text
	Listing                  // addresses, bytes, disassembly and source
	C                        // portable C
	Object                   // a relocatable ELF object that exports Options.Symbol
)

// EOF is what `,` stores at the end of input.
type EOF uint8

// The end-of-input modes.
const (
	EOFZero     = EOF(machine.EOFZero)
	EOFMinusOne = EOF(machine.EOFMinusOne)
	EOFKeep     = EOF(machine.EOFKeep)
)

// Language is the notation of the source.
type Language uint8

// The languages.
const (
	ByExtension Language = iota // Ook! if Options.Name ends in ".ook", else Brainfuck
	Brainfuck
	Ook
)

// Overflow is what `+` does to the largest value, and `-` to zero.
type Overflow uint8

// The kinds of overflow.
const (
	OverflowWrap Overflow = iota
	OverflowTrap          // stop the program, with status 5
)

// NoSteps as Options.MaxSteps lets no command run.
const NoSteps = -1

// NoEval as Options.EvalSteps turns compile-time evaluation off.
const NoEval = -1

const (
	defaultTape   = 30_000
	maxTape       = 1 << 30
	defaultSymbol = "bf_main"
)

// Options configures a compilation. The zero value means the defaults.
type Options struct {
	// Name is the source's name in messages and debug information.
	Name     string
	Language Language
	// Encoding names the source's encoding, for when it cannot be told.
	Encoding string
	// HashDump makes `#` print the pointer and nearby cells to stderr.
	HashDump bool

	CellBits int // 8, 16, 32 or 64; 0 means 8
	Tape     int // in cells, up to 2^30; 0 means 30,000
	EOF      EOF

	// Start is the cell that the pointer starts on.
	Start int
	// Unbounded, instead of Tape, gives 2^30 cells that are numbered from the middle.
	// Memory is taken only where the program goes.
	Unbounded bool
	// Circular makes the pointer wrap around at both ends of the tape.
	Circular bool
	// Bang ends the program at its first `!`. If it has one, what follows is its whole input.
	Bang     bool
	Overflow Overflow
	// MaxSteps, if not 0, stops the program with status 6 before it runs more commands than this.
	MaxSteps int64

	// Unchecked drops the tape checks.
	Unchecked bool
	// Unbuffered makes one system call per byte.
	Unbuffered bool
	// BaselineCPU leaves out the AVX2 code.
	BaselineCPU bool
	// NoSignals keeps the executable from handling SIGSEGV, as it may at Os and with Unbounded.
	NoSignals bool

	Level  Level
	Format Format
	// Symbol is the function that an Object exports; empty means "bf_main".
	Symbol string
	// Debug adds DWARF and symbols, or for Assembly, %line directives.
	Debug bool
	// EvalSteps is the budget for running the program at compile time. 0 means
	// the default, which is smaller for Run, and with Debug is NoEval.
	EvalSteps int
	// NoWarnings saves the time that looking for warnings takes.
	NoWarnings bool

	// Verify tests each rewrite against the code that it replaces. The output is the same.
	// A difference is a *Diagnostic with the code "internal-error".
	Verify bool
	// DisabledPasses names passes to leave out; see Passes.
	DisabledPasses []string
	// DumpAfter names the passes after which Result.Dumps records the IR, or "all".
	DumpAfter []string
}

// ErrOptions is wrapped by every error that the options cause, whatever the source.
var ErrOptions = errors.New("invalid option")

func badOption(format string, args ...any) error {
	return fmt.Errorf("%w: %s", ErrOptions, fmt.Sprintf(format, args...))
}

// identifier is compiled on demand, since few runs need it and all would wait for it.
var identifier = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`^[A-Za-z_][A-Za-z0-9_]*$`) })

// resolved checks the options and fills in the defaults.
func (o Options) resolved() (Options, error) {
	o.Name, o.Symbol = cmp.Or(o.Name, "<source>"), cmp.Or(o.Symbol, defaultSymbol)
	if o.Unbounded && o.Tape != 0 {
		return o, badOption("an unbounded tape has no length to set")
	} else if o.Unbounded {
		o.Tape = maxTape
	}
	o.CellBits, o.Tape = cmp.Or(o.CellBits, 8), cmp.Or(o.Tape, defaultTape)
	if o.Language == ByExtension && strings.EqualFold(path.Ext(o.Name), ".ook") {
		o.Language = Ook
	}
	if o.Level == Oz {
		o.Unchecked, o.HashDump = true, false
	}
	switch m := o.machine(); {
	case !slices.Contains([]int{8, 16, 32, 64}, o.CellBits):
		return o, badOption("a cell has 8, 16, 32 or 64 bits, not %d", o.CellBits)
	case o.Tape < 1 || o.Tape > maxTape:
		return o, badOption("the tape has 1 to %d cells, not %d", maxTape, o.Tape)
	case m.Start < 0 || m.Start >= o.Tape:
		return o, badOption("the pointer cannot start on cell %d: the tape has cells %d to %d", o.Start, -m.Origin(), o.Tape-1-m.Origin())
	case o.MaxSteps < NoSteps:
		return o, badOption("the number of steps cannot be negative")
	case o.Level > Oz || o.Format > Object || o.EOF > EOFKeep || o.Language > Ook || o.Overflow > OverflowTrap:
		return o, badOption("unknown level, format, end-of-input mode, language or kind of overflow")
	case o.Level == Oz && (o.Circular || o.Bang || m.Metered()):
		return o, badOption("-Oz has no room for --circular, --bang, --overflow=trap or --max-steps; use -Os")
	case o.Symbol != defaultSymbol && !identifier().MatchString(o.Symbol):
		return o, badOption("the symbol %q is not a C identifier", o.Symbol)
	case o.Level == Oz && (o.Debug || o.Format == Object):
		return o, badOption("-Oz writes a bare executable, with no room for debug information or for linking; use -Os")
	}
	if o.Encoding != "" {
		if _, err := source.Encoding(o.Encoding); err != nil {
			return o, badOption("%v", err)
		}
	}
	return o, nil
}

func (o Options) machine() machine.Machine {
	m := machine.Machine{
		Bits: o.CellBits, Tape: o.Tape, EOF: machine.EOF(o.EOF), Unchecked: o.Unchecked && !o.Circular, Unbuffered: o.Unbuffered,
		Unbounded: o.Unbounded, Circular: o.Circular, Traps: o.Overflow == OverflowTrap,
		Limited: o.MaxSteps != 0, MaxSteps: uint64(max(o.MaxSteps, 0)), Terse: o.Level == Os,
	}
	m.Start = m.Origin() + o.Start
	return m
}

// Config checks the options, and tells the stages what they come to. It is for bfx's own
// commands: its result is internal, and may change in any release.
func (o Options) Config(ctx context.Context) (*config.Config, error) {
	o, err := o.resolved()
	if err != nil {
		return nil, err
	}
	c := &config.Config{
		Settings: config.From(ctx),
		Machine:  o.machine(),
		Name:     o.Name, Encoding: o.Encoding, Ook: o.Language == Ook, HashDump: o.HashDump, Bang: o.Bang,
		Level: config.Level(o.Level), EvalSteps: o.EvalSteps,
		Format: config.Format(o.Format), Symbol: o.Symbol, Producer: "bfx " + Version, Debug: o.Debug, BaselineCPU: o.BaselineCPU, NoSignals: o.NoSignals,
	}
	if o.EvalSteps == 0 && !o.Debug {
		if c.EvalSteps = config.DefaultEvalSteps; c.RunsAtOnce {
			c.EvalSteps = config.ProfileSteps
		}
	}
	if o.Verify {
		c.Trials = config.VerifyTrials
	}
	c.Machine.NoticesEOF = c.NoticesEOF
	dumped := slices.DeleteFunc(slices.Clone(o.DumpAfter), func(name string) bool { return name == "all" || name == config.ParseStage })
	if _, err = currentNames(dumped); err == nil {
		c.Disabled, err = currentNames(o.DisabledPasses)
	}
	return c, cmp.Or(err, ctx.Err())
}

func currentNames(passes []string) (names []string, err error) {
	for _, name := range passes {
		current, ok := frontend.PassNamed(name)
		if !ok {
			return nil, badOption("there is no pass named %q; --list-passes shows them", name)
		}
		names = append(names, current)
	}
	return names, nil
}

// String is the level's flag, such as "-O2".
func (l Level) String() string {
	if l > Oz {
		return "-O?"
	}
	return config.Level(l).String()
}

// Pass describes an optimization pass.
type Pass struct {
	Name, Summary string
	Levels        []Level // that run it
}

// Passes lists the passes in the order that they first run.
func Passes() []Pass {
	var passes []Pass
	for _, described := range frontend.Passes() {
		pass := Pass{Name: described.Name, Summary: described.Summary}
		for _, level := range described.Levels {
			pass.Levels = append(pass.Levels, Level(level))
		}
		passes = append(passes, pass)
	}
	return passes
}
