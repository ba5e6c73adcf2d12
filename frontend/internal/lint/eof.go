package lint

// A loop such as `,+[-.,+]` ends when what it reads, plus a constant, is zero. If no
// character of a text does that, it is waiting for the end of input, and expects one value there.

import (
	"strings"

	"bfx/internal/core/machine"
	"bfx/internal/core/token"
)

// addedTo goes back from a token to the last thing other than `+` and `-` that happened to its
// cell. It returns that token's index, or -1 if it cannot tell, and what has been added since.
func (l *linter) addedTo(index int) (origin int, added uint64) {
	const furthest = 200
	for i, at := index-1, 0; i >= max(0, index-furthest); i-- {
		switch tok := l.tokens[i]; {
		case tok.Command == token.Open || tok.Command == token.Close || tok.Command == token.Input && at == 0:
			if at != 0 {
				return -1, 0
			}
			return i, added
		case at == 0:
			added += tok.Change()
			fallthrough
		default:
			at -= tok.Movement()
		}
	}
	return -1, 0
}

// waitsForEOF looks at the loop that ends at a token.
func (l *linter) waitsForEOF(end int) {
	read, added := l.addedTo(end)
	if read < 0 || l.tokens[read].Command != token.Input {
		return
	}
	m := l.machine
	ending := -added & m.Mask()
	if ending >= ' ' && ending <= '~' || ending >= '\t' && ending <= '\r' || ending == '\x1b' || ending == '\x04' {
		return
	}
	// The cell is known to be zero after a `]`, and not to be after a `[`.
	before, set := l.addedTo(read)
	known := before >= 0 && l.tokens[before].Command == token.Close
	kept := known && set&m.Mask() == ending
	neverKept := known && !kept || before >= 0 && l.tokens[before].Command == token.Open && (set+added)&m.Mask() == 0
	var flags []string
	for mode, works := range [...]bool{machine.EOFZero: ending == 0, machine.EOFMinusOne: ending == m.Mask(), machine.EOFKeep: kept} {
		if works && machine.EOF(mode) == m.EOF {
			return
		} else if works {
			flags = append(flags, "--eof="+[...]string{"zero", "minus-one", "keep"}[mode])
		}
	}
	if flags != nil && (m.EOF != machine.EOFKeep || neverKept) {
		l.warn(l.tokens[read].Span.Join(l.tokens[end].Span), "eof", "the end of input does not end this loop", "it is written for "+strings.Join(flags, " or "))
	}
}
