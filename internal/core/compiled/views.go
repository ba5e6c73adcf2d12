package compiled

// The views of assembled code that lead back to the source.

import (
	"bytes"
	"fmt"
	"strings"

	"golang.org/x/arch/x86/x86asm"

	"bfx/asm"
	"bfx/asm/elf"
	"bfx/asm/nasm"
	"bfx/asm/x86"
	"bfx/internal/core/machine"
	"bfx/internal/core/source"
)

// Assembled is code together with its bytes and its source.
type Assembled struct {
	*Code
	Object *asm.Object
	File   *source.File
}

// snippetLength is how much source a comment quotes.
const snippetLength = 48

// describe quotes the source that a tag stands for.
func (a *Assembled) describe(tag int32) string {
	span := a.OriginOf(tag).Span
	if span.Empty() {
		return ""
	}
	at := a.File.Position(span.Start)
	return fmt.Sprintf("%d:%d  %s", at.Line, at.Column, a.File.Snippet(span, snippetLength))
}

// NASM prints the code. With lines, `nasm -g` records the source's lines instead of its own.
func (a *Assembled) NASM(heading string, lines bool) []byte {
	options := nasm.Options{Flat: a.MappedAt != 0, Comment: a.describe}
	recipe := "nasm -f elf64 prog.asm && ld prog.o -o prog"
	if options.Flat {
		recipe = "nasm -f bin prog.asm -o prog && chmod +x prog"
	}
	options.Heading = append([]string{heading, recipe, ""}, a.Conventions...)
	if lines {
		options.Line = func(tag int32) (string, int) {
			if origin := a.OriginOf(tag); !origin.Span.Empty() && !origin.Cold {
				return a.File.Name, a.File.Position(origin.Span.Start).Line
			}
			return "bfx-runtime", 1
		}
	}
	return nasm.Print(a.Object, options)
}

// Line is one line of assembly. The object must be linked.
type Line struct {
	Address uint64
	Bytes   []byte
	Text    string
	*x86.Inst
}

// Lines returns the code as NASM spells it, with each instruction's bytes.
func (a *Assembled) Lines() []Line {
	var lines []Line
	for i := range a.Text {
		inst, start := &a.Text[i], a.Object.Starts[i]
		code := a.Object.Code[asm.Text][start:a.Object.Starts[i+1]]
		if spelled := nasm.Spell(a.Program, inst, len(code)); len(spelled) > 0 {
			lines = append(lines, Line{a.Object.Base[asm.Text] + uint64(start), code, strings.Join(spelled, "; "), inst})
		}
	}
	return lines
}

// Listing shows each instruction's address, bytes, disassembly and source.
func (a *Assembled) Listing(heading string) []byte {
	const bytesPerRow = 10
	names := map[uint64]string{}
	for _, symbol := range a.Object.Symbols() {
		names[a.Object.Address(symbol.Label)] = a.Name(symbol.Label)
	}
	var out bytes.Buffer
	fmt.Fprintf(&out, "; %s\n", heading)
	row := func(address uint64, code []byte, text, from string) {
		for first := true; len(code) > 0; first = false {
			part := code[:min(len(code), bytesPerRow)]
			line := fmt.Sprintf("%08x  % -30x", address, part)
			if first {
				line += fmt.Sprintf(" %-44s %s", text, from)
			}
			out.WriteString(strings.TrimRight(line, " ") + "\n")
			address, code = address+bytesPerRow, code[len(part):]
		}
	}
	previous := ""
	for _, line := range a.Lines() {
		if len(line.Bytes) == 0 {
			fmt.Fprintf(&out, "%s\n", line.Text)
			continue
		}
		from := ""
		if described := a.describe(line.Tag); described != previous && described != "" {
			from, previous = "; "+described, described
		}
		row(line.Address, line.Bytes, disassemble(line, names), from)
	}
	if data := a.Object.Code[asm.Data]; len(data) > 0 {
		out.WriteString("; constants\n")
		row(a.Object.Base[asm.Data], data, "", "")
	}
	return out.Bytes()
}

// disassemble reads the bytes back with x86asm, and falls back on our own
// spelling for data and for what x86asm does not know.
func disassemble(line Line, names map[uint64]string) string {
	decoded, err := x86asm.Decode(line.Bytes, 64)
	// It takes the rip-relative operand of a VEX instruction for an absolute address.
	misread := strings.HasPrefix(line.Text, "v") && strings.Contains(line.Text, "[rel ")
	if err != nil || decoded.Len != len(line.Bytes) || line.Op.IsDirective() || line.Op.IsData() || misread {
		if line.Op == x86.BYTES {
			return "(data)"
		}
		return line.Text
	}
	return x86asm.IntelSyntax(decoded, line.Address, func(address uint64) (string, uint64) {
		if name, ok := names[address]; ok && address != 0 {
			return name, address
		}
		return "", 0
	})
}

// Debug describes the code to debuggers.
func (a *Assembled) Debug(producer string, m machine.Machine) *elf.Debug {
	d := &elf.Debug{
		Producer: producer, File: a.File.Name, End: int(a.Object.Starts[a.RuntimeStart]),
		Array: a.Tape, Indirect: a.TapeIsIndirect, Elements: m.Tape, ElementSize: m.CellBytes(),
		ElementName: "cell", IndexName: "ptr", Cursor: x86.RBX,
	}
	for i := range a.Text[:a.RuntimeStart] {
		if a.Text[i].Op.IsDirective() {
			continue
		}
		origin := a.OriginOf(a.Text[i].Tag)
		row := elf.Row{Line: 1, Element: origin.Cell, Held: origin.Held}
		if n := len(d.Rows); !origin.Span.Empty() {
			at := a.File.Position(origin.Span.Start)
			row.Line, row.Column, row.Statement = at.Line, at.Column, !origin.Cold
		} else if n > 0 {
			row.Line = d.Rows[n-1].Line
		}
		if n := len(d.Rows); n > 0 {
			if row.Offset = d.Rows[n-1].Offset; row == d.Rows[n-1] {
				continue
			}
		}
		row.Offset = int(a.Object.Starts[i])
		d.Rows = append(d.Rows, row)
	}
	return d
}

// sizes splits the bytes that are not headers.
func (a *Assembled) sizes() (runtime, code, data int) {
	code, data = int(a.Object.Starts[0]), a.Object.Size[asm.Data] // what was sealed is all code
	for i := range a.Text {
		switch size := int(a.Object.Starts[i+1] - a.Object.Starts[i]); {
		case a.Text[i].Op.IsData(): // a field of the headers
		case a.Text[i].Op == x86.BYTES:
			data += size
		case i >= a.RuntimeStart:
			runtime += size
		default:
			code += size
		}
	}
	return runtime, code, data
}
