package cli

import (
	"errors"
	"maps"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"bfx"
)

// choice is a flag that takes one of a few words.
type choice[T comparable] struct {
	target *T
	words  []string
	values []T
	// aliases are other spellings of the words.
	aliases map[string]string
	spelled string // as it was given
}

func (c *choice[T]) Type() string { return strings.Join(c.words, "|") }

func (c *choice[T]) String() string {
	for i, value := range c.values {
		if value == *c.target {
			return c.words[i]
		}
	}
	return ""
}

func (c *choice[T]) Set(word string) error {
	for i, known := range c.words {
		if word == known || c.aliases[word] == known {
			*c.target, c.spelled = c.values[i], word
			return nil
		}
	}
	good := strings.Join(c.words, ", ")
	if len(c.aliases) > 0 {
		good += "; or " + strings.Join(slices.Sorted(maps.Keys(c.aliases)), ", ")
	}
	return errors.New("choose from " + good)
}

// addChoice adds a flag whose space-separated words stand for the values, in order.
func addChoice[T comparable](command *cobra.Command, target *T, name, shorthand, usage, words string, values ...T) *choice[T] {
	c := &choice[T]{target: target, words: strings.Fields(words), values: values}
	command.Flags().VarP(c, name, shorthand, usage)
	completeWith(command, name, c.words)
	return c
}

func completeWith(command *cobra.Command, flag string, words []string) {
	// This fails only for a flag that does not exist.
	_ = command.RegisterFlagCompletionFunc(flag, cobra.FixedCompletions(words, cobra.ShellCompDirectiveNoFileComp))
}

// settings is what the flags that commands share come to.
type settings struct {
	bfx.Options
	inline string
	eof    *choice[bfx.EOF]
}

// addSourceFlags adds the flags of a command that takes a source.
func (s *settings) addSourceFlags(command *cobra.Command) {
	command.Flags().StringVarP(&s.inline, "expression", "e", "", "take the program from `CODE` instead of a file")
	s.addMeaningFlags(command)
	command.Flags().BoolVarP(&s.NoWarnings, "no-warnings", "w", false, "give no warnings")
}

// addMeaningFlags adds the flags that decide what a source means.
func (s *settings) addMeaningFlags(command *cobra.Command) {
	flags := command.Flags()
	flags.SortFlags = false
	s.CellBits = 8
	addChoice(command, &s.Language, "lang", "", "the source's language (default: by its extension)", "bf ook", bfx.Brainfuck, bfx.Ook)
	flags.StringVar(&s.Encoding, "encoding", "", "the `NAME` of the source's encoding, where it cannot be told")
	addChoice(command, &s.CellBits, "cell-bits", "", "the width of a cell", "8 16 32 64", 8, 16, 32, 64)
	s.Tape = 30_000
	flags.Var(tapeFlag{count[int]{&s.Tape}, &s.Unbounded}, "tape", "the tape has `N` cells, from 1 to 2^30; or unbounded, with room on both sides")
	completeWith(command, "tape", []string{unbounded})
	s.eof = addChoice(command, &s.EOF, "eof", "", "what ',' stores at the end of input", "zero minus-one keep", bfx.EOFZero, bfx.EOFMinusOne, bfx.EOFKeep)
	s.eof.aliases = map[string]string{"0": "zero", "-1": "minus-one", "255": "minus-one", "unchanged": "keep"}
	flags.Var(count[int]{&s.Start}, "start", "the pointer starts on cell `N`")
	flags.BoolVar(&s.Circular, "circular", false, "the pointer wraps around at both ends of the tape")
	flags.BoolVar(&s.Bang, "bang", false, "the program ends at its first '!', and what follows is its input")
	addChoice(command, &s.Overflow, "overflow", "", "what '+' does to the largest value, and '-' to zero", "wrap trap", bfx.OverflowWrap, bfx.OverflowTrap)
	flags.Var(count[int64]{&s.MaxSteps}, "max-steps", "stop the program after `N` commands")
	flags.BoolVar(&s.HashDump, "hash-dump", false, "make '#' print the pointer and nearby cells to stderr")
}

