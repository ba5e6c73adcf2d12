package cli

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"path/filepath"
	"sync/atomic"
	"syscall"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"bfx"
	"bfx/backend"
	"bfx/cmd/internal/pprof"
	"bfx/cmd/internal/signals"
	"bfx/frontend"
	"bfx/internal/core/compiled"
	"bfx/internal/core/ir"
	"bfx/internal/core/machine"
	"bfx/internal/core/source"
	"bfx/internal/core/token"
	"bfx/internal/tools/launch"
	"bfx/internal/tools/profile"
)

// profiling is one use of the profile command.
type profiling struct {
	settings
	given    programInput
	portable bool
	rows     int
	pprof    destination

	src     *token.Source
	program *ir.Program
	built   *compiled.Output // nil if it is to be interpreted
}

func profileCommand() *cobra.Command {
	p := profiling{pprof: destination{binary: true}, rows: 15}
	command := &cobra.Command{
		Use:   "profile [flags] FILE",
		Short: "Run a program, and say where its time went",
		Long: `Run FILE as bfx run does, sampling the code that bfx build would write. Then say
on stderr which loops took the time, and what each became or why it stayed.
Ctrl-C stops a program that does not end. On hosts other than Linux x86-64 it is
--portable.`,
		Example: "  bfx profile life.b --input moves.txt\n  bfx profile --pprof life.pprof life.b && go tool pprof -http=: life.pprof",
	}
	command.Flags().StringVar(&p.pprof.path, "pprof", "", "also write the samples to `PATH`, for go tool pprof")
	command.Flags().Var(count[int]{&p.rows}, "top", "show the `N` hottest loops")
	command.Flags().BoolVar(&p.portable, "portable", false, "count the operations of the portable interpreter, which is exact however short the run")
	p.given.addFlags(command)
	p.addCodeFlags(command)
	command.RunE = action(p.do)
	return command
}

func (p *profiling) do(command *cobra.Command, args []string) error {
	switch p.portable = p.portable || !launch.Supported; {
	case p.rows < 1:
		return usageError("--top needs at least 1 loop")
	case p.pprof.path == "-":
		return usageError("stdout is the program's, so name a file for --pprof")
	case p.Level == bfx.Oz && !p.portable:
		return usageError("-Oz code unpacks itself, so samples cannot be traced to the source; try -Os or --portable")
	}
	in, err := p.oneInput(command, args)
	if err != nil {
		return err
	}
	stdin, err := p.given.open(command)
	if err != nil {
		return err
	}
	stdin = cmp.Or[io.Reader](stdin, os.Stdin)
	if p.pprof.path != "" {
		if err := p.pprof.settle(in, inputOf(stdin, cmp.Or(p.given.path, "<stdin>"))); err != nil {
			return err
		}
	}
	ctx := command.Context()
	measured, err := p.measure(ctx, in, stdin)
	if errors.Is(err, launch.ErrUnavailable) {
		p.portable = true
		measured, err = p.measure(ctx, in, stdin)
	}
	if err != nil {
		return err
	}
	if err := p.report(measured, in); err != nil {
		return err
	}
	signals.Follow(measured.Signal)
	return exitStatus(measured.Status)
}

func (p *profiling) compile(ctx context.Context, in input) error {
	ctx, done := withProgress(ctx)
	defer done()
	p.NoWarnings = true
	if _, err := bfx.Check(in.text, p.Options); err != nil {
		return err
	}
	c, err := p.Config(ctx)
	if err != nil {
		return err
	}
	if c.Profiled, p.built = true, nil; p.portable {
		c = c.Interpreted()
	}
	if p.src, err = frontend.Read(in.text, c); err != nil {
		return err
	} else if !frontend.FitsIR(p.src, c) {
		return source.TooManyCommands(p.src.File, "the profiler", c.SizeLimit())
	}
	if p.program, err = frontend.Optimize(ctx, p.src, c, nil); err == nil && !p.portable {
		p.built, err = backend.Emit(ctx, p.src, p.program, c)
	}
	return err
}

// measure compiles the program, and runs it until it ends or a signal comes.
func (p *profiling) measure(ctx context.Context, in input, stdin io.Reader) (measured *profile.Profile, err error) {
	if err := p.compile(ctx, in); err != nil {
		return nil, err
	}
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	caught, first := make(chan os.Signal, 1), make(chan os.Signal, 1)
	signals.Catch(caught)
	signals.CatchBrokenPipe(caught)
	go func() {
		first <- <-caught
		stop()
	}()
	streams := profile.Streams{In: stdin, Out: os.Stdout, Err: os.Stderr}
	var complaints holdsWriteError
	if p.portable {
		streams.Err = &complaints
		measured = profile.Count(ctx, p.src, p.program, streams, 0)
	} else {
		measured, err = profile.Sample(ctx, p.src, p.program, p.built, streams)
	}
	signal.Stop(caught)
	close(caught)
	if number, ok := (<-first).(syscall.Signal); ok && err == nil {
		measured.Finished, measured.Ending = false, launch.Ending{Status: 128 + int(number), Signal: number}
	} else if complaints.held.Load() {
		fmt.Fprint(os.Stderr, machine.WriteError)
	}
	return measured, err
}

// holdsWriteError is stderr, but for that message. A broken pipe is no error, and its signal may come after the write has failed.
type holdsWriteError struct{ held atomic.Bool }

func (h *holdsWriteError) Write(message []byte) (int, error) {
	if string(message) != machine.WriteError {
		return os.Stderr.Write(message)
	}
	h.held.Store(true)
	return len(message), nil
}

func (p *profiling) report(measured *profile.Profile, in input) error {
	if term.IsTerminal(int(os.Stderr.Fd())) {
		fmt.Fprintln(os.Stderr) // the output may not have ended its line
	}
	switch _, constant := p.program.ConstantOutput(); {
	case measured.TooShort() && constant:
		fmt.Fprintln(os.Stderr, "Profile: the run was too short to sample, since the program ran at compile time. Try --eval-steps=0, or --portable.")
	case measured.TooShort():
		fmt.Fprintln(os.Stderr, "Profile: the run was too short to sample. --portable counts its operations instead.")
	default:
		fmt.Fprint(os.Stderr, measured.Report(p.rows))
	}
	if p.pprof.path == "" {
		return nil
	}
	path, err := filepath.Abs(in.path)
	if err != nil || in.path == "" {
		path = in.name
	}
	var file bytes.Buffer
	if err := pprof.From(measured, path).Write(&file); err != nil {
		return err
	}
	return p.pprof.write(file.Bytes())
}
