package tiny_test

import (
	"bytes"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"

	"bfx/asm"
	"bfx/asm/elf"
	"bfx/backend/internal/tiny"
	"bfx/frontend"
	"bfx/internal/core/config"
	"bfx/internal/core/ir"
	"bfx/internal/core/machine"
	"bfx/internal/test/generate"
	"bfx/internal/test/testkit"
)

// The compiler keeps only the smallest, so only this test runs the others.
func TestEveryCandidateRuns(t *testing.T) {
	t.Parallel()
	ran := map[string]int{}
	for seed := range uint64(testkit.Effort(30, 300)) {
		c := generate.New(seed)
		want, ended := testkit.Interpret(t, c.Source, c.Input, c.Machine, false)
		if !ended || want.Status != 0 {
			continue
		}
		c.Machine.Unchecked = true
		src, p := testkit.Frontend(t, c.Source, testkit.Config(config.Oz, c.Machine))
		p.Output, p.OutputIsKnown = []byte(want.Stdout), true
		candidates, err := tiny.Candidates(t.Context(), p, src.Tokens(), false)
		require.NoError(t, err)
		for _, code := range candidates {
			object, err := asm.Assemble(code.Program)
			require.NoError(t, err)
			require.Equal(t, want, testkit.Run(t, elf.Flat(object, code.MappedAt).Bytes, c.Input), "%s, seed %d", code.Strategy, seed)
			ran[code.Strategy]++
		}
	}
	require.Len(t, ran, 5)
}

// Each range of lengths has its own code in the header.
func TestConstantOutputOfEveryLength(t *testing.T) {
	t.Parallel()
	src, p := testkit.Frontend(t, "", testkit.Config(config.Oz, machine.Machine{Bits: 8, Tape: 1, Unchecked: true}))
	for length, size := range map[int]int{0: 80, 1: 80, 8: 80, 13: 85, 255: 327, 256: 333, 65535: 65612, 65536: 65622, 131000: 131086} {
		p.Output, p.OutputIsKnown = bytes.Repeat([]byte("0123456789"), length)[:length], true
		candidates, err := tiny.Candidates(t.Context(), p, src.Tokens(), false)
		require.NoError(t, err)
		object, err := asm.Assemble(candidates[0].Program)
		require.NoError(t, err)
		executable := elf.Flat(object, candidates[0].MappedAt).Bytes
		require.Len(t, executable, size)
		require.Equal(t, testkit.Outcome{Stdout: string(p.Output)}, testkit.Run(t, executable, nil))
	}
}

// A longer program gets fewer contexts, and then no mixing, so that it still starts soon.
func TestMixingGivesWayAsProgramsGrow(t *testing.T) {
	t.Parallel()
	m := machine.Machine{Bits: 8, Tape: 30_000, Unchecked: true}
	for commands, mixes := range map[int]bool{testkit.Effort(40_000, 4_000_000): true, 9_000_000: false} { // a quarter of them cancel
		random, text := rand.New(rand.NewPCG(1, 2)), bytes.Repeat([]byte(">"), m.Tape/2)
		for range commands {
			text = append(text, "><+-.,"[random.IntN(6)])
		}
		c := testkit.Config(config.Oz, m)
		src, err := frontend.Read(text, c)
		require.NoError(t, err)
		var want bytes.Buffer
		status, err := frontend.Interpreter(t.Context(), src, c, nil, &want, nil).Run(t.Context())
		require.NoError(t, err)
		require.Zero(t, status)
		candidates, err := tiny.Candidates(t.Context(), &ir.Program{Machine: m}, src.Tokens(), false)
		require.NoError(t, err)
		last := candidates[len(candidates)-1]
		require.Equal(t, mixes, last.Strategy == "mixed commands")
		object, err := asm.Assemble(last.Program)
		require.NoError(t, err)
		got := testkit.Run(t, elf.Flat(object, last.MappedAt).Bytes, nil)
		require.True(t, got == testkit.Outcome{Stdout: want.String()}, last.Strategy)
	}
}