// addCodeFlags adds the flags that decide what code is generated.
func (s *settings) addCodeFlags(command *cobra.Command) {
	s.addSourceFlags(command)
	flags := command.Flags()
	addChoice(command, &s.Level, "optimize", "O", "the level: 0 plain, 1 quick, 2 fast, s small, z smallest", "0 1 2 s z", bfx.O0, bfx.O1, bfx.O2, bfx.Os, bfx.Oz).
		aliases = map[string]string{"3": "2"}
	flags.BoolVar(&s.Unchecked, "unchecked", false, "drop the tape checks")
	flags.BoolVar(&s.Unbuffered, "unbuffered", false, "make one system call per byte of I/O")
	addChoice(command, &s.BaselineCPU, "cpu", "", "auto uses AVX2 where the processor has it; baseline leaves it out", "auto baseline", false, true)
	flags.BoolVar(&s.NoSignals, "no-signals", false, "use no guard pages or signal handler, for valgrind and sandboxes; -Os may be larger")
	flags.BoolVarP(&s.Debug, "debug", "g", false, "add DWARF line tables and symbols")
	flags.Var(count[int]{&s.EvalSteps}, "eval-steps", "run the program for up to `N` steps at compile time; 0 turns that off (default: 4M, or less for run; off with -g)")
	flags.BoolVar(&s.Verify, "verify", false, "test each rewrite against the code that it replaces")
	flags.StringSliceVar(&s.DisabledPasses, "disable-pass", nil, "leave out `PASS`")
	flags.StringSliceVar(&s.DumpAfter, "dump-after", nil, "print the IR to stderr after `PASS`, after parse, or after all")
	completeWithPasses(command, "disable-pass")
	completeWithPasses(command, "dump-after", "parse", "all")
}

// completeWithPasses lists them only when it is asked to, or every start would pay for it.
func completeWithPasses(command *cobra.Command, flag string, more ...string) {
	cobra.CheckErr(command.RegisterFlagCompletionFunc(flag, func(*cobra.Command, []string, string) ([]string, cobra.ShellCompDirective) {
		var names []string
		for _, pass := range bfx.Passes() {
			names = append(names, pass.Name)
		}
		return append(names, more...), cobra.ShellCompDirectiveNoFileComp
	}))
}

// settle handles the values for which the library's zero would mean the default.
func (s *settings) settle(command *cobra.Command) error {
	switch {
	case s.eof.spelled == "255" && s.CellBits != 8:
		return usageError("--eof=255 is for 8-bit cells; choose from zero, minus-one, keep")
	case s.MaxSteps < 0:
		return usageError("--max-steps cannot be negative")
	case s.Tape == 0 && !s.Unbounded:
		return usageError("--tape needs at least 1 cell")
	case s.EvalSteps < 0:
		return usageError("--eval-steps cannot be negative")
	}
	if s.EvalSteps == 0 && command.Flags().Changed("eval-steps") {
		s.EvalSteps = bfx.NoEval
	}
	if s.MaxSteps == 0 && command.Flags().Changed("max-steps") {
		s.MaxSteps = bfx.NoSteps
	}
	_, err := bfx.Check(nil, s.Options) // bad usage outranks a bad file
	return err
}

func (s *settings) addFormatFlag(command *cobra.Command) {
	addChoice(command, &s.Format, "emit", "", "what to write", "exe asm ir listing c obj", bfx.Executable, bfx.Assembly, bfx.IR, bfx.Listing, bfx.C, bfx.Object)
}

// Options is what flags of `bfx build` come to.
func Options(flags []string) (bfx.Options, error) {
	var s settings
	command := &cobra.Command{}
	s.addFormatFlag(command)
	s.addCodeFlags(command)
	err := command.ParseFlags(flags)
	if err == nil {
		err = s.settle(command)
	}
	return s.Options, err
}
