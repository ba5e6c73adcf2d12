package launch

import (
	"context"
	"io"
	"sync"
)

// Preview looks at a program's input without using it up. Several goroutines may share it.
type Preview struct {
	in      io.Reader
	open    context.Context
	close   func()
	peeking sync.Mutex
}

// NewPreview takes over in, until Close.
func NewPreview(in io.Reader) *Preview {
	p := &Preview{in: in}
	p.open, p.close = context.WithCancel(context.Background())
	return p
}

// Peek returns the next input from a file or a pipe: more than so many bytes,
// or else all that there will be. It reports false if it can do neither.
func (p *Preview) Peek(beyond int) (input []byte, ok bool) {
	p.peeking.Lock()
	defer p.peeking.Unlock()
	if p.open.Err() != nil {
		return nil, false
	}
	return peek(p.open, p.in, beyond)
}

// Close ends all peeking, and then uses up so many of the bytes that were seen.
func (p *Preview) Close(used int) error {
	p.close()
	p.peeking.Lock()
	defer p.peeking.Unlock()
	_, err := io.CopyN(io.Discard, p.in, int64(used))
	return err
}
