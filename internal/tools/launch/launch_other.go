//go:build !(linux && amd64)

package launch

import (
	"context"
	"io"
)

// Supported reports whether this host can run what bfx compiles.
const Supported = false

// Run fails on this host.
func Run(context.Context, []byte, io.Reader, io.Writer, io.Writer) (status int, err error) {
	return 0, ErrUnavailable
}

// Relay fails on this host.
func Relay(context.Context, []byte, io.Reader, io.Writer, io.Writer) (status int, err error) {
	return 0, ErrUnavailable
}

// Become fails on this host.
func Become([]byte, string, uint64, io.Reader) error { return ErrUnavailable }

func peek(context.Context, io.Reader, int) (input []byte, ok bool) { return nil, false }

// Try fails on this host.
func Try(context.Context, []byte, *Preview, int) (output []byte, read int, ok bool) {
	return nil, 0, false
}

// Sample fails on this host.
func Sample(context.Context, Sampling) (*Samples, error) { return nil, ErrUnavailable }
