//go:build !unix

package interactive

import "os"

func dieOf(os.Signal) { os.Exit(1) }

func stopJob() {}
