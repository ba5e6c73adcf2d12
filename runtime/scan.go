package runtime

// A vector scan compares every cell in a chunk with the target, gathers the
// answers as one bit a byte, and masks out the cells that its stride skips.
// The lowest bit left, or going left the highest, is where it stops.

import (
	"fmt"

	. "bfx/asm/x86"
	"bfx/internal/core/ir"
)

// VectorReach bounds how many bytes a routine reads beyond the cell that it stops on.
const VectorReach = 256

type scanner struct {
	vectorUnit
	step   int // in bytes, signed
	target uint64
}

// Scan is the routine that moves by stride cells until it meets target.
func (r *Runtime) Scan(stride int, target uint64) Label {
	name := fmt.Sprintf("scan_%s_for_%d", strideName(stride), target)
	return r.vectorRoutine(name, "moves rdi to the first such cell, or off the tape. Keeps r11.", func(v vectorUnit) {
		scanner{v, stride * r.machine.CellBytes(), target}.write()
	})
}

func strideName(stride int) string {
	if stride < 0 {
		return fmt.Sprintf("left_%d", -stride)
	}
	return fmt.Sprintf("right_%d", stride)
}

func (s scanner) distance() int { return max(s.step, -s.step) }

// chunk is the bytes in two vectors, whose answers fit one general register.
func (s scanner) chunk() int { return 2 * s.size }

func (s scanner) write() {
	sought := s.register(0)
	if s.target == 0 {
		s.combine(PXOR, sought, sought, sought)
	} else {
		s.loadPattern(sought, s.target)
	}
	width, chunk := s.machine.CellBytes(), s.chunk()
	cells := (chunk-width)/s.distance() + 1
	first := 0 // the chunk's offset from rdi
	if s.step < 0 {
		first = width - chunk
	}
	var visited uint64
	for i := range cells {
		visited |= 1 << (i*s.step - first)
	}
	s.Do(MOV, RSI, Imm(visited))

	missed, offTape := s.Label("missed"), s.Label("off_tape")
	top := s.Here("chunk")
	s.compare(first, 1, 2)
	s.gather(RAX, 1)
	s.Jump(JZ, missed)
	s.stopAt(first)

	s.Place(missed)
	s.Do(ADD, RDI, Imm(cells*s.step))
	if s.size%s.distance() == 0 {
		s.alignedLoop(offTape)
	} else {
		s.leaveIfOffTape(offTape)
		s.Jump(JMP, top)
	}
	s.Place(offTape)
	s.Do(RET)
}

// alignedLoop takes over once the scan has proved long. A stride that divides
// the vector meets the same lanes in each, so it can read aligned vectors and
// test four at once.
func (s scanner) alignedLoop(offTape Label) {
	span, first := 2*s.chunk(), 0
	var lanes uint64
	for lane := 0; lane < s.chunk(); lane += s.distance() {
		lanes |= 1 << lane
	}
	s.Do(MOV, ECX, EDI)
	s.Do(AND, ECX, Imm(s.distance()-1))
	s.Do(MOV, RSI, Imm(lanes))
	s.Do(SHL, RSI, CL)
	// Rounding steps back into the first chunk, which has no match.
	s.Do(AND, RDI, Imm(-s.size))
	advance := span
	if s.step < 0 {
		first, advance = s.size-span, -span
	}
	s.Do(SUB, RDI, Imm(advance))

	s.AlignCode(cacheLine, cacheLine-1)
	top := s.Here("aligned")
	s.Do(ADD, RDI, Imm(advance))
	s.leaveIfOffTape(offTape)
	s.compare(first, 1, 4)
	either, other := s.register(5), s.register(6)
	s.combine(POR, either, s.register(1), s.register(2))
	s.combine(POR, other, s.register(3), s.register(4))
	s.combine(POR, either, either, other)
	s.move(PMOVMSKB, EAX, either)
	s.joinHalves(RAX)
	s.Do(TEST, EAX, ESI)
	s.Jump(JZ, top)

	// Take the nearer chunk if it has a match, and otherwise the further.
	nearer, further, onward := 1, 3, s.chunk()
	if s.step < 0 {
		nearer, further, onward, first = 3, 1, -s.chunk(), first+s.chunk()
	}
	s.gather(RDX, further)
	s.gather(RAX, nearer)
	s.Do(LEA, RCX, Mem(Unsized, RDI, onward))
	s.Do(CMOVZ, RAX, RDX)
	s.Do(CMOVZ, RDI, RCX)
	if s.machine.Bits < 64 {
		s.stopAt(first)
		return
	}
	// Halves of different cells can fake a match in the merged test.
	s.Do(TEST, RAX, RAX)
	match := s.Label("match")
	s.Jump(JNZ, match)
	s.Do(SUB, RDI, Imm(onward))
	s.Jump(JMP, top)
	s.Place(match)
	s.stopAt(first)
}

// compare fills count registers, from number `into` on, with the answers for
// the vectors that start at rdi+first.
func (s scanner) compare(first, into, count int) {
	equal := [...]Op{1: PCMPEQB, 2: PCMPEQW, 4: PCMPEQD, 8: PCMPEQD}[s.machine.CellBytes()]
	for i := range count {
		s.combine(equal, s.register(into+i), s.register(0), Mem(Unsized, RDI, first+i*s.size))
	}
}

// gather leaves a chunk's visited matches in a register, and sets the flags by them.
func (s scanner) gather(matches Operand, firstRegister int) {
	s.move(PMOVMSKB, matches.As(Dword), s.register(firstRegister))
	s.move(PMOVMSKB, ECX, s.register(firstRegister+1))
	s.Do(SHL, RCX, Imm(s.size))
	s.Do(OR, matches, RCX)
	s.joinHalves(matches)
	s.Do(AND, matches, RSI)
}

// joinHalves makes up for SSE2's lack of a 64-bit compare.
func (s scanner) joinHalves(matches Operand) {
	if s.machine.Bits == 64 {
		s.Do(MOV, RCX, matches)
		s.Do(SHR, RCX, Imm(4))
		s.Do(AND, matches, RCX)
	}
}

// stopAt returns the match in rax, for a chunk at rdi+first.
func (s scanner) stopAt(first int) {
	if s.step < 0 {
		s.Do(BSR, RAX, RAX)
	} else {
		s.Do(TZCNT, RAX, RAX) // an older processor runs it as bsf, with the same result
	}
	s.Do(LEA, RDI, Mem(Unsized, RDI, first).Indexed(RAX, 1))
	s.Do(RET)
}

// leaveIfOffTape stands in for the padding, which only stops a scan for zero.
func (s scanner) leaveIfOffTape(offTape Label) {
	if s.target != 0 && !s.machine.Unchecked {
		s.JumpIfOffTape(RDI, ir.Bounds{Edges: ir.LeadingEdge(s.step)}, offTape)
	}
}
