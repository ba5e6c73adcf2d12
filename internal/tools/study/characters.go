package study

// The compiler counts bytes, and a page counts characters.

import (
	"slices"
	"unicode"
	"unicode/utf16"
	"unicode/utf8"

	"bfx/internal/core/source"
)

// characters has the index of the character for each byte of the source that is shown, and for its end.
type characters []int

// shown is the source as the study page has it.
func shown(file *source.File) (string, characters) {
	var runes []rune
	var at characters
	for text := file.Text; len(text) > 0 && len(at) < maxSourceBytes; {
		r, size := utf8.DecodeRune(text)
		for range size {
			at = append(at, len(runes))
		}
		if file.EndsLine(int32(len(file.Text) - len(text))) {
			r = '\n'
		}
		if text = text[size:]; r != '\n' && !unicode.IsGraphic(r) {
			r = ' '
		}
		runes = append(runes, r)
	}
	return string(runes), append(at, len(runes))
}

// inEditor counts all of a source as the playground's editor does, in the units of UTF-16.
func inEditor(file *source.File) characters {
	at, index := make(characters, 0, len(file.Text)+1), 0
	for text := file.Text; len(text) > 0; {
		r, size := utf8.DecodeRune(text)
		for range size {
			at = append(at, index)
		}
		text, index = text[size:], index+utf16.RuneLen(r)
	}
	return append(at, index)
}

func (c characters) character(offset int32) int { return c[min(int(offset), len(c)-1)] }

func (c characters) offset(index int) int32 {
	offset, _ := slices.BinarySearch(c, index)
	return int32(offset)
}
