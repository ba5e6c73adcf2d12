package generate

// Real programs spell their idioms in ways that no generator thinks of.

import (
	"bytes"
	"context"
	"fmt"
	"math/rand/v2"
	"strings"

	"bfx/frontend"
	"bfx/internal/core/config"
	"bfx/internal/core/token"
)

// Cut runs a program for a while, and returns the different short loops that it enters, some with
// the statements that follow them. Each has the cells that it used, as it found them.
func Cut(text, input []byte, c *config.Config, r *rand.Rand) (idioms []Idiom, err error) {
	const steps, longest, widest, stepsEach = 400_000, 300, 100, 10_000
	src, err := frontend.Read(text, c)
	if err != nil {
		return nil, err
	}
	run, tokens := frontend.Interpreter(context.Background(), src, c, bytes.NewReader(input), nil, nil), src.Tokens()
	tried, seen := map[int]bool{}, map[string]bool{}
	for step := 0; step < steps && !run.Done(); step++ {
		first := run.Next
		if tokens[first].Command != token.Open || run.Tape.Get(run.Pointer) == 0 || tried[first] || r.IntN(2) == 0 {
			run.Step(longest)
			continue
		}
		tried[first] = true
		end := run.Partner(first) + 1
		for more := r.IntN(2) * r.IntN(8); more > 0 && end < len(tokens) && tokens[end].Command != token.Close; more, end = more-1, end+1 {
			if tokens[end].Command == token.Open {
				end = run.Partner(end)
			}
		}
		code := spelled(tokens[first:min(end, first+longest+1)])
		if len(code) > longest || seen[code] {
			continue
		}
		start, found, lo, hi := run.Pointer, map[int]byte{}, run.Pointer, run.Pointer
		for until := step + stepsEach; run.Next != end && step < until && !run.Done(); step++ {
			if _, ok := found[run.Pointer]; !ok && run.Pointer >= 0 && run.Pointer < c.Machine.Tape {
				found[run.Pointer], lo, hi = byte(run.Tape.Get(run.Pointer)), min(lo, run.Pointer), max(hi, run.Pointer)
			}
			run.Step(longest)
		}
		if seen[code] = true; hi-lo < widest {
			at := src.File.Position(tokens[first].Span.Start)
			idiom := Idiom{Name: fmt.Sprintf("%s:%d:%d", c.Name, at.Line, at.Column), Code: code, At: start - lo}
			for cell := lo; cell <= hi; cell++ {
				idiom.Tape = append(idiom.Tape, found[cell])
			}
			idioms = append(idioms, idiom)
		}
	}
	return idioms, nil
}

func spelled(tokens []token.Token) string {
	var code strings.Builder
	for _, t := range tokens {
		code.WriteString(strings.Repeat(string(rune(t.Command)), int(t.Count)))
	}
	return code.String()
}
