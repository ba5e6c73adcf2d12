package launch

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"runtime"
	"syscall"
	"unsafe"

	"golang.org/x/sys/unix"
)

// Supported reports whether this host can run what bfx compiles.
const Supported = true

// Run runs an executable as a child. A death by signal N is the status 128+N.
func Run(ctx context.Context, executable []byte, stdin io.Reader, stdout, stderr io.Writer) (status int, err error) {
	child, err := start(ctx, executable, func(child *exec.Cmd) { child.Stdin, child.Stdout, child.Stderr = stdin, stdout, stderr })
	if err != nil {
		return 0, err
	}
	return wait(ctx, child)
}

func start(ctx context.Context, executable []byte, connect func(*exec.Cmd)) (*exec.Cmd, error) {
	file, err := inMemory(executable, "bfx")
	if err != nil {
		return nil, err
	}
	defer func() { _ = file.Close() }()
	child := exec.CommandContext(ctx, "/proc/self/fd/")
	connect(child)
	child.Path += fmt.Sprint(3 + len(child.ExtraFiles))
	child.Args, child.ExtraFiles = []string{"bfx"}, append(child.ExtraFiles, file)
	if err := child.Start(); ctx.Err() == nil && err != nil {
		return nil, fmt.Errorf("%w, which takes /proc: %w", ErrUnavailable, err)
	} else if err != nil {
		return nil, err
	}
	return child, nil
}

func wait(ctx context.Context, child *exec.Cmd) (status int, err error) {
	err = child.Wait()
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
// signals and exit status first hand. It starts with the given signals blocked,
// as a mask, and with stdin if that is not nil. Become returns only on failure.
func Become(executable []byte, name string, blocked uint64, stdin io.Reader) error {
	if stdin != nil {
		if err := replaceStdin(stdin); err != nil {
			return err
		}
	}
	file, err := inMemory(executable, name)
	if err != nil {
		return err
	}
	defer func() { _ = file.Close() }()
	arg, err := syscall.BytePtrFromString(name)
	if err != nil {
		return err
	}
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	var mask, ours unix.Sigset_t
	mask.Val[0] = blocked
	if unix.PthreadSigmask(unix.SIG_SETMASK, &mask, &ours) == nil {
		defer func() { _ = unix.PthreadSigmask(unix.SIG_SETMASK, &ours, nil) }()
	}
	// execveat needs no /proc, but some emulators lack it.
	args, noPath := [2]*byte{arg}, [1]byte{}
	_, _, _ = unix.RawSyscall6(unix.SYS_EXECVEAT, file.Fd(), uintptr(unsafe.Pointer(&noPath)),
		uintptr(unsafe.Pointer(&args[0])), uintptr(unsafe.Pointer(&args[1])), unix.AT_EMPTY_PATH, 0)
	err = syscall.Exec(fmt.Sprintf("/proc/self/fd/%d", file.Fd()), []string{name}, nil)
	return fmt.Errorf("%w, by execveat or through /proc (--portable still works): %w", ErrUnavailable, err)
}

func replaceStdin(stdin io.Reader) error {
	file, isFile := stdin.(*os.File)
	if !isFile {
		data, err := io.ReadAll(stdin)
		if err == nil {
			file, err = inMemory(data, "input")
		}
		if err == nil {
			_, err = file.Seek(0, io.SeekStart)
		}
		if err != nil {
			return err
		}
	}
	if file.Fd() == 0 { // stdin was closed, or is the file
		_, err := unix.FcntlInt(0, unix.F_SETFD, 0)
		keptOpen = append(keptOpen, file)
		return err
	}
	return errors.Join(unix.Dup2(int(file.Fd()), 0), file.Close())
}

// keptOpen keeps files from being closed by the garbage collector.
var keptOpen []*os.File

func inMemory(executable []byte, name string) (*os.File, error) {
	const longestName = 249
	name = name[max(0, len(name)-longestName):]
	// Kernels before 6.3 do not know MFD_EXEC, and need no asking.
	descriptor, err := unix.MemfdCreate(name, unix.MFD_CLOEXEC|unix.MFD_EXEC)
	if errors.Is(err, unix.EINVAL) {
		descriptor, err = unix.MemfdCreate(name, unix.MFD_CLOEXEC)
	}
	if err != nil {
		return nil, fmt.Errorf("%w (--portable still works): %w", ErrUnavailable, err)
	}
	file := os.NewFile(uintptr(descriptor), name)
	if _, err := file.Write(executable); err != nil {
		return nil, errors.Join(err, file.Close())
	}
	return file, nil
}
