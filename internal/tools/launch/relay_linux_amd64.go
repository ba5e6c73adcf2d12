package launch

// The parent's side of package relay.

import (
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"

	"golang.org/x/sys/unix"

	"bfx/internal/core/relay"
	"bfx/internal/core/streams"
)

// Relay is Run for an executable that relays its I/O. Any stream may be nil.
func Relay(ctx context.Context, executable []byte, in io.Reader, out, stderr io.Writer) (status int, err error) {
	return relayTo(ctx, executable, nil, streams.Connect(ctx, in, out, stderr))
}

func relayTo(ctx context.Context, executable []byte, attributes *unix.SysProcAttr, connected streams.Streams) (status int, err error) {
	ends, err := unix.Socketpair(unix.AF_UNIX, unix.SOCK_SEQPACKET|unix.SOCK_CLOEXEC, 0)
	if err != nil {
		return 0, fmt.Errorf("%w: %w", ErrUnavailable, err)
	}
	ours, theirs := os.NewFile(uintptr(ends[0]), "relay"), os.NewFile(uintptr(ends[1]), "relay")
	child, err := start(ctx, executable, func(child *exec.Cmd) {
		if child.ExtraFiles, child.SysProcAttr = []*os.File{theirs}, attributes; connected.Terminal != nil {
			child.Stdout = connected.Terminal // only for the program to see that it is one
		}
	})
	_ = theirs.Close()
	if err == nil {
		serve(ours, connected)
	}
	if _ = ours.Close(); err != nil {
		return 0, err
	}
	return wait(ctx, child)
}

// serve answers requests until the program has ended.
func serve(socket *os.File, connected streams.Streams) {
	message := make([]byte, relay.WordSize+relay.MaxBytes)
	for {
		if _, err := socket.Read(message); err != nil {
			return
		}
		word := binary.LittleEndian.Uint64(message)
		data, length := message[relay.WordSize:][:word>>8], relay.WordSize
		var result int
		var err error
		switch relay.Request(word) {
		case relay.Read:
			if result, err = connected.In.Read(data); errors.Is(err, io.EOF) {
				err = nil
			}
			length += result
		case relay.Write:
			result, err = connected.Out.Write(data)
		case relay.Say:
			result, err = connected.Err.Write(data)
		case relay.GiveBack:
			connected.GiveBack(len(data))
		}
		if connected.Abandoned() {
			return // a call that was cut short may still be using message
		}
		if err != nil {
			result = relay.Failed
		}
		binary.LittleEndian.PutUint64(message, uint64(result))
		if _, err := socket.Write(message[:length]); err != nil {
			return
		}
	}
}
