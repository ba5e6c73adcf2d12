package launch

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"syscall"

	"golang.org/x/sys/unix"
)

// Supported reports whether this host can run what bfx compiles.
const Supported = true

// Run runs an executable as a child. A death by signal N is the status 128+N.
func Run(ctx context.Context, executable []byte, stdin io.Reader, stdout, stderr io.Writer) (status int, err error) {
	file, err := inMemory(executable)
	if err != nil {
		return 0, err
	}
	defer func() { _ = file.Close() }()
	child := exec.CommandContext(ctx, "/proc/self/fd/3")
	child.Stdin, child.Stdout, child.Stderr, child.ExtraFiles = stdin, stdout, stderr, []*os.File{file}
	err = child.Run()
	if ctx.Err() != nil {
		return 0, ctx.Err()
	}
	exit, ok := errors.AsType[*exec.ExitError](err)
	if !ok {
		return 0, err
	}
	if wait, ok := exit.Sys().(syscall.WaitStatus); ok && wait.Signaled() {
		return 128 + int(wait.Signal()), nil
	}
	return exit.ExitCode(), nil
}

// Become replaces this process with an executable, which so gets its streams,
// signals and exit status first hand. It returns only on failure.
func Become(executable []byte, name string) error {
	file, err := inMemory(executable)
	if err != nil {
		return err
	}
	defer func() { _ = file.Close() }()
	err = syscall.Exec(fmt.Sprintf("/proc/self/fd/%d", file.Fd()), []string{name}, nil)
	return fmt.Errorf("cannot run the program: %w", err)
}

func inMemory(executable []byte) (*os.File, error) {
	// Kernels before 6.3 do not know MFD_EXEC, and need no asking.
	descriptor, err := unix.MemfdCreate("bfx", unix.MFD_CLOEXEC|unix.MFD_EXEC)
	if errors.Is(err, unix.EINVAL) {
		descriptor, err = unix.MemfdCreate("bfx", unix.MFD_CLOEXEC)
	}
	if err != nil {
		return nil, fmt.Errorf("cannot run from memory (--interpret still works): %w", err)
	}
	file := os.NewFile(uintptr(descriptor), "bfx")
	if _, err := file.Write(executable); err != nil {
		return nil, errors.Join(err, file.Close())
	}
	return file, nil
}
