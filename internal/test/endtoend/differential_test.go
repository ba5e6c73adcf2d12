package endtoend

import (
	"bytes"
	"cmp"
	"context"
	"flag"
	"fmt"
	"math/rand/v2"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"bfx"
	"bfx/internal/core/config"
	"bfx/internal/core/ir"
	"bfx/internal/core/machine"
	"bfx/internal/test/generate"
	"bfx/internal/test/testkit"
)

var (
	programs    = flag.Int("programs", testkit.Effort(100, 500), "how many random programs that end to compare")
	smallLimits = flag.Bool("small-limits", false, "compare only under shrunken limits")
	usualLimits = flag.Bool("usual-limits", false, "compare only under the usual limits")
	sample      = flag.Int("sample", 0, "compare each program in only this many of its variants")
	onlyO2      = flag.Bool("only-o2", false, "compare only the -O2 variants")
	firstSeed   = flag.Uint64("seed", 0, "the seed of the first random program")
)

func optionsOf(c generate.Case) bfx.Options {
	m := c.Machine
	options := bfx.Options{
		Name: "p.b", CellBits: m.Bits, Tape: m.Tape, EOF: bfx.EOF(m.EOF), NoWarnings: true,
		Start: m.Start - m.Origin(), Unbounded: m.Unbounded, Circular: m.Circular, Bang: c.Bang,
	}
	if m.Unbounded {
		options.Tape = 0
	}
	if m.Traps {
		options.Overflow = bfx.OverflowTrap
	}
	if m.Limited {
		options.MaxSteps = cmp.Or(int64(m.MaxSteps), bfx.NoSteps)
	}
	return options
}

// caseOf is in a dialect for one seed in three.
func caseOf(seed uint64) generate.Case {
	if seed/4%3 == 1 {
		return generate.InDialect(seed)
	}
	return generate.New(seed)
}

// reference interprets a case, and reports false if it runs too long to judge by.
func reference(t testing.TB, c generate.Case, hashDump bool) (testkit.Outcome, bool) {
	return testkit.Interpret(t, c.Source, c.Input, c.Machine, hashDump)
}

var faultPosition = regexp.MustCompile(`p\.b:\d+:\d+:`)

// agree requires the interpreter's outcome. Above -O0 a fault may name another
// position; and at -Os, when one run passes both edges, the other edge.
func agree(t testing.TB, c generate.Case, options bfx.Options, want, got testkit.Outcome) {
	if options.Level == bfx.Os {
		want.Stderr = strings.TrimSuffix(want.Stderr, c.Machine.Advice())
	}
	if options.Level != bfx.O0 && !c.Machine.Metered() {
		for _, o := range []*testkit.Outcome{&want, &got} {
			if o.Stderr = faultPosition.ReplaceAllString(o.Stderr, ""); options.Level == bfx.Os {
				o.Stderr = strings.ReplaceAll(o.Stderr, "right", "left")
			}
		}
	}
	if want != got {
		t.Fatalf("want %+q\ngot  %+q\n%+v\ninput %v\n%s", fmt.Sprint(want), fmt.Sprint(got), options, c.Input, c.Source)
	}
}

func compileAndCompare(t testing.TB, c generate.Case, options bfx.Options, limits config.Limits, want testkit.Outcome) {
	t.Helper()
	defer func() {
		if t.Failed() {
			t.Logf("limits: %+v", limits)
		}
	}()
	r := rand.New(rand.NewPCG(uint64(len(c.Source)), uint64(options.EvalSteps)))
	got, err := testkit.TryRun(compileSomehow(t, limits, c.Source, options, r), c.Input, 20*time.Second)
	require.NoError(t, err, "%+v\ninput %v\n%s", options, c.Input, c.Source)
	if agree(t, c, options, want, got); options.Level != bfx.Os && options.Level != bfx.Oz && len(options.DisabledPasses)%2 == 0 {
		var stdout, stderr strings.Builder
		ctx, cancel := context.WithTimeout(testkit.Strict(limits), 20*time.Second)
		defer cancel()
		status, err := bfx.RunPortable(ctx, []byte(c.Source), options, bfx.Streams{In: bytes.NewReader(c.Input), Out: &stdout, Err: &stderr})
		require.NoError(t, err, "portable: %+v\ninput %v\n%s", options, c.Input, c.Source)
		agree(t, c, options, want, testkit.Outcome{Stdout: stdout.String(), Stderr: stderr.String(), Status: status})
	}
}

