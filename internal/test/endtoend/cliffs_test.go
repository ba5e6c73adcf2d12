package endtoend

// How long these programs take is for the benchmark. These tests hold what the compiler does about it.

import (
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"bfx"
	"bfx/frontend"
	"bfx/internal/core/config"
	"bfx/internal/core/ir"
	"bfx/internal/core/machine"
	"bfx/internal/core/source"
	"bfx/internal/test/corpus"
	"bfx/internal/test/generate"
	"bfx/internal/test/testkit"
)

func failingSpeculation() config.Limits {
	limits := config.DefaultLimits()
	limits.FailsSpeculation = true
	return limits
}

// inSections takes every region for a long one.
func inSections() config.Limits {
	limits := config.DefaultLimits()
	limits.LongRegion, limits.LongLoop, limits.Section = 0, 12, 4
	return limits
}

func ownCliffs(t testing.TB) []corpus.Case {
	cases, err := corpus.Load("testdata/cliffs")
	require.NoError(t, err)
	return cases
}

func TestCliffs(t *testing.T) {
	outside := func(t testing.TB) []corpus.Case { return testkit.Beside(t, corpus.Cliffs) }
	eachOf(t, loaders{"own": ownCliffs, "outside": outside}, func(t *testing.T, c corpus.Case, text string, options bfx.Options) {
		requireExpected(t, c, compile(t, text, options), "-O2")
		requireExpected(t, c, compileUnder(t, failingSpeculation(), text, options), "every speculation fails")
		requireExpectedOf(t, c, bfx.RunPortable)
	})
}

func TestFailingSpeculationMissesNone(t *testing.T) {
	t.Parallel()
	for _, code := range []string{"[-<<+>>]", ">+<[.>-]>[<+.>->]", "[->-[>+>>]>[+[-<+>]>+>>]<<<<<]", "[-" + drag(2) + ">>]"} {
		options := bfx.Options{Format: bfx.IR}
		text := right(9) + ",[<,>>,]" + code + ">[.>]"
		require.NotContains(t, string(compile(t, text, options)), " and 0", code)
		failing := string(compileUnder(t, failingSpeculation(), text, options))
		require.NotContains(t, failing, "guard", code)
		for line := range strings.Lines(failing) {
			require.Equal(t, strings.Contains(line, "on tape") || strings.Contains(line, "seek"), regexp.MustCompile(`(and|if) 0\b`).MatchString(line), line)
		}
	}
}

// fallbacksOf returns each Fallback of a program.
func fallbacksOf(t *testing.T, text string) (all []*ir.Fallback) {
	p, err := optimize(t, config.DefaultLimits(), text, bfx.Options{}, func(string, *ir.Program, *config.Config) {})
	require.NoError(t, err)
	ir.Visit(p.Body, func(n ir.Node) {
		if fallback, ok := n.(*ir.Fallback); ok {
			all = append(all, fallback)
		}
	})
	return all
}

func TestFarCellCostsOnlyItsSection(t *testing.T) {
	t.Parallel()
	filler, far := strings.Repeat(">,[.-<+>]<.", 600), ",["+left(50)+"."+right(50)+"[-]]"
	for _, text := range []string{filler + far + filler, ",[" + filler + far + filler + ",]"} {
		commands := 0
		for _, fallback := range fallbacksOf(t, ",[<,>>>,<<<]"+text) {
			commands += len(fallback.Commands)
		}
		require.Positive(t, commands)
		require.Less(t, commands, 150)
	}
}

func TestFallbackKeepsItsClosedForms(t *testing.T) {
	t.Parallel()
	fallbacks := fallbacksOf(t, ",[<,>>>,<<<]"+",["+left(50)+"."+right(50)+"[-]],>,<[->"+copyBack+"<]>>.")
	require.Len(t, fallbacks, 1)
	var products int
	ir.Visit(fallbacks[0].Code, func(n ir.Node) {
		if block, ok := n.(*ir.Block); ok && slices.ContainsFunc(block.Stores, func(s ir.Store) bool {
			return slices.ContainsFunc(s.Value.Terms, func(term ir.Term) bool { return len(term.Factors) > 1 })
		}) {
			products++
		}
	})
	require.Positive(t, products)
}

