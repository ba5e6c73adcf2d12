// Package nasm prints a program as NASM source. It prints an assembled program,
// and spells out the length of each jump and each stretch of padding, so that
// NASM has no choices left and produces the encoder's bytes.
package nasm

import (
	"bytes"
	"fmt"
	"strconv"
	"strings"

	"bfx/asm/internal/encoding"

	"bfx/asm"
	"bfx/asm/x86"
)

// Options shapes the source.
type Options struct {
	Heading []string // comment lines for the top
	// Flat is for `nasm -f bin`: Text is the whole file, at its linked address.
	Flat bool
	// Comment, if set, describes the instructions that carry a tag.
	Comment func(tag int32) string
	// Line, if set, gives the place that `nasm -g` should record for a tag.
	Line func(tag int32) (file string, line int)
}

// Print returns the source of o.
func Print(o *asm.Object, options Options) []byte {
	var out bytes.Buffer
	for _, line := range options.Heading {
		fmt.Fprintln(&out, strings.TrimSpace("; "+line))
	}
	p := o.Program
	if options.Flat {
		fmt.Fprintf(&out, "\nbits 64\norg %#x\n", o.Base[asm.Text])
		for _, variable := range p.BSS {
			fmt.Fprintf(&out, "%s equ %#x\n", p.Name(variable.Label), o.Address(variable.Label))
		}
		printText(&out, o, options)
		return out.Bytes()
	}
	if out.WriteString("\nbits 64\n"); p.Entry != 0 {
		fmt.Fprintf(&out, "global %s\n", p.Name(p.Entry))
	}
	fmt.Fprintf(&out, "\nsection .text align=%d\n", p.Align[asm.Text])
	printText(&out, o, options)
	if len(p.Data) > 0 {
		fmt.Fprintf(&out, "\nsection .rodata align=%d\n", p.Align[asm.Data])
	}
	for i := range p.Data {
		printLines(&out, &p.Data[i], Spell(p, &p.Data[i], 0))
	}
	if len(p.BSS) > 0 {
		fmt.Fprintf(&out, "\nsection .bss align=%d\n", p.Align[asm.BSS])
	}
	for _, variable := range p.BSS {
		if variable.Align > 1 {
			fmt.Fprintf(&out, "        alignb %d\n", variable.Align)
		}
		fmt.Fprintf(&out, "%s: resb %d\n", p.Name(variable.Label), variable.Size)
	}
	out.WriteString("\nsection .note.GNU-stack noalloc noexec nowrite progbits\n")
	return out.Bytes()
}

func printText(out *bytes.Buffer, o *asm.Object, options Options) {
	printSealed(out, o)
	tag, comment, line := int32(-1), "", -1
	for i := range o.Program.Text {
		inst := &o.Program.Text[i]
		if inst.Op == x86.REMARK && (i == 0 || o.Program.Text[i-1].Op != x86.REMARK) {
			out.WriteByte('\n')
		}
		if inst.Tag != tag && !inst.Op.IsDirective() {
			tag = inst.Tag
			if options.Comment != nil {
				if next := options.Comment(tag); next != comment && next != "" {
					fmt.Fprintf(out, "        ; %s\n", next)
					comment = next
				}
			}
			if options.Line != nil {
				if file, next := options.Line(tag); next != line {
					fmt.Fprintf(out, "%%line %d+0 %s\n", next, quote(file))
					line = next
				}
			}
		}
		printLines(out, inst, Spell(o.Program, inst, int(o.Starts[i+1]-o.Starts[i])))
	}
}

func printLines(out *bytes.Buffer, inst *x86.Inst, lines []string) {
	for _, line := range lines {
		if inst.Op != x86.LABEL && inst.Op != x86.REMARK {
			out.WriteString("        ")
		}
		out.WriteString(line)
		out.WriteByte('\n')
	}
}

// quote writes a NASM string in which any byte is safe.
func quote(text string) string {
	var out strings.Builder
	for _, c := range []byte(text) {
		if c < ' ' || c > '~' || c == '`' || c == '\\' {
			fmt.Fprintf(&out, `\x%02x`, c)
		} else {
			out.WriteByte(c)
		}
	}
	return "`" + out.String() + "`"
}

