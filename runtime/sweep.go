package runtime

// A vector sweep does the same sums in every record. It first scans for where
// the sweep ends, so that its own loop needs no tests, and then computes
//
//	cells = constants + (cells at one distance & mask) + (cells at another & mask) ...
//
// for a whole vector of records at a time. The loop is software-pipelined: each vector is stored
// after the next has been loaded, since a load that overlaps part of a fresh store waits for it.

import (
	"fmt"

	. "bfx/asm/x86"
	"bfx/internal/core/ir"
)

// Sweep is the routine that runs as many iterations as fill whole vectors.
func (r *Runtime) Sweep(stride int, record ir.Record) Label {
	name := fmt.Sprintf("sweep_%s_kind_%d", strideName(stride), r.kind(fmt.Sprint(stride, record)))
	return r.vectorRoutine(name, "sweeps from rdi, and leaves rdi on the first iteration still to do.", func(v vectorUnit) {
		width := r.machine.CellBytes()
		add := [...]Op{1: PADDB, 2: PADDW, 4: PADDD, 8: PADDQ}[width]
		constants, sum, summand, previous := v.register(0), v.register(1), v.register(2), v.register(3)
		mask := func(i int) Operand { return v.register(4 + i) }
		advance, fits, overruns := v.size, JAE, JB
		window := Mem(Unsized, RDI, record.First*width)
		if stride < 0 {
			advance, fits, overruns = -v.size, JBE, JA
			window = window.Plus(-stride*width - v.size)
		}
		test, done := r.Label("room"), r.Label("swept")
		r.Do(MOV, R11, RDI)
		r.Jump(CALL, r.Scan(stride, 0))
		r.Do(LEA, RSI, Mem(Unsized, RDI, -advance))
		r.Do(MOV, RDI, R11)
		v.loadPattern(constants, record.Constants...)
		for i, s := range record.Summands {
			v.loadPattern(mask(i), s.Mask...)
		}
		addUp := func() (total Operand) {
			total = constants
			for i, s := range record.Summands {
				v.combine(PAND, summand, mask(i), window.Plus(s.Distance*width))
				v.combine(add, sum, total, summand)
				total = sum
			}
			return total
		}
		r.Do(CMP, RSI, RDI)
		r.Jump(overruns, done)
		total := addUp()
		r.Jump(JMP, test)
		r.AlignCode(32, 31)
		top := r.Here("records")
		v.move(MOVDQU, previous, total)
		addUp()
		v.move(MOVDQU, window.Plus(-advance), previous)
		r.Place(test)
		r.Do(ADD, RDI, Imm(advance))
		r.Do(CMP, RSI, RDI)
		r.Jump(fits, top)
		v.move(MOVDQU, window.Plus(-advance), total)
		r.Place(done)
		r.Do(RET)
	})
}
