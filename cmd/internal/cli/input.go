package cli

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"

	"github.com/spf13/cobra"

	"bfx"
	"bfx/internal/core/source"
)

// input is a source, and what is needed to avoid overwriting it.
type input struct {
	name string
	text []byte
	path string      // empty for stdin and -e
	info fs.FileInfo // nil for -e
}

// inputs checks the flags, and returns a way to read each source.
func (s *settings) inputs(command *cobra.Command, args []string) ([]func() (input, error), error) {
	if err := s.settle(command); err != nil {
		return nil, err
	}
	switch inline := command.Flags().Changed("expression"); {
	case inline && len(args) > 0:
		return nil, usageError("give a file or -e, not both")
	case inline:
		return []func() (input, error){func() (input, error) { return input{name: "<inline>", text: []byte(s.inline)}, nil }}, nil
	case len(args) == 0:
		return nil, usageError("name a source file, - for stdin, or give the program with -e")
	}
	var readers []func() (input, error)
	for _, path := range args {
		readers = append(readers, func() (input, error) { return readInput(path) })
	}
	return readers, nil
}

func (s *settings) oneInput(command *cobra.Command, args []string) (input, error) {
	if len(args) > 1 {
		return input{}, usageError(command.Name() + " takes one file")
	}
	readers, err := s.inputs(command, args)
	if err != nil {
		return input{}, err
	}
	in, err := readers[0]()
	s.Name = in.name
	return in, err
}

func readInput(path string) (in input, err error) {
	in, file := input{name: "<stdin>"}, os.Stdin
	if path != "-" {
		in = input{name: path, path: path}
		if file, err = os.Open(path); err != nil {
			return in, fileError("cannot read", path, err)
		}
		defer func() { _ = file.Close() }()
	}
	if in.info, err = file.Stat(); err == nil {
		in.text, err = readLimited(file, in.info)
	}
	switch {
	case errors.Is(err, errTooLarge):
		problem := source.TooLarge(in.name)
		return in, &bfx.Diagnostic{Severity: bfx.Error, File: in.name, Code: problem.Code, Message: problem.Message}
	case err != nil:
		return in, fileError("cannot read", in.name, err)
	}
	return in, nil
}

// inputOf is what it takes to avoid overwriting a program's input.
func inputOf(stdin io.Reader, name string) (in input) {
	if file, ok := stdin.(*os.File); ok {
		in.info, _ = file.Stat()
	}
	in.name = name
	return in
}

var errTooLarge = errors.New("too large")

// readLimited never holds more than the limit while it finds out whether an
// endless pipe passes it.
func readLimited(file io.Reader, info fs.FileInfo) ([]byte, error) {
	const chunkSize = 1 << 20
	if info.Size() > source.MaxSize {
		return nil, errTooLarge
	}
	prepareHeap(info.Size())
	var chunks [][]byte
	for total, size := 0, max(int(info.Size())+1, bytes.MinRead); ; size = chunkSize {
		chunk := make([]byte, size)
		n, err := io.ReadFull(file, chunk)
		if total, chunks = total+n, append(chunks, chunk[:n]); total > source.MaxSize {
			return nil, errTooLarge
		}
		switch ended := errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF); {
		case ended && len(chunks) == 1:
			return chunks[0], nil
		case ended:
			return bytes.Join(chunks, nil), nil
		case err != nil:
			return nil, err
		}
	}
}

// fileError names the path that the user gave, not a temporary one.
func fileError(action, path string, err error) error {
	if cause := errors.Unwrap(err); cause != nil {
		err = cause
	}
	return fmt.Errorf("%s %s: %w", action, path, err)
}
