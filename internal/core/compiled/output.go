package compiled

import (
	"fmt"

	"bfx/asm/elf"
	"bfx/internal/core/config"
	"bfx/internal/core/source"
)

// Output is what the backend wrote. Only an executable or an object has more than Bytes.
type Output struct {
	Bytes []byte
	Code  *Assembled
	Parts []elf.Part
	// Candidates are the files that were built to choose from.
	Candidates []Size
}

// Size is a named number of bytes.
type Size struct {
	Name  string
	Bytes int
}

// Sizes says where the bytes of an executable or an object went.
func (o *Output) Sizes() []Size {
	if o.Code == nil {
		return nil
	}
	runtime, code, data := o.Code.sizes()
	return []Size{{"headers", len(o.Bytes) - runtime - code - data}, {"runtime", runtime}, {"code", code}, {"data", data}}
}

// Heading is the line that opens each text that the compiler writes.
func Heading(file *source.File, c *config.Config) string {
	return fmt.Sprintf("%s, compiled by %s at %s: %d cells of %d bits", file.PlainName(), c.Producer, c.Level, c.Machine.Tape, c.Machine.Bits)
}
