// Package playground is what the playground's workers do. Requests and answers
// are JSON, of the types Job and Answer in internal/tools/study/web/workers.js.
package playground

import (
	"context"
	"encoding/json"
	"errors"
	"io"

	"bfx"
	"bfx/cmd/internal/cli"
	"bfx/frontend"
	"bfx/internal/tools/study"
)

const (
	sourceName = "program.b"
	// profiled is how many operations the heat map takes. More would hold up the panes.
	profiled = 2_000_000
)

type task string

const (
	compile task = "compile"
	build   task = "build"
	runAll  task = "run"
	begin   task = "begin" // stepping
	goTo    task = "go"    // to a step
)

type job struct {
	Do          task     `json:"do"`
	Flags       []string `json:"flags"`
	Input       string   `json:"input"`
	Step        uint64   `json:"step"`
	Breakpoints []int    `json:"breakpoints"`
	// Eager is for tests: a run compiles its operations at once.
	Eager bool `json:"eager"`
}

type problem struct {
	Severity  string `json:"severity"`
	Message   string `json:"message"`
	Hint      string `json:"hint"`
	Line      int    `json:"line"`
	Column    int    `json:"column"`
	EndLine   int    `json:"endLine"`
	EndColumn int    `json:"endColumn"`
}

type answer struct {
	Problems    []problem          `json:"problems,omitempty"`
	Compilation *study.Compilation `json:"compilation,omitempty"`
	Moment      *study.Moment      `json:"moment,omitempty"`
	Ending      string             `json:"ending,omitempty"` // of a run
	file        []byte
}

func (a *answer) add(d *bfx.Diagnostic) {
	a.Problems = append(a.Problems, problem{d.Severity.String(), d.Message, d.Hint, d.Line, d.Column, d.EndLine, d.EndColumn})
}

// Worker keeps a stepper between requests.
type Worker struct{ live *study.Live }

// Serve answers a request about a source. A file comes apart from the rest.
func (w *Worker) Serve(request, source []byte, terminal io.ReadWriter) (reply, file []byte) {
	var j job
	var a answer
	err := json.Unmarshal(request, &j)
	if err == nil {
		err = w.do(context.Background(), j, source, terminal, &a)
	}
	if d, ok := errors.AsType[*bfx.Diagnostic](err); ok {
		a.add(d)
	} else if err != nil {
		a.add(&bfx.Diagnostic{Message: err.Error()})
	}
	reply, _ = json.Marshal(a) // it holds nothing that JSON cannot
	return reply, a.file
}

func (w *Worker) do(ctx context.Context, j job, source []byte, terminal io.ReadWriter, a *answer) error {
	if j.Do == goTo && w.live != nil {
		a.Moment = w.live.Go(ctx, j.Step, j.Breakpoints)
		return nil
	}
	options, err := cli.Options(j.Flags)
	if err != nil {
		return err
	}
	options.Name, options.NoWarnings = sourceName, j.Do != compile
	warnings, err := bfx.Check(source, options)
	if err != nil {
		return err
	}
	for i := range warnings {
		a.add(&warnings[i])
	}
	c, err := options.Config(ctx)
	if err != nil {
		return err
	}
	switch j.Do {
	case compile:
		a.Compilation, err = study.Gather(ctx, source, c, []byte(j.Input), profiled)
		return err
	case build:
		result, err := bfx.CompileContext(ctx, source, options)
		if err == nil {
			a.file = result.Output
		}
		return err
	case runAll:
		return run(ctx, j, source, options, terminal, a)
	case begin:
		src, err := frontend.Read(source, c)
		if err == nil {
			w.live = study.NewLive(src, c.Machine, []byte(j.Input))
			a.Moment = w.live.Go(ctx, j.Step, j.Breakpoints)
		}
		return err
	}
	return errors.New("there is nothing to " + string(j.Do))
}
