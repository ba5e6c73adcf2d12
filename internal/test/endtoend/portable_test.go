package endtoend

import (
	"bytes"
	"context"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"bfx"
	"bfx/internal/core/config"
	"bfx/internal/core/machine"
	"bfx/internal/test/generate"
	"bfx/internal/test/testkit"
)

func requirePortableAgrees(ctx context.Context, t *testing.T, text string, options bfx.Options, input []byte) {
	var want, got bytes.Buffer
	wantStatus, err := bfx.Interpret(ctx, []byte(text), options, bfx.Streams{In: bytes.NewReader(input), Out: &want})
	require.NoError(t, err)
	status, err := bfx.RunPortable(ctx, []byte(text), options, bfx.Streams{In: bytes.NewReader(input), Out: &got})
	require.NoError(t, err)
	require.Equal(t, append(want.Bytes(), byte(wantStatus)), append(got.Bytes(), byte(status)), "%s on %d cells", text, options.Tape)
}

// The portable interpreter has loops of its own for these, and no bounds checks. Each array has every
// length up to a few words, with other values between its cells, and ends at a zero or at the tape's edge.
func TestPortableWalksStopWhereTheReferenceDoes(t *testing.T) {
	t.Parallel()
	for _, stride := range []int{1, 2, 3, 4, -1, -2, -4} {
		one, oneBack := ">", "<"
		if stride < 0 {
			one, oneBack = oneBack, one
		}
		on := strings.Repeat(one, max(stride, -stride))
		// It reads each cell after a byte that says to go on, and takes one off it.
		fill := one + on + ",[,-" + one + ",]"
		for _, body := range []string{"", "-", "[-]+", "[-" + oneBack + "+" + one + "]", oneBack + "[-]" + one + "[-" + oneBack + "+++" + one + "]+"} {
			for cells := 1; cells < 150; cells += 1 + cells/40*6 {
				text := fill + strings.Repeat(oneBack, cells) + "[" + body + on + "]+" + strings.Repeat("."+oneBack, cells)
				var input []byte
				for i := range cells {
					input = append(input, 1, []byte{2, 129, 0, 1}[i%max(stride, -stride)]) // 1, 128, 255 and 0
				}
				for _, tape := range []int{cells + len(on) + 2, 2000} {
					options := bfx.Options{Tape: tape, DisabledPasses: []string{"regions"}}
					if stride < 0 {
						options.Start = tape - 1
					}
					requirePortableAgrees(t.Context(), t, text, options, input)
				}
			}
		}
	}
}

// A fallback ends in a copy of the operations after it. Here that is cut after each of them in turn.
func TestPortableFallbackGoesOnWhereItShould(t *testing.T) {
	t.Parallel()
	text := right(12) + ",[>,]<[<]>[>[-" + left(9) + "+" + right(9) + "]>+>]" + strings.Repeat("<.", 20)
	require.Contains(t, string(compile(t, text, bfx.Options{Format: bfx.IR})), "fallback")
	for tail := range 6 {
		limits := failingSpeculation()
		limits.CopiedTails = tail
		requirePortableAgrees(testkit.Strict(limits), t, text, bfx.Options{}, []byte("abcdefghi"))
	}
}

// One operation skips a seek and its walk. It must test the walk's own cell, whatever those beside it hold.
func TestPortableSkipsOnlyAnIdleSeek(t *testing.T) {
	t.Parallel()
	seeks := 0
	for _, s := range speculations {
		cells := margin + s.cells
		text := staged(s.code, cells, false)
		if !strings.Contains(string(compile(t, text, bfx.Options{Format: bfx.IR})), "seek n") {
			continue
		}
		seeks++
		for _, index := range []byte{0, 1, 9} {
			for _, beside := range []byte{0, 9} {
				input := make([]byte, cells)
				input[margin-1], input[margin], input[margin+1] = beside, index, beside
				requirePortableAgrees(t.Context(), t, text, bfx.Options{Tape: 2 * cells}, input)
			}
		}
	}
	require.Greater(t, seeks, 3)
}

