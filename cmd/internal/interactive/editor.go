package interactive

// What x/term's line editor lacks: Ctrl-C, Ctrl-Z, Tab, and lines of any length.

import (
	"context"
	"errors"
	"io"
	"os"
	"strings"
	"time"
	"unicode/utf8"

	"golang.org/x/term"
)

var errCancelled = errors.New("the line was cancelled")

type editor struct {
	*term.Terminal
	keys      *keyboard
	in        *os.File
	raw       *rawMode
	cancelled bool
	// completions are the words that the last of those typed could be.
	completions func(typed string) []string
}

// readFunc is the keyboard as x/term sees it.
type readFunc func([]byte) (int, error)

func (f readFunc) Read(p []byte) (int, error) { return f(p) }

func newEditor(keys *keyboard, in, out *os.File) *editor {
	e := &editor{keys: keys, in: in}
	e.Terminal = term.NewTerminal(struct {
		io.Reader
		io.Writer
	}{readFunc(e.readKey), out}, "")
	e.History, e.AutoCompleteCallback = history{e.History}, e.press
	return e
}

func (e *editor) readLine(prompt string) (line string, err error) {
	if e.raw, err = enterRawMode(int(e.in.Fd())); err != nil {
		return "", err
	}
	defer e.raw.leave()
	if width, height, err := term.GetSize(int(e.in.Fd())); err == nil && width > 0 {
		_ = e.SetSize(width, height)
	}
	e.SetPrompt(prompt)
	e.cancelled = false
	if line, err = e.ReadLine(); e.cancelled && err == nil {
		err = errCancelled
	}
	e.finishPaste()
	return line, err
}

// readKey turns Ctrl-C, which x/term takes for the end of input, into the keys that clear the line and enter it.
func (e *editor) readKey(p []byte) (int, error) {
	const ctrlC, ctrlZ, clearAndEnter = 3, 26, "\x05\x15\r"
	for {
		switch n, err := (oneByte{e.keys}).Read(p); {
		case n == 1 && p[0] == ctrlC:
			e.cancelled, e.keys.ahead = true, append([]byte(clearAndEnter), e.keys.ahead...)
		case n == 1 && p[0] == ctrlZ:
			e.raw.suspend()
			_, _ = e.Write([]byte("\r")) // which draws the line again
		default:
			return n, err
		}
	}
}

// press sees each key that x/term has no meaning for.
func (e *editor) press(line string, at int, key rune) (changed string, after int, ok bool) {
	if key != '\t' {
		return e.pastTheLimit(line, at, key)
	}
	changed, after = e.complete(line, at)
	return changed, after, changed != line
}

// pastTheLimit inserts the keys that x/term would drop. It then draws the whole line, so this takes all that are waiting.
func (e *editor) pastTheLimit(line string, at int, key rune) (longer string, after int, ok bool) {
	const limit = 4096
	isText := func(r rune) bool { return r >= ' ' && r != '\x7f' && r != utf8.RuneError && utf8.ValidRune(r) }
	if len(line) < limit || !isText(key) {
		return "", 0, false
	}
	text := utf8.AppendRune(nil, key)
	for {
		next, size := utf8.DecodeRune(e.keys.ahead)
		if !isText(next) {
			return line[:at] + string(text) + line[at:], at + len(text), true
		}
		text, e.keys.ahead = utf8.AppendRune(text, next), e.keys.ahead[size:]
	}
}

// finishPaste takes in the lines that came with this one, since a terminal that is no longer raw cuts long ones short.
func (e *editor) finishPaste() {
	const pause = 50 * time.Millisecond
	for more := len(e.keys.ahead) > 0; more; {
		ctx, cancel := context.WithTimeout(context.Background(), pause)
		more = e.keys.fill(ctx) == nil
		cancel()
	}
}

// history leaves out empty lines and repeats.
type history struct{ term.History }

func (h history) Add(line string) {
	if strings.TrimSpace(line) != "" && (h.Len() == 0 || h.At(0) != line) {
		h.History.Add(line)
	}
}
