package csource

import (
	"bytes"
	_ "embed"
	"fmt"
	"slices"
	"strings"
	"sync"
	"text/template"

	"bfx/internal/core/ir"
	"bfx/internal/core/machine"
)

// helper is something in the prelude, by its C name. Only those in use are
// written, so that the file compiles without warnings.
type helper string

const (
	useTape  helper = "P"
	usePut   helper = "put"
	usePrint helper = "print"
	useGet   helper = "get"
	useFault helper = "fault"
	useWrap  helper = "wrap"
	useTick  helper = "tick"
	useTrap  helper = "trap"
	useHang  helper = "hang"
	useDump  helper = "dump"
	useDiv   helper = "quotient"
	useMod   helper = "modulo"
	useMin   helper = "smaller"
)

//go:embed prelude.c.tmpl
var preludeText string

var prelude = sync.OnceValue(func() *template.Template {
	return template.Must(template.New("prelude").Funcs(template.FuncMap{"quote": quote}).Parse(preludeText))
})

type preludeData struct {
	machine.Machine
	Padding, BufferSize, DumpRadius int
	Name, OnEOF                     string
	Tables                          []string
	MapsTape, IsSplit               bool
	MemoryError                     string
	ReadError, WriteError           string
	FaultPrefix, FaultSuffix        string
	Overflow, Underflow             string
	OwnInput                        []string // lines of numbers
	used                            map[helper]bool
}

// Uses reports whether any of the helpers is in use.
func (d preludeData) Uses(names ...helper) bool {
	for _, name := range names {
		if d.used[name] {
			return true
		}
	}
	return false
}

// padding is in cells.
func (w *writer) padding() int {
	cells := ir.EffectsOf(w.program.Body...).Cells.With(0)
	return cells.Hi - cells.Lo + w.reach + 1
}

// mapsTape reports a tape too large for a static array, which linkers must place within 2 GiB of the code.
func (w *writer) mapsTape() bool {
	const largestStatic = 1 << 28
	m := w.program.Machine
	return (w.used[useTape] || w.used[useDump] || w.used[useWrap]) && (m.Tape+2*w.padding())*m.CellBytes() > largestStatic
}

func (w *writer) writePrelude(out *bytes.Buffer) {
	m := w.program.Machine
	data := preludeData{
		Machine: m, Padding: w.padding(), MapsTape: w.mapsTape(), MemoryError: machine.MemoryError, BufferSize: 1 << 16, DumpRadius: machine.DumpRadius,
		Name: w.program.File.BaseName(), used: w.used, IsSplit: w.functions.Len() > 0,
		OnEOF:     [...]string{machine.EOFZero: "0", machine.EOFMinusOne: "(cell)-1", machine.EOFKeep: ""}[m.EOF],
		ReadError: machine.ReadError, WriteError: machine.WriteError, FaultPrefix: machine.FaultPrefix, FaultSuffix: machine.FaultSuffix + m.Advice(),
		Overflow: machine.Overflow, Underflow: machine.Underflow,
	}
	if m.Unbuffered {
		data.BufferSize = 1
	}
	for line := range slices.Chunk([]byte(m.Input), 24) {
		data.OwnInput = append(data.OwnInput, strings.ReplaceAll(strings.Trim(fmt.Sprintf("%d", line), "[]"), " ", ", "))
	}
	for _, table := range w.tables {
		var lines []string
		for line := range slices.Chunk(table.Values, 24) {
			values := make([]string, len(line))
			for i, value := range line {
				values[i] = number(value)
			}
			lines = append(lines, strings.Join(values, ", "))
		}
		data.Tables = append(data.Tables, strings.Join(lines, ",\n    "))
	}
	_ = prelude().Execute(out, data) // the template is fixed and a Buffer takes anything
}
