// Package cli is the bfx command: flags, files and terminal output. The
// compiler itself is package bfx.
package cli

import (
	"errors"
	"fmt"
	"os"
	"strings"
	"text/tabwriter"

	"bfx/cmd/internal/inherited"

	"github.com/spf13/cobra"

	"bfx"
)

// The compiler's exit statuses.
const (
	statusFailed = 1
	statusUsage  = 2
)

// exitStatus ends the command with nothing more to say.
type exitStatus int

func (s exitStatus) Error() string { return fmt.Sprintf("exit status %d", int(s)) }

// usageError is a mistake in the command line that only a command can see.
type usageError string

func (e usageError) Error() string { return string(e) }

// failure marks an error as coming from a command's work. Any other is cobra's
// own, and so about usage.
type failure struct{ error }

func (f failure) Unwrap() error { return f.error }

// Main runs the command line and returns the exit status.
func Main(args []string) int {
	inherited.Restore()
	root := NewCommand()
	root.InitDefaultHelpCmd()
	if root.InitDefaultCompletionCmd(); impliesRun(root, args) {
		args = append([]string{"run"}, args...)
	}
	root.SetArgs(args)
	command, err := root.ExecuteC()
	if err == nil {
		return 0
	}
	if status, ok := errors.AsType[exitStatus](err); ok {
		return int(status)
	}
	report(err)
	_, failed := errors.AsType[failure](err)
	if _, misused := errors.AsType[usageError](err); failed && !misused && !errors.Is(err, bfx.ErrOptions) {
		return statusFailed
	}
	fmt.Fprintf(os.Stderr, "Try '%s --help'.\n", command.CommandPath())
	return statusUsage
}

// NewCommand returns the tree of commands.
func NewCommand() *cobra.Command {
	root := &cobra.Command{
		Use:   "bfx",
		Short: "An optimizing Brainfuck compiler for Linux x86-64",
		Long: `bfx compiles Brainfuck to small, fast, standalone executables.

The compiler exits with 0, with 1 for a bad source or a file error, and with 2
for bad usage. A compiled program exits with 0, with 3 when it uses a cell off
the tape, with 4 after an I/O error, with 5 at --overflow=trap, and with 6 at
--max-steps.

bfx FILE is the same as bfx run FILE.`,
		Example: `  bfx run hello.b
  bfx build -Os hello.b && ./hello`,
		Version:       bfx.Version,
		SilenceErrors: true, SilenceUsage: true, DisableAutoGenTag: true,
	}
	var listPasses bool
	root.PersistentFlags().BoolVar(&listPasses, "list-passes", false, "list the optimization passes and exit")
	root.PersistentPreRunE = func(*cobra.Command, []string) error {
		if !listPasses {
			return nil
		}
		if err := printPasses(); err != nil {
			return failure{err}
		}
		return exitStatus(0)
	}
	root.RunE = func(command *cobra.Command, _ []string) error {
		fmt.Fprint(os.Stderr, command.UsageString())
		return exitStatus(statusUsage)
	}
	root.AddCommand(buildCommand(), runCommand(), checkCommand(), explainCommand(), debugCommand(), profileCommand(), replCommand())
	return root
}

func printPasses() error {
	table := tabwriter.NewWriter(os.Stdout, 0, 0, 2, ' ', 0)
	for _, pass := range bfx.Passes() {
		var levels []string
		for _, level := range pass.Levels {
			levels = append(levels, level.String())
		}
		if _, err := fmt.Fprintf(table, "%s\t%s\t%s\n", pass.Name, strings.Join(levels, " "), pass.Summary); err != nil {
			return err
		}
	}
	return table.Flush()
}

// action marks the errors of a command's work as failures.
func action(work func(*cobra.Command, []string) error) func(*cobra.Command, []string) error {
	return func(command *cobra.Command, args []string) error {
		if err := work(command, args); err != nil {
			return failure{err}
		}
		return nil
	}
}
