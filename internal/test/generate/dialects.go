package generate

import (
	"math/rand/v2"
	"strings"
)

// InDialect returns the case of a seed under a mix of dialects. Rings are often so small that offsets alias.
func InDialect(seed uint64) Case {
	c, w := New(seed), &writer{Rand: rand.New(rand.NewPCG(seed, 2))}
	m := &c.Machine
	if m.Circular = w.oneIn(2); m.Circular && w.oneIn(2) {
		m.Tape = w.pick(1, 2, 3, 5, 8, 1+w.IntN(40))
	}
	if w.oneIn(2) { // the opening moves become the start, or near it
		program := strings.TrimLeft(c.Source, ">")
		m.Start, c.Source = min(max(0, len(c.Source)-len(program)+w.pick(0, 0, -1, 1, -9)), m.Tape-1), program
	}
	if m.Unbounded = w.oneIn(5); m.Unbounded {
		start := w.pick(0, 0, m.Start, 1<<29-m.Tape, m.Start-1<<29)
		m.Tape = 1 << 30
		m.Start = m.Origin() + start
	}
	m.Traps = w.oneIn(4)
	if m.Limited = w.oneIn(5); m.Limited {
		m.MaxSteps = uint64(w.IntN(2 << w.IntN(14)))
	}
	if c.Bang = w.oneIn(4); c.Bang && !w.oneIn(8) {
		c.Source, c.Input = c.Source+"!"+string(c.Input), []byte("unread")
	}
	return c
}
