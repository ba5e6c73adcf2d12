package cli

import (
	"errors"
	"fmt"
	"os"
	"strconv"
	"strings"

	"golang.org/x/term"

	"bfx"
	"bfx/internal/core/source"
)

// style is an ANSI graphic rendition.
type style string

const (
	bold    style = "1"
	red     style = "1;31"
	magenta style = "1;35"
	green   style = "1;32"
)

func (s style) paint(text string) string {
	if os.Getenv("NO_COLOR") != "" || os.Getenv("TERM") == "dumb" || !term.IsTerminal(int(os.Stderr.Fd())) {
		return text
	}
	return "\x1b[" + string(s) + "m" + text + "\x1b[0m"
}

// report prints an error or a warning to stderr.
func report(err error) {
	d, ok := errors.AsType[*bfx.Diagnostic](err)
	if !ok {
		var lines []string
		for line := range strings.Lines(strings.TrimSpace(err.Error())) {
			lines = append(lines, source.Escape([]byte(strings.TrimSuffix(line, "\n"))))
		}
		fmt.Fprintf(os.Stderr, "bfx: %s %s\n", red.paint("error:"), strings.Join(lines, "\n"))
		return
	}
	severity := red
	if d.Severity == bfx.Warning {
		severity = magenta
	}
	text := fmt.Sprintf("%s %s %s\n", bold.paint(source.Escape([]byte(d.Place()))+":"), severity.paint(d.Severity.String()+":"), d.Message)
	line := strconv.Itoa(d.Line)
	gutter := strings.Repeat(" ", len(line))
	if d.Line != 0 {
		text += fmt.Sprintf(" %s | %s\n %s | %s\n", line, d.Excerpt, gutter, green.paint(d.Marker))
	}
	if d.Hint != "" {
		text += fmt.Sprintf(" %s = %s\n", gutter, d.Hint)
	}
	fmt.Fprint(os.Stderr, text)
}

// note says on stderr what is neither an error nor about a source.
func note(text string) {
	fmt.Fprintf(os.Stderr, "bfx: %s %s\n", bold.paint("note:"), source.Escape([]byte(text)))
}

// jsonDiagnostic is the record that `check --json` writes.
type jsonDiagnostic struct {
	File      string `json:"file"`
	Line      int    `json:"line"`
	Column    int    `json:"column"`
	EndLine   int    `json:"endLine"`
	EndColumn int    `json:"endColumn"`
	Severity  string `json:"severity"`
	Code      string `json:"code"`
	Message   string `json:"message"`
	Hint      string `json:"hint,omitempty"`
}

func toJSON(d *bfx.Diagnostic) jsonDiagnostic {
	return jsonDiagnostic{d.File, d.Line, d.Column, d.EndLine, d.EndColumn, d.Severity.String(), d.Code, d.Message, d.Hint}
}

func printSizeReport(result *bfx.Result) {
	for _, part := range result.Size.Parts {
		fmt.Fprintf(os.Stderr, "%-20s %9d\n", part.Name, part.Bytes)
	}
	fmt.Fprintf(os.Stderr, "%-20s %9d\n\ncandidates:\n", "total", len(result.Output))
	kept := false
	for _, candidate := range result.Size.Candidates {
		note := ""
		if !kept && candidate.Bytes == len(result.Output) {
			note, kept = "  (kept)", true
		}
		fmt.Fprintf(os.Stderr, "%-20s %9d%s\n", candidate.Name, candidate.Bytes, note)
	}
}