func TestFallbackBranchesOnNoMultiplyThatIsOnTheTape(t *testing.T) {
	t.Parallel()
	const ifElse = ">+<[.>-]>[<+.>->]<<"
	for multiply, branches := range map[string]int{"[->+<]": 0, "[->>>>>+<<<<<]": 1} {
		fallbacks := fallbacksOf(t, ",[<,>>>,<<<]"+ifElse+">.<"+multiply+".")
		require.Len(t, fallbacks, 1)
		require.Len(t, slices.DeleteFunc(slices.Clone(fallbacks[0].Code), func(n ir.Node) bool {
			_, isIf := n.(*ir.If)
			return !isIf
		}), branches, multiply)
	}
}

func optimizedAt(t *testing.T, level bfx.Level, limits config.Limits, c generate.Case) *ir.Program {
	options := optionsOf(c)
	options.Level, options.EvalSteps = level, bfx.NoEval
	ctx := config.With(t.Context(), func(s *config.Settings) { s.Limits = limits })
	settings, err := options.Config(ctx)
	require.NoError(t, err)
	src, err := frontend.Read([]byte(c.Source), settings)
	require.NoError(t, err)
	p, err := frontend.Optimize(ctx, src, settings, nil)
	require.NoError(t, err)
	return p
}

// loopsLeftBy returns the source of each loop that still repeats its body at a level, in any of its copies.
func loopsLeftBy(t *testing.T, level bfx.Level, limits config.Limits, c generate.Case) map[source.Span]bool {
	left := map[source.Span]bool{}
	ir.Visit(optimizedAt(t, level, limits, c).Body, func(n ir.Node) {
		switch n.(type) {
		case *ir.Loop, *ir.Sweep:
			left[n.Source()] = true
		default:
		}
	})
	return left
}

// Where -O1 has no check inside the branch around a short multiply, the choice of branches has lost track of what it knows.
func TestO1BranchesOnAShortMultiplyOnlyToCheckIt(t *testing.T) {
	t.Parallel()
	var bare, checked int
	for seed := range uint64(testkit.Effort(300, 2000)) {
		c := generate.New(seed)
		p := optimizedAt(t, bfx.O1, config.DefaultLimits(), c)
		isShortMultiply := func(span source.Span) bool {
			i := slices.IndexFunc(p.Script, func(c ir.Command) bool { return c.Op == ir.OpenMultiply && c.Span.Start == span.Start })
			return i >= 0 && p.Script.LoopSpan(i) == span && p.Script[i].Arg <= 8
		}
		ir.Visit(p.Body, func(n ir.Node) {
			switch n := n.(type) {
			case *ir.If:
				if isShortMultiply(n.Span) {
					require.True(t, ir.EffectsOf(n).Has(ir.Faults), "seed %d: %s", seed, c.Source[n.Span.Start:n.Span.End])
					checked++
				}
			case *ir.Block:
				if len(n.Stores) > 1 && isShortMultiply(n.Stores[0].Span) {
					bare++
				}
			default:
			}
		})
	}
	require.Greater(t, min(bare, checked), 100)
}

// -O2 sees that the scan takes one step at most, and so that the multiplies are on the tape. -O1 does not.
func TestKnowingMoreCostsAMultiplyNoBranch(t *testing.T) {
	t.Parallel()
	const start = ",[>]>,>,>,<<<"
	failing := ">>>[" + left(8) + "+" + right(8) + "[-]]<<<"
	for _, multiply := range []string{"[->>>>+>+<<<<<]", "[--" + right(4) + "+>+<<<<<]", "[--->>>>+>+<<<<<]", "[-" + strings.Repeat(">+", 12) + left(12) + "]"} {
		for _, other := range []string{"", failing} {
			text := start + ",[>" + multiply + ">.<<" + other + ",]>>>>>."
			require.Contains(t, string(compile(t, text, bfx.Options{Format: bfx.IR})), "if p[1] {", text)
			require.Len(t, requireAgreement(t, text, 40, config.DefaultLimits(), values(0, 6, 2, 0, 1, 1), values(1, 0, 2, 0, 1), values(0, 6, 2, 1, 1)), 3)
		}
	}
}

