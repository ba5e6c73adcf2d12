package lint

import (
	"bfx/internal/core/machine"
	"bfx/internal/core/token"
)

type loop struct {
	end      int // the index of its `]`
	balanced bool
	endless  bool // balanced, and an iteration leaves its cell as it was
}

// summarizeLoops describes each loop, by the index of its `[`.
func summarizeLoops(tokens []token.Token, m machine.Machine) map[int]loop {
	type openLoop struct {
		start, pointer int
		step           uint64 // what its own commands add to its cell
		direct         int    // how many of those there are
		writes         int    // to its cell, anywhere, before it opened
		moves          bool
	}
	loops := map[int]loop{}
	writes := map[int]int{} // by the pointer's offset, as though every loop were balanced
	open, pointer := []openLoop{{}}, 0
	for i, tok := range tokens {
		top := &open[len(open)-1]
		switch tok.Command {
		case token.Input:
			writes[pointer]++
		case token.Increment, token.Decrement:
			if writes[pointer]++; pointer == top.pointer {
				top.step, top.direct = top.step+tok.Change(), top.direct+1
			}
		case token.Open:
			open = append(open, openLoop{start: i, pointer: pointer, writes: writes[pointer]})
		case token.Close:
			balanced := !top.moves && pointer == top.pointer
			unchanged := top.step&m.Mask() == 0 && writes[pointer]-top.writes == top.direct
			loops[top.start] = loop{i, balanced, balanced && unchanged}
			open = open[:len(open)-1]
			open[len(open)-1].moves = open[len(open)-1].moves || !balanced
		default:
			if pointer += tok.Movement(); m.Circular {
				pointer = m.Wrapped(pointer)
			}
		}
	}
	return loops
}