// The test of a cell is left out if an If has just made it, with only checks and guards in between.
func TestPortableRepeatsATestThatMayNowFail(t *testing.T) {
	t.Parallel()
	const far = "[<<<+>>>[-]]"
	for _, code := range []string{
		"[>" + far + "+>]", "[>[->+<]>>]", "[[.>]]", "[>[.-]<[-]]", "[-[.-]]", "[,[.-]]", "[[>][.-]]", "[[.-][.-]]",
		">>+<<[.>>-<<[-]]>>[-<<[.-]>>]", ">+<[[.-]>-]>[<[.-]>->]", "[[-<<<+>>>.]]",
	} {
		text := ",[>,],>,>,<<" + code + ".>.>.>."
		for cells := range 27 {
			for _, start := range [][]byte{{0}, {1, 1, 1, 0}} {
				input := slices.Concat(start, []byte{byte(cells % 3), byte(cells / 3 % 3), byte(cells / 9), 2})
				for _, disabled := range [][]string{nil, {"values"}} {
					requirePortableAgrees(t.Context(), t, text, bfx.Options{Tape: 40, DisabledPasses: disabled}, input)
				}
			}
		}
	}
}

// With 1 in its cell a loop goes past its shortcuts, whether that is its first iteration or its last.
func TestPortableShortcutsAtSmallCounts(t *testing.T) {
	t.Parallel()
	for _, code := range []string{"[->-[>+>>]>[+[-<+>]>+>>]<<<<<]", "[+>-[>+>>]>[+[-<+>]>+>>]<<<<<]", "[->[->>+<<[->+<]]>[-<+>]<<]"} {
		text := ",[>,],>,>,<<" + code + ".>.>.>."
		require.Contains(t, string(compile(t, text, bfx.Options{Format: bfx.IR})), "back off")
		for cells := range byte(64) {
			requirePortableAgrees(t.Context(), t, text, bfx.Options{}, []byte{0, cells % 4, cells / 4 % 4, cells / 16})
		}
	}
}

// A division by ten asks whether the dividend is above nine, which is one comparison here.
func TestPortableDividesFromAWholeCycleOn(t *testing.T) {
	t.Parallel()
	text := ",>++++++++++<" + divisions["by moving"] + ">.>.>."
	require.Contains(t, string(compile(t, text, bfx.Options{Format: bfx.IR})), "if p[0] - min(p[0], 9) {")
	for _, dividend := range []byte{0, 1, 8, 9, 10, 11, 19, 20, 255} {
		requirePortableAgrees(t.Context(), t, text, bfx.Options{}, []byte{dividend})
	}
}

// A test runs as one operation with the guard, the check or the bookmark before it. Each of them may fail, or be needed.
func TestPortableFusesWhatComesBeforeATest(t *testing.T) {
	t.Parallel()
	for shows, code := range map[string]string{
		"guard":    "[>>]<<[" + left(6) + "+" + right(6) + ".[-]]<",
		"bookmark": ">[>+>]<<[<<]>+>[>+>]<<[<<]",
	} {
		text := ">,[>,]<[<]" + strings.Repeat(",>", 2) + "<" + code + strings.Repeat(".>", 4)
		require.Contains(t, string(compile(t, text, bfx.Options{Format: bfx.IR})), shows)
		for length := range 9 {
			for tape := length + 2; tape < length+9; tape++ {
				for first := range byte(2) {
					input := append(bytes.Repeat([]byte{3}, length), 0, 0, first)
					requirePortableAgrees(t.Context(), t, text, bfx.Options{Tape: tape}, input)
				}
			}
		}
	}
}

// Its closed form takes the interpreter twice as long as one iteration.
func TestPortableLeavesMoreToShortLoops(t *testing.T) {
	t.Parallel()
	const borrowing = ",>,>,>,>,<<<<[->[->+>+<<]>[-<+>]+>[<->[-]]<<->[->>-<<]<<]>.>>>."
	c := generate.Case{Source: borrowing, Machine: machine.Machine{Bits: 8, Tape: 30}}
	var native config.Config
	native.Limits = config.DefaultLimits()
	require.Empty(t, loopsLeftBy(t, bfx.O2, native.Limits, c))
	require.Len(t, loopsLeftBy(t, bfx.O2, native.Interpreted().Limits, c), 1)
	for cells := range byte(32) {
		requirePortableAgrees(t.Context(), t, borrowing, bfx.Options{}, []byte{cells % 8, cells / 8, cells % 2, cells % 3, 5})
	}
}

func TestPortableDefersNoMarkers(t *testing.T) {
	t.Parallel()
	const roundTrip = ",[-[->>+<<]>>>+<]>[-<<]+."
	var native config.Config
	native.Limits = config.DefaultLimits()
	require.Contains(t, string(compileUnder(t, native.Limits, roundTrip, bfx.Options{Format: bfx.IR})), "defer markers")
	require.NotContains(t, string(compileUnder(t, native.Interpreted().Limits, roundTrip, bfx.Options{Format: bfx.IR})), "defer markers")
}

