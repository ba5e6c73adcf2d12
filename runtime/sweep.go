package runtime

// A vector sweep does the same sums in every record. It first scans for where
// the sweep ends, so that its own loop needs no tests, and then computes
//
//	cells = constants + (cells at one distance & mask) + (cells at another & mask) ...
//
// for a whole vector of records at a time.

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
		constants, sum, summand := v.register(0), v.register(1), v.register(2)
		mask := func(i int) Operand { return v.register(3 + i) }
		advance, fits := v.size, JAE
		window := Mem(Unsized, RDI, record.First*width)
		if stride < 0 {
			advance, fits = -v.size, JBE
			window = window.Plus(-stride*width - v.size)
		}
		test := r.Label("room")
		r.Do(MOV, R11, RDI)
		r.Jump(CALL, r.Scan(stride, 0))
		r.Do(LEA, RSI, Mem(Unsized, RDI, -advance))
		r.Do(MOV, RDI, R11)
		v.loadPattern(constants, record.Constants...)
		for i, s := range record.Summands {
			v.loadPattern(mask(i), s.Mask...)
		}
		r.Jump(JMP, test)
		r.AlignCode(32, 31)
		top, total := r.Here("records"), constants
		for i, s := range record.Summands {
			v.combine(PAND, summand, mask(i), window.Plus(s.Distance*width))
			v.combine(add, sum, total, summand)
			total = sum
		}
		v.move(MOVDQU, window, total)
		r.Do(ADD, RDI, Imm(advance))
		r.Place(test)
		r.Do(CMP, RSI, RDI)
		r.Jump(fits, top)
		r.Do(RET)
	})
}
