package main

import (
	"os"
	"runtime"
	"runtime/debug"
	"syscall"

	"golang.org/x/sys/unix"
)

// forgetPeakMemory resets this process's own peak, which a child's starts from.
func forgetPeakMemory() {
	debug.FreeOSMemory()
	if err := os.WriteFile("/proc/self/clear_refs", []byte("5"), 0); err != nil {
		progress("memory figures may be too high: %v", err)
	}
}

func peakMegabytes(state *os.ProcessState) float64 {
	return float64(state.SysUsage().(*syscall.Rusage).Maxrss) * 1024 / 1e6
}

// onOneCore runs work on a thread of its own, whose children may use only the first of our cores.
func onOneCore(work func() error) error {
	result := make(chan error)
	go func() {
		runtime.LockOSThread() // for good, so that the thread ends with this goroutine
		var allowed, first unix.CPUSet
		err := unix.SchedGetaffinity(0, &allowed)
		for core := 0; err == nil && first.Count() == 0; core++ {
			if allowed.IsSet(core) {
				first.Set(core)
				err = unix.SchedSetaffinity(0, &first)
			}
		}
		if err == nil {
			err = work()
		}
		result <- err
	}()
	return <-result
}
