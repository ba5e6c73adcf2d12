package lint

// Web pages and word processors swap commands for characters that look the
// same. Those stay comments, but among commands they are surely a mistake.

import (
	"bytes"
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/width"

	"bfx/frontend/internal/lex"
	"bfx/internal/core/source"
)

const commands = "+-<>.,[]"

var lookAlikeRunes = map[rune]string{
	'‐': "-", '‑': "-", '‒': "-", '–': "-", '—': "--", '―': "-", '−': "-", '﹣': "-", '➖': "-",
	'﹢': "+", '➕': "+", '…': "...", '․': ".", '‚': ",",
	'‹': "<", '›': ">", '«': "<<", '»': ">>", '﹤': "<", '﹥': ">", '←': "<-", '→': "->",
}

var entities = [][2]string{{"&lt;", "<"}, {"&gt;", ">"}, {"&#60;", "<"}, {"&#62;", ">"}, {"&#43;", "+"}, {"&ndash;", "-"}, {"&minus;", "-"}}

// lookAlikeAt returns the commands that text seems to start with, and the bytes that they take.
func lookAlikeAt(text []byte) (meant string, size int) {
	if text[0] == '&' {
		for _, entity := range entities {
			if bytes.HasPrefix(text, []byte(entity[0])) {
				return entity[1], len(entity[0])
			}
		}
	}
	r, size := utf8.DecodeRune(text)
	if r < utf8.RuneSelf {
		return "", size
	}
	if properties := width.LookupRune(r); properties.Kind() == width.EastAsianFullwidth && strings.ContainsRune(commands, properties.Narrow()) {
		return string(properties.Narrow()), size
	}
	return lookAlikeRunes[r], size
}

// lookAlikes warns once for each run of them that has no word on either side,
// and either touches a command or is several long.
func (l *linter) lookAlikes() {
	text := l.file.Text
	for i := lex.CodeStart(text); i < len(text); {
		first, size := lookAlikeAt(text[i:])
		start, count := i, 1
		if i += size; first == "" {
			continue
		}
		shown := text[start:i]
		for ; i < len(text); i, count = i+size, count+1 {
			var meant string
			if meant, size = lookAlikeAt(text[i:]); meant == "" {
				break
			}
		}
		before, _ := utf8.DecodeLastRune(bytes.TrimRight(text[:start], " \t"))
		after, _ := utf8.DecodeRune(bytes.TrimLeft(text[i:], " \t"))
		touches := strings.ContainsRune(commands, before) || strings.ContainsRune(commands, after)
		if isWord(before) || isWord(after) && !endsWithCommand(text[:start]) || !touches && count == 1 {
			continue
		}
		l.warn(source.Span{Start: int32(start), End: int32(i)}, "look-alike",
			fmt.Sprintf("'%s' looks like '%s', but is a comment", shown, first), "if it was pasted from a web page, type it again")
	}
}

func isWord(r rune) bool { return unicode.IsLetter(r) || unicode.IsDigit(r) }

// endsWithCommand leaves out the two commands that end sentences too.
func endsWithCommand(text []byte) bool {
	return len(text) > 0 && strings.IndexByte("+-<>[]", text[len(text)-1]) >= 0
}
