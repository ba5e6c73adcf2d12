package cli

import (
	"io"
	"os"
	"slices"

	"github.com/spf13/cobra"

	"bfx"
	"bfx/cmd/internal/interactive"
	"bfx/frontend"
)

func debugCommand() *cobra.Command {
	var s settings
	var given programInput
	command := &cobra.Command{
		Use:   "debug [flags] FILE",
		Short: "Step through a program, forward and back",
		Long: `Step through FILE on the reference interpreter. Commands come from stdin, a
terminal or not, so the program's input comes from a flag. With --hash-dump,
each # is a breakpoint.

` + interactive.Help(),
		Example: "  bfx debug life.b --input moves.txt\n  printf 'watch 3\\ncontinue\\nback\\n' | bfx debug hello.b",
	}
	given.addFlags(command)
	s.addSourceFlags(command)
	command.RunE = action(func(command *cobra.Command, args []string) error {
		if slices.Contains(args, "-") || given.path == "-" {
			return usageError("debug reads its commands from stdin, so name a file")
		}
		in, err := s.oneInput(command, args)
		if err != nil {
			return err
		}
		s.NoWarnings = true
		if _, err := bfx.Check(in.text, s.Options); err != nil {
			return err
		}
		c, err := s.Config(command.Context())
		if err != nil {
			return err
		}
		src, err := frontend.Read(in.text, c)
		if err != nil {
			return err
		}
		input, err := given.open(command)
		if err != nil {
			return err
		}
		return interactive.Debug(interactive.NewTerminal(os.Stdin, os.Stdout, os.Stderr), src, c.Machine, rereadable(input))
	})
	return command
}

// rereadable is input as a debugger needs it. Only what cannot be read twice is kept in memory.
func rereadable(input io.Reader) io.ReaderAt {
	if file, ok := input.(*os.File); ok {
		if info, err := file.Stat(); err != nil || !info.Mode().IsRegular() {
			return &recording{from: file}
		}
	}
	again, _ := input.(io.ReaderAt)
	return again
}

type recording struct {
	from io.Reader
	kept []byte
	err  error
}

// ReadAt gives what there is, rather than wait for all of p.
func (r *recording) ReadAt(p []byte, offset int64) (n int, err error) {
	for offset >= int64(len(r.kept)) && r.err == nil {
		n, r.err = r.from.Read(p)
		r.kept = append(r.kept, p[:n]...)
	}
	if n = copy(p, r.kept[min(offset, int64(len(r.kept))):]); n == 0 {
		return 0, r.err
	}
	return n, nil
}

func replCommand() *cobra.Command {
	var s settings
	var given programInput
	command := &cobra.Command{
		Use:   "repl [flags]",
		Short: "Run lines as they are typed, on one tape",
		Long: `Run each line of stdin on a tape that persists, and show the cells near the
pointer. A line with an open bracket waits for more. Ctrl-C or a fault undoes
the line. ',' reads what is typed next, unless a flag gives the input.

` + interactive.PromptHelp(),
		Args: cobra.NoArgs,
	}
	given.addFlags(command)
	s.addMeaningFlags(command)
	command.RunE = action(func(command *cobra.Command, _ []string) error {
		s.Name = "<line>"
		if err := s.settle(command); err != nil {
			return err
		}
		c, err := s.Config(command.Context())
		if err != nil {
			return err
		}
		var input io.Reader
		if given.path != "-" {
			if input, err = given.open(command); err != nil {
				return err
			}
		}
		return interactive.Repl(interactive.NewTerminal(os.Stdin, os.Stdout, os.Stderr), c, input)
	})
	return command
}
