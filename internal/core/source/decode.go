package source

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"slices"
	"strings"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/ianaindex"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/simplifiedchinese"
	"golang.org/x/text/encoding/traditionalchinese"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// MaxSize is the largest source, in bytes.
const MaxSize = 256 << 20

// TooLarge is the refusal of a source past MaxSize.
func TooLarge(name string) *Problem {
	return &Problem{File: &File{Name: name}, Code: "size-limit", Message: "the source is larger than the limit of 256 MiB"}
}

// wideForm is an encoding in which every character takes several bytes.
type wideForm struct {
	name     string
	mark     string
	unit     int
	order    binary.ByteOrder
	encoding encoding.Encoding
}

// UTF-32 comes first: its little-endian mark starts with that of UTF-16.
var wideForms = []wideForm{
	{"utf-32le", "\xff\xfe\x00\x00", 4, binary.LittleEndian, utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)},
	{"utf-32be", "\x00\x00\xfe\xff", 4, binary.BigEndian, utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)},
	{"utf-16le", "\xff\xfe", 2, binary.LittleEndian, unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)},
	{"utf-16be", "\xfe\xff", 2, binary.BigEndian, unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)},
}

// Windows' names for code pages, which neither index knows.
var aliases = map[string]encoding.Encoding{
	"cp932":  japanese.ShiftJIS,
	"cp936":  simplifiedchinese.GBK,
	"cp950":  traditionalchinese.Big5,
	"utf-32": wideForms[0].encoding,
}

// Encoding finds an encoding by its WHATWG or IANA name.
func Encoding(name string) (encoding.Encoding, error) {
	lower := strings.ToLower(name)
	for _, form := range wideForms {
		if form.name == lower {
			return form.encoding, nil
		}
	}
	if found, ok := aliases[lower]; ok {
		return found, nil
	}
	if found, err := htmlindex.Get(name); err == nil && found != encoding.Replacement {
		return found, nil
	}
	if found, err := ianaindex.IANA.Encoding(name); err == nil && found != nil {
		return found, nil
	}
	return nil, fmt.Errorf("unknown encoding %q; try utf-8, utf-16le, shift_jis, gbk, big5 or latin1", name)
}

// Decode makes a File of raw bytes. A byte-order mark outranks the named
// encoding, which may be empty.
func Decode(name string, raw []byte, encodingName string) (*File, error) {
	if len(raw) > MaxSize {
		return nil, TooLarge(name)
	}
	if text, ok := bytes.CutPrefix(raw, []byte("\xef\xbb\xbf")); ok {
		return &File{Name: name, Text: text}, nil
	}
	for _, form := range wideForms {
		if rest, ok := bytes.CutPrefix(raw, []byte(form.mark)); ok {
			return transcode(name, rest, form.encoding)
		}
	}
	if encodingName != "" {
		named, err := Encoding(encodingName)
		if err != nil {
			return nil, err
		}
		return transcode(name, raw, named)
	}
	if form, ok := guessWideForm(raw); ok {
		return transcode(name, raw, form.encoding)
	}
	file := &File{Name: name, Text: raw}
	if problem := hiddenBracket(file); problem != nil {
		return nil, problem
	}
	return file, nil
}

func transcode(name string, raw []byte, from encoding.Encoding) (*File, error) {
	text, err := from.NewDecoder().Bytes(raw)
	if err != nil {
		return nil, &Problem{File: &File{Name: name}, Code: "encoding", Message: "cannot decode the source: " + err.Error()}
	}
	return &File{Name: name, Text: text}, nil
}

// MayBeWide reports whether a source that begins with these bytes may be UTF-16 or UTF-32.
func MayBeWide(start []byte, encodingName string) bool {
	if named, err := Encoding(encodingName); err == nil {
		if bang, err := named.NewEncoder().String("!"); err != nil || bang != "!" {
			return true
		}
	}
	_, guessed := guessWideForm(start[:len(start)&^3])
	return guessed || slices.ContainsFunc(wideForms, func(form wideForm) bool { return bytes.HasPrefix(start, []byte(form.mark)) })
}
