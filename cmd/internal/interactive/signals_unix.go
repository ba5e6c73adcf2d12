//go:build unix

package interactive

import (
	"os"
	"os/signal"
	"syscall"
	"time"
)

func fatalSignals() []os.Signal {
	return []os.Signal{syscall.SIGINT, syscall.SIGTERM, syscall.SIGHUP, syscall.SIGQUIT}
}

// dieOf lets a signal that was caught do what it would have done.
func dieOf(fatal os.Signal) {
	signal.Reset(fatal)
	_ = syscall.Kill(os.Getpid(), fatal.(syscall.Signal))
	time.Sleep(time.Second)
	os.Exit(128 + int(fatal.(syscall.Signal)))
}

// stopJob returns once the job goes on. With no shell to see to that, the kernel does not stop it.
func stopJob() {
	continued := make(chan os.Signal, 1)
	signal.Notify(continued, syscall.SIGCONT)
	defer signal.Stop(continued)
	_ = syscall.Kill(0, syscall.SIGTSTP)
	select {
	case <-continued:
	case <-time.After(time.Second / 2):
	}
}