// variants are the ways that one case is compiled: every level, and -O2 thrice.
func variants(base bfx.Options, staysOnTape bool, r *rand.Rand) []bfx.Options {
	vary := func(level bfx.Level, change func(*bfx.Options)) bfx.Options {
		o := base
		o.Level, o.BaselineCPU, o.Unbuffered = level, r.IntN(2) == 0, r.IntN(8) == 0
		o.Unchecked, o.Debug = staysOnTape && r.IntN(4) == 0, level != bfx.Oz && r.IntN(8) == 0
		o.EvalSteps = []int{0, bfx.NoEval, 64 + r.IntN(2000)}[r.IntN(3)]
		change(&o)
		return o
	}
	asIs := func(*bfx.Options) {}
	all := []bfx.Options{
		vary(bfx.O0, asIs), vary(bfx.O1, asIs), vary(bfx.Os, asIs),
		vary(bfx.O2, func(o *bfx.Options) { o.EvalSteps = bfx.NoEval }),
		vary(bfx.O2, asIs),
		vary([]bfx.Level{bfx.O2, bfx.O2, bfx.O2, bfx.O1, bfx.Os}[r.IntN(5)], func(o *bfx.Options) {
			for _, pass := range bfx.Passes() {
				if r.IntN(5) == 0 {
					o.DisabledPasses = append(o.DisabledPasses, pass.Name)
				}
			}
		}),
	}
	if staysOnTape && !base.HashDump && !refusedAtOz(base) && r.IntN(12) == 0 { // tuning its model makes -Oz slow
		all = append(all, vary(bfx.Oz, asIs))
	}
	all = slices.DeleteFunc(all, func(o bfx.Options) bool { return *onlyO2 && o.Level != bfx.O2 })
	if *sample > 0 && *sample < len(all) {
		r.Shuffle(len(all), reflect.Swapper(all))
		return all[:*sample]
	}
	return all
}

func checkSeed(t testing.TB, seed uint64, c generate.Case) (status int, ended bool) {
	options := optionsOf(c)
	options.HashDump = seed%3 == 0
	want, ended := reference(t, c, options.HashDump)
	if !ended {
		return 0, false
	}
	r := rand.New(rand.NewPCG(seed, 1))
	for _, variant := range variants(options, want.Status == machine.StatusOK, r) {
		if !*smallLimits {
			compileAndCompare(t, c, variant, config.DefaultLimits(), want)
		}
		if !*usualLimits && variant.Level != bfx.Oz {
			compileAndCompare(t, c, variant, testkit.SmallLimits(r), want)
		}
		if variant.Level == bfx.O2 && r.IntN(2) == 0 {
			limits := []config.Limits{config.DefaultLimits(), inSections()}[r.IntN(2)]
			limits.FailsSpeculation = true
			compileAndCompare(t, c, variant, limits, want)
		}
	}
	return want.Status, true
}

func TestRandomProgramsAgreeWithInterpreter(t *testing.T) {
	const shards = 4
	var statuses [machine.StatusOutOfSteps + 1]atomic.Int64
	t.Cleanup(func() {
		require.Greater(t, statuses[machine.StatusOK].Load(), int64(*programs/4), "too few programs end normally")
		require.Positive(t, min(statuses[machine.StatusOverflow].Load(), statuses[machine.StatusOutOfSteps].Load()))
		require.Greater(t, statuses[machine.StatusOffTape].Load(), int64(*programs/15), "too few programs leave the tape")
	})
	for shard := range uint64(shards) {
		t.Run(fmt.Sprint("shard", shard), func(t *testing.T) {
			t.Parallel()
			for seed, compared := *firstSeed+shard, 0; compared < *programs/shards; seed += shards {
				if status, ended := checkSeed(t, seed, caseOf(seed)); ended {
					statuses[status].Add(1)
					compared++
				}
			}
		})
	}
}

func TestRandomProgramsThroughOtherTools(t *testing.T) {
	for seed := *firstSeed; seed < *firstSeed+uint64(*programs/12); seed++ {
		c := caseOf(seed)
		options := optionsOf(c)
		options.HashDump, options.EvalSteps = true, []int{bfx.NoEval, 300}[seed%2]
		want, ended := reference(t, c, true)
		if !ended {
			continue
		}
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			t.Parallel()
			agree(t, c, options, want, testkit.Run(t, throughC(t, cCompilers[seed/2%2], c.Source, options), c.Input))
			_, linked := throughNASM(t, c.Source, options)
			agree(t, c, options, want, testkit.Run(t, linked, c.Input))
		})
	}
}

// The sum's size passes the limit only once the tests are folded into each other.
func TestWideSumsFeedTests(t *testing.T) {
	t.Parallel()
	for width := 10; width <= 60; width++ {
		text := strings.Repeat(",>", width) + strings.Repeat("<", width) + "+[->" + strings.Repeat("[->+<]>", width-2) +
			"[->+>+>+<<<]>>+>++<<" + // three copies of the sum, plus 0, 1 and 2
			"[[-]>>>+<<<]>[[-]>>+<<]>[[-]>+<]>[[-]>+<]" + strings.Repeat("<", width+3) + "]" + strings.Repeat(">", width+4) + "."
		for _, input := range []string{"", "\x01", "\x00\xfe", "\x01\x01\xff"} {
			c := generate.Case{Source: text, Input: []byte(input), Machine: machine.Machine{Bits: 8, Tape: 30_000}}
			want, ended := reference(t, c, false)
			require.True(t, ended)
			compileAndCompare(t, c, optionsOf(c), config.DefaultLimits(), want)
		}
	}
}

