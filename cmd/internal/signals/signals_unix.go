//go:build unix

package signals

import (
	"os"
	"os/signal"
	"syscall"
	"time"
)

func fatal() []os.Signal {
	return []os.Signal{syscall.SIGINT, syscall.SIGTERM, syscall.SIGHUP, syscall.SIGQUIT}
}

func brokenPipe() []os.Signal { return []os.Signal{syscall.SIGPIPE} }

// Follow dies of the signal that ended a program, where a status would not do: a shell stops its script only for the signal.
func Follow(died syscall.Signal) {
	if died == syscall.SIGINT || died == syscall.SIGTERM || died == syscall.SIGHUP {
		DieOf(died)
	}
}

// DieOf lets a signal that was caught do what it would have done.
func DieOf(caught os.Signal) {
	signal.Reset(caught)
	_ = syscall.Kill(os.Getpid(), caught.(syscall.Signal))
	time.Sleep(time.Second)
	os.Exit(128 + int(caught.(syscall.Signal)))
}

// StopJob returns once the job goes on. With no shell to see to that, the kernel does not stop it.
func StopJob() {
	continued := make(chan os.Signal, 1)
	signal.Notify(continued, syscall.SIGCONT)
	defer signal.Stop(continued)
	_ = syscall.Kill(0, syscall.SIGTSTP)
	select {
	case <-continued:
	case <-time.After(time.Second / 2):
	}
}