// No bound on -O2's work may cost it a multiply or a scan.
func TestO2LeavesNoLoopThatO1Replaces(t *testing.T) {
	t.Parallel()
	usual := config.DefaultLimits()
	for seed := range uint64(testkit.Effort(150, 1000)) {
		small := testkit.SmallLimits(rand.New(rand.NewPCG(seed, 1)))
		small.Offset, small.Height = usual.Offset, usual.Height // past these, -O1 gives up too, but elsewhere
		for _, limits := range []config.Limits{usual, small} {
			c := generate.New(seed)
			atO1 := loopsLeftBy(t, bfx.O1, limits, c)
			for span := range loopsLeftBy(t, bfx.O2, limits, c) {
				require.True(t, atO1[span], "seed %d: %s\n%+v", seed, c.Source[span.Start:span.End], limits)
			}
		}
	}
}

func TestMultiplyOfSeveralSectionsKeepsItsChecks(t *testing.T) {
	t.Parallel()
	limits := config.DefaultLimits()
	width := limits.LongRegion + 1
	text := ",[>,],[---" + strings.Repeat(">+", width) + left(width) + "]>."
	require.Equal(t, 1, strings.Count(string(compile(t, text, bfx.Options{Format: bfx.IR})), "loop"))
	fits, leaves, skips := values(0, 6), values(1, 0, 6), values(1, 0, 0)
	require.Equal(t, []int{machine.StatusOK, machine.StatusOffTape, machine.StatusOK}, requireAgreement(t, text, width+1, limits, fits, leaves, skips))
}

func TestRegistersLastThroughAFallback(t *testing.T) {
	t.Parallel()
	limits := config.DefaultLimits()
	limits.Effort = 0 // so the loop is no part of a region, and its guard is inside
	text := ",[>,],>,>,<<[>[-<<<<+>>>>]>[->+>+<<]>[-<+>]<<<.-]>>>>."
	require.Regexp(t, `loop p\[0\] \(promote [^\n]*\n +guard`, string(compileUnder(t, limits, text, bfx.Options{Format: bfx.IR})))
	roomy, skips, faults := values(1, 1, 1, 0, 3, 2, 5), values(0, 3, 0, 5), values(0, 3, 2, 5)
	require.Equal(t, []int{machine.StatusOK, machine.StatusOK, machine.StatusOffTape}, requireAgreement(t, text, 30, limits, roomy, skips, faults))
}

func TestFallbacksOnEitherSideOfTheBoundForRegisters(t *testing.T) {
	t.Parallel()
	text := ",[>,],>,>,<<[>[-<<<<+>>>>]>[->+>+<<]>[-<+>]<<<.-]>>>>."
	promotes := map[bool]int{}
	limits := config.DefaultLimits()
	for limits.Effort, limits.Promoting = 0, 0; limits.Promoting < 40; limits.Promoting++ {
		promotes[strings.Contains(string(compileUnder(t, limits, text, bfx.Options{Format: bfx.IR})), "promote")]++
		require.Len(t, requireAgreement(t, text, 30, limits, values(1, 1, 1, 0, 3, 2, 5), values(0, 3, 0, 5), values(0, 3, 2, 5)), 3)
	}
	require.Len(t, promotes, 2)
}

func TestSkippedCodeLeavesCellsInRegisters(t *testing.T) {
	t.Parallel()
	for next, kept := range map[string]bool{"[->>>+++<<<]": true, ">>>[->+<]<<<": false} {
		text := ",>,>,>,<[-<<+>>]<[.[-]]<" + next + ">>>.>."
		require.Equal(t, kept, strings.Contains(assemblyOf(t, text, bfx.Options{}, config.DefaultLimits()), "\nskipped"), next)
		require.Len(t, requireAgreement(t, text, 30, config.DefaultLimits(), values(3, 0, 4, 2), values(3, 1, 4, 2)), 2)
	}
}

