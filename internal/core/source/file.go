// Package source turns a file's bytes into text, and places in that text into
// lines, columns and excerpts.
package source

import (
	"bytes"
	"encoding/binary"
	"path"
	"strings"
	"unicode/utf8"
)

// Span is the bytes [Start, End) of a File's text. The zero Span is nowhere.
type Span struct{ Start, End int32 }

// At is the span of the one byte at offset.
func At(offset int) Span { return Span{int32(offset), int32(offset) + 1} }

// Empty reports whether s is nowhere.
func (s Span) Empty() bool { return s.End == 0 }

// Join is the smallest span that covers both s and t.
func (s Span) Join(t Span) Span {
	switch {
	case s.Empty():
		return t
	case t.Empty():
		return s
	}
	return Span{min(s.Start, t.Start), max(s.End, t.End)}
}

// Position counts from 1. A column is one character, whatever its width.
type Position struct{ Line, Column int }

// File is a decoded source: UTF-8, except that stray bytes stay as they were.
type File struct {
	Name string
	Text []byte

	// A landmark every few bytes makes Position cheap even in a 2 MB line.
	landmarks []landmark
	latest    landmark // most questions come in order
}

const landmarkGap = 128

type landmark struct{ offset, line, column int32 }

// BaseName is the name that goes into executables. It leaves the folder out,
// so that the output does not depend on where the source lies.
func (f *File) BaseName() string {
	return path.Base(strings.ReplaceAll(f.Name, `\`, "/"))
}

// Position finds the line and column of a byte offset.
func (f *File) Position(offset int32) Position {
	i := int(offset) / landmarkGap
	if f.landmarks == nil {
		f.landmarks = append(make([]landmark, 0, len(f.Text)/landmarkGap+1), landmark{0, 1, 1})
	}
	for n := len(f.landmarks); n <= i; n++ {
		f.landmarks = append(f.landmarks, f.advance(f.landmarks[n-1], int32(n*landmarkGap)))
	}
	if f.latest.offset <= f.landmarks[i].offset || f.latest.offset > offset {
		f.latest = f.landmarks[i]
	}
	f.latest = f.advance(f.latest, offset)
	return Position{int(f.latest.line), int(f.latest.column)}
}

// advance walks to the first character that starts at or after offset.
func (f *File) advance(at landmark, offset int32) landmark {
	for at.offset < offset && int(at.offset) < len(f.Text) {
		if at.offset+word <= offset && int(at.offset)+word <= len(f.Text) && printable(f.Text[at.offset:]) {
			at.offset, at.column = at.offset+word, at.column+word
			continue
		}
		size := 1
		switch c := f.Text[at.offset]; {
		case c >= utf8.RuneSelf:
			_, size = utf8.DecodeRune(f.Text[at.offset:])
		case c <= '\r' && f.EndsLine(at.offset):
			at.line, at.column = at.line+1, 0
		}
		at.offset += int32(size)
		at.column++
	}
	return at
}

const word = 8

// printable reports whether the first word of text is ASCII with no control characters.
func printable(text []byte) bool {
	const ones = 0x0101010101010101
	w := binary.LittleEndian.Uint64(text)
	return (w|(w-ones*' '))&(ones*utf8.RuneSelf) == 0
}

// EndsLine reports whether the byte at offset is an LF, or a CR that no LF follows.
func (f *File) EndsLine(offset int32) bool {
	rest := f.Text[offset:]
	return rest[0] == '\n' || rest[0] == '\r' && (len(rest) == 1 || rest[1] != '\n')
}

// Snippet is the text of span on one line, cut to about limit characters and
// safe to put in a comment.
func (f *File) Snippet(span Span, limit int) string {
	text, more := f.Text[span.Start:span.End], ""
	if len(text) > limit {
		text, more = text[:limit], " ..."
	}
	return plain(string(text)) + more
}

// PlainName is BaseName, safe to put in a comment.
func (f *File) PlainName() string { return plain(f.BaseName()) }

func plain(text string) string {
	text = strings.Map(func(r rune) rune {
		// A backslash continues a line in NASM and C; `*` could close a C comment.
		if r < ' ' || r > '~' || r == '\\' || r == '*' {
			return ' '
		}
		return r
	}, text)
	return strings.Join(strings.Fields(text), " ")
}

// LongestLine is a bound on any column: the most bytes between line feeds.
func (f *File) LongestLine() int {
	longest := 0
	for line := range bytes.Lines(f.Text) {
		longest = max(longest, len(line))
	}
	return longest
}
