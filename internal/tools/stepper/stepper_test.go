package stepper_test

import (
	"bytes"
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"bfx/frontend"
	"bfx/internal/core/config"
	"bfx/internal/core/machine"
	"bfx/internal/test/corpus"
	"bfx/internal/test/generate"
	"bfx/internal/test/testkit"
	"bfx/internal/tools/stepper"
)

func start(t *testing.T, text string, input []byte, m machine.Machine) *stepper.Stepper {
	src, err := frontend.Read([]byte(text), testkit.Config(config.O0, m))
	require.NoError(t, err)
	return stepper.New(src, m, bytes.NewReader(input))
}

func state(s *stepper.Stepper) string {
	return fmt.Sprint(s.Steps(), s.Next(), s.Written(), s.Nearby())
}

var usual = machine.Machine{Bits: 8, Tape: 30_000}

func TestAnyWayToAStepGivesTheSameState(t *testing.T) {
	const most = 30_000
	ctx := t.Context()
	for seed := range uint64(120) {
		c, r := generate.InDialect(seed), rand.New(rand.NewPCG(seed, 0))
		program, _, _ := strings.Cut(c.Source, "!")
		s := start(t, program, c.Input, c.Machine)
		states, watched := []string{state(s)}, s.Pointer()+r.IntN(8)
		var changes, oddReads []uint64 // the steps before each
		for old := uint64(0); len(states) < most; states = append(states, state(s)) {
			readsOdd := s.Pointer() == watched && old%2 == 1 && !s.Next().Empty() && strings.ContainsAny(program[s.Next().Start:s.Next().End], "[].")
			if s.Forward(ctx, 1); s.Steps() < uint64(len(states)) {
				break
			} else if s.Cell(watched) != old {
				old, changes = s.Cell(watched), append(changes, s.Steps()-1)
			} else if readsOdd {
				oddReads = append(oddReads, s.Steps()-1)
			}
		}
		watch, stops, reason := stepper.Watch{Cell: watched}, changes, stepper.Changed
		if seed%2 == 1 {
			watch.Reads, watch.If, stops, reason = true, func(value uint64) bool { return value%2 == 1 }, oddReads, stepper.Read
		}
		s.SetWatches(watch)
		for i := len(stops) - 1; i >= max(0, len(stops)-5); i-- {
			require.Equal(t, reason, s.Reverse(ctx).Reason)
			require.Equal(t, states[stops[i]], state(s))
		}
		s.SetWatches()
		for range 20 {
			if step := r.Uint64N(uint64(len(states))); step < s.Steps() {
				s.Back(ctx, s.Steps()-step)
				require.Equal(t, states[step], state(s))
			} else {
				s.Forward(ctx, step-s.Steps())
				require.Equal(t, states[step], state(s))
			}
		}
	}
}

func TestRealProgramsRunThereAndBack(t *testing.T) {
	for _, c := range testkit.Corpus(t) {
		if c.Set != corpus.Test || c.Flags != nil || c.Rejected || strings.HasSuffix(c.Path, ".ook") {
			continue
		}
		var output []byte
		s := start(t, string(testkit.Read(t, c.Path)), testkit.Read(t, c.Input), usual)
		s.Output = func(value byte, before int64) { output = append(output[:before], value) }
		s.Forward(t.Context(), 5_000_000) // far enough to thin the checkpoints
		end := state(s)
		for _, steps := range []uint64{1, s.Steps() / 3} {
			s.Back(t.Context(), steps)
			s.Forward(t.Context(), steps)
			require.Equal(t, end, state(s), c.Name)
		}
		require.True(t, c.Expected == nil || bytes.HasPrefix(c.Expected, output), c.Name)
	}
}

func TestGoingBackUndoesAnEdit(t *testing.T) {
	ctx, s := t.Context(), start(t, "+[>+<]", nil, usual)
	s.Forward(ctx, 50_002)
	s.Set(5, 7)
	s.Forward(ctx, 50_000)
	s.Back(ctx, 50_000)
	require.EqualValues(t, 7, s.Cell(5))
	s.Back(ctx, 1)
	s.Forward(ctx, 70_000)
	s.Back(ctx, 10)
	require.Zero(t, s.Cell(5))
}

func TestAnInterruptedSearchStaysWhereItWas(t *testing.T) {
	s := start(t, "+[>+<]", nil, usual)
	s.Forward(t.Context(), 1_000_000)
	before := state(s)
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	s.SetWatches(stepper.Watch{Cell: 9})
	require.Equal(t, stepper.Interrupted, s.Reverse(ctx).Reason)
	require.Equal(t, before, state(s))
	require.Equal(t, stepper.Interrupted, s.Forward(ctx, math.MaxUint64).Reason)
}
