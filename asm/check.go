package asm

// What Assemble refuses besides instructions: labels, directives and variables that could not be what was meant.

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"bfx/asm/internal/encoding"
	"bfx/asm/x86"
)

// maxAlign is a page, which is all that a loader promises.
const maxAlign = 4096

func (p *Program) refuse(err error) { p.invalid = cmp.Or(p.invalid, err) }

func (p *Program) owns(label x86.Label) bool { return uint(label) < uint(len(p.labels)) }

func isAlignment(n int64) bool { return n > 0 && n <= maxAlign && n&(n-1) == 0 }

func (p *Program) check(section Section, inst *x86.Inst) error {
	first := &inst.Args[0]
	switch {
	case !p.owns(first.Label) || !p.owns(inst.Args[1].Label) || !p.owns(inst.Args[2].Label):
		return fmt.Errorf("%s has a label from another program", cmp.Or(inst.Op.String(), "a directive"))
	case section != Text && (inst.IsJump() || inst.Op == x86.ALIGN):
		return errors.New("jumps and padding can only be in Text")
	case !inst.Op.IsDirective():
		if flaw := encoding.Check(inst); flaw != "" {
			return encoding.Refusal(inst, flaw)
		}
	case inst.Op == x86.LABEL:
		if first.Label == 0 || first.Value != 0 {
			return errors.New("only a label can be placed")
		}
	case inst.Op == x86.ALIGN:
		if past := inst.Args[2].Value; past < 0 || past > 0 && past >= first.Value {
			return fmt.Errorf("cannot align code to %d bytes past a multiple of %d", past, first.Value)
		}
		if !isAlignment(first.Value) || inst.Args[1].Value < 0 {
			return fmt.Errorf("cannot align code to %d with at most %d bytes: it takes a power of two up to %d, and a count", first.Value, inst.Args[1].Value, maxAlign)
		}
	case uint64(first.Value) >= uint64(len(p.blobs)):
		return errors.New("bytes and remarks must come from the program's own methods")
	}
	return nil
}

func (o *Object) checkVariable(v Reservation) error {
	const largest = 1 << 46 // half of a process's addresses
	p := o.Program
	if v.Label == 0 || !p.owns(v.Label) {
		return errors.New("a variable needs a label from its own program")
	}
	switch _, again := o.variables[v.Label]; {
	case again || p.labels[v.Label].placed && p.labels[v.Label].section != BSS:
		return fmt.Errorf("label %s is placed twice", p.Name(v.Label))
	case !isAlignment(int64(v.Align)):
		return fmt.Errorf("variable %s has the alignment %d, which is not a power of two up to %d", p.Name(v.Label), v.Align, maxAlign)
	case v.Size < 0 || int64(v.Size) > largest-int64(o.Size[BSS]):
		return fmt.Errorf("variable %s cannot have %d bytes", p.Name(v.Label), v.Size)
	}
	return nil
}

func (o *Object) checkLabels() error {
	p := o.Program
	if !p.owns(p.Entry) {
		return errors.New("the entry is a label from another program")
	}
	inText := func(what string, label x86.Label) error {
		switch info := &p.labels[label]; {
		case label != 0 && !info.placed:
			return fmt.Errorf("%s %s is never placed", what, p.Name(label))
		case info.section != Text:
			return fmt.Errorf("%s %s is not in Text", what, p.Name(label))
		}
		return nil
	}
	for _, fixups := range o.Fixups {
		if i := slices.IndexFunc(fixups, func(f Fixup) bool { return !p.labels[f.Label].placed }); i >= 0 {
			return fmt.Errorf("label %s is never placed", p.Name(fixups[i].Label))
		}
	}
	for i := range o.gaps {
		if err := inText("jump target", o.gaps[i].target); err != nil {
			return err
		}
	}
	return cmp.Or(inText("the entry", p.Entry), p.checkNames())
}

// checkNames allows for the number that a local label's name ends in. The entry may share
// a name with such a label, which is in no symbol table.
func (p *Program) checkNames() error {
	taken := map[string]bool{}
	for i := range p.labels {
		info := &p.labels[i]
		if !info.symbol || !info.placed {
			continue
		}
		local, _ := strconv.ParseInt(info.name[strings.LastIndex(info.name, "_")+1:], 10, 32)
		if other := x86.Label(local); taken[info.name] || x86.Label(i) != p.Entry && p.owns(other) && p.labels[other].placed && !p.labels[other].symbol && p.Name(other) == info.name {
			return fmt.Errorf("symbol %s is defined twice", info.name)
		}
		taken[info.name] = true
	}
	return nil
}

// checkReach takes the sections to follow each other from about where package elf puts them.
func (o *Object) checkReach() error {
	const lowest, slack = 4 << 20, 4 * maxAlign
	starts := [...]int{Text: lowest, Data: lowest + o.Size[Text], BSS: lowest + o.Size[Text] + o.Size[Data]}
	for section, fixups := range o.Fixups {
		for i := range fixups {
			fixup, place := &fixups[i], o.Place(fixups[i].Label)
			value := int64(starts[place.Section]+place.Offset) + fixup.Addend
			if fixup.Relative {
				value -= int64(starts[section] + fixup.Offset)
			}
			if !encoding.Holds(fixup, value) || !encoding.Holds(fixup, value+slack) {
				return fmt.Errorf("%s%+d is too far away for a field of 32 bits", o.Program.Name(fixup.Label), fixup.Addend)
			}
		}
	}
	return nil
}
