//go:build !unix

package main

import "os/exec"

func startGroup(command *exec.Cmd) error { return command.Start() }
