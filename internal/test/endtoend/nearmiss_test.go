package endtoend

import (
	"cmp"
	"flag"
	"fmt"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"bfx"
	"bfx/frontend"
	"bfx/internal/core/config"
	"bfx/internal/core/ir"
	"bfx/internal/test/corpus"
	"bfx/internal/test/generate"
	"bfx/internal/test/testkit"
)

var (
	nearMisses = flag.Int("near-misses", testkit.Effort(6, 32), "how many near misses of each kind to sample for each idiom")
	verified   = flag.Int("verified", testkit.Effort(30, 600), "how many single edits of each idiom to compile with --verify, and not run")
	everyEdit  = flag.Bool("every-edit", false, "try every single edit of each idiom, not a sample")
)

// tally counts a test's programs, and the runs of them that were compared.
type tally struct{ programs, runs atomic.Int64 }

func newTally(t *testing.T) *tally {
	var all tally
	t.Cleanup(func() {
		t.Logf("%d programs, %d runs", all.programs.Load(), all.runs.Load())
		require.GreaterOrEqual(t, all.runs.Load(), 2*all.programs.Load(), "too few runs end")
	})
	return &all
}

// varied is one of the ways to compile a near miss.
func varied(c generate.Case, r *rand.Rand) (bfx.Options, config.Limits) {
	options, limits := optionsOf(c), config.DefaultLimits()
	options.BaselineCPU, options.EvalSteps, options.HashDump = r.IntN(2) == 0, bfx.NoEval, strings.Contains(c.Source, "#")
	switch r.IntN(16) {
	case 0, 1:
		limits = testkit.SmallLimits(r)
	case 2:
		limits = failingSpeculation()
	case 9:
		limits = inSections()
	case 3, 4, 5:
		limits.Nearby = 1 + r.IntN(8)
	case 6:
		options.Level = []bfx.Level{bfx.O1, bfx.Os}[r.IntN(2)]
	case 7, 8:
		passes := bfx.Passes()
		options.DisabledPasses = []string{"regions", passes[r.IntN(len(passes))].Name}[r.IntN(2):]
	}
	return options, limits
}

// try compiles code once, and runs it on many tapes.
func (all *tally) try(t *testing.T, idiom generate.Idiom, code string, r *rand.Rand) {
	const tapes = 10
	stage := generate.NewStage(idiom, code, r)
	c := stage.Case
	options, limits := varied(c, r)
	defer func() {
		if t.Failed() {
			t.Logf("%s, as %s\nlimits: %+v", idiom.Name, code, limits)
		}
	}()
	executable := compileSomehow(t, limits, c.Source, options, r)
	all.programs.Add(1)
	for range tapes {
		c.Input = stage.Input(r)
		if want, ended := reference(t, c, options.HashDump); ended {
			got, err := testkit.TryRun(executable, c.Input, 20*time.Second)
			require.NoError(t, err, "%+v\ninput %v\n%s", options, c.Input, c.Source)
			agree(t, c, options, want, got)
			all.runs.Add(1)
		}
	}
}

// some is so many edits at random, or all of them under -every-edit.
func some(edits []string, count int, r *rand.Rand) []string {
	if r.Shuffle(len(edits), reflect.Swapper(edits)); *everyEdit {
		return edits
	}
	return edits[:min(len(edits), count)]
}

// eachIdiom gives each its own random numbers.
func eachIdiom(t *testing.T, test func(*testing.T, generate.Idiom, *rand.Rand)) {
	for i, idiom := range ownIdioms() {
		r := rand.New(rand.NewPCG(*firstSeed, uint64(i)<<8|uint64(len(t.Name()))))
		t.Run(idiom.Name, func(t *testing.T) {
			t.Parallel()
			test(t, idiom, r)
		})
	}
}