func TestWhichAdditionsGoStraightToMemory(t *testing.T) {
	t.Parallel()
	const scan = "[>]<"
	for name, c := range map[string]struct {
		body    string
		inPlace int
	}{
		"one alone in a walk":         {"[>>+>.>]", 1},
		"none among stores in a walk": {"[>[-]>+>.>]", 0},
		"nor in a sweep":              {"[>[-]>+>>]", 0},
		"one among stores":            {">[-]>+" + scan, 1},
		"two, even if they are near":  {">+>+" + scan, 2},
		"but no third":                {">+>+>+" + scan, 2},
		"one in a loop inside a walk": {"[>[>[-]>+<<.,]>>>]", 1},
		"none in a long iteration":    {">[-]>+" + scan + strings.Repeat(".>", 40) + left(40), 0},
	} {
		text := ",[>,]<[<]>,[" + c.body + "<<.,]"
		assembly := assemblyOf(t, ">"+text, bfx.Options{Unchecked: true, DisabledPasses: []string{"promote-cells", "vectorize", "cache-ends"}}, config.DefaultLimits())
		require.Equal(t, c.inPlace, strings.Count(assembly, "add byte [rbx"), name)
		require.Len(t, requireAgreement(t, ">"+text, 100, config.DefaultLimits(), []byte("a few records of four\x00\x01\x01")), 1, name)
	}
}

func TestShortcutsShareTheirTests(t *testing.T) {
	const text = ",[>,]>,>,>,>,>,>,<<<<<[->-[>+>>]>[+[-<+>]>+>>]<<<<<]>.>.>."
	tests := strings.Count(string(compile(t, text, bfx.Options{Format: bfx.IR})), "p[6] == 0")
	loads := strings.Count(assemblyOf(t, text, bfx.Options{}, config.DefaultLimits()), ", byte [rbx+6]")
	require.Equal(t, tests-1, loads)
}

func TestLoopWithAShortcutEndsByStoringItsZero(t *testing.T) {
	t.Parallel()
	text := ",>>>>,>,>,<<<<<<[->>>>>+<[>[-]<[->>+<<]]>>[-<<+>>]<[>>.<<-]<-<<<<]+.>>>>."
	require.Regexp(t, `\nend_backoff_\d+:\n\s+mov r\d+d, 0\n`, assemblyOf(t, text, bfx.Options{}, config.DefaultLimits()))
	require.Len(t, requireAgreement(t, text, 20, config.DefaultLimits(), values(1, 1, 0, 0), values(9, 4, 1, 2), values(0, 4, 0, 0)), 3)
}

func TestDeclinedSeekGoesStraightIntoItsWalk(t *testing.T) {
	t.Parallel()
	text := ",>>>,<<<[-" + drag(3) + ">>>]" + strings.Repeat("+.<<<", 14)
	require.Regexp(t, `jb \w+ walk_\d+`, assemblyOf(t, text, bfx.Options{}, config.DefaultLimits()))
	for count := range byte(12) {
		requireAgreement(t, text, 100, config.DefaultLimits(), []byte{count, 0}, []byte{count, 2})
	}
}

func TestOnlyAShortLoopIsCopiedForItsFallback(t *testing.T) {
	t.Parallel()
	for rest, copied := range map[string]bool{"": true, "[>]>": true, strings.Repeat("[>]>.", 9): false} {
		listing := assemblyOf(t, ",[>,]<[>[-"+right(9)+"[-]+"+left(9)+"]+>"+rest+"]", bfx.Options{}, config.DefaultLimits())
		require.Contains(t, listing, "near_edge")
		require.Equal(t, copied, strings.Contains(listing, "\nretest"), rest)
	}
}

func TestResumingBesideAGuard(t *testing.T) {
	t.Parallel()
	text := strings.Repeat("+", 60) + "[.-]+[>[-" + left(9) + "[-]+" + right(9) + "]+>[>],.]"
	require.Regexp(t, `(?s)\n  guard.*\n  resume\n`, string(compile(t, text, bfx.Options{Format: bfx.IR})))
	require.Len(t, requireAgreement(t, text, 100, config.DefaultLimits(), []byte("a"), []byte("past the left edge's reach")), 2)
}

// The speculation fails during evaluation, which stops at the read behind its loop.
func TestResumingBehindASkippedLoop(t *testing.T) {
	t.Parallel()
	text := ">>>>" + strings.Repeat("+", 60) + "[[->+<]+>-]<[<]>[>]>>>>>+<<<<<<[<]>[>.]>>+>[->>+<[.>-]>[<+.>->]<<<]<,.+[->+<]>[<]>.>.>."
	require.Regexp(t, `(?s)fallback.*\n +resume\n +read`, string(compile(t, text, bfx.Options{Format: bfx.IR})))
	require.Len(t, requireAgreement(t, text, 100, config.DefaultLimits(), []byte("a"), []byte{255}), 2)
}

