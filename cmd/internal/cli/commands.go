package cli

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"

	"github.com/spf13/cobra"

	"bfx"
	"bfx/frontend"
)

func buildCommand() *cobra.Command {
	var s settings
	var output string
	var assembly, sizeReport bool
	command := &cobra.Command{
		Use:   "build [flags] FILE",
		Short: "Compile a program",
		Long: `Compile FILE, or stdin if it is -. The output goes in the current folder, named
like FILE without its extension. It is written whole or not at all.`,
		Example: "  bfx build life.b && ./life\n  bfx build -S -O0 -o - -e '+[->+<]'",
	}
	flags := command.Flags()
	flags.StringVarP(&output, "output", "o", "", "write to `PATH`; - is stdout")
	s.addFormatFlag(command)
	flags.BoolVarP(&assembly, "assembly", "S", false, "the same as --emit=asm")
	flags.StringVar(&s.Symbol, "symbol", "bf_main", "the `NAME` of the function that --emit=obj exports")
	flags.BoolVar(&sizeReport, "size-report", false, "say on stderr where the bytes went")
	s.addCodeFlags(command)

	command.RunE = action(func(command *cobra.Command, args []string) error {
		if assembly && flags.Changed("emit") && s.Format != bfx.Assembly {
			return usageError("-S and --emit disagree")
		}
		if assembly {
			s.Format = bfx.Assembly
		}
		binary := s.Format == bfx.Executable || s.Format == bfx.Object
		if sizeReport && !binary {
			return usageError("--size-report needs --emit=exe or --emit=obj")
		}
		in, err := s.oneInput(command, args)
		if err != nil {
			return err
		}
		extension := [...]string{bfx.Executable: "", bfx.Assembly: ".asm", bfx.IR: ".ir", bfx.Listing: ".lst", bfx.C: ".c", bfx.Object: ".o"}[s.Format]
		out := destination{path: output, extension: extension, binary: binary, executable: s.Format == bfx.Executable}
		if err := out.settle(in); err != nil {
			return err
		}
		result, err := s.compile(command, in, nil)
		if err != nil {
			return err
		}
		if sizeReport {
			printSizeReport(result)
		}
		return out.write(result.Output)
	})
	return command
}

// compile takes the stdin of a program that is to run at once, or nil.
func (s *settings) compile(command *cobra.Command, in input, stdin io.Reader) (result *bfx.Result, err error) {
	ctx, done := withProgress(command.Context())
	if stdin != nil && s.allowsHeadStart() {
		result, err = s.compileOrFinish(ctx, in.text, stdin)
	}
	if result == nil && err == nil {
		result, err = bfx.CompileContext(ctx, in.text, s.Options)
	}
	if done(); err != nil {
		return nil, err
	}
	for i := range result.Warnings {
		report(&result.Warnings[i])
	}
	for _, dump := range result.Dumps {
		fmt.Fprintf(os.Stderr, "; after %s\n%s\n", dump.Pass, dump.IR)
	}
	for _, pass := range s.DumpAfter {
		current, _ := frontend.PassNamed(pass)
		dumped := slices.ContainsFunc(result.Dumps, func(d bfx.Dump) bool {
			same, _ := frontend.PassNamed(d.Pass)
			return same == current
		})
		if !dumped && pass != "all" {
			note(fmt.Sprintf("there is no IR after %s, which does not run at %s with these flags; see --list-passes", pass, s.Level))
		}
	}
	return result, nil
}

func checkCommand() *cobra.Command {
	var s settings
	var asJSON bool
	command := &cobra.Command{
		Use:     "check [flags] FILE...",
		Short:   "Report errors and warnings",
		Long:    "Report each FILE's errors and warnings. The status is 1 if there is an error.",
		Example: "  bfx check *.b\n  bfx check --json life.b",
	}
	command.Flags().BoolVar(&asJSON, "json", false, "write one JSON array to stdout, for editors")
	s.addCodeFlags(command)
	command.RunE = action(func(command *cobra.Command, args []string) error {
		readers, err := s.inputs(command, args)
		if err != nil {
			return err
		}
		records, status := []jsonDiagnostic{}, exitStatus(0)
		for _, read := range readers {
			for _, d := range s.check(read) {
				if d.Severity == bfx.Error {
					status = statusFailed
				}
				if records = append(records, toJSON(&d)); !asJSON {
					report(&d)
				}
			}
		}
		if asJSON {
			encoder := json.NewEncoder(os.Stdout)
			encoder.SetEscapeHTML(false)
			if err := encoder.Encode(records); err != nil {
				return err
			}
		}
		return status
	})
	return command
}

// check gives even an unreadable file a diagnostic, so that the other files are still checked.
func (s *settings) check(read func() (input, error)) []bfx.Diagnostic {
	in, err := read()
	var warnings []bfx.Diagnostic
	if err == nil {
		s.Name = in.name
		warnings, err = bfx.Check(in.text, s.Options)
	}
	if d, ok := errors.AsType[*bfx.Diagnostic](err); ok {
		return []bfx.Diagnostic{*d}
	}
	if err != nil {
		return []bfx.Diagnostic{{File: in.name, Code: "file", Message: err.Error()}}
	}
	return warnings
}

func explainCommand() *cobra.Command {
	var s settings
	var output string
	var given programInput
	command := &cobra.Command{
		Use:   "explain [flags] FILE",
		Short: "Write one HTML page that shows the compilation",
		Long: `Write a self-contained page that links FILE's source, IR, assembly and bytes,
shows what each pass did and where the time goes, and steps through a run.`,
		Example: "  bfx explain life.b --input moves.txt -o life.html",
	}
	command.Flags().StringVarP(&output, "output", "o", "", "write to `PATH`; - is stdout")
	given.addFlags(command)
	s.addCodeFlags(command)
	command.RunE = action(func(command *cobra.Command, args []string) error {
		in, err := s.oneInput(command, args)
		if err != nil {
			return err
		}
		stdin := input{text: []byte(given.text)}
		if given.path != "" {
			if stdin, err = readInput(given.path); err != nil {
				return err
			}
		}
		out := destination{path: output, extension: ".html"}
		if err := out.settle(in, stdin); err != nil {
			return err
		}
		ctx, done := withProgress(command.Context())
		page, err := bfx.Explain(ctx, in.text, s.Options, stdin.text)
		if done(); err != nil {
			return err
		}
		return out.write(page)
	})
	return command
}
