// Package testkit holds what the tests of several packages share.
package testkit

import (
	"bytes"
	"context"
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"syscall"
	"testing"
	"time"

	"bfx/frontend"
	"bfx/internal/core/config"
	"bfx/internal/core/ir"
	"bfx/internal/core/token"

	"github.com/stretchr/testify/require"

	"bfx/internal/core/machine"
	"bfx/internal/test/corpus"
	"bfx/internal/tools/launch"
)

// Outcome is all that can be seen of a run.
type Outcome struct {
	Stdout, Stderr string
	Status         int
}

// patience only keeps a miscompiled loop from hanging the whole test run.
const patience = 2 * time.Minute

// Run runs an executable from memory.
func Run(t testing.TB, executable, input []byte) Outcome {
	t.Helper()
	outcome, err := TryRun(executable, input, patience)
	require.NoError(t, err)
	return outcome
}

// TryRun is Run with a time limit, which it reports as an error.
func TryRun(executable, input []byte, limit time.Duration) (Outcome, error) {
	ctx, cancel := context.WithTimeout(context.Background(), limit)
	defer cancel()
	var stdout, stderr bytes.Buffer
	status, err := launch.Run(ctx, executable, bytes.NewReader(input), &stdout, &stderr)
	return Outcome{stdout.String(), stderr.String(), status}, err
}

// Config is for a program named p.b, with no evaluation at compile time.
func Config(level config.Level, m machine.Machine) *config.Config {
	return &config.Config{Settings: config.From(Strict(config.DefaultLimits())), Name: "p.b", Level: level, Machine: m}
}

// Frontend takes a program to its IR.
func Frontend(t testing.TB, text string, c *config.Config) (*token.Source, *ir.Program) {
	src, err := frontend.Read([]byte(text), c)
	require.NoError(t, err)
	p, err := frontend.Optimize(t.Context(), src, c, nil)
	require.NoError(t, err)
	return src, p
}

// Interpret runs a program named p.b on the reference interpreter, and reports
// false if it runs too long to judge by.
func Interpret(t testing.TB, text string, input []byte, m machine.Machine, hashDump bool) (outcome Outcome, ended bool) {
	c := Config(config.O0, m)
	c.HashDump, c.Bang = hashDump, true // no other test program has a `!`
	src, err := frontend.Read([]byte(text), c)
	require.NoError(t, err)
	var stdout, stderr bytes.Buffer
	run := frontend.Interpreter(context.Background(), src, c, bytes.NewReader(input), &stdout, &stderr)
	ended = run.RunFor(200_000)
	return Outcome{stdout.String(), stderr.String(), run.Status()}, ended
}

// Effort is the size of a sample: one that keeps `make test` short, or one that uses the time that CI has.
func Effort(quick, inCI int) int {
	if os.Getenv("CI") != "" {
		return inCI
	}
	return quick
}

// Slow leaves a test to CI, and to a run that has the corpus.
func Slow(t testing.TB) {
	t.Helper()
	if os.Getenv("CI") == "" && os.Getenv(corpus.Variable) == "" {
		t.Skip("left out: it is slow; set CI or " + corpus.Variable)
	}
}

// Missing ends a test that lacks something: a failure in CI, and otherwise a skip that says why.
func Missing(t testing.TB, what string) {
	t.Helper()
	if os.Getenv("CI") != "" {
		t.Fatalf("%s is missing", what)
	}
	t.Skipf("left out: %s is missing", what)
}

// Corpus returns the cases of the outside corpus.
func Corpus(t testing.TB) []corpus.Case {
	t.Helper()
	cases, err := corpus.Load(corpusFolder(t))
	require.NoError(t, err)
	return cases
}

// Beside returns the cases of a folder beside the outside corpus.
func Beside(t testing.TB, sibling corpus.Sibling) []corpus.Case {
	t.Helper()
	cases, err := corpus.Load(sibling.Beside(corpusFolder(t)))
	if errors.Is(err, os.ErrNotExist) {
		Missing(t, "the folder "+string(sibling)+" beside the corpus")
	}
	require.NoError(t, err)
	return cases
}

func corpusFolder(t testing.TB) string {
	folder := os.Getenv(corpus.Variable)
	if folder == "" {
		Missing(t, "the corpus ("+corpus.Variable+")")
	}
	return folder
}

// Need returns the path of an outside tool.
func Need(t testing.TB, tool string) string {
	t.Helper()
	path, err := exec.LookPath(tool)
	if err != nil {
		Missing(t, tool)
	}
	return path
}

// Tool runs an outside tool in a folder, requires it to succeed, and returns its output.
func Tool(t testing.TB, folder, tool string, args ...string) Outcome {
	t.Helper()
	var stdout, stderr bytes.Buffer
	command := exec.Command(Need(t, tool), args...)
	command.Dir, command.Stdout, command.Stderr = folder, &stdout, &stderr
	require.NoError(t, command.Run(), "%s %v\n%s%s", tool, args, &stdout, &stderr)
	return Outcome{Stdout: stdout.String(), Stderr: stderr.String()}
}

// Write puts an executable file in a folder, and returns its path.
func Write(t testing.TB, folder, name string, data []byte) string {
	t.Helper()
	path := filepath.Join(folder, name)
	// A fork elsewhere in this process would inherit the descriptor, and make
	// running the file fail as "text file busy".
	syscall.ForkLock.RLock()
	defer syscall.ForkLock.RUnlock()
	require.NoError(t, os.WriteFile(path, data, 0o755))
	return path
}

// Read returns a file's contents. An empty path has none.
func Read(t testing.TB, path ...string) []byte {
	t.Helper()
	joined := filepath.Join(path...)
	if joined == "" {
		return nil
	}
	data, err := os.ReadFile(joined)
	require.NoError(t, err)
	return data
}
