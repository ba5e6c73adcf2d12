package backend_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"bfx/backend"
	"bfx/internal/core/compiled"
	"bfx/internal/core/config"
	"bfx/internal/core/ir"
	"bfx/internal/core/machine"
	"bfx/internal/test/testkit"
)

var usual = machine.Machine{Bits: 8, Tape: 30_000}

func emit(t *testing.T, text string, c *config.Config) *compiled.Output {
	src, p := testkit.Frontend(t, text, c)
	out, err := backend.Emit(t.Context(), src, p, c)
	require.NoError(t, err)
	return out
}

func TestEachLevelPicksItsGenerators(t *testing.T) {
	for want, change := range map[string]func(*config.Config){
		"native code":                  func(*config.Config) {},
		"native code, constant output": func(c *config.Config) { c.Level = config.Os },
		"embedded script":              func(c *config.Config) { c.Nodes = 1 },
		"constant output, native code, packed commands, modelled commands": func(c *config.Config) { c.Level, c.Machine.Unchecked = config.Oz, true },
	} {
		c := testkit.Config(config.O2, usual)
		c.EvalSteps = 1000
		change(c)
		out := emit(t, "+++[>+++<-]>.", c)
		var names []string
		for _, candidate := range out.Candidates {
			names = append(names, candidate.Name)
			require.LessOrEqual(t, len(out.Bytes), candidate.Bytes, "the smallest is kept")
		}
		require.Equal(t, want, strings.Join(names, ", "))
		require.Equal(t, testkit.Outcome{Stdout: "\t"}, testkit.Run(t, out.Bytes, nil))
	}
}

func TestOneProgramInEveryFormat(t *testing.T) {
	for format, shows := range map[config.Format]string{
		config.Executable: "\x7fELF", config.Object: "greet", config.Assembly: "call put", config.Listing: "call put", config.C: "put(P(0));", config.IR: "write p[0]",
	} {
		c := testkit.Config(config.O2, usual)
		c.Format, c.Symbol = format, "greet"
		require.Contains(t, string(emit(t, ",.", c).Bytes), shows)
	}
}

// The stores of a block happen at once, though a processor makes them one by one.
func TestHandMadeIRSwapsTwoCells(t *testing.T) {
	c := testkit.Config(config.O2, usual)
	src, p := testkit.Frontend(t, "", c)
	swap := &ir.Block{Stores: ir.Stores{{Cell: 0, Value: p.Algebra.Cell(1)}, {Cell: 1, Value: p.Algebra.Cell(0)}}}
	p.Body = []ir.Node{&ir.Read{Cell: 0}, &ir.Read{Cell: 1}, swap, &ir.Write{Cell: 0}, &ir.Write{Cell: 1}}
	out, err := backend.Emit(t.Context(), src, p, c)
	require.NoError(t, err)
	require.Equal(t, "ba", testkit.Run(t, out.Bytes, []byte("ab")).Stdout)
}

func TestCLoopsOverRepeatedWrites(t *testing.T) {
	c := testkit.Config(config.O2, usual)
	c.Format = config.C
	require.Contains(t, string(emit(t, ",....", c).Bytes), "i < 4; i++) put(P(0));")
	for _, text := range []string{",..", ",>,<..>.", ",..+."} {
		require.NotContains(t, string(emit(t, text, c).Bytes), "i++) put(P(", text)
	}
}
