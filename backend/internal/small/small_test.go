package small_test

import (
	"fmt"
	"math/rand/v2"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"bfx/asm"
	"bfx/asm/elf"
	"bfx/backend/internal/small"
	"bfx/internal/core/config"
	"bfx/internal/core/machine"
	"bfx/internal/test/generate"
	"bfx/internal/test/testkit"
)

// guarded builds the candidate that the compiler keeps only for larger programs. It is nil if there is none.
func guarded(t *testing.T, text string, c *config.Config) []byte {
	_, p := testkit.Frontend(t, text, c)
	candidates, err := small.Candidates(t.Context(), p, false, true)
	require.NoError(t, err)
	for _, code := range candidates {
		if code.Strategy == "guarded code" {
			object, err := asm.Assemble(code.Program)
			require.NoError(t, err)
			return elf.Executable(object, elf.Options{NoSections: true}).Bytes
		}
	}
	return nil
}

var position = regexp.MustCompile(`^p\.b:(\d+):(\d+)`)

// splitPosition takes the position out of a fault, as an offset in an ASCII text.
func splitPosition(t *testing.T, text string, o *testkit.Outcome) int {
	var line, column int
	_, err := fmt.Sscanf(position.FindString(o.Stderr), "p.b:%d:%d", &line, &column)
	require.NoError(t, err, o.Stderr)
	o.Stderr = position.ReplaceAllString(o.Stderr, "")
	return len(strings.Join(strings.SplitAfter(text, "\n")[:line-1], "")) + column - 1
}

// nested is a loop that only clears its cell, which counts as part of a run.
var nested = regexp.MustCompile(`\[[-+<>\s]*\]`)

// requireNear wants the start of the innermost loop around the exact place, or a place earlier in its run.
func requireNear(t *testing.T, text string, exact, named int) {
	require.LessOrEqual(t, named, exact)
	between := text[named:exact]
	if between == "" || !strings.ContainsAny(nested.ReplaceAllString(between, ""), "[].,") {
		return
	}
	depth := 0
	for i, c := range between {
		depth += map[rune]int{'[': 1, ']': -1}[c]
		require.Positive(t, depth, "%q at %d", between, i)
	}
	require.Equal(t, 1, depth, between)
}

func agree(t *testing.T, text string, input []byte, c *config.Config, want testkit.Outcome) (ran bool) {
	executable := guarded(t, text, c)
	if executable == nil {
		return false
	}
	got := testkit.Run(t, executable, input)
	if want.Status == machine.StatusOffTape && got.Status == want.Status {
		requireNear(t, text, splitPosition(t, text, &want), splitPosition(t, text, &got))
	}
	require.Equal(t, want, got)
	return true
}

// Each program is put against an edge of the tape, or across an edge of the window.
func TestGuardedCodeAgreesWithTheInterpreter(t *testing.T) {
	t.Parallel()
	seen := map[int]int{}
	programs := testkit.Effort(70, 400)
	for seed := range uint64(programs) {
		c, r := generate.New(seed), rand.New(rand.NewPCG(seed, 1))
		m := c.Machine
		page := 4096 / m.CellBytes()
		extra := 3*page + []int{0, r.IntN(page), page - m.Tape%page}[r.IntN(3)]
		m.Tape, m.Terse, m.Unbuffered = m.Tape+extra, true, r.IntN(4) == 0
		m.Start = min(extra, []int{0, extra, extra, max(0, m.Tape/page*page-c.Machine.Tape/2-r.IntN(9))}[r.IntN(4)])
		text := c.Source
		for range r.IntN(30) {
			at := r.IntN(len(text))
			text = text[:at] + strings.Repeat(" ", r.IntN(3)*r.IntN(200)) + "\n" + text[at:]
		}
		settings := testkit.Config(config.Os, m)
		if r.IntN(3) == 0 {
			settings.Height = 1 + r.IntN(3)
		}
		if want, ended := testkit.Interpret(t, text, c.Input, m, false); ended {
			t.Run(fmt.Sprint(seed), func(t *testing.T) {
				if agree(t, text, c.Input, settings, want) {
					seen[want.Status]++
				}
			})
		}
	}
	require.Greater(t, seen[machine.StatusOK], programs*3/20)
	require.Greater(t, seen[machine.StatusOffTape], programs*3/20)
}

