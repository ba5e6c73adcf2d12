package lint

// A comment may hold any character but the eight commands, and two of those are punctuation.

import (
	"bytes"
	"fmt"
	"unicode"
	"unicode/utf8"

	"bfx/internal/core/source"
	"bfx/internal/core/token"
)

// prose warns of a full stop or comma that is plainly punctuation. Some authors
// write a sentence so that its full stop outputs a character that they want.
func (l *linter) prose(index int) {
	tok := l.tokens[index]
	if !l.mayBePunctuation(tok) {
		return
	} else if l.trial == nil {
		l.trialRun()
	}
	isOutput := func(i int) bool { return i >= 0 && i < len(l.tokens) && l.tokens[i].Command == token.Output }
	repeats := isOutput(index) && (isOutput(index-1) || isOutput(index+1))
	endsWord, endsSentence := l.wordsBefore(tok.Span)
	wrote, ran := l.trial.wrote[index]
	meant := ran && (wrote >= ' ' && wrote <= '~' || wrote == '\n') || !ran && !l.trial.reads
	if endsWord && repeats && ran || endsSentence && !meant {
		verb := map[token.Command]string{token.Output: "outputs a byte", token.Input: "reads a byte"}[tok.Command]
		l.warn(tok.Span, "punctuation", fmt.Sprintf("this '%c' looks like part of a comment, but it %s", tok.Command, verb),
			"reword the comment, or put it in a loop that never runs")
	}
}

func (l *linter) mayBePunctuation(tok token.Token) bool {
	if tok.Command != token.Output && tok.Command != token.Input || tok.Span.End-tok.Span.Start > 1 {
		return false
	}
	endsWord, endsSentence := l.wordsBefore(tok.Span)
	return endsWord || endsSentence
}

// wordsBefore reports whether a mark directly follows a word, and whether it stands
// as in a sentence: that word follows another, and a space follows the mark.
func (l *linter) wordsBefore(mark source.Span) (endsWord, endsSentence bool) {
	const lookBack, shortestWord = 80, 3
	before, after := l.file.Text[max(0, mark.Start-lookBack):mark.Start], l.file.Text[mark.End:]
	rest := bytes.TrimRightFunc(before, unicode.IsLetter)
	endsWord = len(before)-len(rest) >= shortestWord
	rest = bytes.TrimRightFunc(before, isWord)
	earlier := bytes.TrimRight(rest, " ")
	next, _ := utf8.DecodeRune(after)
	return endsWord, len(rest) < len(before) && len(earlier) < len(rest) && (len(after) == 0 || unicode.IsSpace(next)) &&
		len(bytes.TrimRightFunc(earlier, isWord)) < len(earlier)
}
