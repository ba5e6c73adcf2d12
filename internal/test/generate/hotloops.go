package generate

// A hot loop repeats a few idioms as often as its input says, so that two levels can be timed on them.

import (
	"bytes"
	"context"
	"math/rand/v2"
	"slices"
	"strings"

	"bfx/frontend"
	"bfx/internal/core/config"
	"bfx/internal/core/machine"
)

// HotLoop is a program for the default machine.
type HotLoop struct {
	Source string
	values []byte
	reads  int // in the loop
}

// keptRead stands for a `,` in the loop, where those of the idioms are dropped.
const keptRead = "?"

// The cells of a hot loop lie around those that idioms use.
const (
	loopCounters = 3
	firstCounter = -20
	firstSource  = firstCounter + loopCounters
	sources      = 3
	arrayHead    = 12
)

// Input asks for about so many iterations, and says how many that is.
func (h HotLoop) Input(wanted int) (input []byte, iterations int) {
	counts := make([]byte, loopCounters)
	iterations = 1
	for i := range counts {
		count := min(max(wanted/iterations, 1), 255)
		counts[loopCounters-1-i], iterations = byte(count), iterations*count
	}
	noise, r := make([]byte, h.reads*iterations), rand.New(rand.NewPCG(0, 0)) // which no processor can predict
	for i := range noise {
		noise[i] = byte(r.IntN(2) * (1 + r.IntN(3)))
	}
	return slices.Concat(h.values, counts, noise), iterations
}

// NewHotLoop returns the loop of a seed. Its first iterations stay on the tape and come home; later ones may not.
func NewHotLoop(seed uint64) HotLoop {
	for r := rand.New(rand.NewPCG(seed, 2)); ; {
		if h, ok := (&writer{Rand: r}).hotLoop(); ok {
			return h
		}
	}
}

func (w *writer) hotLoop() (h HotLoop, ok bool) {
	const longest = 100_000 // so that it fits in a command's argument
	w.move(w.pick(0, 0, 3000) - firstCounter + loopCounters)
	w.supply(0, 0)
	w.put([]string{"", "[>]", "[>,]"}[w.IntN(3)]) // hides the pointer's place: not at all, a little, or wholly
	for i := range sources {
		w.supply(firstSource+i, w.small())
	}
	for range w.IntN(6) {
		w.supply(w.cell(), w.small())
	}
	stride := w.pick(1, 2, 2, 3, 4, 4, 5, 8, 9)
	w.records(stride)
	w.to(0)
	setup, values := string(w.text), w.input

	w.text, w.refills = nil, true
	for range w.pick(1, 1, 2, 3) {
		w.hotStatement(stride)
	}
	w.to(0)
	body := strings.NewReplacer(".", "", ",", "", "#", "", keptRead, ",").Replace(string(w.text))
	home, _ := endOf(setup, values)
	end, ends := endOf(setup+body, values)
	if !ends {
		return h, false
	}

	w.text, w.refills = []byte(setup), false
	w.repeated(body + moved(home-end))
	for cell := range arrayHead + 2*stride {
		w.to(cell)
		w.put(".")
	}
	w.to(0)
	h = HotLoop{Source: withoutDetours(string(w.text)), values: values, reads: min(3, strings.Count(body, ","))}
	input, _ := h.Input(600)
	end, ends = endOf(h.Source, input)
	return h, ends && end == home && len(h.Source) < longest
}

// records lays out an array, whose fields are all zero, all alike, or anything.
func (w *writer) records(stride int) {
	length := w.pick(0, 1, 2, 3, 5, 9, 20, 60, 200)
	for field := range stride {
		usual, varies := byte(w.pick(0, 0, 1, 5)), w.oneIn(4)
		for i := range length {
			value := usual
			if varies {
				value = w.small()
			}
			if field == 0 {
				value = max(value, 1)
			}
			if value != 0 || w.oneIn(8) {
				w.supply(arrayHead+(i+1)*stride+field, value)
			}
		}
	}
}

// repeated nests body in counted loops. It reads their counts first, and keeps them to the left of the counters.
func (w *writer) repeated(body string) {
	const spare = firstSource + sources
	for i := range loopCounters {
		w.to(firstCounter - loopCounters + i)
		w.put(",")
	}
	var nest func(depth int)
	nest = func(depth int) {
		if depth == loopCounters {
			w.to(0)
			w.put(body)
			return
		}
		counter := firstCounter + depth
		w.copy(counter-loopCounters, counter, spare)
		w.loop(counter, func() { nest(depth + 1); w.add(counter, -1) })
	}
	nest(0)
}

func (w *writer) hotStatement(stride int) {
	switch w.IntN(8) {
	case 0, 1:
		w.walkOver(stride)
		w.walkOver(-stride)
	case 2:
		w.farBranch()
		w.idiom()
	case 3:
		w.refill(w.cell(), w.small())
		w.idiom()
	case 4:
		w.row()
	default:
		w.idiom()
	}
}

// row has one kind of idiom on several sets of cells, so that a small loss on each adds up.
func (w *writer) row() {
	const apart = 9
	idiom, count := idioms[w.IntN(len(idioms))], 2+w.IntN(6)
	for range count {
		w.at -= apart
		idiom(w)
	}
	w.at += count * apart
}

// walkOver crosses the array from the zero at one end, and calls the zero at the other its head.
func (w *writer) walkOver(stride int) {
	width := max(stride, -stride)
	field := func() int { return arrayHead + 1 + w.IntN(max(1, width-1)) + w.pick(0, 0, 0, stride, -stride) }
	kinds := w.pick(3, 8, 8) // the first three only store constants and add them
	w.at -= stride
	w.moving(arrayHead, stride, func() {
		for range min(width-1, w.pick(0, 1, 2, 3, 6)) {
			switch a, b, c := field(), field(), field(); w.IntN(kinds) {
			case 0, 1:
				w.add(a, w.sign())
			case 2:
				w.clear(a)
				w.add(a, w.IntN(2))
			case 3, 4:
				w.transfer(a, b)
			case 5:
				w.copy(a, b, c)
			case 6:
				w.loop(a, func() { w.add(b, w.sign()); w.clear(a) })
			default:
				w.loop(a, func() { w.add(w.pick(-1, 1)*w.pick(60, 300), 1); w.clear(a) })
			}
		}
	})
}

// farBranch names a cell that may be off the tape, in a branch that may never run.
func (w *writer) farBranch() {
	cell := w.cell()
	w.loop(cell, func() { w.add(-w.pick(30, 60), 1); w.clear(cell) })
}

// refill gives a cell in a hot loop noise, a constant, a copy of what was read before, or what the last iteration left.
func (w *writer) refill(cell int, value byte) {
	switch w.IntN(4) {
	case 0:
		w.to(cell)
		w.put(keptRead)
	case 1:
		w.clear(cell)
		w.add(cell, int(value%16))
	case 2:
		w.clear(cell)
		w.copy(firstSource+w.IntN(sources), cell, firstSource+sources)
	}
}

// endOf returns where the pointer ends, if a program does so soon and without a fault.
func endOf(program string, input []byte) (pointer int, ok bool) {
	const steps = 1_000_000
	trial := &config.Config{Machine: machine.Machine{Bits: 8, Tape: 30_000}}
	src, _ := frontend.Read([]byte(program), trial) // its brackets match
	run := frontend.Interpreter(context.Background(), src, trial, bytes.NewReader(input), nil, nil)
	ok = run.RunFor(steps) && run.Status() == machine.StatusOK
	return run.Pointer, ok
}
