package native

// A speculation on many cells compares 16 bytes at a time. Markers lie at a
// fixed stride, so most vectors expect the same bytes, and share one branch:
//
//	movdqu xmm0, [rbx+24];  pcmpeqb xmm0, xmm2
//	movdqu xmm1, [rbx+42];  pcmpeqb xmm1, xmm2;  pand xmm0, xmm1
//	pmovmskb eax, xmm0;     not eax;             test eax, 0x9249;  jnz wrong

import (
	"slices"

	. "bfx/asm/x86"
	"bfx/internal/core/ir"
)

// pattern is what a vector is to hold, in the bytes that have a bit in lanes.
type pattern struct {
	bytes [Xword]byte
	lanes int
}

// window is the tests that one vector covers.
type window struct {
	cell int // its first
	pattern
	tests []ir.Test
}

// testByVectors jumps to wrong if a test fails, and returns those that it has left to be made one by one.
func (gen *generator) testByVectors(tests []ir.Test, wrong Label) (rest []ir.Test) {
	const fewest, overhead = 8, 3 // tests
	// A vector waits for any byte that was just stored under it, and a short iteration has nothing else to do meanwhile.
	if len(tests) < fewest || len(tests) <= 2*fewest && gen.blocks.inShortIteration() || gen.promoted != nil {
		return tests
	}
	windows, rest := gen.windowsOf(tests)
	for len(windows) > 0 {
		var alike []int
		var covered []ir.Test
		first := windows[0].pattern
		windows = slices.DeleteFunc(windows, func(w window) bool {
			if w.pattern == first {
				alike, covered = append(alike, w.cell), append(covered, w.tests...)
			}
			return w.pattern == first
		})
		if len(covered) <= overhead+len(alike) {
			rest = append(rest, covered...)
		} else {
			gen.jumpUnlessVectorsHold(alike, first, wrong)
		}
	}
	return rest
}

// windowsOf also returns the tests that do not ask for a constant in a cell.
func (gen *generator) windowsOf(tests []ir.Test) (windows []window, others []ir.Test) {
	for _, test := range tests {
		cell, ok := test.Value.AsCellPlusConst()
		if !ok || !test.Zero {
			others = append(others, test)
			continue
		}
		if last := len(windows) - 1; last < 0 || gen.bytes(cell-windows[last].cell) >= int(Xword) || 1<<max(0, gen.bytes(cell-windows[last].cell)) <= windows[last].lanes {
			windows = append(windows, window{cell: cell})
		}
		w := &windows[len(windows)-1]
		at := gen.bytes(cell - w.cell)
		copy(w.bytes[at:], gen.program.Machine.Pack([]uint64{-test.Value.Const}))
		w.lanes, w.tests = w.lanes|(1<<gen.cellSize-1)<<at, append(w.tests, test)
	}
	return windows, others
}

func (gen *generator) jumpUnlessVectorsHold(cells []int, p pattern, wrong Label) {
	equal, next, expected := Reg(0, Xword), Reg(1, Xword), Reg(2, Xword)
	label, ok := gen.patterns[p.bytes]
	if !ok {
		label = gen.Constant(gen.Label("expected"), string(p.bytes[:]))
		gen.patterns[p.bytes] = label
	}
	gen.Do(MOVDQU, expected, Rel(Unsized, label))
	gen.Do(MOVDQU, equal, gen.address(cells[0]))
	gen.Do(PCMPEQB, equal, expected)
	for _, cell := range cells[1:] {
		gen.Do(MOVDQU, next, gen.address(cell))
		gen.Do(PCMPEQB, next, expected)
		gen.Do(PAND, equal, next)
	}
	gen.Do(PMOVMSKB, EAX, equal)
	gen.Do(NOT, EAX)
	gen.Do(TEST, EAX, Imm(p.lanes))
	gen.Jump(JNZ, wrong)
}