func TestDebugInformationChangesNoFallback(t *testing.T) {
	t.Parallel()
	text := ",[>,]" + strings.Repeat(">+<[.>-]>[<+.>->]<<", 600)
	plain := compile(t, text, bfx.Options{Format: bfx.IR})
	require.Equal(t, "stop p[0]\n"+string(plain), string(compile(t, text, bfx.Options{Format: bfx.IR, Debug: true})))
	require.Contains(t, string(plain), "fallback")
}

func TestEveryProfileLeadsToVectors(t *testing.T) {
	t.Parallel()
	r := rand.New(rand.NewPCG(1, 1))
	for code, routine := range map[string]string{"[>]": "scan_right_1", "[>>>>>>>]": "scan_right_7", "[->>]": "sweep_right_2"} {
		for range 40 {
			listing := compileMisled(t, config.DefaultLimits(), ",[>,]<<<"+code+".", bfx.Options{Format: bfx.Assembly}, r)
			require.Contains(t, string(listing), routine)
		}
	}
}

func TestCheapOutputIsNotKept(t *testing.T) {
	t.Parallel()
	const endless, long = "++++++++[>++++++++<-]>+[.]", "-[>-[>.<-]<-]"
	for _, text := range []string{endless, long} {
		require.Less(t, len(compile(t, text, bfx.Options{})), 8000, text)
	}
	require.Len(t, testkit.Run(t, compile(t, long, bfx.Options{}), nil).Stdout, 255*255)
	const dear = "-[>++++++++++++++++++++[>>>--[-<[->>+++<<]>>+[-<<+>>]<-]<.<<-]<-]" // hundreds of steps for each byte
	require.Regexp(t, `^print [^\n]*\n$`, string(compile(t, dear, bfx.Options{Format: bfx.IR})))
}

func TestSmallCodeNeverSlidesOnEveryPass(t *testing.T) {
	t.Parallel()
	filler := strings.Repeat(",[.>,]<.>>,[.<]", 60)
	for code, guarded := range map[string]bool{
		"": true,
		",[" + right(29_000) + "+" + left(29_000) + "-]":                                           false,
		",[[" + right(9000) + "]" + left(9000) + "[" + left(9000) + "]>.]":                         false,
		",[" + strings.Repeat(right(100)+"+[>]", 290) + strings.Repeat(left(100)+"[<]", 290) + "]": false,
		",[[" + right(9000) + "]<[<]>.]":                                                           true,
	} {
		result, err := bfx.Compile([]byte(filler+code), bfx.Options{Level: bfx.Os})
		require.NoError(t, err)
		require.Equal(t, guarded, slices.ContainsFunc(result.Size.Candidates, func(c bfx.SizePart) bool { return c.Name == "guarded code" }), "%.40s", code)
	}
}

func TestLargeCIsManyShortFunctions(t *testing.T) {
	t.Parallel()
	body := strings.Repeat(",[>+<[.>-]>[<+.>->]<,]", 400)
	for _, text := range []string{body, ",[" + body + "]", "-[>-[>.<-]<-]" + strings.Repeat("+>", 9000) + body} {
		functions := strings.Split(string(compile(t, text, bfx.Options{Format: bfx.C})), "\n}\n")
		require.Greater(t, len(functions), 20)
		for _, function := range functions {
			require.Less(t, strings.Count(function, ";"), 2*config.DefaultLimits().Statements, "%.80s", function)
		}
	}
}

// For each caller of a static function, clang goes through all of its calls.
func TestLargeCCallsNoStaticFunctionOften(t *testing.T) {
	t.Parallel()
	text := strings.Repeat(",[>+<[.>-]>[<+.>->]<,]#", 400)
	for _, options := range []bfx.Options{{HashDump: true}, {Circular: true}, {Overflow: bfx.OverflowTrap, MaxSteps: 1 << 40}} {
		options.Format = bfx.C
		code := string(compile(t, text, options))
		statics := regexp.MustCompile(`(?m)^static [\w ]+ (\w+\()`).FindAllStringSubmatch(code, -1)
		require.NotEmpty(t, statics)
		for _, static := range statics {
			require.Less(t, strings.Count(code, " "+static[1]), 20, static[0])
		}
	}
}
