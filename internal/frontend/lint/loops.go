package lint

import "bfx/internal/frontend/lex"

type loop struct {
	end      int // the index of its `]`
	balanced bool
	endless  bool // balanced, and a pass leaves its cell as it was
}

// summarizeLoops describes each loop, by the index of its `[`.
func summarizeLoops(tokens []lex.Token, mask uint64) map[int]loop {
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
	for i, token := range tokens {
		top := &open[len(open)-1]
		switch token.Command {
		case lex.Input:
			writes[pointer]++
		case lex.Increment, lex.Decrement:
			if writes[pointer]++; pointer == top.pointer {
				top.step, top.direct = top.step+token.Change(), top.direct+1
			}
		case lex.Open:
			open = append(open, openLoop{start: i, pointer: pointer, writes: writes[pointer]})
		case lex.Close:
			balanced := !top.moves && pointer == top.pointer
			unchanged := top.step&mask == 0 && writes[pointer]-top.writes == top.direct
			loops[top.start] = loop{i, balanced, balanced && unchanged}
			open = open[:len(open)-1]
			open[len(open)-1].moves = open[len(open)-1].moves || !balanced
		default:
			pointer += token.Movement()
		}
	}
	return loops
}