func TestNearMisses(t *testing.T) {
	all := newTally(t)
	eachIdiom(t, func(t *testing.T, idiom generate.Idiom, r *rand.Rand) {
		for range 1 + *nearMisses/4 {
			all.try(t, idiom, idiom.Code, r)
		}
		// An idiom that has few slips gets each in several settings.
		slips := slices.Repeat(generate.Slips(idiom.Code), 2)
		for _, code := range slices.Concat(some(slips, *nearMisses, r), some(generate.Intrusions(idiom.Code), *nearMisses/2, r)) {
			all.try(t, idiom, code, r)
		}
		for range *nearMisses / 4 {
			all.try(t, idiom, generate.NearMiss(idiom.Code, 2, r), r)
		}
	})
}

// Verifying needs no process and no cells to be read or shown, so it gets through many more.
func TestNearMissesVerify(t *testing.T) {
	eachIdiom(t, func(t *testing.T, idiom generate.Idiom, r *rand.Rand) {
		slips := slices.Repeat(generate.Slips(idiom.Code), 4)
		for _, code := range slices.Concat(some(slips, *verified/4, r), some(generate.Intrusions(idiom.Code), *verified*3/4, r)) {
			c, _ := generate.Anywhere(idiom, code, r)
			options, limits := varied(c, r)
			options.Format = bfx.IR
			compileUnder(t, limits, c.Source, options)
		}
	})
}

// optimize takes a program to its IR, and shows it after each pass.
func optimize(t testing.TB, limits config.Limits, text string, options bfx.Options, observe func(string, *ir.Program, *config.Config)) (*ir.Program, error) {
	ctx := testkit.Strict(limits)
	c, err := options.Config(ctx)
	require.NoError(t, err)
	src, err := frontend.Read([]byte(text), c)
	require.NoError(t, err)
	return frontend.Optimize(ctx, src, c, func(pass string, p *ir.Program) { observe(pass, p, c) })
}

// editableStages counts the stages before and after which the IR may be edited. Early
// ones may show only a copy, and late ones make promises that an edit would break.
func editableStages(t testing.TB, options bfx.Options) (first, end int) {
	var shown []*ir.Program
	p, err := optimize(t, config.DefaultLimits(), "", options, func(pass string, p *ir.Program, _ *config.Config) {
		if shown = append(shown, p); end == 0 && slices.Contains([]string{"seeks", "scans", "skip-rescans", "dead-stores"}, pass) {
			end = len(shown) - 1
		}
	})
	require.NoError(t, err)
	return slices.Index(shown, p), cmp.Or(end, len(shown))
}

func TestNearMissesInTheIR(t *testing.T) {
	eachIdiom(t, func(t *testing.T, idiom generate.Idiom, r *rand.Rand) {
		for range *verified {
			c, span := generate.Anywhere(idiom, idiom.Code, r)
			options, limits := varied(c, r)
			first, end := editableStages(t, options)
			// Most loops would be gone before the first edit, unless the passes that close them wait for it.
			disabled := len(options.DisabledPasses)
			if r.IntN(2) == 0 && options.Level == bfx.O2 {
				options.DisabledPasses, end = append(options.DisabledPasses, "closed-forms"), min(end, first+1)
			}
			stagesLeft, tampered := min(first+r.IntN(end-first+2), end-1), ""
			_, err := optimize(t, limits, c.Source, options, func(pass string, p *ir.Program, c *config.Config) {
				if stagesLeft--; stagesLeft == -1 {
					c.Disabled = c.Disabled[:min(disabled, len(c.Disabled))]
					for range 1 + r.IntN(3)/2 {
						generate.Tamper(p, span, r)
					}
					tampered = fmt.Sprintf("after %s:\n%s", pass, p)
				}
			})
			require.NoError(t, err, "%#v\n%+v\n%s\n%s", err, options, c.Source, tampered)
		}
	})
}