// The same text becomes one subroutine, yet each use must name its own place.
func TestEachUseOfASubroutineNamesItsOwnPosition(t *testing.T) {
	t.Parallel()
	const step = "+[-<+>]<[.-[-<+>]]<\n"
	text := ",[>]" + strings.Repeat(strings.Repeat(step, 3)+"+++.[-]\n", 12)
	for start := 0; start < 110; start += testkit.Effort(5, 1) {
		m := machine.Machine{Bits: 8, Tape: 30_000, Start: start, Terse: true}
		want, _ := testkit.Interpret(t, text, nil, m, false)
		require.True(t, agree(t, text, nil, testkit.Config(config.Os, m), want))
	}
}

// A cut that one call of a subroutine needs must outlast an access which follows an older cut.
func TestEveryAccessNearSharedCodeNamesItsPosition(t *testing.T) {
	t.Parallel()
	for _, text := range []string{",[>]>+>[>]>+.", ",[>][>]<->+>[>]<->+>[>+]>->.", ",[>]>.>++>.[>]<->.>.>++>.[>]<->++.", ",[>]>.>->[-]>[>+][->+]>.>->[-]>[>+][->+]."} {
		for room := 1; room < 12; room++ {
			m := machine.Machine{Bits: 8, Tape: 30_000, Start: 30_000 - room, Terse: true}
			want, _ := testkit.Interpret(t, text, []byte{1}, m, false)
			require.True(t, agree(t, text, []byte{1}, testkit.Config(config.Os, m), want))
		}
	}
}

func TestWindowKeepsEveryCellAsItChangesEnds(t *testing.T) {
	t.Parallel()
	for _, m := range []machine.Machine{{Bits: 8, Tape: 30_000}, {Bits: 8, Tape: 8193, Unbuffered: true}, {Bits: 16, Tape: 6143}, {Bits: 64, Tape: 1100}} {
		input := make([]byte, m.Tape-2)
		for i := range input {
			input[i] = byte(1 + i%251)
		}
		got := testkit.Run(t, guarded(t, ">,[>,]<[<]>[.>]<[<]>[.>]>+", testkit.Config(config.Os, m)), input)
		require.Equal(t, string(input)+string(input), got.Stdout)
		require.Contains(t, got.Stderr, "p.b:1:26: error: off the right edge")
	}
}

func TestAccessThatLeavesNoCodeStillFaults(t *testing.T) {
	t.Parallel()
	m := machine.Machine{Bits: 8, Tape: 30_000, Terse: true}
	for _, text := range []string{",[>]<+->.", ",[>]<+", ",[>].<,", ",[>]<[]", ",[>]<+->+[]", ",[>]" + strings.Repeat("<", 70_000) + "+."} {
		want, _ := testkit.Interpret(t, text, nil, m, false)
		require.Equal(t, machine.StatusOffTape, want.Status)
		require.True(t, agree(t, text, nil, testkit.Config(config.Os, m), want), text)
	}
}

func TestGuardWorksWithItsSignalBlockedOrIgnored(t *testing.T) {
	t.Parallel()
	folder := t.TempDir()
	testkit.Write(t, folder, "p", guarded(t, ",[>]<+.", testkit.Config(config.Os, machine.Machine{Bits: 8, Tape: 30_000})))
	for _, how := range []string{"--block-signal=SEGV", "--ignore-signal=SEGV"} {
		got := testkit.Tool(t, folder, "sh", "-c", "env "+how+" ./p; echo $?")
		require.Equal(t, "3\n", got.Stdout, how)
	}
}

func TestWhatCannotBeGuarded(t *testing.T) {
	t.Parallel()
	for tape, guards := range map[int]bool{4095: false, 4096: true, 8191: false, 8193: true, 64<<20 - 1: true, 64<<20 + 1: false, 65 << 20: true} {
		require.Equal(t, guards, guarded(t, ",[>]+.", testkit.Config(config.Os, machine.Machine{Bits: 8, Tape: tape})) != nil, tape)
	}
	wide := testkit.Config(config.Os, machine.Machine{Bits: 64, Tape: 30_000})
	require.Nil(t, guarded(t, ",[>]"+strings.Repeat("<", 9<<20)+"+.", wide), "a step could pass over the gap")
	require.NotNil(t, guarded(t, ",[>]+.#", wide))
	wide.HashDump = true
	require.Nil(t, guarded(t, ",[>]+.#", wide), "a dump looks past the window")
}
