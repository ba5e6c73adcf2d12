package generate

// A wrong rewrite lacks one condition, and so shows on code that is almost its idiom.

import (
	"iter"
	"math/rand/v2"
	"slices"
	"strings"
)

// Idiom is some commands, and a tape on which they do their usual work.
type Idiom struct {
	Name, Code string
	// Tape is all the cells that it then uses. It starts on the one at At.
	Tape []byte
	At   int
}

func moved(by int) string { return strings.Repeat(">", max(by, 0)) + strings.Repeat("<", max(-by, 0)) }

// onCell runs code on another cell, and comes back.
func onCell(cell int, code string) string { return moved(cell) + code + moved(-cell) }

// intruders are what may be put on a cell: stores, reads, and tests.
var intruders = []string{"+", "-", "[-]", "[-]+", ".", ",", "#", "[->+<]", "[->+>+<<]>>[-<<+>>]<<", "[<+>[-]]"}

// Slips leave out, repeat or change one statement in its place. They are few, and the likeliest in a real program.
func Slips(code string) []string {
	var edited []string
	for i, statement := range statements(code) {
		replace := func(with string) { edited = append(edited, code[:i]+with+code[i+len(statement):]) }
		replace("")
		replace(statement + statement)
		switch code[i] {
		case '[':
			replace(statement[1 : len(statement)-1])
			replace(statement[:len(statement)-1] + "[-]]")
		case '+', '-':
			replace(string(code[i] ^ '+' ^ '-'))
		}
	}
	return distinct(edited, code)
}

// Intrusions take a statement to another cell, or put one more on a nearby cell.
func Intrusions(code string) []string {
	var edited []string
	for _, cell := range nearbyCells(code) {
		for i := range len(code) + 1 {
			if i == 0 || !isMove(code[i-1]) && (i == len(code) || code[i] != code[i-1] || code[i] == '[' || code[i] == ']') {
				for _, intruder := range intruders {
					edited = append(edited, code[:i]+onCell(cell, intruder)+code[i:])
				}
			}
		}
		for i, statement := range statements(code) {
			if !isMove(code[i]) {
				edited = append(edited, code[:i]+onCell(cell, statement)+code[i+len(statement):])
			}
		}
	}
	return distinct(edited, code)
}

// statements are the loops, and the first command of each run, by their index.
func statements(code string) iter.Seq2[int, string] {
	return func(yield func(int, string) bool) {
		for i := range len(code) {
			isFirst := code[i] != ']' && (i == 0 || code[i] != code[i-1] || code[i] == '[')
			if isFirst && !yield(i, code[i:statementEnd(code, i)]) {
				return
			}
		}
	}
}

func distinct(edited []string, code string) []string {
	for i := range edited {
		edited[i] = withoutDetours(edited[i])
	}
	slices.Sort(edited)
	return slices.DeleteFunc(slices.Compact(edited), func(s string) bool { return s == withoutDetours(code) })
}

// NearMiss makes so many edits at random.
func NearMiss(code string, edits int, r *rand.Rand) string {
	for range edits {
		all := Slips(code)
		if len(all) == 0 || r.IntN(3) > 0 {
			all = Intrusions(code)
		}
		code = all[r.IntN(len(all))]
	}
	return code
}

func isMove(c byte) bool { return c == '<' || c == '>' }

// statementEnd is the index after the command or loop at i.
func statementEnd(code string, i int) int {
	for depth := 0; ; i++ {
		switch code[i] {
		case '[':
			depth++
		case ']':
			depth--
		}
		if depth == 0 {
			return i + 1
		}
	}
}

// nearbyCells are the neighbours of the pointer, and the cells that are one iteration of a moving loop away.
func nearbyCells(code string) []int {
	const most = 8
	cells := []int{0, 1, -1, 2}
	for i := range len(code) {
		if code[i] == '[' {
			loop := code[i:statementEnd(code, i)]
			if stride := strings.Count(loop, ">") - strings.Count(loop, "<"); !slices.Contains(cells, stride) || !slices.Contains(cells, -stride) {
				cells = append(cells, stride, -stride)
			}
		}
	}
	return cells[:min(len(cells), most)]
}

func withoutDetours(code string) string {
	kept := make([]byte, 0, len(code))
	for _, c := range []byte(code) {
		if last := len(kept) - 1; last >= 0 && isMove(c) && kept[last] == c^'<'^'>' {
			kept = kept[:last]
		} else {
			kept = append(kept, c)
		}
	}
	return string(kept)
}
