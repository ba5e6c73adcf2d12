package endtoend

// Programs of each kind that was once compiled wrongly, with their right results.

import (
	"os"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"bfx"
	"bfx/internal/core/config"
	"bfx/internal/core/machine"
	"bfx/internal/test/corpus"
	"bfx/internal/test/testkit"
)

func TestPastFaults(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		name, text, input, want string
		options                 bfx.Options
	}{
		{name: "the first pass of a count finds a dirty temporary", text: ",>,>,<<[[-]>>-[-<+<+>>]<[->+<]>>+++<<<]>.>.>.", input: "\x01\x07\x01", want: "\x00\x07\x03"},
		{name: "a countdown speculates on what it has assumed not to hold", text: ",[>]+>>,>,<[->>>>+<[>>+<-]>[->]<<[[-]]<<-[>]<<]<[->]" + strings.Repeat(">.", 8), input: "\x00\x03\x08", want: "\x00\x05\x00\x00\x00\x00\x00\x00"},
		{name: "the loop back reads the next marker", text: right(8) + "," + markedWalk + "<<<[->" + drag(-4) + left(5) + copyBack + "]>.", input: "\x1e", want: "\x1d"},
		{name: "the loop back adds to the next marker", text: right(8) + "," + markedWalk + "<<<[->[-<<<<<+>>>>>]<<<<<]" + strings.Repeat(".>", 6), input: "\x1e", want: strings.Repeat("\x00", 6)},
		{name: "a multiply wraps onto its counter", text: ",[>,]>+<[>-]>[->]<<,[-" + right(7) + "-" + left(6) + "+<]>.", input: "\x01\x01\x01\x01\x01\x00\x06", want: "\x03", options: bfx.Options{Circular: true, Tape: 7}},
	} {
		m := machine.Machine{Bits: 8, Tape: max(c.options.Tape, 30_000), Circular: c.options.Circular}
		if m.Circular {
			m.Tape = c.options.Tape
		}
		want, ended := testkit.Interpret(t, c.text, []byte(c.input), m, false)
		require.True(t, ended, c.name)
		require.Equal(t, testkit.Outcome{Stdout: c.want}, want, c.name)
		for _, limits := range []config.Limits{config.DefaultLimits(), failingSpeculation()} {
			require.Equal(t, want, testkit.Run(t, compileUnder(t, limits, c.text, c.options), []byte(c.input)), c.name)
		}
	}
}

// The check after a sweep has a step for the last pass, even if there was none.
func TestFaultNamesTheEdgeThatWasPassed(t *testing.T) {
	t.Parallel()
	text, options := ">,[>,]<[>+>>>>>>>]"+right(22)+".", bfx.Options{Tape: 22}
	require.Contains(t, testkit.Run(t, compile(t, text, options), nil).Stderr, "right edge")
	var stderr strings.Builder
	_, err := bfx.RunPortable(t.Context(), []byte(text), options, bfx.Streams{Err: &stderr})
	require.NoError(t, err)
	require.Contains(t, stderr.String(), "right edge")
}

// Evaluation may stop at any loop, such as the one that a Seek runs when its way is blocked.
func TestResumingInABlockedWalk(t *testing.T) {
	t.Parallel()
	// Each round walks until its index runs out, and the markers of the one before are in its way.
	text := "++++++[>>>>+>" + strings.Repeat("+", 20) + "<[->-[[->>>>+<<<<]>>>+<<<]>[-]+>>]<<[<<<<]<<.-]"
	want, ended := testkit.Interpret(t, text, nil, machine.Machine{Bits: 8, Tape: 30_000}, false)
	require.True(t, ended)
	inside := 0
	for steps := 64; steps < 2000 && inside < 2; steps += 23 {
		options := bfx.Options{EvalSteps: steps, Format: bfx.IR}
		if lines := strings.Split(string(compile(t, text, options)), "resume\n"); len(lines) == 2 && strings.Contains(lastLine(lines[0]), "seek") {
			inside++
			require.Equal(t, want, testkit.Run(t, throughC(t, "gcc", text, options), nil))
		}
	}
	require.Positive(t, inside)
}

func lastLine(text string) string {
	text = strings.TrimSpace(text)
	return text[strings.LastIndex(text, "\n")+1:]
}

const callTwice = "int main(void) { int first = bf_main(); return 10*first + bf_main(); }"

func TestObjectForgetsTheCallThatFaulted(t *testing.T) {
	t.Parallel()
	// The access may step off the tape, while its markers are deferred.
	text := right(8) + "," + markedWalk + ",[" + right(200) + "+" + left(200) + "[-]]<<<[-<<<<]" + strings.Repeat(".>", 100)
	options := bfx.Options{Format: bfx.IR, Tape: 250}
	require.Contains(t, string(compile(t, text, options)), "defer markers")
	options.Format = bfx.Object
	got := testkit.Run(t, throughLinker(t, "bfd", callTwice, compile(t, text, options)), []byte{30, 1, 3, 0})
	require.Equal(t, strings.Repeat("\x00", 100), got.Stdout)
	require.Equal(t, 10*machine.StatusOffTape, got.Status)
}

func TestObjectOfTheCorpusIsCalledTwice(t *testing.T) {
	t.Parallel()
	testkit.Corpus(t)
	path := os.Getenv(corpus.Variable) + "/traps/second-call-after-fault"
	object := compile(t, string(testkit.Read(t, path+".b")), bfx.Options{Format: bfx.Object, Tape: 300})
	got := testkit.Run(t, throughLinker(t, "bfd", callTwice, object), testkit.Read(t, path+".in"))
	require.Equal(t, strings.Repeat("\x00", 40), got.Stdout)
	require.Equal(t, 10*machine.StatusOffTape, got.Status)
}
