package runtime

// Caching the zeros that a seek has tested. With a long stride each test misses the processor's
// cache, though most are of memory that nothing has written since the last time.
//
// So each kind of seek has a cache: where it set out, and a span of addresses in which its columns
// are zero. The program keeps up a dirty range, which holds every place that the pointer has
// been since the last cached seek. Before a test and after such a seek, that range is cut out of
// every cache, and starts afresh. A test then looks only at the two ends.

import (
	"encoding/binary"
	"fmt"
	"slices"

	. "bfx/asm/x86"
	"bfx/internal/core/ir"
)

// zeroCache is the variables of one kind of seek. A stride is known by the address of its lowest
// column; those from `from` up to `to` are zero, for a seek whose first stride is at origin.
type zeroCache struct {
	test             columnTest
	origin, from, to Operand
}

// dirty is the lowest and the highest address.
func (r *Runtime) dirty() (lo, hi Operand) {
	return r.Global("dirty_low", Qword), r.Global("dirty_high", Qword)
}

// DirtyEnd is the end of the dirty range toward an edge, and the jump for an address that compares beyond it.
func (r *Runtime) DirtyEnd(edge ir.Edges) (end Operand, ifBeyond Op) {
	lo, hi := r.dirty()
	if edge == ir.LeftEdge {
		return lo, JL
	}
	return hi, JG
}

// ForgetZeros is the routine for after stores that the dirty range may not hold.
func (r *Runtime) ForgetZeros() Label {
	return r.routine("forget_zeros", "empties every cache. Changes no register.", func() {
		for _, m := range r.caches {
			r.Do(MOV, m.to, Imm(0))
		}
		r.Do(RET)
	})
}

// RestartDirty is the routine that cuts the dirty range out of the caches. Of the two parts that leaves, each keeps the longer.
func (r *Runtime) RestartDirty() Label {
	return r.hotRoutine("restart_dirty", "takes the dirty range out of every cache, and restarts it at rbx. Changes rax, rdx, rsi and r11.", func() {
		lo, hi := r.dirty()
		margin := (r.Nearby + 1) * r.machine.CellBytes()
		for _, m := range r.caches {
			keepHigh, done := r.Label("keep_high"), r.Label("trimmed")
			width := m.test.windows[len(m.test.windows)-1].offset + int(Xword)
			r.Do(MOV, RAX, lo)
			r.Do(SUB, RAX, Imm(margin+width))
			r.Do(CMP, RAX, m.to)
			r.Jump(JGE, done)
			r.Do(MOV, RDX, hi)
			r.Do(ADD, RDX, Imm(margin))
			r.Do(MOV, RSI, m.from)
			r.Do(CMP, RDX, RSI)
			r.Jump(JLE, done)
			r.Do(ADD, RSI, m.to)
			r.Do(LEA, R11, Mem(Unsized, RAX, 0).Indexed(RDX, 1))
			r.Do(CMP, R11, RSI) // the two middles, doubled
			r.Jump(JL, keepHigh)
			r.Do(MOV, m.to, RAX)
			r.Jump(JMP, done)
			r.Place(keepHigh)
			r.Do(MOV, m.from, RDX)
			r.Place(done)
		}
		r.Do(MOV, lo, RBX)
		r.Do(MOV, hi, RBX)
		r.Do(RET)
	})
}

// TestCachedZeros is TestZeros with a cache, for cells in rising order.
func (r *Runtime) TestCachedZeros(stride int, cells []int) Label {
	t := r.newColumnTest(stride, cells, 1)
	t.repeats = 1
	i := slices.IndexFunc(r.caches, func(m zeroCache) bool { return m.test.stride == t.stride && slices.Equal(m.test.windows, t.windows) })
	if i < 0 {
		i = len(r.caches)
		variable := func(name string) Operand { return r.Global(fmt.Sprintf("cache_%d_%s", i, name), Qword) }
		r.caches = append(r.caches, zeroCache{t, variable("origin"), variable("from"), variable("to")})
	}
	name := fmt.Sprintf("zeros_%s_cache_%d", strideName(stride), i)
	return r.hotRoutine(name, "sets the zero flag if the columns from rdi are zero for rcx strides.", func() { r.writeCachedTest(r.caches[i]) })
}

// writeCachedTest goes as the walk would, as far as a cell that is not zero, and skips those that are known.
func (r *Runtime) writeCachedTest(m zeroCache) {
	t, step := m.test, max(m.test.stride, -m.test.stride)
	at, last, origin, length := RDI, RSI, R11, RCX
	next, unknown, tested, done := r.Label("next"), r.Label("unknown"), r.Label("tested"), r.Label("done")
	ifBeyond := JG
	if t.stride < 0 {
		ifBeyond = JL
	}
	r.Jump(CALL, r.RestartDirty())
	r.clearSums(t)
	r.Do(MOV, origin, at)
	r.Do(DEC, RCX)
	r.Do(IMUL, last, RCX, Imm(t.stride))
	r.Do(ADD, last, at)
	r.Do(IMUL, length, RCX, Imm(step))
	r.Jump(JMP, next)
	r.Place(unknown)
	r.gather(t, at)
	r.testSums(t)
	r.Jump(JNZ, done)
	r.Do(ADD, at, Imm(t.stride))
	r.Place(next)
	r.Do(CMP, at, last)
	r.Jump(ifBeyond, tested)
	r.Do(CMP, at, m.from)
	r.Jump(JL, unknown)
	r.Do(MOV, RAX, m.to)
	r.Do(SUB, RAX, at)
	r.Jump(JLE, unknown)
	r.Do(CMP, origin, m.origin)
	r.Jump(JNE, unknown) // a walk from elsewhere may be in other columns
	r.Remark("on by whole strides, to the first that is not known")
	if t.stride < 0 {
		r.Do(LEA, RAX, Mem(Unsized, at, 1))
		r.Do(SUB, RAX, m.from)
	}
	r.Do(ADD, RAX, Imm(step-1))
	r.Do(XOR, EDX, EDX)
	r.Do(DIV, Rel(Qword, r.Constant(r.Label("stride_bytes"), string(binary.LittleEndian.AppendUint64(nil, uint64(step))))))
	r.Do(IMUL, RAX, RAX, Imm(t.stride))
	r.Do(ADD, at, RAX)
	r.Jump(JMP, next)

	r.Place(tested)
	kept := r.Label("kept")
	r.Do(MOV, RAX, m.to)
	r.Do(SUB, RAX, m.from)
	r.Do(CMP, length, RAX)
	r.Jump(JL, kept) // the longer span is the better one to know
	r.Do(MOV, m.origin, origin)
	if t.stride < 0 {
		r.Do(SUB, origin, length)
	}
	r.Do(MOV, m.from, origin)
	r.Do(LEA, RAX, Mem(Unsized, origin, 1).Indexed(length, 1))
	r.Do(MOV, m.to, RAX)
	r.Place(kept)
	r.Do(XOR, EAX, EAX)
	r.Place(done)
	r.Do(RET)
}