// A generator that never triggers a pass would leave that pass untested.
func TestRandomProgramsTriggerEveryPass(t *testing.T) {
	t.Parallel()
	const enough = 5
	fired := map[string]int{"layout": enough} // few run long enough, so compileMisled stands in for it
	shortStrides := config.With(t.Context(), func(s *config.Settings) { s.Nearby = 16 })
	rare := func(pass bfx.Pass) bool { return fired[pass.Name] < enough }
	for seed := uint64(0); seed < 1500 && slices.ContainsFunc(bfx.Passes(), rare); seed++ {
		c := generate.New(seed)
		for _, level := range []bfx.Level{bfx.O2, bfx.Os} {
			options := optionsOf(c)
			options.Level, options.Format, options.DumpAfter, options.EvalSteps = level, bfx.IR, []string{"all"}, 5000
			result, err := bfx.CompileContext(shortStrides, []byte(c.Source), options)
			require.NoError(t, err)
			for i, dump := range result.Dumps[1:] {
				if dump.IR != result.Dumps[i].IR {
					fired[dump.Pass]++
				}
			}
		}
	}
	t.Log(fired)
	for _, pass := range bfx.Passes() {
		require.GreaterOrEqual(t, fired[pass.Name], enough, pass.Name)
	}
}

func TestRandomProgramsVersionLoops(t *testing.T) {
	t.Parallel()
	const enough = 5
	found := 0
	for seed := uint64(0); seed < 200 && found < enough; seed++ {
		c := generate.New(seed)
		p, err := optimize(t, config.DefaultLimits(), c.Source, optionsOf(c), func(string, *ir.Program, *config.Config) {})
		require.NoError(t, err)
		ir.Visit(p.Body, func(n ir.Node) {
			if branch, ok := n.(*ir.If); ok && len(branch.Tests) == 1 && len(branch.Else) == 1 {
				_, _, isExcess := p.Algebra.AsExcess(branch.Tests[0].Value)
				if loop, ok := branch.Else[0].(*ir.Loop); ok && isExcess && loop.Span == branch.Span {
					found++
				}
			}
		})
	}
	require.GreaterOrEqual(t, found, enough)
}

func TestEnormousProgramsAgreeWithInterpreter(t *testing.T) {
	limits := config.DefaultLimits()
	limits.Nodes = 0
	for seed := range uint64(300) {
		c := caseOf(seed)
		c.Source = "é\r\n\r" + strings.ReplaceAll(c.Source, "]", "] ok\n")
		options := optionsOf(c)
		options.Level, options.HashDump = bfx.O0, true // positions are exact
		if want, ended := reference(t, c, true); ended {
			compileAndCompare(t, c, options, limits, want)
		}
	}
	result, err := bfx.CompileContext(testkit.Strict(limits), []byte("+"), bfx.Options{})
	require.NoError(t, err)
	require.Equal(t, "embedded script", result.Size.Candidates[0].Name)
	_, err = bfx.CompileContext(testkit.Strict(limits), []byte("+"), bfx.Options{Format: bfx.C})
	require.ErrorContains(t, err, "has a limit of")
}

func compile(t testing.TB, text string, options bfx.Options) []byte {
	t.Helper()
	return compileUnder(t, config.DefaultLimits(), text, options)
}

func compileUnder(t testing.TB, limits config.Limits, text string, options bfx.Options) []byte {
	t.Helper()
	const largestVerified = 40_000 // bytes; TestVerifyChangesNothing does the larger programs, once
	ctx := testkit.Strict(limits)
	if len(text) > largestVerified {
		ctx = config.With(ctx, func(s *config.Settings) { s.Trials = 0 })
	}
	result, err := bfx.CompileContext(ctx, []byte(text), options)
	if err != nil {
		t.Fatalf("%#v\n%+v\n%.5000s", err, options, text)
	}
	return result.Output
}

func assemblyOf(t *testing.T, text string, options bfx.Options, limits config.Limits) string {
	options.Format = bfx.Assembly
	return string(compileUnder(t, limits, text, options))
}

func FuzzOptimizer(f *testing.F) {
	for seed := range uint64(testkit.Effort(8, 40)) {
		c := generate.New(seed)
		f.Add(c.Source, c.Input, uint16(c.Machine.Tape), seed)
	}
	f.Fuzz(func(t *testing.T, text string, input []byte, tape uint16, seed uint64) {
		c := generate.Case{Source: matchBrackets(text), Input: input, Machine: machine.Machine{
			Bits: 8 << (seed >> 2 % 4), Tape: max(1, int(tape)), EOF: machine.EOF(seed >> 4 % 3),
		}}
		checkSeed(t, seed, c)
	})
}

// matchBrackets makes a valid program of any text.
func matchBrackets(text string) string {
	depth := 0
	commands := strings.Map(func(r rune) rune {
		switch {
		case r == '[':
			depth++
		case r == ']' && depth > 0:
			depth--
		case !strings.ContainsRune("+-<>.,#", r):
			return rune("+-<>"[r%4])
		}
		return r
	}, text[:min(len(text), 2000)])
	return commands + strings.Repeat("]", depth)
}
