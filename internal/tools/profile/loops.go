package profile

import (
	"sort"

	"bfx/internal/core/source"
	"bfx/internal/core/token"
)

// Loop is one in the source.
type Loop struct {
	source.Span
	// Parent is the index of the loop around it.
	Parent int
}

// Loops are in the order of their `[`.
type Loops []Loop

// Outside stands for the index of a loop, in code that none encloses.
const Outside = -1

// LoopsOf finds a source's loops.
func LoopsOf(src *token.Source) (loops Loops) {
	open := Outside
	src.Each(func(tok token.Token) {
		switch tok.Command {
		case token.Open:
			loops, open = append(loops, Loop{tok.Span, open}), len(loops)
		case token.Close:
			loops[open].End, open = tok.Span.End, loops[open].Parent
		}
	})
	return loops
}

// Around is the index of the innermost loop that holds all of a span.
func (l Loops) Around(span source.Span) int {
	if span.Empty() {
		return Outside
	}
	i := sort.Search(len(l), func(i int) bool { return l[i].Start > span.Start }) - 1
	for i != Outside && l[i].End < span.End {
		i = l[i].Parent
	}
	return i
}
