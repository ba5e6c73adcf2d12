package parse

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"bfx/frontend/internal/lex"
	"bfx/internal/core/config"
	"bfx/internal/core/ir"
	"bfx/internal/core/machine"
	"bfx/internal/core/source"
)

const literal, folded = false, true

func parsed(t *testing.T, folded bool, text string, change func(*config.Config)) string {
	c := &config.Config{Settings: config.From(t.Context()), Machine: machine.Machine{Bits: 8, Tape: 100}}
	change(c)
	src, err := lex.Check(&source.File{Text: []byte(text)}, lex.Options{})
	require.NoError(t, err)
	p := &ir.Program{File: src.File, Machine: c.Machine, Algebra: ir.NewAlgebra(0xff, c.Limits), Script: ir.NewScript(src, c.Machine, false)}
	if p.Body = Literal(p, src, c); folded {
		p.Body = Folded(p)
	}
	require.NoError(t, p.Verify())
	return strings.Join(strings.Fields(strings.ReplaceAll(p.String(), "\n", ";\n")), " ")
}

func unchecked(c *config.Config) { c.Machine.Unchecked = true }

func TestEachUseOfACellIsChecked(t *testing.T) {
	require.Equal(t, "check p[0]; p[0] += 1; check p[0]; p[0] += 1; move +1; check p[0]; write p[0];",
		parsed(t, literal, "++>.", func(c *config.Config) { c.Level = config.O0 }))
	require.Equal(t, "p[0] += 2; move +1; write p[0];", parsed(t, literal, "++>.", unchecked))
}

func TestFoldedMovesOnlyWhereALoopDoes(t *testing.T) {
	require.Equal(t, "loop p[1] {; p[1] -= 1,; p[2] += 1; }; loop p[1] {; move +2; };", parsed(t, folded, ">[->+<][>>]", unchecked))
}

func TestARunThatCancelsKeepsItsCheck(t *testing.T) {
	require.Equal(t, "check p[-1..2];", parsed(t, folded, "<+->>>-+", func(*config.Config) {}))
}

func TestAnEmptyLoopHangs(t *testing.T) {
	require.Equal(t, "if p[0] {; hang; };", parsed(t, folded, "[]", unchecked))
}

func TestDeepLoopsLieFlat(t *testing.T) {
	low := func(c *config.Config) { c.Height, c.Machine.Unchecked = 1, true }
	require.Equal(t, "begin p[0]; loop p[0] {; write p[0]; }; end p[0];", parsed(t, folded, "[[.]]", low))
}
