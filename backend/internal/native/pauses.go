package native

// A speculation that backs off (see ir.Fallback) has a byte that counts down a pause. While that is not
// zero the fallback runs untested, and each run steps it: from zero, that starts the pause. A run of many
// iterations ends it, since a misprediction is then cheap beside what the usual code may save.

import (
	"fmt"

	. "bfx/asm/x86"
	"bfx/internal/core/ir"
)

// pauseLength is in runs of the fallback, and divides 256. manyIterations is of all its loops together.
const pauseLength, manyIterations = 32, 12

// overrun is negative until there have been that many. It only steers, so it can share a register.
var overrun = tries

// pauseOf is a detour's byte, if it backs off.
func (gen *generator) pauseOf(detour ir.Node) (pause Operand, ok bool) {
	if _, slow := ir.Children(detour); len(slow) > 0 {
		if fallback, ok := slow[len(slow)-1].(*ir.Fallback); ok && fallback.BacksOff {
			return gen.rt.Global(fmt.Sprintf("pause_%d", fallback.Span.Start), Byte), true
		}
	}
	return pause, false
}

func (gen *generator) jumpIfPaused(speculation *ir.If, target Label) {
	if pause, ok := gen.pauseOf(speculation); ok {
		gen.Do(CMP, pause, Imm(0))
		gen.Jump(JNE, target)
	}
}

// pausing generates a fallback, and then steps or ends its pause.
func (gen *generator) pausing(pause Operand, fallback []ir.Node) {
	gen.Do(MOV, overrun, Imm(-manyIterations))
	gen.countsIterations = true
	gen.list(fallback)
	gen.countsIterations = false
	gen.Do(MOVZX, EAX, pause)
	gen.Do(ADD, EAX, Imm(256/pauseLength))
	gen.Do(SAR, overrun, Imm(31))
	gen.Do(AND, EAX, overrun)
	gen.Do(MOV, pause, AL)
	gen.forgiveMisses() // a schedule of zero would never test again
}

func (gen *generator) countIteration() {
	if gen.countsIterations {
		gen.Do(INC, overrun)
	}
}
