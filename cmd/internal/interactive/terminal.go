// Package interactive is the two commands that hold a conversation: the debugger and the prompt.
package interactive

import (
	"bufio"
	"context"
	"errors"
	"io"
	"os"
	"os/signal"
	"strings"

	"golang.org/x/term"
)

// keyboard reads stdin for the line editor and for programs. A read that is given up
// stays under way, and what it gets goes to whoever reads next.
type keyboard struct {
	from    io.Reader
	ctx     context.Context
	pending chan keystrokes
	ahead   []byte
}

type keystrokes struct {
	bytes []byte
	err   error
}

func (k *keyboard) Read(p []byte) (int, error) {
	for len(k.ahead) == 0 {
		if err := k.fill(k.ctx); err != nil {
			return 0, err
		}
	}
	n := copy(p, k.ahead)
	k.ahead = k.ahead[n:]
	return n, nil
}

// fill adds to what has been read ahead.
func (k *keyboard) fill(ctx context.Context) error {
	if k.pending == nil {
		k.pending = make(chan keystrokes, 1)
		go func(done chan<- keystrokes) {
			buffer := make([]byte, 4096)
			n, err := k.from.Read(buffer)
			done <- keystrokes{buffer[:n], err}
		}(k.pending)
	}
	select {
	case <-ctx.Done():
		return ctx.Err()
	case got := <-k.pending:
		if k.pending, k.ahead = nil, append(k.ahead, got.bytes...); len(got.bytes) == 0 {
			return got.err
		}
		return nil
	}
}

// oneByte reads no further than it must, which leaves the rest for others.
type oneByte struct{ io.Reader }

func (r oneByte) Read(p []byte) (int, error) { return r.Reader.Read(p[:1]) }

// Terminal is the user, or a script in their place.
type Terminal struct {
	keyboard
	out    *bufio.Writer
	stderr io.Writer
	// editor is nil unless both stdin and stdout are terminals.
	editor  *editor
	midLine bool // a program's output has not ended its line
}

// NewTerminal talks through three files.
func NewTerminal(in, out, stderr *os.File) *Terminal {
	t := &Terminal{keyboard: keyboard{from: in}, out: bufio.NewWriter(out), stderr: stderr}
	if term.IsTerminal(int(in.Fd())) && term.IsTerminal(int(out.Fd())) {
		t.editor = newEditor(&t.keyboard, in, out)
	}
	return t
}

// readLine shows its prompt only on a terminal.
func (t *Terminal) readLine(prompt string) (string, error) {
	if t.ctx = context.Background(); t.out.Flush() != nil {
		return "", errors.New("cannot write to stdout")
	}
	if t.editor == nil {
		return t.plainLine()
	}
	line, err := t.editor.readLine(prompt)
	if errors.Is(err, io.EOF) {
		t.say("\n")
		_ = t.out.Flush()
	}
	return line, err
}

func (t *Terminal) plainLine() (string, error) {
	var line []byte
	for one := make([]byte, 1); ; line = append(line, one[0]) {
		if _, err := t.Read(one); err != nil && (line == nil || !errors.Is(err, io.EOF)) {
			return "", err
		} else if err != nil || one[0] == '\n' {
			return strings.TrimSuffix(string(line), "\r"), nil
		}
	}
}

// interruptibly runs work with a context that Ctrl-C ends.
func (t *Terminal) interruptibly(work func(context.Context)) {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	defer stop()
	t.ctx = ctx
	if work(ctx); ctx.Err() != nil && t.editor != nil {
		t.midLine = true // after the ^C
	}
}

// put is a byte of a program's output.
func (t *Terminal) put(value byte) {
	_ = t.out.WriteByte(value) // the next Flush has the error
	if t.midLine = value != '\n'; !t.midLine && t.editor != nil {
		_ = t.out.Flush()
	}
}

// say starts on a line of its own.
func (t *Terminal) say(text string) {
	if t.midLine {
		t.put('\n')
	}
	_, _ = t.out.WriteString(text)
}

// complain is say, to stderr.
func (t *Terminal) complain(text string) {
	t.say("")
	_ = t.out.Flush()
	_, _ = io.WriteString(t.stderr, text)
}

// converse hands each line to answer, until the input ends or answer returns false.
func (t *Terminal) converse(prompt func() string, answer func(line string, cancelled bool) bool) error {
	for {
		line, err := t.readLine(prompt())
		switch cancelled := errors.Is(err, errCancelled); {
		case errors.Is(err, io.EOF):
			return nil
		case err != nil && !cancelled:
			return err
		case !answer(line, cancelled):
			return t.out.Flush()
		}
	}
}
