//go:build !unix

package interactive

import "os"

func fatalSignals() []os.Signal { return []os.Signal{os.Interrupt} }

func dieOf(os.Signal) { os.Exit(1) }

func stopJob() {}
