package launch

// The parent's side of sampling. See sampler_linux_amd64.go for the child's.

import (
	"context"
	"debug/elf"
	"encoding/binary"
	"errors"
	"io"
	"os"
	"os/exec"
	"runtime"
	"slices"
	"syscall"
	"time"

	"bfx/asm"
)

// Sample runs an executable until it ends or ctx is done. Either way it returns what was sampled.
func Sample(ctx context.Context, s Sampling) (*Samples, error) {
	executable, err := withSampler(s)
	if err != nil {
		return nil, err
	}
	table, err := inMemory(nil, "samples")
	if err != nil {
		return nil, err
	}
	defer func() { _ = table.Close() }()
	if err := table.Truncate(int64(tableBytes(s.Size))); err != nil {
		return nil, err
	}
	// The child may never end, and must not outlive this process. Linux ties that to the thread that starts it.
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	child, err := start(ctx, executable, func(child *exec.Cmd) {
		child.Stdin, child.Stdout, child.Stderr, child.ExtraFiles = s.In, s.Out, s.Err, []*os.File{table}
		child.SysProcAttr = &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL}
	})
	if err != nil {
		return nil, err
	}
	if err = child.Wait(); child.ProcessState == nil {
		return nil, err
	}
	samples := &Samples{Times: map[int]time.Duration{}, Ending: Ending{Status: child.ProcessState.ExitCode()}}
	if wait, ok := child.ProcessState.Sys().(syscall.WaitStatus); ok && wait.Signaled() {
		samples.Ending = Ending{128 + int(wait.Signal()), wait.Signal()}
	}
	return samples, samples.read(table)
}

func (s *Samples) read(table io.Reader) error {
	chunk := make([]byte, 1<<16)
	for entry := 0; ; {
		n, err := io.ReadFull(table, chunk)
		for word := range slices.Chunk(chunk[:n], wordBytes) {
			if value := binary.LittleEndian.Uint64(word); entry == 0 {
				s.Count = int(value)
			} else if value != 0 {
				s.Times[entry-1] = time.Duration(value)
			}
			entry++
		}
		if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
			return nil
		} else if err != nil {
			return err
		}
	}
}

// withSampler adds two segments below an executable's own, and has it start there. Its code and addresses stay as they are.
func withSampler(s Sampling) ([]byte, error) {
	const base, page = 0x20_0000, 0x1000
	var header elf.Header64
	if _, err := binary.Decode(s.Executable, binary.LittleEndian, &header); err != nil {
		return nil, err
	}
	program := sampler(s.Start, s.Size, int(header.Entry))
	object, err := asm.Assemble(program)
	if err != nil {
		return nil, err
	}
	object.Link([...]uint64{asm.Text: base, asm.BSS: base + page})

	file := append(slices.Clone(s.Executable), make([]byte, -len(s.Executable)&(page-1))...)
	size := uint64(object.Size[asm.Text])
	added := []elf.Prog64{
		{Type: uint32(elf.PT_LOAD), Flags: uint32(elf.PF_R | elf.PF_X), Off: uint64(len(file)), Vaddr: base, Filesz: size, Memsz: size, Align: page},
		{Type: uint32(elf.PT_LOAD), Flags: uint32(elf.PF_R | elf.PF_W), Vaddr: base + page, Memsz: page, Align: page},
	}
	own := s.Executable[header.Phoff:][:header.Phnum*header.Phentsize]
	file = append(file, object.Code[asm.Text]...)
	header.Entry, header.Phoff, header.Phnum = object.Address(program.Entry), uint64(len(file)), header.Phnum+uint16(len(added))
	if file, err = binary.Append(file, binary.LittleEndian, added); err != nil {
		return nil, err
	}
	_, err = binary.Encode(file, binary.LittleEndian, header)
	return append(file, own...), err
}
