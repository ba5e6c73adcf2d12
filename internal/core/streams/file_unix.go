//go:build unix

package streams

// A file is used as an executable would use it: EAGAIN waits, and a broken pipe is an error.

import (
	"errors"
	"os"

	"golang.org/x/sys/unix"
)

func (f file) Read(p []byte) (int, error) {
	for {
		if n, err := f.File.Read(p); !errors.Is(err, unix.EAGAIN) || f.await(unix.POLLIN) != nil {
			return n, err
		}
	}
}

func (f file) Write(p []byte) (done int, err error) {
	for done < len(p) && err == nil {
		var n int
		if n, err = f.writeSome(p[done:]); errors.Is(err, unix.EAGAIN) || errors.Is(err, unix.EINTR) {
			err = f.await(unix.POLLOUT)
		}
		done += max(n, 0)
	}
	return done, err
}

// writeSome goes around package os for stdout and stderr, on which that turns a broken pipe into SIGPIPE.
func (f file) writeSome(p []byte) (n int, err error) {
	direct := false
	err = f.control(func(descriptor int) (err error) {
		if direct = !f.raisesSIGPIPE && (descriptor == 1 || descriptor == 2); direct {
			n, err = unix.Write(descriptor, p)
		}
		return err
	})
	if direct {
		return n, os.NewSyscallError("write", err)
	}
	return f.File.Write(p)
}

func (f file) await(event int16) error {
	return f.control(func(descriptor int) error {
		if _, err := unix.Poll([]unix.PollFd{{Fd: int32(descriptor), Events: event}}, -1); !errors.Is(err, unix.EINTR) {
			return err
		}
		return nil
	})
}
