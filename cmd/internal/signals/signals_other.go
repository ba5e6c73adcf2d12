//go:build !unix

package signals

import (
	"os"
	"syscall"
)

func fatal() []os.Signal { return []os.Signal{os.Interrupt} }

func brokenPipe() []os.Signal { return nil }

// Follow does nothing on this host.
func Follow(syscall.Signal) {}

// DieOf ends the process.
func DieOf(os.Signal) { os.Exit(1) }

// StopJob does nothing on this host.
func StopJob() {}
