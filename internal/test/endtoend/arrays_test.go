package endtoend

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"bfx"
	"bfx/internal/core/config"
	"bfx/internal/core/ir"
	"bfx/internal/core/machine"
	"bfx/internal/core/source"
	"bfx/internal/test/generate"
	"bfx/internal/test/testkit"
)

// The array has records of three cells: the column, and two values. Record 0 is empty but for a count.
const (
	arrayRecords = 14
	arrayCells   = 3 * (arrayRecords + 8)
	scanOut      = ">>>[>>>]"
	scanHome     = "<<<[<<<]"
	sweepOut     = ">>>[>+>>]"
	sweepHome    = "<<<[>[->>>+<<<]<<<<]"
	findOut      = ">>>-[+>>>-]+" // for a marker of 1
	findHome     = "<<<-[+<<<-]+"
	emptyColumn  = ">>[>>>]" + scanHome + ">"
	seekCount    = ">>,+++++++++" // enough for a seek
	caches       = "\nnew_ends"
)

// crossing reads a tape, runs a body so many times as the count says, and shows the tape.
func crossing(body string, mirrored bool) string {
	text := strings.Repeat(",>", arrayCells-1) + "," + left(arrayCells-1) + "[>]" + right(7) + "[-<" + body + ">]" + left(4) + strings.Repeat(".>", arrayCells-3)
	if mirrored {
		return right(arrayCells-1) + mirror(text)
	}
	return text
}

// arrayTape has so many records between two stops, and input to follow for an iteration that reads.
func arrayTape(records int, stop byte) []byte {
	tape := make([]byte, arrayCells)
	if tape[6], tape[7] = stop, 5; 9+3*records < arrayCells {
		tape[9+3*records] = stop
	}
	for i := 9; i < min(arrayCells, 9+3*records); i += 3 {
		tape[i], tape[i+1] = 3, byte(i%2)
	}
	return append(tape, 1, 1, 0, 1, 0, 0, 1)
}

// arrayBodies change the column between two walks over it, in each way that its cached ends must allow for.
var arrayBodies = map[string]string{
	"nothing":                   scanOut + "." + sweepOut + sweepHome + scanHome + sweepOut + scanHome,
	"grows":                     scanOut + "+>>>[-]<<<" + sweepHome,
	"shrinks":                   scanOut + "<<<[-]" + sweepHome,
	"sum at the far end":        scanOut + left(18) + "-" + right(18) + sweepHome + sweepOut + scanHome,
	"sum at home":               right(18) + "-" + left(18) + sweepOut + scanHome,
	"two sums":                  right(12) + "-" + right(12) + "--" + left(24) + sweepOut + left(6) + "-" + left(6) + "--" + right(12) + sweepHome,
	"read":                      right(18) + "," + left(18) + sweepOut + scanHome,
	"in an if":                  ">>,[[-]" + right(16) + "[-]" + left(16) + "]<<" + sweepOut + scanHome,
	"in registers":              ">>,[.-" + right(17) + "-->++>>-->-->-" + left(22) + "]<<" + sweepOut + scanHome,
	"many values":               sweepOut + scanHome + right(28) + strings.Repeat("[->+>>+<<<]<<<", 9) + "<" + sweepOut + scanHome,
	"between two loops":         ">>++[-<<" + scanOut + sweepHome + ">>]>>>[>]" + right(13) + "-" + left(18),
	"second, between two loops": "<<++[->>" + emptyColumn + scanOut + scanHome + "<<]" + right(7) + "[>]" + right(13) + "-" + left(18),
	"select that marks":         scanOut + scanHome + ">>>[>[[-]<[-]+>]>>]" + scanHome + scanOut + scanHome,
	"select that cuts":          scanOut + scanHome + right(19) + "[<[-]>[-]]" + left(19) + sweepOut + scanHome,
	"select that subtracts":     scanOut + scanHome + right(19) + "[<->[-]]+" + left(19) + sweepOut + scanHome,
	"behind a shortcut":         scanOut + "+" + "[<<<]" + scanOut + "<<<-" + scanHome,
	"in a fallback":             scanOut + "." + scanHome + right(17) + "[-]+<[>-]>[>>>>-<<<<->]" + left(18) + sweepOut + scanHome, // it may end in another column
	"carried sum":               scanOut + "<<<[>[-<<<+>>>]<<<<]>.<",
	"from the middle":           right(21) + "[>>>]" + scanHome + right(15) + "[<<<]" + scanOut + scanHome,
	"cut in the middle":         right(21) + "[>>>]" + scanHome + right(24) + "-" + left(24) + scanOut + scanHome,
	"past a bookmark":           scanOut + left(18) + "[>>>]>>>+<<<" + scanHome,
	"beside a seek":             scanOut + scanHome + seekCount + "[[->>>+<<<]>>>-]<<" + scanHome + sweepOut + scanHome,
	"beside markers":            sweepOut + scanHome + seekCount + "[[->>>+<<<]+>>>-]<<<[-<<<]>" + scanOut + scanHome,
	"two columns":               scanOut + ">[>>>]<<<-[<<<]<" + sweepOut + ">" + left(6) + "-" + right(6) + "<" + scanHome + ">" + scanOut + scanHome + "<",
	"two terminators":           scanOut + scanHome + ">>>---[+++>>>---]+++" + scanHome + scanOut + left(6) + "-" + right(6) + scanHome,
	"another inside":            sweepOut + scanHome + ">>++[-<" + scanOut + "<<<<->" + scanHome + ">]<<" + scanOut + scanHome,
	"runs once":                 ">>,[<<" + scanOut + "<<<-" + scanHome + sweepOut + scanHome + ">>[-]]<<" + right(18) + "-" + left(18),
	"seek that marks":           scanOut + scanHome + seekCount + "[[->>>+<<<]<<[-]+>>>>>-]<<" + scanHome + sweepOut + scanHome,
	"after a move":              ">>,[[-]>>>]" + right(16) + "-" + left(18) + sweepOut + scanHome,
}

