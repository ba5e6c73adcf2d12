// Package signals lets a command put things in order before a signal ends it.
package signals

import (
	"os"
	"os/signal"
	"slices"
)

// Catch sends the signals that would end this process to a channel. One that the parent has it ignore stays so.
func Catch(to chan<- os.Signal) { catch(to, fatal()) }

// CatchBrokenPipe does that for SIGPIPE.
func CatchBrokenPipe(to chan<- os.Signal) { catch(to, brokenPipe()) }

func catch(to chan<- os.Signal, signals []os.Signal) {
	for _, caught := range slices.DeleteFunc(signals, signal.Ignored) {
		signal.Notify(to, caught)
	}
}
