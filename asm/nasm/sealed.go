package nasm

// Seal keeps only bytes. They are printed as data, with the labels and the addresses among them.

import (
	"bytes"
	"fmt"
	"maps"
	"slices"

	"bfx/asm"
	"bfx/asm/x86"
)

func printSealed(out *bytes.Buffer, o *asm.Object) {
	end, p := int(o.Starts[0]), o.Program
	labels, fields := map[int][]x86.Label{}, map[int]asm.Fixup{}
	for _, label := range sealedLabels(o) {
		labels[o.Place(label).Offset] = append(labels[o.Place(label).Offset], label)
	}
	for _, fixup := range o.Fixups[asm.Text] {
		if fixup.Offset < end {
			fields[fixup.Offset] = fixup
		}
	}
	stops := slices.Concat(slices.Collect(maps.Keys(labels)), slices.Collect(maps.Keys(fields)), []int{end})
	slices.Sort(stops)
	done, data := 0, &x86.Inst{Op: x86.BYTES}
	for _, at := range slices.Compact(stops) {
		printLines(out, data, spellBytes(string(o.Code[asm.Text][done:at])))
		for _, label := range labels[at] {
			fmt.Fprintf(out, "%s:\n", p.Name(label))
		}
		done = at
		if field, ok := fields[at]; ok {
			text := map[x86.Size]string{x86.Dword: "dd ", x86.Qword: "dq "}[field.Size] + p.Name(field.Label) + signed(field.Addend)
			if done += int(field.Size); field.Relative {
				text += "-$"
			}
			printLines(out, data, []string{text})
		}
	}
}

// sealedLabels are those that the source needs, and that no instruction of Text places.
func sealedLabels(o *asm.Object) []x86.Label {
	needed := map[x86.Label]bool{o.Program.Entry: true}
	for _, symbol := range o.Symbols() {
		needed[symbol.Label] = true
	}
	for _, fixup := range slices.Concat(o.Fixups[:]...) {
		needed[fixup.Label] = true
	}
	for _, inst := range o.Program.Text {
		if inst.IsJump() {
			needed[inst.Args[0].Label] = true
		}
	}
	for _, inst := range o.Program.Text {
		if inst.Op == x86.LABEL {
			delete(needed, inst.Args[0].Label)
		}
	}
	return slices.DeleteFunc(slices.Sorted(maps.Keys(needed)), func(l x86.Label) bool { return l == 0 || o.Place(l).Section != asm.Text })
}
