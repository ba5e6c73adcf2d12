package asm

// Assembly takes two steps. Assemble encodes each section and settles the
// length of every jump, which needs no addresses. Link then writes addresses
// into the fields that refer to labels.

import (
	"encoding/binary"
	"errors"
	"fmt"

	"bfx/internal/asm/x86"
)

// MaxCode keeps every address within reach of a 32-bit field.
const MaxCode = 1<<30 - 1<<28

// ErrTooLarge refuses a program that outgrows MaxCode.
var ErrTooLarge = errors.New("the machine code would pass the limit of 768 MiB")

// Place is where a label is.
type Place struct {
	Section Section
	Offset  int
	defined bool
}

// Object is an assembled program.
type Object struct {
	Program *Program
	Code    [BSS][]byte
	Size    [SectionCount]int
	Fixups  [BSS][]x86.Fixup
	// Starts holds the offset of each instruction in Text, and then the end.
	Starts []int32
	// Base holds the sections' addresses, once linked.
	Base [SectionCount]uint64

	places []Place
}

// Assemble encodes p, with every jump as short as it can be.
func Assemble(p *Program) (*Object, error) {
	o := &Object{Program: p, places: make([]Place, len(p.labels))}
	for _, variable := range p.BSS {
		offset := AlignUp(o.Size[BSS], variable.Align)
		o.places[variable.Label], o.Size[BSS] = Place{BSS, offset, true}, offset+variable.Size
	}
	var err error
	if _, err = o.assemble(Data, p.Data); err != nil {
		return nil, err
	}
	if o.Starts, err = o.assemble(Text, p.Text); err != nil {
		return nil, err
	}
	for _, fixups := range o.Fixups {
		for _, fixup := range fixups {
			if !o.places[fixup.Label].defined {
				return nil, o.undefined(fixup.Label)
			}
		}
	}
	return o, nil
}

func (o *Object) undefined(label x86.Label) error {
	return fmt.Errorf("internal error: label %s is never placed", o.Program.Name(label))
}

// AlignUp rounds n up to a multiple of a power of two.
func AlignUp(n, boundary int) int { return (n + boundary - 1) &^ (boundary - 1) }

// gap is a jump or padding, left out of the first encoding.
type gap struct {
	inst   *x86.Inst
	at     int // among the fixed bytes
	length int
	before int // the length of all earlier gaps
}

// spot is a place among the fixed bytes, after some number of gaps.
type spot struct{ at, gaps int32 }

func (o *Object) assemble(section Section, insts []x86.Inst) (starts []int32, err error) {
	fixed := x86.Encoder{Code: make([]byte, 0, 4*len(insts))}
	var gaps []gap
	spots := make([]spot, len(o.places))
	starts = make([]int32, len(insts)+1)
	for i := range insts {
		starts[i] = int32(len(fixed.Code))
		switch inst := &insts[i]; {
		case inst.IsJump():
			gaps = append(gaps, gap{inst: inst, at: len(fixed.Code), length: x86.ShortJump})
		case inst.Op == x86.ALIGN:
			gaps = append(gaps, gap{inst: inst, at: len(fixed.Code)})
		case inst.Op == x86.LABEL:
			spots[inst.Args[0].Label] = spot{starts[i], int32(len(gaps))}
			o.places[inst.Args[0].Label] = Place{Section: section, defined: true}
		case inst.Op == x86.BYTES:
			fixed.Code = append(fixed.Code, o.Program.Blob(inst)...)
		default:
			fixed.Encode(inst)
		}
		if len(fixed.Code)+len(gaps)*x86.NearJump(x86.JE)+o.Size[Data] > MaxCode {
			return nil, ErrTooLarge
		}
	}
	starts[len(insts)] = int32(len(fixed.Code))
	gaps = append(gaps, gap{at: len(fixed.Code)})
	if err := o.relax(gaps, spots); err != nil {
		return nil, err
	}

	next := 0
	for i := range starts {
		starts[i] += int32(gaps[next].before)
		if i == len(insts) {
			break
		}
		if inst := &insts[i]; gaps[next].inst == inst {
			next++
		} else if inst.Op == x86.LABEL {
			o.places[inst.Args[0].Label].Offset = int(starts[i])
		}
	}
	o.fill(section, fixed, gaps)
	return starts, nil
}

