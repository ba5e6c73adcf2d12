package tinybf

import (
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"bfx/internal/test/testkit"
)

func assemble(t *testing.T) []byte {
	path := filepath.Join(t.TempDir(), "tinybf")
	testkit.Tool(t, "", "nasm", "-f", "bin", "-Werror", "tinybf.asm", "-o", path)
	return testkit.Read(t, path)
}

func compileAndRun(t *testing.T, compiler, source, input []byte) testkit.Outcome {
	compiled := testkit.Run(t, compiler, source)
	require.Zero(t, compiled.Status)
	return testkit.Run(t, []byte(compiled.Stdout), input)
}

func TestSize(t *testing.T) { require.LessOrEqual(t, len(assemble(t)), 180) }

func TestPrograms(t *testing.T) {
	var comments []byte
	for c := range 256 {
		if !strings.ContainsRune("+-<>.,[]", rune(c)) {
			comments = append(comments, byte(c))
		}
	}
	compiler := assemble(t)
	for name, c := range map[string]struct{ source, input, want string }{
		"empty":             {"", "", ""},
		"every comment":     {string(comments) + "++" + string(comments) + "+." + string(comments), "", "\x03"},
		"end of input":      {",[.,]+,.", "ab\xff", "ab\xff\x00"},
		"wrapping":          {"-.+.", "", "\xff\x00"},
		"skipped loops":     {"[[.]+.][]+.", "", "\x01"},
		"nested loops":      {"++[>+++[>++++[>+<-]<-]<-]>>>.", "", "\x18"},
		"deep nesting":      {"+" + strings.Repeat("[", 20_000) + "-" + strings.Repeat("]", 20_000) + "+.", "", "\x01"},
		"30,000 zero cells": {strings.Repeat("[.[-]]+>", 30_000) + "<.", "", "\x01"},
		"half a million":    {strings.Repeat("+", 500_001) + ".", "", "\x21"},
	} {
		t.Run(name, func(t *testing.T) {
			require.Equal(t, testkit.Outcome{Stdout: c.want}, compileAndRun(t, compiler, []byte(c.source), []byte(c.input)))
		})
	}
}

func TestCorpus(t *testing.T) {
	compiler, tried := assemble(t), 0
	for _, c := range testkit.Corpus(t) {
		if c.Name == "mandelbrot" || c.Name == "beer" || c.Name == "numwarp" {
			tried++
			require.Equal(t, testkit.Outcome{Stdout: string(c.Expected)}, compileAndRun(t, compiler, testkit.Read(t, c.Path), testkit.Read(t, c.Input)))
		}
	}
	require.Equal(t, 3, tried)
}