var markedBodies = map[string]string{
	"marker moves out":  findOut + "[-]>>>[-]+" + findHome,
	"marker moves in":   findOut + "[-]<<<[-]+" + findHome,
	"new marker":        findOut + left(18) + "[-]+" + right(18) + findHome + findHome + findOut + findHome,
	"sum":               right(18) + "-" + left(18) + findOut + findHome,
	"zeros in the way":  findOut + "<<<<<<[-]>>>>>>" + findHome + scanOut + findHome,
	"zeros to stop for": scanOut + findHome + findHome,
}

func TestCachedEnds(t *testing.T) { requireCachedEnds(t, arrayBodies, 0) }

func TestCachedEndsBetweenMarkers(t *testing.T) { requireCachedEnds(t, markedBodies, 1) }

func requireCachedEnds(t *testing.T, bodies map[string]string, stop byte) {
	inputs := [][]byte{arrayTape(arrayCells, stop)[:arrayCells]}
	for _, records := range []int{0, 1, 3, 4, 5, 8, arrayRecords, arrayCells} {
		inputs = append(inputs, arrayTape(records, stop))
	}
	for cell := 9; cell < 9+3*arrayRecords; cell += 3 { // a stop, and cells that become one
		for _, value := range []byte{stop, 2, 4} {
			inputs = append(inputs, slices.Replace(arrayTape(arrayRecords, stop), cell, cell+1, value))
		}
	}
	for name, body := range bodies {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			for i, bits := range []int{8, 8, 64, 16} {
				if i == 3 { // another array takes the registers
					body = emptyColumn + body
				}
				c := generate.Case{Source: crossing(body, i == 1), Machine: machine.Machine{Bits: bits, Tape: arrayCells}}
				require.Contains(t, assemblyOf(t, c.Source, optionsOf(c), config.DefaultLimits()), caches)
				statuses := requireCaseAgrees(t, c, config.DefaultLimits(), inputs...)
				require.Contains(t, statuses, machine.StatusOK)
				require.Contains(t, statuses, machine.StatusOffTape)
			}
		})
	}
}