// Spell returns the lines of one instruction or directive that takes length bytes.
func Spell(p *asm.Program, inst *x86.Inst, length int) []string {
	switch inst.Op {
	case x86.LABEL:
		return []string{p.Name(inst.Args[0].Label) + ":"}
	case x86.REMARK:
		return spellRemark(p.Blob(inst))
	case x86.BYTES:
		return spellBytes(p.Blob(inst))
	case x86.ALIGN:
		var lines []string
		for nop := range encoding.Padding(length) {
			lines = append(lines, nop.NASM)
		}
		return lines
	}
	if arg := inst.Args[0]; inst.Op == x86.DD && arg.Kind == x86.Memory {
		return []string{"dd " + p.Name(arg.Label) + signed(arg.Value-4) + "-$"}
	}
	text, separator := inst.Op.String(), " "
	switch {
	case !inst.IsJump() || encoding.NearJump(inst.Op) == 0:
	case length == encoding.ShortJump:
		text += " short"
	default:
		text += " near"
	}
	for _, arg := range inst.Args {
		if arg.Kind != x86.Absent {
			text += separator + spellOperand(p, inst, arg, length)
			separator = ", "
		}
	}
	return []string{text}
}

// spellRemark keeps each line a comment, and keeps a backslash from taking the next line into it.
func spellRemark(text string) (lines []string) {
	for line := range strings.SplitSeq(strings.ReplaceAll(text, "\r", "\n"), "\n") {
		if strings.HasSuffix(line, `\`) {
			line += " ;"
		}
		lines = append(lines, "; "+line)
	}
	return lines
}

func spellBytes(data string) []string {
	const perLine = 32
	var lines []string
	for len(data) > 0 {
		line := data[:min(len(data), perLine)]
		data = data[len(line):]
		var parts []string
		for len(line) > 0 {
			run := 0
			for run < len(line) && line[run] >= ' ' && line[run] <= '~' && line[run] != '"' {
				run++
			}
			if run < 2 {
				parts, line = append(parts, strconv.Itoa(int(line[0]))), line[1:]
			} else {
				parts, line = append(parts, `"`+line[:run]+`"`), line[run:]
			}
		}
		lines = append(lines, "db "+strings.Join(parts, ", "))
	}
	return lines
}

func spellOperand(p *asm.Program, inst *x86.Inst, o x86.Operand, length int) string {
	switch o.Kind {
	case x86.Immediate:
		if o.Label != 0 {
			return p.Name(o.Label) + signed(o.Value)
		}
		if first := inst.Args[0]; first.Kind != x86.Immediate {
			o.Value = o.Truncated(first.Size)
		}
		if o.Value > 1<<16 && o.Value%1000 != 0 {
			return fmt.Sprintf("%#x", o.Value)
		}
		return strconv.FormatInt(o.Value, 10)
	case x86.Memory:
		return encoding.SizeName(o.Size) + "[" + spellAddress(p, o, length) + "]"
	}
	return encoding.RegisterName(o)
}

func spellAddress(p *asm.Program, o x86.Operand, length int) string {
	if o.Reg == x86.RIPBase && o.Label == 0 {
		return "rel $" + signed(int64(length)+o.Value)
	}
	if o.Reg == x86.RIPBase {
		return "rel " + p.Name(o.Label) + signed(o.Value)
	}
	if index, scale := o.Index(); o.Reg == x86.NoBase {
		text, address := fmt.Sprintf("%s*%d", encoding.RegisterName(index.As(x86.Qword)), scale), strconv.FormatInt(o.Value, 10)
		if o.Label != 0 {
			address = p.Name(o.Label) + signed(o.Value)
		}
		if scale <= 2 {
			return "nosplit " + text + "+" + address // or NASM would make the index a base
		}
		return address + "+" + text
	}
	text := encoding.RegisterName(x86.Reg(o.Reg, x86.Qword))
	if index, scale := o.Index(); scale == 1 {
		text += "+" + encoding.RegisterName(index.As(x86.Qword))
	} else if scale != 0 {
		text += "+" + encoding.RegisterName(index.As(x86.Qword)) + "*" + strconv.Itoa(scale)
	}
	if o.Label != 0 {
		text += "+" + p.Name(o.Label)
	}
	return text + signed(o.Value)
}

func signed(n int64) string {
	switch {
	case n == 0:
		return ""
	case n > 0:
		return "+" + strconv.FormatInt(n, 10)
	}
	return strconv.FormatInt(n, 10)
}
