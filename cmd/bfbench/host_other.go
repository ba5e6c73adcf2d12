//go:build !linux

package main

import "os"

func forgetPeakMemory() {}

func peakMegabytes(*os.ProcessState) float64 { return 0 }

func onOneCore(work func() error) error { return work() }
