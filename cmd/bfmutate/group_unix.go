//go:build unix

package main

import (
	"os/exec"
	"syscall"
)

// startGroup starts a command whose children end with it, since a miscompiled program may never end.
func startGroup(command *exec.Cmd) error {
	command.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	command.Cancel = func() error { return syscall.Kill(-command.Process.Pid, syscall.SIGKILL) }
	return command.Start()
}
