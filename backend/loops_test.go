package backend_test

import (
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"bfx/internal/core/config"
	"bfx/internal/test/testkit"
)

// assemblyOf starts code on cell 7, at an unknown place.
func assemblyOf(t *testing.T, code string) string {
	c := testkit.Config(config.O2, usual)
	c.Format = config.Assembly
	return string(emit(t, ">>>>>>>>>>,[>,]<<<"+code+".>.", c).Bytes)
}

func usualCodeOf(t *testing.T, code string) string {
	usual, _, _ := strings.Cut(assemblyOf(t, code), "Code that rarely runs.")
	return usual
}

func TestAWalkDoesNotLoadWhatItHasJustStored(t *testing.T) {
	walk := regexp.MustCompile(`(?s)\n(?:sweep|loop)_1_19:.*?jne \w+ (?:sweep|loop)_1_19`)
	load := regexp.MustCompile(`(?:movzx|add) \w+, byte \[rbx\+(\d+)\]`)
	for name, c := range map[string]struct {
		code  string
		loads []string
	}{
		"through a branch":     {"[<[->>+<<]>>>]", []string{"8", "7"}},
		"handed on and reused": {"[<[->>+>>+<<<<]>>>>[-<<<<+>>>>]<]", []string{"10", "7"}},
		"handed on in turn":    {"[<+>>+>>+<<<<<]", []string{"6", "7"}},
		"into a guard":         {"[<<<<<<[>>>>>>>>+<<<<<<<<[-]]>>>>>>>>>>[->>>>>>>>+<<<<<<<<]>>>>]", []string{"1", "9", "11", "19", "7"}}, // 11 only if the branch is taken
	} {
		var loads []string
		for _, match := range load.FindAllStringSubmatch(walk.FindString(assemblyOf(t, c.code)), -1) {
			loads = append(loads, match[1])
		}
		require.Equal(t, c.loads, loads, name)
	}
}

func TestACountOfOneGoesPastTheShortcuts(t *testing.T) {
	skip := regexp.MustCompile(`cmp \w+, 1\s+je \w+ past_shortcuts`)
	require.Regexp(t, skip, assemblyOf(t, ">>>>>>>,[>]<<<<[->->+<[>[-]<[->>+<<]]>>[-<<+>>]<[.-]<<]"))
	// This shortcut ends the loop, so the body does not test the count again.
	require.Regexp(t, skip, assemblyOf(t, "[->>[>>[-]+<<<[]>[-]]>[-<+>]>[->+>+<<]>[-<+>]<<<<<]"))
	// A division has its own rule for brief counts.
	division := assemblyOf(t, ">>>>>>>,[>]<<<<[->-[>+>>]>[+[-<+>]>+>>]<<<<<]")
	require.Contains(t, division, "past_shortcuts")
	require.NotRegexp(t, skip, division)
}

func TestAShortLoopCountsItsTestedCellInPlace(t *testing.T) {
	const nest = ">>++[->>>>>+<<<<<[->>>>>+<<<<<[>>-<<[->>>>>+<<<-<]]]]<<"
	inPlace := regexp.MustCompile(`movzx \w+, byte \[rbx\+9\]\s+test .*\s+je .*\s+(;.*\s+)*sub byte \[rbx\+9\], 1`)
	require.Regexp(t, inPlace, assemblyOf(t, "["+nest+"-]"))
	require.NotRegexp(t, inPlace, assemblyOf(t, "["+nest+strings.Repeat("-.", 40)+"]"))
}

func TestAPauseCountsTheWorkOfItsFallbackAlone(t *testing.T) {
	const region, loops = "[>]<<<<>+<[.>-]>[->]>[-<<<+>>>>>+<[.>-]>[<+.>->]<<<]<<<<", 5
	usual, rare, _ := strings.Cut(assemblyOf(t, region+"[<]<[.>-]"), "Code that rarely runs.")
	require.Regexp(t, `cmp byte \[rel is_paused_\d+\], 0\s+jne \w+ paused`, usual)
	require.NotContains(t, usual, "add ebp")
	require.Regexp(t, `(?s)mov ebp, -511\s+paused.*cmp ebp, -511\s+sbb eax, eax\s+inc eax\s+mov byte \[rel is_paused_\d+\], al`, rare)
	require.Equal(t, 1+loops, strings.Count(rare, "add ebp, 2"))
}

func TestASumThatMayHoldUpALoopTakesItsCellFromMemory(t *testing.T) {
	operand := regexp.MustCompile(`add \w+, byte \[rbx\+\d+\]`)
	for _, c := range []struct{ takes, widens string }{
		{"[>[->>+<<]>>>>>>+<<<<<<<<<<<<<<<<<<]", "[>[->>+<<]>>>>>+<<<<<<<<<<<<<<<<<]"},                               // another sum is near
		{"[>[->>+<<]<<<<<<]", "[>>>>>>>>>>[-]<<<<<<<<<[-]>>[-<<+>>>>>>>>>+<<<<<<<]<<[->>+<<]>>+<<<<<<<<<<<<<<<<<<]"}, // another store reads it
		{"[>>>>>>[>[-]>]<<[>[->>+<<]<<<]<<<<-]", "[>>>>>>[>>]>[->>+<<]<<<[<<]<<<<-]"},                                // outside a walk, it is not alone
		{"[>+>>>>>>>>+<<<<<<<<<<<<<<<<<<<]", "[>>>[-]<<[->>++<<]>>[-<<+>>]<<<<<<<<<<<<<<<<<<<]"},                     // it is more than a sum
	} {
		require.Regexp(t, operand, usualCodeOf(t, c.takes), c.takes)
		require.NotRegexp(t, operand, usualCodeOf(t, c.widens), c.widens)
	}
}

