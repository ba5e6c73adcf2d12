package asm

// Assembly takes two steps. Assemble encodes each section and settles the
// length of every jump, which needs no addresses. Link then writes addresses
// into the fields that refer to labels.

import (
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"slices"

	"bfx/asm/internal/encoding"

	"bfx/asm/x86"
)

// MaxCode keeps every address within reach of a 32-bit field.
const MaxCode = 1 << 30

// ErrTooLarge refuses a program that outgrows MaxCode.
var ErrTooLarge = errors.New("the machine code would pass the limit of 1 GiB")

// Place is where a label is.
type Place struct {
	Section Section
	Offset  int
}

// Fixup is a field that must receive a label's address.
type Fixup = encoding.Fixup

// Object is an assembled program.
type Object struct {
	Program *Program
	Code    [BSS][]byte
	Size    [SectionCount]int
	Fixups  [BSS][]Fixup
	// Starts holds the offset of each instruction in Text, and then the end.
	Starts []int32
	// Base holds the sections' addresses, once linked.
	Base [SectionCount]uint64

	gaps      []gap // of Text
	variables map[x86.Label]int
}

// draft is a section without its jumps and padding, which are left as gaps.
type draft struct {
	encoding.Encoder
	gaps    []gap
	padding int // at most
}

type gap struct {
	at, before           int32 // its offset among the fixed bytes, and the length of all earlier gaps
	target               x86.Label
	op                   x86.Op
	length               uint16
	boundary, most, past uint16 // of an ALIGN
}

// spot is a place among a draft's bytes, after some number of gaps.
type spot struct{ at, gaps int32 }

// encode adds instructions to a draft. If spots is not nil, it gets each one's place.
func (p *Program) encode(section Section, d *draft, insts []x86.Inst, spots []spot) {
	for i := range insts {
		here := spot{int32(len(d.Code)), int32(len(d.gaps))}
		if spots != nil {
			spots[i] = here
		}
		inst := &insts[i]
		switch err := p.check(section, inst); {
		case d.tooLarge():
			return
		case err != nil:
			p.refuse(err)
		case inst.IsJump():
			d.gaps = append(d.gaps, gap{at: here.at, op: inst.Op, target: inst.Args[0].Label, length: uint16(leastLength(inst))})
		case inst.Op == x86.ALIGN:
			boundary, most, past := inst.Args[0].Value, min(inst.Args[1].Value, maxAlign), inst.Args[2].Value
			d.gaps = append(d.gaps, gap{at: here.at, op: inst.Op, boundary: uint16(boundary), most: uint16(most), past: uint16(past)})
			d.padding += int(inst.Args[0].Value)
			p.Align[Text] = max(p.Align[Text], int(inst.Args[0].Value))
		case inst.Op == x86.LABEL:
			label := &p.labels[inst.Args[0].Label]
			if label.placed && (label.spot != here || label.section != section) {
				p.refuse(fmt.Errorf("label %s is placed twice", p.Name(inst.Args[0].Label)))
			}
			label.spot, label.section, label.placed = here, section, true
		case inst.Op == x86.BYTES:
			d.Code = append(d.Code, p.Blob(inst)...)
		default:
			d.Encode(inst)
		}
	}
}

// leastLength is that of a jump before relaxation.
func leastLength(jump *x86.Inst) int {
	if jump.Near {
		return max(encoding.ShortJump, encoding.NearJump(jump.Op))
	}
	return encoding.ShortJump
}

func (d *draft) tooLarge() bool {
	return len(d.Code)+d.padding+len(d.gaps)*encoding.NearJump(x86.JE) > MaxCode
}

// Seal encodes Text and empties it. An instruction takes ten times the memory of
// its bytes, so a large program calls this as it grows. Package nasm then prints that part as data.
func (p *Program) Seal() {
	p.encode(Text, &p.sealed, p.Text, nil)
	p.Text = p.Text[:0]
}

// Encode returns the bytes of one instruction, or nil if x86 has no such thing. It
// takes a jump to be short unless it is Near, and leaves the address of a label as 0.
func Encode(inst x86.Inst) []byte {
	switch {
	case encoding.Check(&inst) != "":
		return nil
	case inst.IsJump():
		return encoding.AppendJump(nil, inst.Op, leastLength(&inst), 0)
	}
	e := encoding.Encoder{Code: make([]byte, 0, 24)}
	e.Encode(&inst)
	return e.Code
}

// Assemble encodes p, with every jump as short as it can be. It fails, and says why, rather than
// make anything but what p says: for operands that an instruction cannot take, a label that is
// not placed once, a symbol that is defined twice, or a variable that 32 bits cannot reach.
func Assemble(p *Program) (*Object, error) {
	o := &Object{Program: p, variables: map[x86.Label]int{}}
	for _, variable := range p.BSS {
		if err := o.checkVariable(variable); err != nil {
			return nil, err
		}
		p.Align[BSS] = max(p.Align[BSS], variable.Align)
		offset := encoding.AlignUp(o.Size[BSS], variable.Align)
		o.variables[variable.Label], o.Size[BSS] = offset, offset+variable.Size
		p.labels[variable.Label].section, p.labels[variable.Label].placed = BSS, true
	}
	text, data, spots := p.sealed, draft{}, make([]spot, len(p.Text)+1)
	text.Fixups = slices.Clone(text.Fixups) // fill moves them, and p may be assembled again
	p.encode(Text, &text, p.Text, spots)
	p.encode(Data, &data, p.Data, nil)
	if p.invalid != nil {
		return nil, p.invalid
	}
	if text.tooLarge() || len(text.Code)+len(data.Code) > MaxCode {
		return nil, ErrTooLarge
	}
	spots[len(p.Text)] = spot{int32(len(text.Code)), int32(len(text.gaps))}
	text.gaps = append(text.gaps, gap{at: int32(len(text.Code)), op: x86.LABEL}) // an empty one ends the list
	o.gaps, o.Fixups = text.gaps, [...][]Fixup{text.Fixups, data.Fixups}
	if err := o.checkLabels(); err != nil {
		return nil, err
	}
	if err := o.relax(); err != nil {
		return nil, err
	}
	for _, s := range spots {
		o.Starts = append(o.Starts, o.offset(s))
	}
	o.Code = [...][]byte{o.fill(text.Encoder), data.Code}
	o.Size[Text], o.Size[Data] = len(o.Code[Text]), len(o.Code[Data])
	if err := o.checkReach(); err != nil {
		return nil, err
	}
	return o, nil
}

