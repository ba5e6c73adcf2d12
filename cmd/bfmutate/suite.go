package main

// The tests that a mutant faces, with those that kill soonest first.

import (
	"bufio"
	"context"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"
)

type verdict int

const (
	caught verdict = iota
	survived
	idle // it would survive, since no test makes its condition differ from the true one
	verdicts
)

func (v verdict) String() string { return [...]string{"caught", "SURVIVED", "IDLE"}[v] }

// stage is some of the tests of one package.
type stage struct {
	folder string
	flags  []string
	inCI   bool // with its larger samples
	usual  time.Duration
}

const (
	endToEnd = "internal/test/endtoend"
	noMutant = "none"
)

// stages up to the fourth take seconds. The rest are what CI runs, and take minutes.
var stages = []stage{
	{folder: "frontend/internal/analysis"},
	{folder: "frontend/internal/opt"},
	{folder: "backend"},
	{folder: endToEnd, flags: []string{"-test.run=NearMisses($|Verify|InTheIR|OfNothing)|IdiomsAreFound|PastFaults"}},
	{folder: endToEnd, flags: []string{"-test.run=Docs$|GDB$|CasesAtEveryLevel|CasesThroughNASM"}},
	{folder: "backend", inCI: true},
	{folder: endToEnd, inCI: true, flags: []string{"-test.run=FalseAssumptions|ZerosThatWereCached|CachedEnds|CacheNoEnds|FaultNames"}},
	{folder: endToEnd, inCI: true, flags: []string{"-test.run=NearMisses($|Verify|InTheIR|OfNothing)"}},
	{folder: endToEnd, inCI: true, flags: []string{"-test.run=RandomProgramsAgree"}},
}

type suite struct {
	binaries string // a folder
	stages   []stage
	// decisive holds the conditions that some test makes differ from what they would become.
	decisive map[int]bool
}

func (s *suite) binary(folder string) string {
	return filepath.Join(s.binaries, filepath.Base(folder)+".test")
}

// buildSuite builds the tests with all of sample's mutants, and requires them to pass with none turned on.
func buildSuite(ctx context.Context, folder string, sample []condition, depth int) (*suite, error) {
	s := &suite{binaries: folder, decisive: map[int]bool{}, stages: slices.Clone(stages[:min(max(depth, 1), len(stages))])}
	overlay, err := writeOverlay(folder, sample)
	if err != nil {
		return nil, err
	}
	for i, stage := range s.stages {
		build := exec.CommandContext(ctx, "go", "test", "-c", "-vet=off", "-overlay", overlay, "-o", s.binary(stage.folder), "./"+stage.folder)
		if said, err := build.CombinedOutput(); err != nil {
			return nil, fmt.Errorf("%w: %s", err, said)
		}
		start := time.Now()
		if failed, err := s.run(ctx, stage, noMutant); err != nil {
			return nil, err
		} else if failed != "" {
			return nil, fmt.Errorf("with no mutant: %s", failed)
		}
		s.stages[i].usual = time.Since(start)
	}
	return s, nil
}

func writeOverlay(folder string, sample []condition) (path string, err error) {
	files, replace := map[string][]byte{}, map[string]string{}
	for _, c := range sample {
		text, err := os.ReadFile(c.Filename)
		if err != nil {
			return "", err
		}
		home := filepath.Dir(c.Filename)
		files[c.Filename] = instrumented(c.Filename, text, sample)
		files[filepath.Join(home, "mutant.go")] = fmt.Appendf(nil, switchSource, filepath.Base(home), len(sample))
	}
	for name := range files {
		replace[name] = filepath.Join(folder, fmt.Sprint(len(replace), ".go"))
		if err := os.WriteFile(replace[name], files[name], 0o600); err != nil {
			return "", err
		}
	}
	overlay, err := json.Marshal(struct{ Replace map[string]string }{replace})
	if err != nil {
		return "", err
	}
	path = filepath.Join(folder, "overlay.json")
	return path, os.WriteFile(path, overlay, 0o600)
}

// try returns the verdict on a mutant, and what caught it.
func (s *suite) try(ctx context.Context, number int) (v verdict, by string, err error) {
	if !s.decisive[number] {
		return idle, "", nil
	}
	for _, stage := range s.stages {
		if failed, err := s.run(ctx, stage, fmt.Sprint(number)); err != nil || failed != "" {
			return caught, failed, err
		}
	}
	return survived, "", nil
}

// run stops at the first test that fails, and returns its name.
func (s *suite) run(outer context.Context, stage stage, mutant string) (failed string, err error) {
	const slack, times = 15 * time.Second, 3
	limit := slack + times*stage.usual
	if stage.usual == 0 {
		limit = time.Hour
	}
	ctx, cancel := context.WithTimeout(outer, limit)
	defer cancel()
	tests := exec.CommandContext(ctx, s.binary(stage.folder), append([]string{"-test.v=test2json"}, stage.flags...)...)
	tests.Dir, tests.Env = stage.folder, append(os.Environ(), "GOGC=400", mutantVariable+"="+mutant)
	if stage.inCI {
		tests.Env = append(tests.Env, "CI=true")
	}
	said, err := tests.StdoutPipe()
	if err != nil {
		return "", err
	}
	if err := startGroup(tests); err != nil {
		return "", err
	}
	for lines := bufio.NewReader(said); failed == ""; {
		line, err := lines.ReadString('\n')
		if err != nil {
			break
		}
		if _, name, ok := strings.Cut(line, "--- FAIL: "); ok {
			failed = strings.Fields(name)[0]
			cancel()
		}
		if _, text, ok := strings.Cut(line, decided); ok && mutant == noMutant {
			number, _ := strconv.Atoi(strings.TrimSpace(text))
			s.decisive[number] = true
		}
	}
	switch err := tests.Wait(); {
	case err == nil || failed != "":
	case ctx.Err() != nil:
		failed = "the time limit"
	default:
		failed = "a panic"
	}
	return failed, outer.Err()
}