func TestAConstantIsStoredAfterASumBesideIt(t *testing.T) {
	require.Regexp(t, `add \w+, byte \[rbx\+10\]\s+mov byte \[rbx\+10\], \w+\s+(;.*\s+)*mov byte \[rbx\+8\], 0`, usualCodeOf(t, "[>[-]>>-<<<<<<<]"))
	require.NotRegexp(t, `add \w+, byte \[rbx\+10\]`, usualCodeOf(t, "[>[-]>>-<<<<<<]"), "with a short stride, the next sum would come just after it")
}

func TestAWalkCountsItsTestedCellInPlaceIfThatIsAllItStores(t *testing.T) {
	inPlace := regexp.MustCompile(`sub byte \[rbx\+7\], 1`)
	require.Regexp(t, inPlace, usualCodeOf(t, "[->]"))
	require.NotRegexp(t, inPlace, usualCodeOf(t, "[->[-]>]"))
}

func TestOnlyAVariableDivisorNeedsTheDivider(t *testing.T) {
	const division = "[->-[>+>>]>[+[-<+>]>+>>]<<<<<]>>>."
	const cleared = ">>[-]>[-]>[-]>[-]<<<<"
	require.NotRegexp(t, `\sdiv e`, usualCodeOf(t, cleared+"[-]+++++++<"+division))
	require.Regexp(t, `\sdiv e`, usualCodeOf(t, cleared+"<"+division))
}

func TestAPeeledIterationAddsAsItsWalkDoes(t *testing.T) {
	// The sweep only stores, since it knows that the cell which it adds to has just been cleared.
	const walk = ">>>>>[>>[-<<<<+>>>>]>[-]+>]"
	operand := regexp.MustCompile(`add \w+, byte \[rbx\+\d+\]`)
	require.Regexp(t, operand, usualCodeOf(t, "[-"+walk+"<<<<[.<<<<]<]"))
	require.NotRegexp(t, operand, usualCodeOf(t, walk), "it runs only once")
}

func TestAParitySelectsWhereItWouldMultiply(t *testing.T) {
	flips := usualCodeOf(t, ">>[-]<<[->[->-<]>[-<+>]<-<]")
	require.Contains(t, flips, "cmovne")
	require.NotContains(t, flips, "imul")
	// Alone in its term, it is cheaper as a value.
	require.NotContains(t, usualCodeOf(t, ">[-]>[-]<<[->>+<[->-<]>[-<+>]<<]"), "cmov")
}

func TestADivisorOfOneSkipsTheDivider(t *testing.T) {
	require.Regexp(t, `cmp \w+, 1\s+jb \w+ divided_\d+\s+mov eax, \w+\s+je \w+ divided`, usualCodeOf(t, ">>[-]>[-]>[-]>[-]<<<<<[->-[>+>>]>[+[-<+>]>+>>]<<<<<]>>>."))
}

func TestAShortIterationTestsAFewCellsOneByOne(t *testing.T) {
	// Each if/else speculates on two cells.
	ifElses := func(count int) string {
		return "[>]" + strings.Repeat(">+<[>-]>[->]>", count) + strings.Repeat("<<<", count)
	}
	require.Contains(t, usualCodeOf(t, ifElses(5)), "pcmpeqb")
	require.NotContains(t, usualCodeOf(t, "["+ifElses(5)+"<]"), "pcmpeqb")
	require.Contains(t, usualCodeOf(t, "["+ifElses(10)+"<]"), "pcmpeqb")
}

func TestATrimBranchesOutOfLine(t *testing.T) {
	usual, rare, _ := strings.Cut(assemblyOf(t, "[->[>>>]<<<-.[<<<]>>]"), "Code that rarely runs.")
	require.Regexp(t, `cmp rax, r13\s+jb \w+ draw_in`, usual)
	require.Regexp(t, `draw_in_\d+:\s+(;.*\s+)*mov r13, rax\s+jmp \w+ drawn_in`, rare)
}

func TestOneJumpSkipsAnIdleWayBackOverDeferredMarkers(t *testing.T) {
	tests := regexp.MustCompile(`or rax, qword \[rel \w+\]\s+je`)
	for _, trip := range []string{"[-[->>+<<]>>>+<]>[-<<]", "[-[->>>+<<<]>>>>+<]>[->[-<<<+>>>]<<<<]"} { // by a sweep, and by a loop
		require.Len(t, tests.FindAllString(usualCodeOf(t, trip), -1), 2, "one before each walk back")
	}
}

func TestCachedEndsReplaceABookmarkThatMayBeBehind(t *testing.T) {
	const skip = "before_bookmark"
	require.NotContains(t, assemblyOf(t, "[->>>[>>>]<<<<<<[<<<]>>>>>>]"), skip)
	require.Contains(t, assemblyOf(t, "[->>>[>>>]<<<[<<<]>>>]"), skip, "it is never behind")
	require.Contains(t, assemblyOf(t, "<[>>>]<<<<<<[<<<]"), skip, "there are no ends")
}

func TestABypassThatEndsALoopJumpsBackByItself(t *testing.T) {
	const loops = "[>]<[->>+<[.>-]>[<+.>->]<<<]<[->>>+<[.>-]>[->]<<<<]<"
	own := regexp.MustCompile(`sub byte \[rbx\+\d+\], 1\s+((;|lea rbx).*\s+)*jne \w+ loop\w+\s+jmp \w+ end_arms`)
	require.Regexp(t, own, assemblyOf(t, "["+loops+"-]"))
	require.NotContains(t, assemblyOf(t, "["+loops+"[<]-]"), "end_arms")
}
