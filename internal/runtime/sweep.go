package runtime

// A vector sweep changes the same cells of every record by constants. It first
// scans for where the sweep ends, so that its own loop needs no tests, and then
// applies value = value&kept + added to a whole vector of records at a time.

import (
	"fmt"
	"strings"

	. "bfx/internal/asm/x86"
)

// Record is what one pass does to stride consecutive cells.
type Record struct {
	// First is the leftmost of those cells, counted from the tested one.
	First       int
	Kept, Added []uint64
}

// CanSweep reports whether a vector holds at least two whole records.
func CanSweep(strideBytes int) bool { return int(Xword)/2%strideBytes == 0 }

// Sweep is the routine that runs as many passes as fill whole vectors.
func (r *Runtime) Sweep(stride int, record Record) Label {
	name := "sweep_" + strideName(stride) + strings.NewReplacer("[", "", "]", "", " ", "_", "-", "m").
		Replace(fmt.Sprintf("_at_%d_keep_%x_add_%x", record.First, record.Kept, record.Added))
	return r.vectorRoutine(name, "sweeps from rdi, and leaves rdi on the first pass still to do.", func(v vectorUnit) {
		width := r.machine.CellBytes()
		kept, added, cells := v.register(0), v.register(1), v.register(2)
		advance, reached := v.size, JAE
		window := Mem(Unsized, RDI, record.First*width)
		if stride < 0 {
			advance, reached = -v.size, JBE
			window = window.Plus(-stride*width - v.size)
		}
		test := r.Label("room")
		r.Do(MOV, R11, RDI)
		r.Jump(CALL, r.Scan(stride, 0))
		r.Do(LEA, RSI, Mem(Unsized, RDI, -advance))
		r.Do(MOV, RDI, R11)
		v.loadPattern(kept, record.Kept...)
		v.loadPattern(added, record.Added...)
		r.Jump(JMP, test)
		r.AlignCode(32, 31)
		top := r.Here("records")
		v.combine(PAND, cells, kept, window)
		v.combine([...]Op{1: PADDB, 2: PADDW, 4: PADDD, 8: PADDQ}[width], cells, cells, added)
		v.move(MOVDQU, window, cells)
		r.Do(ADD, RDI, Imm(advance))
		r.Place(test)
		r.Do(CMP, RSI, RDI)
		r.Jump(reached, top)
		r.Do(RET)
	})
}
