package source

// A file without a byte-order mark has to be judged by its bytes. Only two
// mistakes change a program: reading UTF-16 or UTF-32 as bytes, and taking the
// second byte of a double-byte character for a bracket.

import (
	"bytes"
	"fmt"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/simplifiedchinese"
	"golang.org/x/text/encoding/traditionalchinese"
)

// guessWideForm picks the form in which the most ASCII characters follow one
// another. A stray NUL makes no such pair, and any that several make are
// outvoted by commands that stand side by side as plain bytes.
func guessWideForm(raw []byte) (best wideForm, ok bool) {
	if bytes.IndexByte(raw, 0) < 0 {
		return best, false
	}
	bestScore := 0
	for i := 0; i+1 < len(raw); i += 2 {
		if isCommand(raw[i]) && isCommand(raw[i+1]) {
			bestScore++
		}
	}
	for _, form := range wideForms {
		if score := form.asciiPairs(raw); score > bestScore {
			best, bestScore, ok = form, score, true
		}
	}
	return best, ok
}

func isCommand(c byte) bool { return strings.IndexByte("+-<>.,[]", c) >= 0 }

func (w wideForm) asciiPairs(raw []byte) int {
	pairs, previous := 0, false
	for ; len(raw) >= w.unit; raw = raw[w.unit:] {
		unit := uint32(w.order.Uint16(raw))
		if w.unit == 4 {
			unit = w.order.Uint32(raw)
		}
		ascii := unit >= '\t' && unit <= '~'
		if ascii && previous {
			pairs++
		}
		previous = ascii
	}
	return pairs
}

var doubleByteEncodings = []struct {
	title, flag string
	encoding    encoding.Encoding
}{
	{"Shift-JIS", "shift_jis", japanese.ShiftJIS},
	{"GBK", "gbk", simplifiedchinese.GBK},
	{"Big5", "big5", traditionalchinese.Big5},
}

// hiddenBracket reports a bracket that may be half of a character. It keeps
// quiet when only the byte-wise reading has matching brackets, as in a Latin-1
// comment that ends with "é]".
func hiddenBracket(file *File) *Problem {
	raw := file.Text
	if utf8.Valid(raw) {
		return nil
	}
	suspect := bracketAfterHighByte(raw)
	if suspect < 0 {
		return nil
	}
	var titles, flags []string
	for _, candidate := range doubleByteEncodings {
		text, err := candidate.encoding.NewDecoder().Bytes(raw)
		if err != nil || bytes.ContainsRune(text, utf8.RuneError) || countBrackets(text) == countBrackets(raw) {
			continue
		}
		if bracketsMatch(text) || !bracketsMatch(raw) {
			titles = append(titles, candidate.title)
			flags = append(flags, "--encoding="+candidate.flag)
		}
	}
	if titles == nil {
		return nil
	}
	return &Problem{
		File: file, Span: At(suspect), Code: "encoding",
		Message: fmt.Sprintf("this '%c' may be the second byte of a %s character", raw[suspect], strings.Join(titles, " or ")),
		Hint:    fmt.Sprintf("name the encoding: %s, or --encoding=latin1 if each byte is a character", strings.Join(flags, ", ")),
	}
}

func bracketAfterHighByte(raw []byte) int {
	for i := 1; i < len(raw); i++ {
		if raw[i-1] > utf8.RuneSelf && (raw[i] == '[' || raw[i] == ']') {
			return i
		}
	}
	return -1
}

func countBrackets(text []byte) int {
	return bytes.Count(text, []byte("[")) + bytes.Count(text, []byte("]"))
}

func bracketsMatch(text []byte) bool {
	depth := 0
	for _, c := range text {
		switch c {
		case '[':
			depth++
		case ']':
			if depth--; depth < 0 {
				return false
			}
		}
	}
	return depth == 0
}