// Input decides whether the pointer is at home or at the far end when it cuts the array, near either end or in the middle.
func TestTrimmingEitherEnd(t *testing.T) {
	t.Parallel()
	const records = 24
	maybe := func(walk string) string { return ">>,[[-]<<" + walk + ">>]<<" }
	for _, mirrored := range []bool{false, true} {
		for _, other := range []string{"", ">>>>[>>>]<<<[<<<]<"} { // it takes the registers
			for _, cut := range []int{-20, -12, -2, 2, 12, 20} {
				there, back := right(max(0, 3*cut))+left(max(0, -3*cut)), left(max(0, 3*cut))+right(max(0, -3*cut))
				body := other + scanOut + "." + scanHome + maybe(scanOut) + there + "," + back + maybe(scanHome) + scanOut + ">+.<" + scanHome
				text := right(90) + ">>>,[>>>,]<<<[<<<]+[" + "-" + body + ">>,[-<<+>>]<<]"
				if mirrored {
					text = right(299) + mirror(text)
				}
				require.Contains(t, string(compile(t, text, bfx.Options{Format: bfx.IR, Tape: 300})), "or the nearer")
				var inputs [][]byte
				for choices := range byte(16) {
					first, second := values(choices&1, choices>>1&1, choices&1, 1), values(choices>>2&1, choices>>3, choices>>2&1, 0)
					inputs = append(inputs, slices.Concat(slices.Repeat(values(1), records), values(0), first, second))
				}
				require.Contains(t, requireAgreement(t, text, 300, config.DefaultLimits(), inputs...), machine.StatusOK)
			}
		}
	}
}

// The loop counts in the middle of its own array, so a missing trim lets a walk jump over the cell that should stop it.
func TestOnlyTheStoreThatEndsTheLoopHasNoTrim(t *testing.T) {
	t.Parallel()
	const home, middle = 6, 7 * 3
	trip := left(middle) + scanOut + ">+.<" + scanHome + right(middle)
	marked := left(middle) + findOut + ">+.<" + findHome + right(middle)
	fromHere := ">>>" + scanOut + ">+.<" + scanHome
	for name, c := range map[string]struct {
		body  string
		stop  byte
		trims bool
	}{
		"last":                   {trip + "-", 0, false},
		"before other stores":    {trip + "->+.<", 0, false},
		"read":                   {trip + ",", 0, false},
		"next record":            {trip + ">>>-", 0, false},
		"in a guard":             {trip + "->[-" + right(40) + "+" + left(40) + "]<", 0, false},
		"first":                  {"-" + trip, 0, true},
		"left behind":            {trip + "->>>,", 0, true},
		"beside another":         {trip + ">>>-<<<-", 0, true},
		"before a move in an if": {trip + "->>,[[-]>>>]<<", 0, true},
		"before a walk in an if": {trip + "->>,[[-]<<" + trip + ">>]<<", 0, true},
		"before a walk":          {trip + "-" + fromHere + ">>>", 0, true},
		"of an inner loop":       {trip + "[" + trip + "-]" + trip + ",", 0, true},
		"in an inner loop":       {trip + ">>++[<<" + trip + "->>-]<<,", 0, true},
		"markers of one":         {marked + "-", 1, true},
	} {
		var inputs [][]byte
		for count := range byte(5) {
			inputs = append(inputs, slices.Replace(arrayTape(arrayRecords, c.stop), home+middle, home+middle+1, count))
		}
		text := strings.Repeat(",>", arrayCells-1) + "," + left(arrayCells-1) + "[>]" + right(home+middle) + "[" + c.body + "]" + left(middle) + strings.Repeat(".>", 2*middle)
		for _, level := range []bfx.Level{bfx.O1, bfx.O2} {
			listing := string(compile(t, text, bfx.Options{Format: bfx.IR, Level: level, Tape: arrayCells}))
			require.Contains(t, listing, "use ends", name)
			require.Equal(t, c.trims, strings.Contains(listing, "trim ends"), name)
		}
		for _, limits := range []config.Limits{config.DefaultLimits(), failingSpeculation()} {
			require.Len(t, requireAgreement(t, text, arrayCells, limits, inputs...), len(inputs), name)
		}
	}
}

