package main

import (
	"fmt"
	"os"
	"os/exec"
	"slices"
	"strings"

	"bfx/internal/corpus"
)

// contender is one way to run a program.
type contender struct {
	name string
	ours bool
	// compile returns the command that writes the executable; nil for a JIT.
	compile func(one corpus.Case, bits int, executable string) ([]string, error)
	// command runs a JIT, whose time includes its compiling.
	command func(one corpus.Case, bits int) []string
}

func (c *config) ours(name string, flags ...string) contender {
	return contender{name: name, ours: true, compile: func(one corpus.Case, _ int, executable string) ([]string, error) {
		return slices.Concat([]string{c.bfx, "build", "-w", "-o", executable, one.Path}, one.Flags, flags), nil
	}}
}

func onPath(tool string) bool {
	_, err := exec.LookPath(tool)
	if err != nil {
		progress("%s is not on PATH, so it is left out", tool)
	}
	return err == nil
}

func tritiumJIT(one corpus.Case, bits int) []string {
	return []string{"tritium", fmt.Sprint("-b", bits), "-z", "-B", "-q", one.Path}
}

// contenders start with bfx's default flags, then its two variants.
func (c *config) contenders() []contender {
	all := []contender{c.ours("bfx"), c.ours("unchecked", "--unchecked"), c.ours("no eval", "--eval-steps=0")}
	if onPath("tritium") {
		all = append(all, contender{name: "tritium JIT", command: tritiumJIT},
			throughGCC("tritium C", func(one corpus.Case, bits int) ([]byte, error) {
				return exec.Command("tritium", fmt.Sprint("-b", bits), "-z", "-c", one.Path).Output()
			}))
	}
	if onPath("hpbf") {
		all = append(all, contender{name: "hpbf", command: func(one corpus.Case, bits int) []string {
			return []string{"hpbf", fmt.Sprint("-i", bits), "--base-jit", "--static", "-O3", "-f", one.Path}
		}})
	}
	return append(all, throughGCC("plain C", plainC))
}

func throughGCC(name string, translate func(corpus.Case, int) ([]byte, error)) contender {
	return contender{name: name, compile: func(one corpus.Case, bits int, executable string) ([]string, error) {
		text, err := translate(one, bits)
		if err == nil {
			err = os.WriteFile(executable+".c", text, 0o600)
		}
		return []string{"gcc", "-O3", "-w", executable + ".c", "-o", executable}, err
	}}
}

// plainC is the textbook translation: a statement a command, and no checks.
func plainC(one corpus.Case, bits int) ([]byte, error) {
	text, err := os.ReadFile(one.Path)
	statements := map[byte]string{
		'>': "p++;", '<': "p--;", '+': "++*p;", '-': "--*p;", '[': "while (*p) {", ']': "}",
		'.': "putchar(*p);", ',': "{ int c = getchar(); *p = c < 0 ? 0 : c; }",
	}
	var out strings.Builder
	fmt.Fprintf(&out, "#include <stdint.h>\n#include <stdio.h>\nstatic uint%[1]d_t tape[1 << 20];\nint main(void) {\nuint%[1]d_t *p = tape;\n", bits)
	for _, c := range text {
		if statement, ok := statements[c]; ok {
			out.WriteString(statement + "\n")
		}
	}
	return []byte(out.String() + "return 0;\n}\n"), err
}
