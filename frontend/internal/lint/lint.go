// Package lint finds likely mistakes. It warns only of what is certain, and
// keeps quiet about the idioms that look like mistakes on purpose: a comment in
// a loop that is skipped, and a `[-]` that clears a cell just in case.
package lint

import (
	"bytes"
	"cmp"
	"slices"
	"unicode"

	"bfx/internal/core/token"

	"bfx/internal/core/machine"
	"bfx/internal/core/source"
)

// maxPerKind keeps a generated file from burying the reader.
const maxPerKind = 5

type linter struct {
	file     *source.File
	tokens   []token.Token
	machine  machine.Machine
	warnings []*source.Problem
	trial    *trial
	counts   map[string]int
	offTape  bool // one such step ends the program, so one warning is enough
}

// Warnings returns the file's warnings in source order.
func Warnings(file *source.File, tokens []token.Token, m machine.Machine) []*source.Problem {
	l := &linter{file: file, tokens: tokens, machine: m, counts: map[string]int{}}
	l.lookAlikes()
	l.trialRun()
	l.walk(summarizeLoops(tokens, m))
	return l.sorted()
}

// Typos returns only the warnings about comments and look-alikes. It does no more than read a file that has no punctuation.
func Typos(file *source.File, tokens []token.Token, m machine.Machine) []*source.Problem {
	l := &linter{file: file, tokens: tokens, machine: m, counts: map[string]int{}}
	if l.lookAlikes(); slices.ContainsFunc(tokens, l.mayBePunctuation) {
		l.walk(summarizeLoops(tokens, m))
	}
	return slices.DeleteFunc(l.sorted(), func(p *source.Problem) bool { return p.Code != "punctuation" && p.Code != "look-alike" })
}

func (l *linter) sorted() []*source.Problem {
	slices.SortStableFunc(l.warnings, func(a, b *source.Problem) int { return cmp.Compare(a.Span.Start, b.Span.Start) })
	return l.warnings
}

func (l *linter) warn(span source.Span, code, message, hint string) {
	if l.counts[code]++; l.counts[code] <= maxPerKind {
		l.warnings = append(l.warnings, &source.Problem{File: l.file, Span: span, Code: code, Message: message, Hint: hint})
	}
}

func (l *linter) warnOffTape(tok token.Token, pointer int) {
	if l.offTape {
		return
	}
	l.offTape = true
	edge, hint := "right", "--tape=N makes the tape longer, and --tape=unbounded as long as it can be"
	if pointer < 0 {
		edge, hint = "left", "if the program expects cells to the left of its start, try --tape=unbounded"
	}
	if l.machine.Unbounded {
		hint = ""
	}
	l.warn(tok.Span, "off-tape", "this uses a cell off the "+edge+" edge of the tape", hint)
}

// cell is what the walk knows of the cell under the pointer.
type cell struct {
	value uint64
	known bool
}

// walk goes through the tokens once. It follows values only in straight-line
// code, and the pointer's place only while every loop so far is balanced.
func (l *linter) walk(loops map[int]loop) {
	pointer, placed, fresh, depth := l.machine.Start, true, true, 0
	cells := map[int]cell{}
	current := func() cell {
		if c, ok := cells[pointer]; ok {
			return c
		}
		return cell{known: fresh}
	}
	for i := 0; i < len(l.tokens); i++ {
		tok := l.tokens[i]
		if distance := tok.Movement(); distance != 0 || tok.Command == token.Dump {
			if pointer += distance; l.machine.Circular {
				pointer = l.machine.Wrapped(pointer)
			}
			continue
		}
		l.prose(i)
		if placed && depth == 0 && (pointer < 0 || pointer >= l.machine.Tape) {
			l.warnOffTape(tok, pointer)
		}
		switch c := current(); tok.Command {
		case token.Increment, token.Decrement:
			cells[pointer] = cell{(c.value + tok.Change()) & l.machine.Mask(), c.known}
		case token.Input:
			cells[pointer] = cell{}
		case token.Open:
			info := loops[i]
			if c.known && c.value == 0 {
				l.skippedLoop(i, info.end, fresh && len(cells) == 0)
				i = info.end
				continue
			}
			if info.endless && !l.machine.Metered() && l.endlessLoop(i, info.end, c.known && depth == 0) {
				return
			}
			placed, fresh, cells = placed && info.balanced, false, map[int]cell{}
			depth++
		case token.Close:
			l.waitsForEOF(i)
			cells = map[int]cell{pointer: {known: true}}
			depth--
		}
	}
}

func (l *linter) skippedLoop(start, end int, leading bool) {
	span := l.tokens[start].Span.Join(l.tokens[end].Span)
	clears := end == start+2 && l.tokens[start+1].Change() != 0
	if leading || clears || l.isProse(start, end) {
		return
	}
	l.warn(span, "dead-code", "this loop never runs: its cell is always zero here", "")
}

// isProse reports a loop that holds words.
func (l *linter) isProse(start, end int) bool {
	for i := start; i < end; i++ {
		between := l.file.Text[l.tokens[i].Span.End:max(l.tokens[i].Span.End, l.tokens[i+1].Span.Start)]
		if bytes.ContainsFunc(between, unicode.IsLetter) {
			return true
		}
	}
	return false
}

// endlessLoop warns, and reports whether the rest of the program is unreachable.
func (l *linter) endlessLoop(start, end int, entered bool) bool {
	span := l.tokens[start].Span.Join(l.tokens[end].Span)
	if !entered {
		l.warn(span, "endless-loop", "this loop never ends once it starts", "nothing in it changes the cell that it tests")
		return false
	}
	l.warn(span, "endless-loop", "this loop never ends", "nothing in it changes the cell that it tests")
	if rest := l.tokens[end+1:]; len(rest) > 0 {
		l.warn(rest[0].Span.Join(rest[len(rest)-1].Span), "dead-code", "this code never runs: the loop before it never ends", "")
	}
	return true
}
