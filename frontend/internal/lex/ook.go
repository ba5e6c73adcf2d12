package lex

// Ook! spells each command as a pair of the words "Ook.", "Ook?" and "Ook!".
// Anything else is a comment.

import (
	"bytes"
	"fmt"

	"bfx/internal/core/token"

	"bfx/internal/core/source"
)

var ookCommands = map[[2]byte]token.Command{
	{'.', '?'}: token.Right, {'?', '.'}: token.Left,
	{'.', '.'}: token.Increment, {'!', '!'}: token.Decrement,
	{'!', '.'}: token.Output, {'.', '!'}: token.Input,
	{'!', '?'}: token.Open, {'?', '!'}: token.Close,
}

func ookSpelling(c token.Command) string {
	for marks, command := range ookCommands {
		if command == c {
			return fmt.Sprintf("Ook%c Ook%c", marks[0], marks[1])
		}
	}
	return string(c)
}

func (s *scanner) ook(emit func(token.Token) error) error {
	const wordLength = int32(len("Ook."))
	text := s.file.Text
	var first source.Span // the first word of an unfinished pair
	for i := CodeStart(text); i < len(text); i++ {
		word := source.Span{Start: int32(i), End: int32(i) + wordLength}
		var err error
		switch {
		case text[i] == byte(token.Dump) && s.HashDump:
			err = emit(token.Token{Command: token.Dump, Count: 1, Span: source.At(i)})
		case !isOokWord(text[i:]):
		case first.Empty():
			first = word
		default:
			pair := first.Join(word)
			command, ok := ookCommands[[2]byte{text[first.End-1], text[word.End-1]}]
			if !ok {
				return s.problem(pair, "broken-pair", "'Ook? Ook?' is not a command", "if a word is missing earlier, every pair after it is shifted")
			}
			first, err = source.Span{}, emit(token.Token{Command: command, Count: 1, Span: pair})
		}
		if err != nil {
			return err
		}
	}
	if !first.Empty() {
		return s.problem(first, "broken-pair", "this Ook has no partner", "every command is a pair of 'Ook.', 'Ook?' or 'Ook!'")
	}
	return nil
}

func isOokWord(text []byte) bool {
	return len(text) > 3 && bytes.HasPrefix(text, []byte("Ook")) && (text[3] == '.' || text[3] == '?' || text[3] == '!')
}
