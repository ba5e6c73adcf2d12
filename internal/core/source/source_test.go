package source

import (
	"strings"
	"testing"
	"unicode"
	"unicode/utf8"

	"github.com/stretchr/testify/require"
	"golang.org/x/text/encoding/charmap"
)

const sample = "м о 日本 é\n++[>+<-]>."

func encode(t testing.TB, name, text string) string {
	encoding, err := Encoding(name)
	require.NoError(t, err)
	encoded, err := encoding.NewEncoder().String(text)
	require.NoError(t, err)
	return encoded
}

func TestWideFormsWithAndWithoutMark(t *testing.T) {
	for _, form := range wideForms {
		for _, text := range []string{sample, "+.", strings.Repeat("комментарий", 200) + "+."} {
			for _, mark := range []string{"", form.mark} {
				file, err := Decode("p", []byte(mark+encode(t, form.name, text)), "")
				require.NoError(t, err)
				require.Equal(t, text, string(file.Text), form.name)
			}
		}
	}
}

func TestBytesAreLeftAlone(t *testing.T) {
	russian, err := charmap.Windows1251.NewEncoder().String("[это комментарий]+[-]")
	require.NoError(t, err)
	for _, text := range []string{sample, "+++.\x00", "\x00+\x00+++>>>.", "+\x00.", "[caf\xe9]+.", "\xff\x80+[\xe9 ]", russian} {
		file, err := Decode("p", []byte(text), "")
		require.NoError(t, err, "%q", text)
		require.Equal(t, text, string(file.Text))
	}
}

func TestBracketInsideDoubleByteCharacter(t *testing.T) {
	for name, comment := range map[string]string{"shift_jis": "ループ", "gbk": "乕乚", "big5": "也"} {
		raw := []byte(encode(t, name, comment+"\n+[-]"))
		_, err := Decode("p", raw, "")
		var problem *Problem
		require.ErrorAs(t, err, &problem, name)
		require.Contains(t, problem.Hint, "--encoding="+name)

		file, err := Decode("p", raw, name)
		require.NoError(t, err)
		require.Equal(t, comment+"\n+[-]", string(file.Text))
	}
}

func TestPositions(t *testing.T) {
	for text, want := range map[string]Position{
		"!": {1, 1}, "a\nb!": {2, 2}, "a\r\n\r\nb!": {3, 2}, "a\r\rb!": {3, 2}, "\t日本\xff!": {1, 5},
		strings.Repeat("é", 1000) + "!": {1, 1001}, strings.Repeat("x\r\n", 1000) + "!": {1001, 1},
	} {
		require.Equal(t, want, (&File{Text: []byte(text)}).Position(int32(len(text)-1)), "%.20q", text)
	}
}

func TestExcerpts(t *testing.T) {
	long := strings.Repeat("+", 2<<20)
	for _, c := range []struct{ text, line, marker string }{
		{"a\n\t日本!b\r\nc", "    日本!b", "        ^"},
		{"\x1b[2J\u202e\xff!", `\x1b[2J\u202e\xff!`, "                 ^"},
		{long + "!" + long, "..." + long[:60] + "!" + long[:59] + "...", strings.Repeat(" ", 63) + "^"},
	} {
		line, marker := (&File{Text: []byte(c.text)}).Excerpt(At(strings.IndexByte(c.text, '!')))
		require.Equal(t, []string{c.line, c.marker}, []string{line, marker})
	}
}

func FuzzDecode(f *testing.F) {
	for i, name := range []string{"utf-8", "utf-16le", "utf-16be", "utf-32le", "gb18030"} {
		f.Add([]byte(encode(f, name, sample)), uint8(i), uint16(7*i))
	}
	f.Add([]byte("\x83\x8b\x81[\r\n\xfe\xff"), uint8(0), uint16(3))
	f.Fuzz(func(t *testing.T, raw []byte, which uint8, at uint16) {
		names := []string{"", "", "shift_jis", "gbk", "big5", "utf-16", "latin1"}
		name := names[int(which)%len(names)]
		file, err := Decode("p", raw, name)
		if err != nil {
			require.Contains(t, err.Error(), "may be the second byte")
			return
		}
		if name == "" && utf8.Valid(raw) && !strings.ContainsAny(string(raw), "\x00\ufeff") {
			require.Equal(t, string(raw), string(file.Text), "plain UTF-8 is never reinterpreted")
		}
		if len(file.Text) == 0 {
			return
		}
		offset := file.characterStart(int(at) % len(file.Text))
		before := strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(string(file.Text[:offset]))
		if file.Text[offset] != '\n' && utf8.RuneStart(file.Text[offset]) {
			last := before[strings.LastIndexByte(before, '\n')+1:]
			require.Equal(t, Position{strings.Count(before, "\n") + 1, utf8.RuneCountInString(last) + 1}, file.Position(int32(offset)))
		}
		line, _ := file.Excerpt(At(offset))
		require.True(t, utf8.ValidString(line) && !strings.ContainsFunc(line, unicode.IsControl), "%q", line)
	})
}
