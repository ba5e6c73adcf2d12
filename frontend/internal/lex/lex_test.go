package lex

import (
	"strings"
	"testing"

	"bfx/internal/core/token"

	"github.com/stretchr/testify/require"

	"bfx/internal/core/source"
)

func commandsOf(text string, options Options) (string, error) {
	tokens, err := scan(&source.File{Name: "p", Text: []byte(text)}, options)
	var out strings.Builder
	for _, tok := range tokens {
		for single := range tok.Singles() {
			out.WriteByte(byte(single.Command))
		}
	}
	return out.String(), err
}

func TestScan(t *testing.T) {
	for _, c := range []struct {
		text, want string
		options    Options
	}{
		{"a++ b-#[>]", "++-[>]", Options{}},
		{"+##", "+##", Options{HashDump: true}},
		{"#!/usr/bin/env -S bfx run\n+", "+", Options{HashDump: true}},
		{"#! /bin/bfx -w\r+", "+", Options{}},
		{"#!-.\n+", "-.+", Options{}},
		{" #!/a-\n", "-", Options{}},
		{"Ook. Ook?\nOok!Ook. so, Ook Ook! Ook? Ook? Ook! # ", ">.[]#", Options{Ook: true, HashDump: true}},
	} {
		got, err := commandsOf(c.text, c.options)
		require.NoError(t, err)
		require.Equal(t, c.want, got)
	}
}

func TestErrors(t *testing.T) {
	for text, want := range map[string]string{
		"+[\n[]":                                "p:1:2: unmatched '['",
		"[]\n ][":                               "p:2:2: unmatched ']'",
		strings.Repeat("[", token.MaxNesting+1): "p:1:1000001: loops nest deeper than the limit of 1,000,000",
		"Ook. Ook.\nOok? Ook?":                  "p:2:1: 'Ook? Ook?' is not a command",
		"Ook. Ook. Ook!":                        "p:1:11: this Ook has no partner",
		"Ook. Ook.  Ook! Ook? Ook. Ook.\n":      "p:1:12: unmatched 'Ook! Ook?'",
	} {
		_, err := commandsOf(text, Options{Ook: text[0] == 'O'})
		require.EqualError(t, err, want)
	}
	_, err := commandsOf(strings.Repeat("[", token.MaxNesting)+strings.Repeat("]", token.MaxNesting), Options{})
	require.NoError(t, err)
}

func FuzzBrainfuck(f *testing.F) {
	for _, seed := range []string{"", "+[->+<]é.", "#!/x]\n[", "]["} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		var want []byte
		depth, matched := 0, true
		for _, c := range []byte(text[CodeStart([]byte(text)):]) {
			if strings.IndexByte("+-<>.,[]", c) >= 0 {
				want = append(want, c)
			}
			depth += map[byte]int{'[': 1, ']': -1}[c]
			matched = matched && depth >= 0
		}
		got, err := commandsOf(text, Options{})
		if require.Equal(t, matched && depth == 0, err == nil); err == nil {
			require.Equal(t, string(want), got)
		}
	})
}

func FuzzOok(f *testing.F) {
	for _, seed := range []string{"", "Ook. Ook.", "Ook! Ook? Ook!Ook! Ook?\nOok!", "Ook? Ook?", "OOok.Ook"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		got, err := commandsOf(text, Options{Ook: true})
		if problem := (*source.Problem)(nil); err != nil {
			require.ErrorAs(t, err, &problem)
			require.True(t, isOokWord([]byte(text[problem.Span.Start:])), "an error points at a word")
			return
		}
		code := text[CodeStart([]byte(text)):]
		require.Equal(t, strings.Count(code, "Ook.")+strings.Count(code, "Ook?")+strings.Count(code, "Ook!"), 2*len(got))
		var respelled strings.Builder
		for _, c := range []byte(got) {
			respelled.WriteString(ookSpelling(token.Command(c)))
		}
		again, err := commandsOf(respelled.String(), Options{Ook: true})
		require.NoError(t, err)
		require.Equal(t, got, again)
	})
}

func scan(file *source.File, options Options) ([]token.Token, error) {
	src, err := Check(file, options)
	if err != nil {
		return nil, err
	}
	return src.Tokens(), nil
}