func (o *Object) offset(s spot) int32 { return s.at + o.gaps[s.gaps].before }

// maxRelaxRounds bounds a chain of jumps that push each other out of range.
const maxRelaxRounds = 16

// relax lengthens the jumps that do not reach. Jumps only grow, so it ends.
func (o *Object) relax() error {
	for round, grown := 0, true; grown; round++ {
		total := int32(0)
		for i := range o.gaps {
			g := &o.gaps[i]
			if g.before = total; g.op == x86.ALIGN {
				if g.length = (g.past - uint16(g.at+total)) & (g.boundary - 1); g.length > g.most {
					g.length = 0
				}
			}
			total += int32(g.length)
		}
		grown = false
		for i := range o.gaps {
			g := &o.gaps[i]
			if g.target == 0 || g.length != encoding.ShortJump {
				continue
			}
			switch near, reaches := encoding.NearJump(g.op), x86.FitsInt8(int64(o.distance(g))); {
			case near == 0 && !reaches:
				return fmt.Errorf("%s cannot reach %s", g.op, o.Program.Name(g.target))
			case near != 0 && (!reaches || round >= maxRelaxRounds):
				g.length, grown = uint16(near), true
			}
		}
	}
	return nil
}

func (o *Object) distance(jump *gap) int {
	return int(o.offset(o.Program.labels[jump.target].spot) - jump.at - jump.before - int32(jump.length))
}

// fill writes the gaps between the fixed bytes, and moves the fixups to match.
func (o *Object) fill(fixed encoding.Encoder) []byte {
	code := make([]byte, 0, len(fixed.Code)+int(o.gaps[len(o.gaps)-1].before))
	done, fixups := int32(0), fixed.Fixups
	for i := range o.gaps {
		g := &o.gaps[i]
		for ; len(fixups) > 0 && fixups[0].Offset < int(g.at); fixups = fixups[1:] {
			fixups[0].Offset += int(g.before)
		}
		if code, done = append(code, fixed.Code[done:g.at]...), g.at; g.target != 0 {
			code = encoding.AppendJump(code, g.op, int(g.length), o.distance(g))
			continue
		}
		for nop := range encoding.Padding(int(g.length)) {
			code = append(code, nop.Code...)
		}
	}
	return code
}

// Place is where a label ended up.
func (o *Object) Place(label x86.Label) Place {
	switch info := &o.Program.labels[label]; info.section {
	case Text:
		return Place{Text, int(o.offset(info.spot))}
	case Data:
		return Place{Data, int(info.spot.at)}
	}
	return Place{BSS, o.variables[label]}
}

// Address is a label's address, once linked.
func (o *Object) Address(label x86.Label) uint64 {
	place := o.Place(label)
	return o.Base[place.Section] + uint64(place.Offset)
}

// Link puts the sections at the given addresses, which the fields that refer to them must be able to hold.
func (o *Object) Link(base [SectionCount]uint64) {
	o.Base = base
	for section, fixups := range o.Fixups {
		for _, fixup := range fixups {
			value := o.Address(fixup.Label) + uint64(fixup.Addend)
			if fixup.Relative {
				value -= base[section] + uint64(fixup.Offset)
			}
			var field [8]byte
			binary.LittleEndian.PutUint64(field[:], value)
			copy(o.Code[section][fixup.Offset:], field[:fixup.Size])
		}
	}
}

// Symbol is a named range of a section.
type Symbol struct {
	Label x86.Label
	Place
	Size int
}

// Symbols lists the symbols by section and offset. Each reaches to the next.
func (o *Object) Symbols() []Symbol {
	var symbols []Symbol
	for label, info := range o.Program.labels {
		if info.symbol && info.placed && info.section != BSS {
			symbols = append(symbols, Symbol{Label: x86.Label(label), Place: o.Place(x86.Label(label))})
		}
	}
	slices.SortStableFunc(symbols, func(a, b Symbol) int {
		return cmp.Or(cmp.Compare(a.Section, b.Section), cmp.Compare(a.Offset, b.Offset))
	})
	for i := range symbols {
		end := o.Size[symbols[i].Section]
		if i+1 < len(symbols) && symbols[i+1].Section == symbols[i].Section {
			end = symbols[i+1].Offset
		}
		symbols[i].Size = end - symbols[i].Offset
	}
	for _, variable := range o.Program.BSS {
		symbols = append(symbols, Symbol{variable.Label, o.Place(variable.Label), variable.Size})
	}
	return symbols
}
