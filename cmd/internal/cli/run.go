package cli

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"bfx"
	"bfx/cmd/internal/inherited"
	"bfx/internal/core/config"
	"bfx/internal/tools/launch"
)

// programInput is the flags that give a program its input.
type programInput struct{ path, text string }

func (p *programInput) addFlags(command *cobra.Command) {
	command.Flags().StringVar(&p.path, "input", "", "the program reads `FILE`")
	command.Flags().StringVar(&p.text, "input-text", "", "the program reads `TEXT`")
	command.MarkFlagsMutuallyExclusive("input", "input-text")
}

// open returns nil if neither flag is given.
func (p *programInput) open(command *cobra.Command) (io.Reader, error) {
	switch {
	case command.Flags().Changed("input-text"):
		return strings.NewReader(p.text), nil
	case !command.Flags().Changed("input"):
		return nil, nil
	case p.path == "-":
		return os.Stdin, nil
	}
	file, err := os.Open(p.path)
	if err != nil {
		return nil, fileError("cannot read", p.path, err)
	}
	if info, err := file.Stat(); err == nil && info.IsDir() {
		return nil, errors.Join(fmt.Errorf("cannot read %s: is a directory", p.path), file.Close())
	}
	return file, nil
}

func runCommand() *cobra.Command {
	var s settings
	var given programInput
	var interpret, portable bool
	command := &cobra.Command{
		Use:   "run [flags] FILE",
		Short: "Compile a program in memory and run it",
		Long: `Compile FILE in memory and run it, passing stdin, stdout and the exit status
through. No file is left behind. On hosts other than Linux x86-64 it is --portable.`,
		Example: "  bfx run life.b\n  bfx run -e ',[.,]' --input-text hi",
	}
	command.Flags().BoolVar(&portable, "portable", false, "interpret the optimized IR")
	command.Flags().BoolVar(&interpret, "interpret", false, "use the reference interpreter")
	command.MarkFlagsMutuallyExclusive("interpret", "portable")
	given.addFlags(command)
	s.addCodeFlags(command)
	command.RunE = action(func(command *cobra.Command, args []string) error {
		in, err := s.oneInput(command, args)
		if err != nil {
			return err
		}
		stdin, err := given.open(command)
		if err != nil {
			return err
		}
		watched := term.IsTerminal(int(os.Stderr.Fd()))
		s.NoWarnings = s.NoWarnings || !watched
		warn := proofread(command.Context(), in.text, s.Options)
		s.NoWarnings = true // stderr is the program's
		name := filepath.Base(in.name)
		command.SetContext(config.With(command.Context(), func(t *config.Settings) {
			t.ProcessName, t.RunsAtOnce, t.RaisesSIGPIPE, t.NoticesEOF = name, true, true, watched
		}))
		if !interpret && !portable && launch.Supported {
			result, err := s.compile(command, in, cmp.Or[io.Reader](stdin, os.Stdin))
			if err != nil {
				return err
			}
			warn()
			return launch.Become(result.Output, name, inherited.Blocked(), stdin)
		}
		warn()
		run := bfx.RunPortable
		if interpret {
			run = bfx.Interpret
		}
		status, err := run(command.Context(), in.text, s.Options, bfx.Streams{In: cmp.Or[io.Reader](stdin, os.Stdin), Out: os.Stdout, Err: os.Stderr})
		if err != nil {
			return err
		}
		return exitStatus(status)
	})
	return command
}

// impliesRun reports whether args name a program, and no command: `bfx hello.b`. A
// word that is no file, and does not look like one, is taken for a mistyped command.
func impliesRun(root *cobra.Command, args []string) bool {
	if len(args) > 0 && slices.ContainsFunc(root.Commands(), func(c *cobra.Command) bool { return c.Name() == args[0] }) {
		return false // the usual case needs no flags parsed twice
	}
	run := runCommand()
	run.InitDefaultHelpFlag()
	if run.ParseFlags(args) != nil {
		// Let run say what is wrong, if there is plainly a program.
		command, _, _ := root.Find(args)
		return command == root && slices.ContainsFunc(args, func(arg string) bool { return !strings.HasPrefix(arg, "-") && filepath.Ext(arg) != "" })
	}
	if run.Flags().NArg() == 0 {
		return run.Flags().Changed("expression")
	}
	first := run.Flags().Arg(0)
	if command, _, _ := root.Find([]string{first}); command != root || strings.HasPrefix(first, cobra.ShellCompRequestCmd) {
		return false
	}
	_, err := os.Stat(first)
	return err == nil || first == "-" || strings.ContainsAny(first, "./")
}