func TestMoreArraysThanSlots(t *testing.T) {
	t.Parallel()
	const columns, records = ir.MaxArrays + 2, 8
	out, home := right(columns), left(columns)
	trip := out + "[" + out + "]" + home + "-." + home + "[" + home + "]>"
	text := strings.Repeat(",>", columns*(records+2)) + left(columns*(records+2)) + "[>]" + "[-]" + ",[>" + strings.Repeat(trip, columns-1) + left(columns) + "-]"
	limits := config.DefaultLimits()
	limits.ArrayLoop = len(text)
	listing := string(compileUnder(t, limits, text, bfx.Options{Format: bfx.IR}))
	require.Contains(t, listing, fmt.Sprint("use ends ", ir.MaxArrays-1))
	require.NotContains(t, listing, fmt.Sprint("ends ", ir.MaxArrays))
	input := slices.Concat(make([]byte, columns), slices.Repeat(values(2), columns*records), make([]byte, columns), values(7))
	require.Equal(t, []int{machine.StatusOK}, requireAgreement(t, text, 200, limits, input))
}

func TestCachedEndsAcrossFallbacks(t *testing.T) {
	t.Parallel()
	limits := failingSpeculation()
	text := crossing(arrayBodies["in a fallback"], false)
	require.Contains(t, assemblyOf(t, text, bfx.Options{Tape: arrayCells}, limits), caches)
	require.Len(t, requireAgreement(t, text, arrayCells, limits, arrayTape(3, 0), arrayTape(8, 0), arrayTape(arrayRecords, 0)), 3)
}

func TestLoopsThatCacheNoEnds(t *testing.T) {
	t.Parallel()
	usual, small := config.DefaultLimits(), config.DefaultLimits()
	small.ArrayLoop = 4
	for name, c := range map[string]struct {
		body    string
		options bfx.Options
		limits  config.Limits
	}{
		"one way":            {scanOut + ".", bfx.Options{}, usual},
		"another column":     {scanOut + ".<[<]" + sweepHome, bfx.Options{}, usual},
		"sweep that wipes":   {scanOut + ".<<<[-<<<]", bfx.Options{}, usual},
		"once, and seldom":   {">>,[<<" + scanOut + scanHome + ">>[-]]<<", bfx.Options{}, usual},
		"long sweep":         {">>>[>+>+>>+>+>>+>+<<<<<]<<<[>+>+>>+>+>>+>+<<<<<<<<<<<]", bfx.Options{}, usual},
		"seek that clears":   {scanOut + "." + scanHome + ">,[[->>>+<<<]<[-]>>>>-]<" + scanHome, bfx.Options{}, usual},
		"seek that shifts":   {scanOut + "." + scanHome + ">,[[->>>+<<<]>>[-<<<+>>>]>-]<" + scanHome, bfx.Options{}, usual},
		"seek in the column": {scanOut + "." + scanHome + ",[[->>>+<<<][-]+>>>-]" + scanHome, bfx.Options{}, usual},
		"stores all round":   {">>>+[>]<+[<]>-[>]<-[<]<<+", bfx.Options{}, usual},
		"dump":               {scanOut + "#" + sweepHome, bfx.Options{HashDump: true}, usual},
		"circular":           {scanOut + sweepHome, bfx.Options{Circular: true}, usual},
		"too long for -O1":   {scanOut + sweepHome, bfx.Options{Level: bfx.O1}, small},
	} {
		require.NotContains(t, assemblyOf(t, crossing(c.body, false), c.options, c.limits), caches, name)
	}
}

// uncachedScans are those that -O1 takes straight to an array's end, and that -O2 has crawl there. cached counts the former.
func uncachedScans(t *testing.T, text string, unchecked bool) (uncached []string, cached int) {
	usesEnds := map[source.Span]bool{}
	for _, level := range []bfx.Level{bfx.O1, bfx.O2} {
		p, err := optimize(t, config.DefaultLimits(), text, bfx.Options{Level: level, Unchecked: unchecked}, func(string, *ir.Program, *config.Config) {})
		require.NoError(t, err)
		ir.Visit(p.Body, func(n ir.Node) {
			switch scan, ok := n.(*ir.Scan); {
			case ok && level == bfx.O1 && scan.Along != nil:
				usesEnds[scan.Span] = true
			case ok && usesEnds[scan.Span] && scan.Along == nil:
				uncached = append(uncached, fmt.Sprint(p.File.Position(scan.Span.Start)))
			}
		})
	}
	return uncached, len(usesEnds)
}