// maxRelaxRounds bounds a chain of jumps that push each other out of range.
const maxRelaxRounds = 16

// relax lengthens the jumps that do not reach. Jumps only grow, so it ends.
func (o *Object) relax(gaps []gap, spots []spot) error {
	for round, grown := 0, true; grown; round++ {
		total := 0
		for i := range gaps {
			g := &gaps[i]
			if g.before = total; g.inst != nil && g.inst.Op == x86.ALIGN {
				offset := g.at + total
				if g.length = AlignUp(offset, int(g.inst.Args[0].Value)) - offset; g.length > int(g.inst.Args[1].Value) {
					g.length = 0
				}
			}
			total += g.length
		}
		grown = false
		for i := range gaps[:len(gaps)-1] {
			g := &gaps[i]
			if g.inst.Op == x86.ALIGN || g.length != x86.ShortJump {
				continue
			}
			label, near := g.inst.Args[0].Label, x86.NearJump(g.inst.Op)
			target := spots[label]
			reaches := x86.FitsInt8(int64(int(target.at) + gaps[target.gaps].before - (g.at + g.before + g.length)))
			switch {
			case !o.places[label].defined:
				return o.undefined(label)
			case near == 0 && !reaches:
				return fmt.Errorf("internal error: %s cannot reach %s", g.inst.Op, o.Program.Name(label))
			case near != 0 && (!reaches || round >= maxRelaxRounds):
				g.length, grown = near, true
			}
		}
	}
	return nil
}

// fill writes the gaps between the fixed bytes.
func (o *Object) fill(section Section, fixed x86.Encoder, gaps []gap) {
	code := make([]byte, 0, len(fixed.Code)+gaps[len(gaps)-1].before)
	done, fixups := 0, fixed.Fixups
	for _, g := range gaps {
		for ; len(fixups) > 0 && fixups[0].Offset < g.at; fixups = fixups[1:] {
			fixups[0].Offset += g.before
		}
		code, done = append(code, fixed.Code[done:g.at]...), g.at
		switch {
		case g.inst == nil:
		case g.inst.Op == x86.ALIGN:
			for _, nop := range x86.Padding(g.length) {
				code = append(code, nop.Code...)
			}
		default:
			code = x86.AppendJump(code, g.inst.Op, g.length, o.places[g.inst.Args[0].Label].Offset-len(code)-g.length)
		}
	}
	o.Code[section], o.Size[section], o.Fixups[section] = code, len(code), fixed.Fixups
}

// Place is where a label ended up.
func (o *Object) Place(label x86.Label) Place { return o.places[label] }

// Address is a label's address, once linked.
func (o *Object) Address(label x86.Label) uint64 {
	return o.Base[o.places[label].Section] + uint64(o.places[label].Offset)
}

// Link puts the sections at the given addresses.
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

// Symbols lists the symbols of each section in order. Each reaches to the next.
func (o *Object) Symbols() []Symbol {
	var symbols []Symbol
	for section, insts := range [...][]x86.Inst{o.Program.Text, o.Program.Data} {
		first := len(symbols)
		for i := range insts {
			label := insts[i].Args[0].Label
			if insts[i].Op != x86.LABEL || !o.Program.IsSymbol(label) {
				continue
			}
			place := o.places[label]
			if last := len(symbols) - 1; last >= first {
				symbols[last].Size = place.Offset - symbols[last].Offset
			}
			symbols = append(symbols, Symbol{label, place, o.Size[section] - place.Offset})
		}
	}
	for _, variable := range o.Program.BSS {
		symbols = append(symbols, Symbol{variable.Label, o.places[variable.Label], variable.Size})
	}
	return symbols
}