// A sketch is near no idiom, and so finds what a pass does with any mix of nodes.
func TestNearMissesOfNothing(t *testing.T) {
	for part := range uint64(4) {
		t.Run(fmt.Sprint(part), func(t *testing.T) {
			t.Parallel()
			r := rand.New(rand.NewPCG(*firstSeed, part))
			for range 8 * *verified {
				c, _ := generate.Anywhere(generate.Idiom{}, "", r)
				options, limits := varied(c, r)
				first, end := editableStages(t, options)
				stagesLeft, sketched := first+r.IntN(end-first), ""
				_, err := optimize(t, limits, ",[>,]>[.>]", options, func(pass string, p *ir.Program, _ *config.Config) {
					if stagesLeft--; stagesLeft == -1 {
						s := generate.Sketch{Rand: r, Algebra: p.Algebra, Cells: 2 + r.IntN(4), Stride: r.IntN(4), Circular: p.Machine.Circular}
						p.Body = slices.Concat(p.Body, s.Deep(2), p.Body)
						sketched = fmt.Sprintf("after %s:\n%s", pass, p)
					}
				})
				require.NoError(t, err, "%#v\n%+v\n%s", err, options, sketched)
			}
		})
	}
}

func TestNearMissesOfRealLoops(t *testing.T) {
	all := newTally(t)
	cases := slices.DeleteFunc(slices.Clone(testkit.Corpus(t)), func(c corpus.Case) bool { return c.Set != corpus.Speed })
	for i, c := range slices.Concat(cases, testkit.Beside(t, corpus.Field), testkit.Beside(t, corpus.Ties)) {
		t.Run(c.Name, func(t *testing.T) {
			t.Parallel()
			options, err := c.Options()
			require.NoError(t, err)
			settings, err := options.Config(t.Context())
			require.NoError(t, err)
			r := rand.New(rand.NewPCG(*firstSeed, uint64(i)))
			loops, err := generate.Cut(testkit.Read(t, c.Path), testkit.Read(t, c.Input), settings, r)
			require.NoError(t, err)
			require.NotEmpty(t, loops)
			for n := range *nearMisses {
				// Most loops are a plain move or copy, so take the longer of two.
				loop := slices.MaxFunc([]generate.Idiom{loops[r.IntN(len(loops))], loops[r.IntN(len(loops))]}, func(a, b generate.Idiom) int { return len(a.Code) - len(b.Code) })
				all.try(t, loop, generate.NearMiss(loop.Code, []int{1, 0, 1, 2}[n%4], r), r)
			}
		})
	}
}

// An idiom that no pass finds would have no near misses worth trying, and nor would a pass that has no idiom.
func TestIdiomsAreFound(t *testing.T) {
	t.Parallel()
	fired := map[string]bool{"evaluate": true, "layout": true} // they look for nothing
	for _, idiom := range idioms {
		text := right(100) + ",[>,]" + right(20) + idiom.code + strings.Repeat(".>", 8)
		for _, level := range []bfx.Level{bfx.Os, bfx.O2} {
			result, err := bfx.Compile([]byte(text), bfx.Options{Level: level, Format: bfx.IR, DumpAfter: []string{"all"}})
			require.NoError(t, err)
			for i, dump := range result.Dumps[1:] {
				fired[dump.Pass] = fired[dump.Pass] || dump.IR != result.Dumps[i].IR
			}
		}
		wanted, absent := strings.CutPrefix(idiom.shows, "!")
		fast := fastArms(string(compile(t, text, bfx.Options{Format: bfx.IR})))
		fast = strings.Replace(fast, "loop", "", 1) // the one that hides the tape
		assert.NotEqual(t, absent, strings.Contains(fast, wanted), fmt.Sprint(idiom.name, "\n", fast))
	}
	for _, pass := range bfx.Passes() {
		assert.True(t, fired[pass.Name], pass.Name)
	}
}

// fastArms is printed IR without the fallbacks of its regions.
func fastArms(ir string) string {
	var kept strings.Builder
	fallback, isRegion := "", map[string]bool{}
	for line := range strings.Lines(ir) {
		text := strings.TrimLeft(line, " ")
		switch indent := line[:len(line)-len(text)]; {
		case fallback != "":
			if line == fallback {
				fallback = ""
			}
		case text == "} else {\n" && isRegion[indent]:
			fallback = indent + "}\n"
		default:
			isRegion[indent] = strings.HasPrefix(text, "guard") || strings.HasPrefix(text, "if on tape")
			kept.WriteString(line)
		}
	}
	return kept.String()
}
