package main

import (
	"os"
	"runtime/debug"
	"syscall"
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
