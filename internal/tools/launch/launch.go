// Package launch runs an executable that exists only in memory.
package launch

import "errors"

// ErrUnavailable is wrapped by every error that kept a program from starting.
var ErrUnavailable = errors.New("cannot run from memory")