func TestBothLevelsCacheTheSameEnds(t *testing.T) {
	t.Parallel()
	programs := map[string]string{}
	for name, body := range arrayBodies {
		programs[name] = crossing(body, false)
	}
	programs["stores that a fallback parts"] = ">>>>>>>>>>>>,[>,]<<<<<<<<[-[-<+>][<][-][<]>>[>][->+<][>]-]>.>."
	programs["stores around a search for a marker"] = ">>>>>>>>>>>>,[>,]<<<<<<<<[[>]-[+>-]+-[+>-]+[>]>[>+<[-]]-[+<-]+-]>.>."
	programs["the same search, spelled otherwise"] = ">>>>>>>>>>>>,[>,]<<<<<<<<[[>]-[>-<+>]+-[>-<+>]+[>]>[>+<[-]]-[<->+<]+-]>.>."
	const division = "[->>>->>>[>>>>>>>>>+<<<<<<<<<-]<<<[>>>+<<<-]<<<]"
	for n := range 40 { // past the bound of -O1
		programs[fmt.Sprint(n, " divisions")] = crossing(">>["+strings.Repeat(division, n)+"]<<"+scanOut+"."+scanHome, false)
	}
	for _, c := range ownCliffs(t) {
		programs[c.Name] = string(testkit.Read(t, c.Path))
	}
	total := 0
	for name, text := range programs {
		for _, unchecked := range []bool{false, true} { // with checks, a scan that never runs may live on in a fallback
			uncached, cached := uncachedScans(t, text, unchecked)
			require.Empty(t, uncached, name)
			total += cached
		}
	}
	require.Greater(t, total, 50)
}

// Evaluation may stop anywhere in an iteration. The code then starts with nothing remembered, whatever its caller left in the registers.
func TestResumingWithCachedEnds(t *testing.T) {
	t.Parallel()
	const widestEnds = `__asm__(".globl main; main: push %r12; push %r13; push %r13; xor %r12, %r12; or $-1, %r13;"
		"call bf_main; pop %r13; pop %r13; pop %r12; ret");`
	var text strings.Builder
	for _, value := range arrayTape(arrayRecords, 0)[:arrayCells] {
		text.WriteString(strings.Repeat("+", int(value)) + ">")
	}
	text.WriteString(left(arrayCells-7) + strings.Repeat("+", 35) + "[->" + strings.Repeat("+", 40) + "[.-]<<" + arrayBodies["sum at home"] + ">]" + left(7) + strings.Repeat(".>", arrayCells))
	c := generate.Case{Source: text.String(), Machine: machine.Machine{Bits: 8, Tape: arrayCells}}
	want, ended := reference(t, c, false)
	require.True(t, ended)
	inside := 0
	for steps := 64; steps < 400; steps += 11 {
		options := optionsOf(c)
		options.EvalSteps = steps
		if listing := assemblyOf(t, c.Source, options, config.DefaultLimits()); strings.Contains(listing, caches) && strings.Contains(listing, "\nresumed") {
			inside++
			options.Format = bfx.Object
			agree(t, c, options, want, testkit.Run(t, throughLinker(t, "bfd", widestEnds, compile(t, c.Source, options)), nil))
		}
	}
	require.Greater(t, inside, 5)
}

func TestRandomProgramsCacheEnds(t *testing.T) {
	t.Parallel()
	scans, sweeps := 0, 0
	const enough = 5
	for seed := uint64(0); seed < 600 && min(scans, sweeps) < enough; seed++ {
		c := generate.New(seed)
		listing := assemblyOf(t, c.Source, optionsOf(c), config.DefaultLimits())
		counted := strings.Count(listing, "\ncounted_")
		scans, sweeps = scans+strings.Count(listing, caches)-counted, sweeps+counted
	}
	require.GreaterOrEqual(t, min(scans, sweeps), enough)
}
