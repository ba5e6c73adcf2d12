package endtoend

import (
	"fmt"
	"math/rand/v2"
	"regexp"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/require"

	"bfx"
	"bfx/internal/core/config"
	"bfx/internal/test/corpus"
	"bfx/internal/test/generate"
	"bfx/internal/test/testkit"
)

var testOfMarkers = regexp.MustCompile(`if (on tape )?.*( [-+] [12] == 0.*){3}`)

func TestMarkersThatInputSpoils(t *testing.T) {
	const shards, inputs = 2, 8
	all, predicted := newTally(t), new(atomic.Int64)
	t.Cleanup(func() {
		require.Greater(t, predicted.Load(), all.programs.Load()/3, "too few programs have their markers predicted")
	})
	for shard := range uint64(shards) {
		t.Run(fmt.Sprint(shard), func(t *testing.T) {
			t.Parallel()
			for seed := *firstSeed + shard; seed < *firstSeed+uint64(*programs/3); seed += shards {
				c, input := generate.OverMarkers(seed)
				options, limits := varied(c, rand.New(rand.NewPCG(seed, 0)))
				options.EvalSteps = []int{bfx.NoEval, 0}[seed/shards%2]
				executable := compileUnder(t, limits, c.Source, options)
				for range inputs {
					c.Input = input()
					if want, ended := reference(t, c, false); ended {
						agree(t, c, options, want, testkit.Run(t, executable, c.Input))
						all.runs.Add(1)
					}
				}
				options.Format = bfx.IR
				if result, err := bfx.Compile([]byte(c.Source), options); err == nil && testOfMarkers.Match(result.Output) {
					predicted.Add(1)
				}
				all.programs.Add(1)
			}
		})
	}
}

func TestTiesPrograms(t *testing.T) {
	quick := map[string]bool{"go-roman": true, "doubled-queens": true, "rump": true} // even in their fallbacks
	eachOf(t, loaders{"ties": func(t testing.TB) []corpus.Case { return testkit.Beside(t, corpus.Ties) }}, func(t *testing.T, c corpus.Case, text string, options bfx.Options) {
		requireExpected(t, c, compile(t, text, options), "-O2")
		if quick[c.Name] {
			requireExpected(t, c, compileUnder(t, failingSpeculation(), text, options), "every speculation fails")
		}
		if !strings.HasPrefix(c.Name, "go-") {
			return
		}
		requireExpectedOf(t, c, bfx.RunPortable)
		options.Format, options.EvalSteps = bfx.IR, bfx.NoEval
		require.Less(t, strings.Count(fastArms(string(compile(t, text, options))), "scan"), strings.Count(text, "[>>>]")/4)
	})
}

// Testing markers must not cost more than walking over them would.
func TestSeldomWalksAreNotTestedOften(t *testing.T) {
	t.Parallel()
	markers, trip := strings.Repeat(">>+", 200)+"[<<]", ">>[>>]<<[<<]"
	byInput := ">,[[>>+<<-]>>-]<[<<]"
	longest := func(text string) (tests int) {
		for line := range strings.Lines(string(compileUnder(t, config.DefaultLimits(), text, bfx.Options{Format: bfx.IR}))) {
			tests = max(tests, strings.Count(line, "== 0"))
		}
		return tests
	}
	filler := strings.Repeat("<<<.>>.>", 300) // makes the loop too long to cache the array's ends
	require.Greater(t, longest(">>>>"+markers+"<,[>"+byInput+trip+trip+filler+"<,]"), 200)
	require.Less(t, longest(">>>>"+markers+"<,[>"+byInput+trip+trip+"<,]"), 20)

	seldom := fastArms(string(compile(t, ">>>>"+markers+"<,[>"+byInput+"<<,[>>"+trip+trip+filler+"<<[-]]>,]", bfx.Options{Format: bfx.IR})))
	require.Regexp(t, `\n    +if on tape .*== 0`, seldom, "the test is inside the branch")
}
