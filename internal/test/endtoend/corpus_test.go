package endtoend

import (
	"bytes"
	"context"
	"log"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
	"runtime/debug"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/stretchr/testify/require"

	"bfx"
	"bfx/internal/test/corpus"
	"bfx/internal/test/testkit"
)

// TestMain runs the tests from the top of the repository, where their paths start.
func TestMain(m *testing.M) {
	debug.SetGCPercent(800) // most tests keep so little that the collector would never rest
	debug.SetMemoryLimit(2 << 30)
	// Under nohup or in the background these are ignored. Children would inherit that, and outlive the tests that signal them.
	for _, ignored := range []os.Signal{syscall.SIGHUP, syscall.SIGINT} {
		if signal.Ignored(ignored) {
			signal.Notify(make(chan os.Signal, 1), ignored)
		}
	}
	if err := os.Chdir("../../.."); err != nil {
		log.Fatal(err)
	}
	os.Exit(m.Run())
}

func ownCases(t testing.TB) []corpus.Case {
	cases, err := corpus.Load("testdata/programs")
	require.NoError(t, err)
	return cases
}

func dialectCases(t testing.TB) []corpus.Case { return testkit.Beside(t, corpus.Dialects) }

// eachCase runs a check on the project's own programs and on the outside corpus.
func eachCase(t *testing.T, check func(t *testing.T, c corpus.Case, text string, options bfx.Options)) {
	eachOf(t, loaders{"own": ownCases, "corpus": testkit.Corpus, "dialects": dialectCases}, check)
}

// loaders are sets of cases, by name.
type loaders map[string]func(testing.TB) []corpus.Case

func eachOf(t *testing.T, sets loaders, check func(t *testing.T, c corpus.Case, text string, options bfx.Options)) {
	for name, load := range sets {
		t.Run(name, func(t *testing.T) {
			for _, c := range load(t) {
				t.Run(c.Name, func(t *testing.T) {
					t.Parallel()
					options, err := c.Options()
					require.NoError(t, err)
					text := testkit.Read(t, c.Path)
					if !c.Rejected {
						check(t, c, string(text), options)
						return
					}
					_, err = bfx.Compile(text, options)
					var diagnostic *bfx.Diagnostic
					require.ErrorAs(t, err, &diagnostic)
					require.Positive(t, diagnostic.Line)
				})
			}
		})
	}
}

func requireExpected(t *testing.T, c corpus.Case, executable []byte, how string) {
	t.Helper()
	got := testkit.Run(t, executable, testkit.Read(t, c.Input))
	require.Equal(t, c.Status, got.Status, how)
	require.True(t, got.Stdout == string(c.Expected), "%s: wrong output", how)
	require.Equal(t, c.Status != 0, got.Stderr != "", "%s: %s", how, got.Stderr)
}

func refusedAtOz(o bfx.Options) bool {
	return o.Circular || o.Bang || o.Overflow == bfx.OverflowTrap || o.MaxSteps != 0
}

// heavy cases take seconds unless loops are closed.
func heavy(c corpus.Case) bool {
	return c.Set != corpus.Test || slices.Contains([]string{"easyopt", "factor-short", "prime8"}, c.Name)
}

func TestCasesAtEveryLevel(t *testing.T) {
	eachCase(t, func(t *testing.T, c corpus.Case, text string, options bfx.Options) {
		try := func(how string, change func(*bfx.Options)) {
			changed := options
			change(&changed)
			requireExpected(t, c, compile(t, text, changed), how)
		}
		try("-O2", func(*bfx.Options) {})
		try("SSE2, no evaluation", func(o *bfx.Options) { o.BaselineCPU, o.EvalSteps = true, bfx.NoEval })
		if c.Status == 0 {
			try("unchecked", func(o *bfx.Options) { o.Unchecked = true })
		}
		if heavy(c) {
			return
		}
		requireExpected(t, c, compileUnder(t, failingSpeculation(), text, options), "every speculation fails")
		for _, level := range []bfx.Level{bfx.O0, bfx.O1, bfx.Os, bfx.Oz} {
			if level != bfx.Oz || c.Status == 0 && !refusedAtOz(options) {
				try(level.String(), func(o *bfx.Options) { o.Level = level })
			}
		}
	})
}

