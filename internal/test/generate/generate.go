// Package generate writes random programs for differential tests.
//
// Random commands alone seldom form a loop that an optimizer cares about. So
// most of a program is idioms, on randomly placed cells, some of them damaged
// by one command to make a near miss. Tapes are small, to meet both edges.
package generate

import (
	"bytes"
	"context"
	"math/rand/v2"
	"strings"

	"bfx/frontend"
	"bfx/internal/core/config"
	"bfx/internal/core/machine"
)

// Case is a program and all that it needs to run.
type Case struct {
	Source  string
	Input   []byte
	Machine machine.Machine
	Bang    bool
}

type writer struct {
	*rand.Rand
	text  []byte
	input []byte
	at    int // the pointer, as far as the balanced code so far tells
	depth int
	// known is how many more values the program makes itself before it reads
	// one, which gives compile-time evaluation something to do.
	known int
	// refills is set inside a hot loop, where a value cannot be supplied just once.
	refills bool
}

// New returns the case of a seed.
func New(seed uint64) Case {
	w := &writer{Rand: rand.New(rand.NewPCG(seed, 0))}
	m := machine.Machine{
		Bits: w.pick(8, 8, 8, 16, 32, 64),
		Tape: w.pick(1+w.IntN(12), 10+w.IntN(20), 20+w.IntN(60), 600, 3000, 3000, 9000, 9000, 9000),
		EOF:  machine.EOF(w.IntN(3)),
	}
	w.move(min(w.pick(0, 2, 12, 30, m.Tape/2, m.Tape/2, m.Tape/2, m.Tape-20, m.Tape), max(0, m.Tape-1-w.IntN(10))))
	margin := len(w.text)
	if w.oneIn(4) {
		w.known = w.IntN(20)
	} else if !w.oneIn(3) {
		w.put([]string{",[>]", ",[>,]"}[w.IntN(2)]) // hides the pointer's place from the compiler
		w.input = append(w.input, 0)
	}
	w.at = 0
	for range w.IntN(6) {
		w.fill(w.cell())
	}
	for range 1 + w.IntN(5) {
		w.idiom()
	}
	if w.oneIn(8) {
		[]func(){w.wide, w.wide, w.long}[w.IntN(3)]()
	}
	w.show()
	for range w.IntN(4) {
		w.input = append(w.input, w.small())
	}
	if w.oneIn(2) {
		w.fitTape(&m, margin)
	}
	return Case{Source: string(w.text), Input: w.input, Machine: m}
}

// fitTape replaces the opening moves and the tape's size, so that the program
// just fits on the tape or just does not: a missing check shows only there.
func (w *writer) fitTape(m *machine.Machine, margin int) {
	const roomy, steps = 1 << 14, 20_000
	program := string(w.text[margin:])
	trial := &config.Config{Machine: *m}
	trial.Machine.Tape = roomy
	src, _ := frontend.Read([]byte(strings.Repeat(">", roomy/2)+program), trial) // its brackets match
	run, tokens := frontend.Interpreter(context.Background(), src, trial, bytes.NewReader(w.input), nil, nil), src.Tokens()
	lowest, highest := roomy/2, roomy/2
	for step := 0; step < steps && !run.Done(); step++ {
		if tokens[run.Next].Movement() == 0 {
			lowest, highest = min(lowest, run.Pointer), max(highest, run.Pointer)
		}
		run.RunFor(1)
	}
	lowest, highest = lowest+w.pick(1, 0, 0, 0, -1, -20), highest-w.pick(1, 0, 0, 0, -1, -20)
	w.text, m.Tape = nil, max(1, highest-lowest+1)
	w.move(roomy/2 - lowest)
	w.put(program)
}

func (w *writer) oneIn(n int) bool { return w.IntN(n) == 0 }

func (w *writer) pick(choices ...int) int { return choices[w.IntN(len(choices))] }

func (w *writer) sign() int { return w.pick(1, -1) }

func (w *writer) small() byte {
	return byte(w.pick(0, 1, 1, 2, 3, w.IntN(12), w.IntN(30), w.IntN(256)))
}

func (w *writer) cell() int { return w.pick(w.IntN(4), w.IntN(7), w.IntN(7), w.IntN(9)-2) }

// cells returns seven different cells near the pointer.
func (w *writer) cells() []int { return w.Perm(7) }

func (w *writer) put(text string) { w.text = append(w.text, text...) }

func (w *writer) repeat(n int, positive, negative string) {
	w.put(strings.Repeat(positive, max(n, 0)) + strings.Repeat(negative, max(-n, 0)))
}

func (w *writer) move(by int) { w.repeat(by, ">", "<") }

func (w *writer) to(cell int) {
	w.move(cell - w.at)
	w.at = cell
}

func (w *writer) add(cell, amount int) {
	w.to(cell)
	w.repeat(amount, "+", "-")
}

func (w *writer) loop(cell int, body func()) { w.moving(cell, 0, body) }

// moving writes a loop that moves by stride an iteration. Cells keep their names after it.
func (w *writer) moving(cell, stride int, body func()) {
	w.to(cell)
	w.put("[")
	w.depth++
	body()
	w.depth--
	w.to(cell + stride)
	w.at = cell
	w.put("]")
}

func (w *writer) scan(cell, stride int) { w.moving(cell, stride, func() {}) }

func (w *writer) clear(cells ...int) {
	for _, cell := range cells {
		w.loop(cell, func() { w.add(cell, -1) })
	}
}

// maybeClear sometimes leaves a temporary as it is, for the compiler to doubt.
func (w *writer) maybeClear(cells ...int) {
	if !w.oneIn(3) {
		w.clear(cells...)
	}
}

func (w *writer) transfer(from int, to ...int) {
	w.loop(from, func() {
		w.add(from, -1)
		for _, cell := range to {
			w.add(cell, 1)
		}
	})
}

func (w *writer) copy(from, to, temporary int) {
	w.transfer(from, to, temporary)
	w.transfer(temporary, from)
}

// fill gives a cell a value that the compiler knows, or one that it does not.
func (w *writer) fill(cell int) {
	if w.oneIn(3) {
		w.add(cell, int(w.small()%16))
	} else {
		w.supply(cell, w.small())
	}
}

func (w *writer) supply(cell int, value byte) {
	if w.refills {
		w.refill(cell, value)
		return
	}
	if w.known > 0 {
		w.known--
		w.add(cell, int(value))
		return
	}
	w.to(cell)
	w.put(",")
	w.input = append(w.input, value)
}

// show makes the cells near the pointer visible: their low bytes on stdout, and all their bits with `#`.
func (w *writer) show() {
	w.to(3)
	w.put("#")
	for _, cell := range w.Perm(8)[:w.pick(1, 3, 8, 8)] {
		w.to(cell)
		w.put(".")
	}
}

func (w *writer) idiom() {
	const deepest = 3
	start := len(w.text)
	choices := idioms
	if w.depth >= deepest {
		choices = idioms[:4]
	}
	choices[w.IntN(len(choices))](w)
	if w.oneIn(5) && len(w.text) > start {
		w.damage(start + w.IntN(len(w.text)-start))
	}
}

func (w *writer) damage(at int) {
	if c := w.text[at]; c != '[' && c != ']' {
		w.text[at] = "+-<> +-."[w.IntN(8)]
	}
}
