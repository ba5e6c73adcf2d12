package native

// A speculation that backs off (see ir.Fallback) has a byte that says whether it is paused. If so, its fallback
// runs untested. A failure starts a pause, and pays for only so much work: the usual code may be far quicker.

import (
	"fmt"

	. "bfx/asm/x86"
	"bfx/internal/core/ir"
)

// pauseLength counts the runs of the fallback, and the iterations of its loops.
const pauseLength = 256

// work counts up to zero in a register, since a count in memory would hold up a short loop. Any other value
// ends the pause, so it can share the shortcuts' schedule. It stays odd, as a schedule of zero would never test.
var work = tries

const noWork = 1 - 2*pauseLength

// failure is where a detour goes when its test fails, and where it goes untested while it is paused.
type failure struct {
	tested, untested Label
	backsOff         bool
	paused           Operand
}

func (gen *generator) failureOf(detour ir.Node) failure {
	if _, ok := detour.(*ir.Guard); ok {
		return failure{tested: gen.Label("near_edge")}
	}
	failed := failure{tested: gen.Label("else")}
	if _, slow := ir.Children(detour); len(slow) > 0 {
		if fallback, ok := slow[len(slow)-1].(*ir.Fallback); ok && fallback.BacksOff {
			failed.backsOff, failed.untested = true, gen.Label("paused")
			failed.paused = gen.rt.Global(fmt.Sprintf("is_paused_%d", fallback.Span.Start), Byte)
		}
	}
	return failed
}

func (gen *generator) jumpIfPaused(failed failure) {
	if failed.backsOff {
		gen.Do(CMP, failed.paused, Imm(0))
		gen.Jump(JNE, failed.untested)
	}
}

// pausing generates a fallback from where its test has failed, and then says whether the pause goes on.
func (gen *generator) pausing(failed failure, fallback []ir.Node) {
	gen.Do(MOV, work, Imm(noWork))
	gen.join(failed.untested)
	gen.countsWork = true
	gen.countWork()
	gen.list(fallback)
	gen.countsWork = false
	gen.Do(CMP, work, Imm(noWork))
	gen.Do(SBB, EAX, EAX)
	gen.Do(INC, EAX)
	gen.Do(MOV, failed.paused, AL)
}

func (gen *generator) countWork() {
	if gen.countsWork {
		gen.Do(ADD, work, Imm(2))
	}
}