// The shortcut applies once cell 1 has counted up to zero. Without it the loop would make 2^64 iterations.
func TestPortableTriesShortcutsAgain(t *testing.T) {
	t.Parallel()
	ctx, cancel := context.WithTimeout(t.Context(), 20*time.Second)
	defer cancel()
	text := ",[>,]>,>,>,<<<,[->---<]-[->" + copyBack + ">[<+++>[-]]>>+<<<<]>.>>>."
	require.Contains(t, string(compile(t, text, bfx.Options{CellBits: 64, Format: bfx.IR})), "back off")
	for _, misses := range []byte{0, 4, 5, 31, 32, 33, 200} {
		var out bytes.Buffer
		_, err := bfx.RunPortable(ctx, []byte(text), bfx.Options{CellBits: 64}, bfx.Streams{In: bytes.NewReader([]byte{0, 0, 0, 0, misses}), Out: &out})
		require.NoError(t, err, misses)
		require.Equal(t, []byte{0, 255}, out.Bytes(), misses)
	}
}

// A walk goes on from its seek whether that is too short, blocked or taken.
func TestPortableSeeksAtSmallCounts(t *testing.T) {
	t.Parallel()
	for _, walk := range []string{"[-[->>+<<]>>]", "[-[->>+<<]+>>]", "[+[->>+<<]>>]"} {
		text := ",[>,]" + right(6) + "," + left(6) + "," + walk + strings.Repeat(".<", 8)
		require.Contains(t, string(compile(t, text, bfx.Options{Format: bfx.IR})), "seek")
		for _, count := range []byte{0, 1, 2, 7, 8, 9, 247, 248, 249, 255} {
			for obstacle := range byte(2) {
				requirePortableAgrees(t.Context(), t, text, bfx.Options{Start: 8}, []byte{0, obstacle, count})
			}
		}
	}
}

// Many cells are tested a word at a time. Any one bit of any of them must fail the test, up to the tape's last cell.
func TestPortableTestsEveryCellOfAWord(t *testing.T) {
	t.Parallel()
	const ifElses, cells = 6, 3 * 6
	for _, bits := range []int{8, 16, 32, 64} {
		// It reads every cell, and takes one from each, so that a byte of 0 sets the top bit too.
		text := ",[>,]" + strings.Repeat(",->", cells) + ",[<,>]" + left(cells) + strings.Repeat(ifElseOnZeros+">>>", ifElses) + strings.Repeat("<.", cells)
		options := bfx.Options{CellBits: bits, Tape: cells + 1}
		listing := string(compile(t, text, bfx.Options{CellBits: bits, Format: bfx.IR}))
		require.Regexp(t, `if on tape.*( and p\[\d+\] == 0){8}`, listing)
		for dirty := range cells {
			for _, value := range []byte{0, 2, 129} {
				input := slices.Concat([]byte{0}, bytes.Repeat([]byte{1}, cells))
				input[1+dirty] = value
				requirePortableAgrees(t.Context(), t, text, options, input)
			}
		}
	}
}

// ifElseOnZeros comes back to its cell only if the next two are zero.
const ifElseOnZeros = ">+<[>-]>[->]<<"

// A product with a parity is a branch here. Its even arm must not take the count to be zero.
func TestPortableBranchesOnAParity(t *testing.T) {
	t.Parallel()
	const text = ",>,>[-]>,<<<[->[->-<]>[-<+>]>+++<<-<]>.>>."
	for _, bits := range []int{8, 16} {
		require.Contains(t, string(compile(t, text, bfx.Options{CellBits: bits, Format: bfx.IR})), "*mod(p[0], 2)")
		for count := range byte(12) {
			requirePortableAgrees(t.Context(), t, text, bfx.Options{CellBits: bits}, []byte{count, 7, 5})
		}
	}
}

// A minimum is tested an operand at a time.
func TestPortableTestsBothOperandsOfAMinimum(t *testing.T) {
	t.Parallel()
	const text = ",[>,>,>[-]>[-]<<<[>[->+>+<<]>[-<+>]>[>+<[-]]<<<[-]]>.>>>.<<<<<-]"
	require.Contains(t, string(compile(t, text, bfx.Options{Format: bfx.IR})), "if min(p[")
	requirePortableAgrees(t.Context(), t, text, bfx.Options{}, []byte{4, 0, 0, 0, 2, 3, 0, 3, 2})
}
