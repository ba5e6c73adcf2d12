package launch

import (
	"context"
	"errors"
	"io"
	"io/fs"
	"os"
	"time"

	"golang.org/x/sys/unix"
)

// peekSize is what a pipe holds.
const peekSize = 1 << 16

func peek(ctx context.Context, in io.Reader, beyond int) (input []byte, ok bool) {
	if beyond >= peekSize {
		return nil, false
	}
	if file, isFile := in.(*os.File); isFile {
		info, err := file.Stat()
		null, _ := os.Stat(os.DevNull)
		switch {
		case err != nil:
			return nil, false
		case info.Mode().Type() == fs.ModeNamedPipe:
			return peekAtPipe(ctx, file, beyond)
		case !info.Mode().IsRegular() && !os.SameFile(info, null):
			return nil, false
		}
	}
	file, ok := in.(interface {
		io.ReaderAt
		io.Seeker
	})
	if !ok {
		return nil, false
	}
	offset, err := file.Seek(0, io.SeekCurrent)
	if err != nil {
		return nil, false
	}
	input = make([]byte, peekSize)
	n, err := file.ReadAt(input, offset)
	return input[:n], err == nil || errors.Is(err, io.EOF)
}

// peekAtPipe waits for the writer until ctx is done.
func peekAtPipe(ctx context.Context, pipe *os.File, beyond int) (input []byte, ok bool) {
	raw, err := pipe.SyscallConn()
	for err == nil {
		var ended bool
		if raw.Control(func(descriptor uintptr) { input, ended, err = copyOfPipe(int(descriptor)) }) != nil || err != nil {
			break
		}
		if ended || len(input) > beyond {
			return input, true
		}
		select {
		case <-ctx.Done():
			return nil, false
		case <-time.After(time.Millisecond): // poll would not wait for more than there is
		}
	}
	return nil, false
}

// copyOfPipe returns what a pipe holds, and whether that is all that it ever will.
func copyOfPipe(pipe int) (input []byte, ended bool, err error) {
	// Asked first: a writer that has gone can add nothing after the copy.
	state := []unix.PollFd{{Fd: int32(pipe), Events: unix.POLLIN}}
	if _, err := unix.Poll(state, 0); err != nil || state[0].Revents&unix.POLLIN == 0 {
		return nil, state[0].Revents&unix.POLLHUP != 0, err
	}
	var copied [2]int
	if err := unix.Pipe2(copied[:], unix.O_CLOEXEC); err != nil {
		return nil, false, err
	}
	defer func() { err = errors.Join(err, unix.Close(copied[0]), unix.Close(copied[1])) }()
	size, err := unix.Tee(pipe, copied[1], peekSize, unix.SPLICE_F_NONBLOCK)
	if err != nil {
		return nil, false, err
	}
	held, err := unix.IoctlGetInt(pipe, unix.TIOCINQ)
	if err != nil {
		return nil, false, err
	}
	input = make([]byte, size)
	n, err := unix.Read(copied[0], input)
	return input[:max(n, 0)], state[0].Revents&unix.POLLHUP != 0 && n == int(int32(held)), err
}
