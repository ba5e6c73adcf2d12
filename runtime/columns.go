package runtime

// The test that a seek meets only zeros. It only reads, so a page that the program never
// wrote stays the kernel's one page of zeros, and is always in the cache.

import (
	"fmt"
	"slices"

	. "bfx/asm/x86"
)

// columnTest looks at some cells at each stride. A vector may cover several strides.
type columnTest struct {
	stride           int // in bytes
	strides, repeats int // in one vector, and vectors in one round
	windows          []columnWindow
}

// columnWindow is a vector's place, and a bit for each of its bytes that must be zero.
type columnWindow struct{ offset, bytes int }

// newColumnTest describes the test of cells, counted from the first of them, with so many strides in a vector.
func (r *Runtime) newColumnTest(stride int, cells []int, strides int) columnTest {
	width := r.machine.CellBytes()
	t := columnTest{stride: stride * width, strides: strides}
	var offsets []int
	for _, cell := range cells {
		for i := range t.strides * width {
			offsets = append(offsets, (cell-cells[0])*width+i/width*t.stride+i%width)
		}
	}
	slices.Sort(offsets)
	for _, offset := range offsets {
		if len(t.windows) == 0 || offset >= t.windows[len(t.windows)-1].offset+int(Xword) {
			t.windows = append(t.windows, columnWindow{offset: offset})
		}
		last := &t.windows[len(t.windows)-1]
		last.bytes |= 1 << (offset - last.offset)
	}
	return t
}

// TestZeros is the routine that tests cells, counted from the first of them, at each stride
// of a walk. It needs at least so many strides.
func (r *Runtime) TestZeros(stride int, cells []int) (routine Label, least int) {
	const fewestStrides, mostStrides = 4, 8
	t := r.newColumnTest(stride, cells, max(1, min(int(Xword)/r.machine.CellBytes()/max(stride, -stride), mostStrides)))
	t.repeats = (fewestStrides + t.strides - 1) / t.strides
	name := fmt.Sprintf("zeros_%s_kind_%d", strideName(stride), r.kind(fmt.Sprint(t)))
	return r.hotRoutine(name, "sets the zero flag if the columns from rdi are zero for rcx strides.", func() { r.writeColumnTest(t) }), t.strides * t.repeats
}

// writeColumnTest takes longer rounds where it has the strides for them, since a test costs as much as a few loads.
func (r *Runtime) writeColumnTest(t columnTest) {
	const loadsInLongRound = 4
	r.clearSums(t)
	if long := t; t.repeats*len(t.windows) < loadsInLongRound {
		long.repeats = (loadsInLongRound + len(t.windows) - 1) / len(t.windows)
		few := r.Label("few_strides")
		r.Do(CMP, RCX, Imm(long.strides*long.repeats))
		r.Jump(JB, few)
		r.writeRounds(long)
		r.Place(few)
	}
	r.writeRounds(t)
}

// writeRounds returns at the first round that is not all zeros, and so goes little further than the walk would.
// The last round may overlap the one before.
func (r *Runtime) writeRounds(t columnTest) {
	round, blocked := t.strides*t.repeats, r.Label("blocked")
	r.Do(SUB, RCX, Imm(round))
	r.AlignCode(32, 31)
	top := r.Here("strides")
	r.gather(t, RDI)
	r.testSums(t)
	r.Jump(JNZ, blocked)
	r.Do(ADD, RDI, Imm(round*t.stride))
	r.Do(SUB, RCX, Imm(round))
	r.Jump(JG, top)
	r.Do(IMUL, RCX, RCX, Imm(t.stride))
	r.Do(ADD, RDI, RCX)
	r.gather(t, RDI)
	r.testSums(t)
	r.Place(blocked)
	r.Do(RET)
}

// The vector registers of a test: one for each window, and one to load into.
var columnLoad = Reg(15, Xword)

func columnSum(window int) Operand { return Reg(uint8(window), Xword) }

func (r *Runtime) clearSums(t columnTest) {
	for w := range t.windows {
		r.Do(PXOR, columnSum(w), columnSum(w))
	}
}

// gather ors one round into the sums.
func (r *Runtime) gather(t columnTest, from Operand) {
	for i := range t.repeats {
		for w, window := range t.windows {
			r.Do(MOVDQU, columnLoad, Mem(Unsized, from, i*t.strides*t.stride+window.offset))
			r.Do(POR, columnSum(w), columnLoad)
		}
	}
}

// testSums sets the zero flag if the columns have all been zero. It changes rax.
func (r *Runtime) testSums(t columnTest) {
	done := r.Label("tested")
	for w, window := range t.windows {
		if w > 0 {
			r.Jump(JNZ, done)
		}
		r.Do(PXOR, columnLoad, columnLoad)
		r.Do(PCMPEQB, columnLoad, columnSum(w))
		r.Do(PMOVMSKB, EAX, columnLoad)
		r.Do(NOT, EAX)
		r.Do(TEST, EAX, Imm(window.bytes))
	}
	r.Place(done)
}

// Shift is the routine that copies bytes a vector at a time, in the direction of a stride.
// They may go to an overlapping place that the walk has already passed.
func (r *Runtime) Shift(stride int) Label {
	name, step, first := "shift_right", int(Xword), 0
	if stride < 0 {
		name, step, first = "shift_left", -step, -step
	}
	return r.hotRoutine(name, "copies rcx bytes, at least 16, from the boundary at rsi to that at rdi.", func() {
		part, last := Reg(0, Xword), Reg(1, Xword)
		r.Do(SUB, RCX, Imm(int(Xword)))
		r.Do(IMUL, RAX, RCX, Imm(step/int(Xword)))
		r.Do(MOVDQU, last, Mem(Unsized, RSI, first).Indexed(RAX, 1))
		r.Do(ADD, RAX, RDI)
		top := r.Here("vectors")
		r.Do(MOVDQU, part, Mem(Unsized, RSI, first))
		r.Do(MOVDQU, Mem(Unsized, RDI, first), part)
		r.Do(ADD, RSI, Imm(step))
		r.Do(ADD, RDI, Imm(step))
		r.Do(SUB, RCX, Imm(int(Xword)))
		r.Jump(JG, top)
		r.Do(MOVDQU, Mem(Unsized, RAX, first), last)
		r.Do(RET)
	})
}
