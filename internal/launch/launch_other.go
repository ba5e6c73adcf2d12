//go:build !(linux && amd64)

package launch

import (
	"context"
	"errors"
	"io"
)

// Supported reports whether this host can run what bfx compiles.
const Supported = false

// Run fails on this host.
func Run(context.Context, []byte, io.Reader, io.Writer, io.Writer) (status int, err error) {
	return 0, errors.ErrUnsupported
}

// Become fails on this host.
func Become([]byte, string) error { return errors.ErrUnsupported }
