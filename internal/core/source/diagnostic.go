package source

import (
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/width"
)

// Problem is an error or a warning about a place in a file.
type Problem struct {
	File    *File
	Span    Span   // empty when the problem is the file as a whole
	Code    string // a short stable name, for tools
	Message string
	Hint    string
	// Unfinished says that more text could mend it.
	Unfinished bool
}

func (p *Problem) Error() string {
	if p.Span.Empty() {
		return fmt.Sprintf("%s: %s", p.File.Name, p.Message)
	}
	at := p.File.Position(p.Span.Start)
	return fmt.Sprintf("%s:%d:%d: %s", p.File.Name, at.Line, at.Column, p.Message)
}

// excerptReach is how many bytes of a long line are shown on each side.
const excerptReach = 60

// Excerpt returns the line that span starts in, and a second line that
// underlines the span on a terminal.
func (f *File) Excerpt(span Span) (line, marker string) {
	start := int(span.Start)
	from, to := start, start
	for from > 0 && !isLineEnd(f.Text[from-1]) && start-from < excerptReach {
		from--
	}
	for to < len(f.Text) && !isLineEnd(f.Text[to]) && to-start < excerptReach {
		to++
	}
	var cutBefore, cutAfter string
	if from > 0 && !isLineEnd(f.Text[from-1]) {
		cutBefore, from = "...", f.characterStart(from)
	}
	if to < len(f.Text) && !isLineEnd(f.Text[to]) {
		cutAfter, to = "...", f.characterStart(to)
	}
	end := max(start, min(int(span.End), to))
	before := cutBefore + Escape(f.Text[from:start])
	marked := Escape(f.Text[start:end])
	line = before + marked + Escape(f.Text[end:to]) + cutAfter
	marker = strings.Repeat(" ", displayWidth(before)) + "^" + strings.Repeat("~", max(0, displayWidth(marked)-1))
	return line, marker
}

func isLineEnd(c byte) bool { return c == '\n' || c == '\r' }

func (f *File) characterStart(offset int) int {
	for i := offset; i >= 0 && i > offset-utf8.UTFMax; i-- {
		if utf8.RuneStart(f.Text[i]) {
			return i
		}
	}
	return offset
}

// Escape spells out whatever a terminal would obey rather than show.
func Escape(text []byte) string {
	var out strings.Builder
	for len(text) > 0 {
		r, size := utf8.DecodeRune(text)
		switch {
		case r == '\t':
			out.WriteString("    ")
		case size == 1 && (r == utf8.RuneError || !unicode.IsGraphic(r)):
			fmt.Fprintf(&out, `\x%02x`, text[0])
		case !unicode.IsGraphic(r):
			fmt.Fprintf(&out, `\u%04x`, r)
		default:
			out.WriteRune(r)
		}
		text = text[size:]
	}
	return out.String()
}

func displayWidth(text string) int {
	columns := 0
	for _, r := range text {
		switch kind := width.LookupRune(r).Kind(); {
		case unicode.In(r, unicode.Mn, unicode.Me):
		case kind == width.EastAsianWide || kind == width.EastAsianFullwidth:
			columns += 2
		default:
			columns++
		}
	}
	return columns
}

// TooManyCommands refuses something that needs IR, for a source that is too large to have any.
func TooManyCommands(file *File, what, limit string) *Problem {
	return &Problem{File: file, Code: "size-limit", Message: what + " has a limit of " + limit + " with these flags"}
}
