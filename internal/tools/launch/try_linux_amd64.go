package launch

// Running an executable with no effect on the outside.

import (
	"context"
	"errors"
	"io"
	"runtime"

	"golang.org/x/sys/unix"

	"bfx/internal/core/streams"
)

// Try is Relay on a preview of the input. If the program ends with status 0, with nothing on stderr
// and no more output than most, it returns that output, and how many bytes it has read.
func Try(ctx context.Context, executable []byte, input *Preview, most int) (output []byte, read int, ok bool) {
	// The child may never end, and must not outlive this process. Linux ties that to the thread that starts it.
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	in, out, stderr := &peeker{Preview: input}, &bounded{most: most}, &bounded{}
	status, err := relayTo(ctx, executable, &unix.SysProcAttr{Pdeathsig: unix.SIGKILL}, streams.Connect(ctx, in, out, stderr))
	if status != 0 || err != nil || stderr.overflowed {
		return nil, 0, false
	}
	return out.bytes, in.at, true
}

var errGivenUp = errors.New("given up")

type peeker struct {
	*Preview
	at int
}

func (p *peeker) Read(into []byte) (n int, err error) {
	input, ok := p.Peek(p.at)
	if !ok {
		return 0, errGivenUp
	} else if p.at >= len(input) {
		return 0, io.EOF
	}
	n = copy(into, input[p.at:])
	p.at += n
	return n, nil
}

// Seek is only asked to give back what was read ahead.
func (p *peeker) Seek(offset int64, _ int) (int64, error) {
	p.at += int(offset)
	return int64(p.at), nil
}

type bounded struct {
	bytes      []byte
	most       int
	overflowed bool
}

func (b *bounded) Write(data []byte) (int, error) {
	if b.overflowed = b.overflowed || len(b.bytes)+len(data) > b.most; b.overflowed {
		return 0, errGivenUp
	}
	b.bytes = append(b.bytes, data...)
	return len(data), nil
}
