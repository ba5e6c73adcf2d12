// Package study writes the study page: one HTML file that shows a real compilation.
// This package gathers the data; the scripts in web draw it, and only ever insert it
// as text. The playground is the same page, with the compiler inside.
package study

import (
	"context"
	_ "embed"
	"fmt"
	"slices"
	"strings"

	"bfx/backend"
	"bfx/frontend"
	"bfx/internal/core/config"
	"bfx/internal/core/token"

	"bfx/internal/core/compiled"
	"bfx/internal/core/ir"
	"bfx/internal/core/source"
)

// What is shown of a large program.
const (
	maxSourceBytes = 60_000
	maxLines       = 30_000
	maxLineLength  = 400
	// In the playground, a longer source has only its final IR, which saves most of the wait.
	maxStagedBytes = 200_000
)

// row is a line of IR or assembly: an index in Strings, then the characters
// [start, end) of the source that it came from.
type row [3]int

type stage struct {
	Pass    string `json:"pass"`
	Summary string `json:"summary"`
	Rows    []row  `json:"rows"` // nil if the pass changed nothing
}

type filePart struct {
	Name   string `json:"name"`
	Offset int    `json:"offset"`
	Size   int    `json:"size"`
}

// Compilation is the type of that name in web/compilation.js.
type Compilation struct {
	Source   string     `json:"source"`
	Heading  string     `json:"heading"`
	Strings  []string   `json:"strings"`
	Stages   []stage    `json:"stages"`
	Assembly []row      `json:"assembly"`
	Bytes    []string   `json:"bytes"` // of each row of Assembly
	Loops    []loop     `json:"loops"`
	Parts    []filePart `json:"parts"`
	Measured string     `json:"measured"` // what the heat map is of
	Notices  []string   `json:"notices"`
	// Unfolding, if the code only prints, is the flag under which it has loops. The last notice says so.
	Unfolding string `json:"unfolding"`
}

// page gathers a compilation as it happens.
type page struct {
	Compilation
	file   *source.File
	src    *token.Source
	config *config.Config
	// program is the last stage, and unevaluated the last that starts at the beginning.
	program, unevaluated *ir.Program
	built                *compiled.Output

	characters
	stringIndex map[string]int
	lastRows    []row
	lastBody    []ir.Node
	evaluated   bool
}

// Build compiles a source and returns its page, with a run that reads input.
func Build(ctx context.Context, text []byte, c *config.Config, input []byte) ([]byte, error) {
	p, err := gather(ctx, text, c, studyPage)
	if err != nil {
		return nil, err
	}
	measured, err := p.measure(ctx, input)
	if err != nil {
		return nil, err
	}
	p.addLoops(measured)
	return explainPage(p.file.BaseName(), &p.Compilation, p.record(ctx, input))
}

// Gather compiles a source for the playground. Its heat map is of at most about so many operations of the portable interpreter.
func Gather(ctx context.Context, text []byte, c *config.Config, input []byte, operations int) (*Compilation, error) {
	p, err := gather(ctx, text, c, playground)
	if err != nil {
		return nil, err
	}
	counted, err := p.count(ctx, input, operations)
	if err != nil {
		return nil, err
	}
	p.addLoops(counted)
	return &p.Compilation, nil
}

// audience is the page that a compilation is for.
type audience uint8

const (
	studyPage audience = iota
	playground
)

func gather(ctx context.Context, text []byte, c *config.Config, to audience) (*page, error) {
	c.Study, c.Profiled = true, true
	src, err := frontend.Read(text, c)
	if err != nil {
		return nil, err
	}
	if !frontend.FitsIR(src, c) {
		return nil, source.TooManyCommands(src.File, "the study page", c.SizeLimit())
	}
	p := newPage(src, c, to)
	observe := p.addStage
	if to == playground && len(text) > maxStagedBytes {
		observe = nil
	}
	if p.program, err = frontend.Optimize(ctx, src, c, observe); err != nil {
		return nil, err
	}
	if p.built, err = backend.Emit(ctx, src, p.program, c); err != nil {
		return nil, err
	}
	if observe == nil {
		p.addStage("all passes", p.program)
		p.Stages[0].Summary, p.unevaluated = "this program is too large to show each pass", nil
	} else {
		p.unevaluated.Remarks = p.program.Remarks
	}
	p.addCode(p.built)
	return p, nil
}

func newPage(src *token.Source, c *config.Config, to audience) *page {
	file := src.File
	p := &page{src: src, config: c, file: file, stringIndex: map[string]int{}}
	p.Notices, p.Heading = []string{}, compiled.Heading(file, c)
	if to == playground {
		p.characters = inEditor(file)
	} else if p.Source, p.characters = shown(file); len(p.characters)-1 < len(file.Text) {
		p.notice(fmt.Sprintf("This program is large, so the page is cut: it shows the first %d of %d bytes of source.", len(p.characters)-1, len(file.Text)))
	}
	return p
}

func (p *page) notice(text string) {
	if !slices.Contains(p.Notices, text) {
		p.Notices = append(p.Notices, text)
	}
}

func (p *page) row(text string, span source.Span) row {
	if len(text) > maxLineLength {
		text = text[:maxLineLength] + " ..."
	}
	index, ok := p.stringIndex[text]
	if !ok {
		index, p.Strings = len(p.Strings), append(p.Strings, text)
		p.stringIndex[text] = index
	}
	return row{index, p.character(span.Start), p.character(span.End)}
}

func cut[T ir.Line | compiled.Line](p *page, lines []T) []T {
	if len(lines) > maxLines {
		p.notice(fmt.Sprintf("The IR and the assembly are cut after %d lines.", maxLines))
	}
	return lines[:min(len(lines), maxLines)]
}

// addStage records the IR after a pass.
func (p *page) addStage(pass string, program *ir.Program) {
	if p.evaluated = p.evaluated || pass == "evaluate"; !p.evaluated {
		p.unevaluated = new(*program)
	}
	passes := frontend.Passes()
	next := stage{Pass: pass, Summary: "a node for each run of commands, and a check before each use of a cell", Rows: []row{}}
	if i := slices.IndexFunc(passes, func(known config.Pass) bool { return known.Name == pass }); i >= 0 {
		next.Summary = passes[i].Summary
	}
	if p.Stages != nil && ir.Same(program.Body, p.lastBody) && (program.Start == nil || pass != "evaluate") {
		next.Rows = nil
		p.Stages = append(p.Stages, next)
		return
	}
	p.lastBody = program.Body
	for _, line := range cut(p, program.Lines()) {
		next.Rows = append(next.Rows, p.row(strings.Repeat("  ", line.Depth)+line.Text, line.Span))
	}
	if p.Stages != nil && slices.Equal(next.Rows, p.lastRows) {
		next.Rows = nil
	} else {
		p.lastRows = next.Rows
	}
	p.Stages = append(p.Stages, next)
}

// addCode records the assembly and the file.
func (p *page) addCode(out *compiled.Output) {
	code := out.Code
	for _, line := range cut(p, code.Lines()) {
		text, hex := line.Text, ""
		if len(line.Bytes) > 0 {
			text, hex = "  "+text, fmt.Sprintf("%06x  % x", line.Address, line.Bytes[:min(len(line.Bytes), maxLineLength/3)])
		}
		p.Assembly, p.Bytes = append(p.Assembly, p.row(text, code.OriginOf(line.Tag).Span)), append(p.Bytes, hex)
	}
	for _, part := range out.Parts {
		p.Parts = append(p.Parts, filePart(part))
	}
}
