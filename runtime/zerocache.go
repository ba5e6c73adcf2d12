package runtime

// Remembering that a walk's way is clear. With a long stride each stride that is tested
// misses the cache, though most cross memory that nothing has written since the last trip.
//
// So each kind of walk has a memo: where it set out, and a span of addresses in which its
// strides are clear. The program keeps up an extent, which holds every place that the pointer
// has been since it last leapt. Before a test and after a leap, the extent is cut out of
// every memo, and starts afresh. A test then looks only at the two ends of the way.

import (
	"encoding/binary"
	"fmt"
	"slices"

	. "bfx/asm/x86"
	"bfx/internal/core/ir"
)

// memo is the variables of one kind of walk. A stride is known by the address of its lowest
// column; those from `from` up to `to` are clear, for a walk whose first stride is at origin.
type memo struct {
	test             columnTest
	origin, from, to Operand
}

// extent is the lowest and the highest address.
func (r *Runtime) extent() (lo, hi Operand) {
	return r.Global("extent_low", Qword), r.Global("extent_high", Qword)
}

// Extend widens the extent toward these edges, to hold the address in a register.
func (r *Runtime) Extend(address Operand, edges ir.Edges) {
	extend := func(end Operand, within Op) {
		held := r.Label("in_extent")
		r.Do(CMP, address, end)
		r.Jump(within, held)
		r.Do(MOV, end, address)
		r.Place(held)
	}
	lo, hi := r.extent()
	if edges&ir.LeftEdge != 0 {
		extend(lo, JGE)
	}
	if edges&ir.RightEdge != 0 {
		extend(hi, JLE)
	}
}

// ForgetMemos is the routine for after stores that the extent may not hold.
func (r *Runtime) ForgetMemos() Label {
	return r.routine("forget_memos", "empties every memo. Changes no register.", func() {
		for _, m := range r.memos {
			r.Do(MOV, m.to, Imm(0))
		}
		r.Do(RET)
	})
}

// TrimMemos is the routine that cuts the extent out of the memos. Of the two parts that leaves, each keeps the longer.
func (r *Runtime) TrimMemos() Label {
	return r.routine("trim_memos", "takes the extent out of every memo, and restarts it at rbx. Changes rax, rdx, rsi and r11.", func() {
		lo, hi := r.extent()
		margin := (r.Nearby + 1) * r.machine.CellBytes()
		for _, m := range r.memos {
			keepHigh, done := r.Label("keep_high"), r.Label("trimmed")
			columns := m.test.windows[len(m.test.windows)-1].offset + int(Xword)
			r.Do(MOV, RAX, lo)
			r.Do(SUB, RAX, Imm(margin+columns))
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

// RememberedColumns is ClearColumns with a memo, for cells in rising order. It fails if
// there would be more than most memos.
func (r *Runtime) RememberedColumns(stride int, cells []int, most int) (routine Label, ok bool) {
	t := r.newColumnTest(stride, cells, 1)
	t.repeats = 1
	i := slices.IndexFunc(r.memos, func(m memo) bool { return m.test.stride == t.stride && slices.Equal(m.test.windows, t.windows) })
	if i < 0 {
		if i = len(r.memos); i >= most {
			return 0, false
		}
		variable := func(name string) Operand { return r.Global(fmt.Sprintf("memo_%d_%s", i, name), Qword) }
		r.memos = append(r.memos, memo{t, variable("origin"), variable("from"), variable("to")})
	}
	name := fmt.Sprintf("clear_%s_memo_%d", strideName(stride), i)
	return r.routine(name, "sets the zero flag if the lanes from rdi are clear for rcx hops.", func() { r.writeRememberedTest(r.memos[i]) }), true
}

// writeRememberedTest goes the way that the walk would, as far as a stride that is not clear, and skips those that are known.
func (r *Runtime) writeRememberedTest(m memo) {
	t, step := m.test, max(m.test.stride, -m.test.stride)
	hop, last, origin, length := RDI, RSI, R11, RCX
	next, unknown, tested, done := r.Label("next"), r.Label("unknown"), r.Label("tested"), r.Label("done")
	ifBeyond := JG
	if t.stride < 0 {
		ifBeyond = JL
	}
	r.Jump(CALL, r.TrimMemos())
	r.clearSums(t)
	r.Do(MOV, origin, hop)
	r.Do(DEC, RCX)
	r.Do(IMUL, last, RCX, Imm(t.stride))
	r.Do(ADD, last, hop)
	r.Do(IMUL, length, RCX, Imm(step))
	r.Jump(JMP, next)
	r.Place(unknown)
	r.gather(t, hop)
	r.testSums(t)
	r.Jump(JNZ, done)
	r.Do(ADD, hop, Imm(t.stride))
	r.Place(next)
	r.Do(CMP, hop, last)
	r.Jump(ifBeyond, tested)
	r.Do(CMP, hop, m.from)
	r.Jump(JL, unknown)
	r.Do(MOV, RAX, m.to)
	r.Do(SUB, RAX, hop)
	r.Jump(JLE, unknown)
	r.Do(CMP, origin, m.origin)
	r.Jump(JNE, unknown) // a walk from elsewhere may be in other columns
	r.Remark("on by whole hops, to the first that is not known")
	if t.stride < 0 {
		r.Do(LEA, RAX, Mem(Unsized, hop, 1))
		r.Do(SUB, RAX, m.from)
	}
	r.Do(ADD, RAX, Imm(step-1))
	r.Do(XOR, EDX, EDX)
	r.Do(DIV, Rel(Qword, r.Constant(r.Label("hop_bytes"), string(binary.LittleEndian.AppendUint64(nil, uint64(step))))))
	r.Do(IMUL, RAX, RAX, Imm(t.stride))
	r.Do(ADD, hop, RAX)
	r.Jump(JMP, next)

	r.Place(tested)
	kept := r.Label("kept")
	r.Do(MOV, RAX, m.to)
	r.Do(SUB, RAX, m.from)
	r.Do(CMP, length, RAX)
	r.Jump(JL, kept) // the longer way is the better one to know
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
