package bfx

import (
	"errors"
	"fmt"

	"bfx/internal/core/source"
)

// Severity tells errors from warnings.
type Severity uint8

// The severities.
const (
	Error Severity = iota
	Warning
)

func (s Severity) String() string {
	if s == Warning {
		return "warning"
	}
	return "error"
}

// Diagnostic is an error or a warning about a source.
type Diagnostic struct {
	Severity Severity
	File     string
	// Line and Column count from 1, in characters. They are 0 if the diagnostic
	// is about the whole file. The end is just past the last character.
	Line, Column, EndLine, EndColumn int
	// Code is a stable name for the kind of diagnostic, such as "dead-code".
	Code          string
	Message, Hint string
	// Excerpt is the source line, cut if long and safe for a terminal. Marker
	// underlines the place when printed below it.
	Excerpt, Marker string
}

// Place is "file:line:column", or just the file.
func (d *Diagnostic) Place() string {
	if d.Line == 0 {
		return d.File
	}
	return fmt.Sprintf("%s:%d:%d", d.File, d.Line, d.Column)
}

func (d *Diagnostic) Error() string {
	return fmt.Sprintf("%s: %s: %s", d.Place(), d.Severity, d.Message)
}

func newDiagnostic(p *source.Problem, severity Severity) *Diagnostic {
	d := &Diagnostic{Severity: severity, File: p.File.Name, Code: p.Code, Message: p.Message, Hint: p.Hint}
	if !p.Span.Empty() {
		start, end := p.File.Position(p.Span.Start), p.File.Position(p.Span.End)
		d.Line, d.Column, d.EndLine, d.EndColumn = start.Line, start.Column, end.Line, end.Column
		d.Excerpt, d.Marker = p.File.Excerpt(p.Span)
	}
	return d
}

func warnings(problems []*source.Problem) (all []Diagnostic) {
	for _, problem := range problems {
		all = append(all, *newDiagnostic(problem, Warning))
	}
	return all
}

// diagnosed turns an error that the source caused into a *Diagnostic.
func diagnosed(err error) error {
	if problem, ok := errors.AsType[*source.Problem](err); ok {
		return newDiagnostic(problem, Error)
	}
	return err
}