type runner func(context.Context, []byte, bfx.Options, bfx.Streams) (int, error)

func requireExpectedOf(t *testing.T, c corpus.Case, run runner) {
	options, err := c.Options()
	require.NoError(t, err)
	var out strings.Builder
	status, err := run(t.Context(), testkit.Read(t, c.Path), options, bfx.Streams{In: bytes.NewReader(testkit.Read(t, c.Input)), Out: &out})
	require.Equal(t, c.Rejected, err != nil, c.Name)
	require.Equal(t, c.Status, status, c.Name)
	require.True(t, out.String() == string(c.Expected), "%s: wrong output", c.Name)
}

func TestCasesOnInterpreters(t *testing.T) {
	eachCase(t, func(t *testing.T, c corpus.Case, _ string, _ bfx.Options) {
		if requireExpectedOf(t, c, bfx.RunPortable); !heavy(c) {
			requireExpectedOf(t, c, bfx.Interpret)
		}
	})
}

func TestWorkingProgramsAreNearlySilent(t *testing.T) {
	noisy, programs := map[string]int{}, map[string]bool{}
	for _, c := range testkit.Corpus(t) {
		options, err := c.Options()
		require.NoError(t, err)
		warnings, _ := bfx.Check(testkit.Read(t, c.Path), options)
		has := func(code string) bool {
			return slices.ContainsFunc(warnings, func(d bfx.Diagnostic) bool { return d.Code == code })
		}
		require.Equal(t, c.Name == "words-between", has("punctuation"), c.Name)
		require.False(t, has("eof"), c.Name)
		if programs[c.Path] = true; len(warnings) > 0 && c.Status == 0 {
			noisy[filepath.Base(c.Path)] = len(warnings)
		}
	}
	require.Equal(t, 1, noisy["en-dash.b"])
	require.LessOrEqual(t, len(noisy), len(programs)/8, "%v", noisy)
}

func TestSizeBudgets(t *testing.T) {
	builds := [...]bfx.Options{{Level: bfx.Os}, {Level: bfx.Os, Unchecked: true}, {Level: bfx.Oz}}
	budgets := map[string][len(builds)]int{
		"hello": {298, 298, 85}, "beer": {1615, 1609, 587}, "numwarp": {2100, 1458, 469}, "selfint": {1800, 1155, 358}, "collatz": {1550, 934, 331},
		"life": {2450, 1756, 645}, "factor": {3300, 2560, 760}, "mandelbrot": {6100, 4689, 1100}, "hanoi": {7400, 6137, 1650}, "lostkng": {170_000, 141_590, 27_500},
	}
	for _, c := range testkit.Corpus(t) {
		if budget, ok := budgets[c.Name]; ok {
			t.Run(c.Name, func(t *testing.T) {
				t.Parallel()
				for i, options := range builds {
					executable := compile(t, string(testkit.Read(t, c.Path)), options)
					require.LessOrEqual(t, len(executable), budget[i], options.Level)
					requireExpected(t, c, executable, options.Level.String())
				}
			})
		}
	}
}

// An emulated processor without AVX2 faults on it, so this shows that start-up chooses.
func TestOlderProcessors(t *testing.T) {
	t.Parallel()
	text := ">,[>,]<[-<]>[>]<[.<]"
	path := testkit.Write(t, t.TempDir(), "p", compile(t, text, bfx.Options{DisabledPasses: []string{"skip-rescans"}}))
	for _, cpu := range []string{"qemu64", "SandyBridge", "Haswell,-xsave", "Haswell"} {
		command := exec.Command(testkit.Need(t, "qemu-x86_64"), "-cpu", cpu, path)
		command.Stdin = strings.NewReader(strings.Repeat("b", 999) + "z")
		output, err := command.Output()
		require.NoError(t, err, cpu)
		require.Equal(t, "y"+strings.Repeat("a", 999), string(output), cpu)
	}
}
