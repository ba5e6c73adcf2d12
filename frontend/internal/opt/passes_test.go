package opt_test

import (
	"cmp"
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"bfx"
	"bfx/internal/core/machine"
	"bfx/internal/test/testkit"
)

// anywhere hides the pointer's place and every cell's value, with room on both sides.
const anywhere = ">>>>>>>>>>>>>>>>>>>>,[>,]<<<<<,>,>,<<"

// setsFive writes cells 1 to 5 without reading them, if the input says so.
const setsFive = ">>>>>>,[.[-]<[-]+<[-]+<[-]+<[-]+<[-]+>>>>>]<<<<<<"

// The digits are cells 1 and 4, and cell 0 says how many of them are not zero.
const (
	countDigits = "[-]++>>+<[>-]>[-<<->>>]>>+<[>-]>[-<<<<<->>>>>>]<<<<<<"
	borrow      = ">>+<[>-]>[->>-<]<<-<"
	// twoDigitWalk drags them along.
	twoDigitWalk = ">,>>>,<<<<" + countDigits + "[[-]" + borrow + ">>>>[->+<]<<<[->+<]" + countDigits + "]+."
)

// spread adds to more cells than one block holds.
var spread = strings.Repeat(">+", 70) + strings.Repeat("<", 70)

// tapeWide starts a region that may use nearly as many cells as the tape has.
var tapeWide = ",[>,],[" + strings.Repeat("<", 29_997) + "." + strings.Repeat(">", 29_997) + "[-]]"

// ifSet adds to cell 3 unless cell 0 is zero, and keeps that.
const ifSet = "[->+>+<<]>[-<+>]>[>+<[-]]<<"

// countsPast counts p[0] down, and p[-1] with it. It adds twice p[0] to p[1], and to p[4] 1, or 2 if p[-1] was the less.
const countsPast = ">>[-]>[-]<<<[>>+<<<[>>>[-]<<<[->>>>+<<<<]]>>>>[-<<<<+>>>>]<[>>+<<-]<<<->->++<]>>>>+<<[-]<<<[-]>>.>>>.<<<"

// negatingWalk sets each record's p[1] to whether its p[2] is zero.
const negatingWalk = "[>[-]+>[<->[-]]+>>]"

// countedTrip counts its strides on the way out, and comes back by that count.
const countedTrip = ">>>>>>>+[-[->>+<<]<[->>+<<]>>+>]<[-[-<<+>>]<<]<<<<<<"

// flagLoop comes back to its cell only if cells 2 and 3 are zero.
const flagLoop = "[->>+<[.>-]>[<+.>->]<<<]"

// widerFlagLoop also uses cell -3.
const widerFlagLoop = "[-<<<+>>>>>+<[.>-]>[<+.>->]<<<]"

// ifElse comes back to its cell only if cells 1 and 2 are zero.
const ifElse = ">+<[.>-]>[->]<<"

// busyLoop carries cells 1 to 4 from each iteration to the next.
const busyLoop = ">,[->+.>+.>+.<<<]<"

func twoDigits(body string) string {
	return ">,>>>,<<<<" + countDigits + "[" + borrow + ">>>>>>>" + body + "<<<<<<<" + countDigits + "]>>>>>>>."
}

// isNotZero makes cell 0 hold -1 unless cells -1 and 2 are both zero.
const isNotZero = "[-]>[-]<+<[>-]>[->+>[<-]<[<]>[-<+>]]<-"

// markers lays eight, two cells apart, and reads the fifth if asked to.
func markers(fifth string) string { return ">>+>>+>>+>>+>>+" + fifth + ">>+>>+>>+[<<]" }

// overMarkers keeps crossing them, with a walk in between that has no fixed length.
const overMarkers = ">,[[[>>+<<-]>>-]<[<<]>>[>>]<<[<<]>>[>>]<<[<<]>,]"

// fiveRungs starts a loop with a ladder on cell 1, and goes on to cell 4.
const fiveRungs = ",>,>,>,<<<[>[-<+>>+<[-<+>>>+<<[-<++>>[-]<[-<+>>>-<<[-<+>>++<[-]]]]]]>>>"

// movesPastAFallback moves a cell in one region, after another whose fallback hides what is on the tape.
const movesPastAFallback = "[<<]>>+<[->>>>>>+<[>-]>[->]<<<<<<<]>[<<<]>>>,[>+<-]>.,[<<<<<<<<<.>>>>>>>>>[-]]"

// countsDown takes one from cell 1 too, and strays unless the cell after that is zero.
const countsDown = "[->-[>]<<]>."

const divides = "[->-[>+>>]>[+[-<+>]>+>>]<<<<<]>>>."

const product = "[->[->+>+<<]>>[-<<+>>]<<<]>>."

// selectBeside has two ifs, and between them code on the cell that the first ends up counting in.
func selectBeside(code string) string {
	return ",>,>,>,>,>>,<<<<<<[>[>-<[-]]>>" + code + "<[->+<]>>>>[>+<[-]]<<<<<<.-]>>>.>.>>>."
}

var farAdd = strings.Repeat(">", 9) + "+" + strings.Repeat("<", 9)

var farSubtract = strings.Repeat("<", 9) + "-" + strings.Repeat(">", 9)

func farDrag(stride int) string {
	there := strings.Repeat(">", stride)
	return "[-" + there + "+" + strings.Repeat("<", stride) + "]" + there
}

// rewrites has, for each rewrite, a program whose IR must show it and a near
// miss whose IR must not. Both must then run as the interpreter does.
var rewrites = []struct {
	name, shows  string
	fires, stays string
	level        bfx.Level
	bits         int
}{
	{name: "offsets", shows: "!move", fires: ",[>.<-]", stays: ",[>.]"},
	{name: "runs", shows: "p[0] += 3", fires: ",+ ++-+.", stays: ",++.+."},
	{name: "clear", shows: "!loop", fires: ",[---].", stays: ",[--].", level: bfx.Os},
	{name: "dead loop for size", shows: "!write", fires: ",[-][.]", stays: ",[-]+[.-]", level: bfx.Os},
	{name: "multiply", shows: "p[1] += 3*p[0]", fires: ",>,<[->+++<]>.", stays: ",>,<[->+++.<]"},
	{name: "multiply of many cells", shows: "!loop", fires: ",[-" + spread + "]>.", stays: ",[-" + spread + ".]>."},
	{name: "odd step, many cells", shows: "!loop", fires: ",[---" + spread + "]>.", stays: ",[---" + spread + ">[->+<]<<+>]>."},
	{name: "multiply that no region can hold", shows: "-= 85*p[0]", fires: tapeWide + ",[--->>>>>+<<<<<]>>>>>.", stays: tapeWide + ",[--->>>>>+.<<<<<]"},
	{name: "odd step", shows: "-85*p[0]", fires: ",[--->+<]>.", stays: ",[-->+<]>."},
	{name: "even step keeps its hang", shows: "hang", fires: ",[-->+<]>.", stays: ",[--->+<]>."},
	{name: "skipped multiply checks nothing", shows: "  check left", fires: ",[-<+>]", stays: ",[->+<]"},
	{name: "constant output", shows: `print "\x02\x03"`, fires: ",>++.+.", stays: ",++.+."},
	{name: "dead loop", shows: "!loop", fires: ",[-][.-]", stays: ",[-],[.-]"},
	{name: "value kept across a loop", shows: `print "\x01"`, fires: ">+<,[.-]>.", stays: ">+<,[.->+<]>."},
	{name: "value kept across a branch", shows: `print "\x01"`, fires: ">+<,[>[-]+<.[-]]>.", stays: ">+<,[>[-]++<.[-]]>."},
	{name: "range decides a loop", shows: "!loop", fires: ",[>+<[-]]>[.-]", stays: ",[>++<[-]]>[.-]"},
	{name: "runs once", shows: "!loop", fires: ",[.[-]]", stays: ",[.-]"},
	{name: "never ends", shows: "hang", fires: ",[-]>,[-]<,[>+<]", stays: ",[>+<-]"},
	{name: "product", shows: "p[0]*p[1]", fires: ",>,<[->[->+>+<<]>>[-<<+>>]<<<]>>.", stays: ",>,<[->[->+>+<<]>>[-<<++>>]<<<]>>.", bits: 16},
	{name: "triangular sum", shows: "div(p[0], 2)", fires: ",[[->+>+<<]>[-<+>]<-]>>.", stays: ",[[->+>+<<]>[-<+>]<.-]", bits: 32},
	{name: "halving", shows: "div(p[0], 2)", fires: ",[->>+<[->->+<<]>[-<+>]<<]>>>.", stays: ",[->>+<[->-->+<<]>[-<+>]<<]>>>."},
	{name: "halving after a peeled iteration", shows: "!loop", fires: ",>,>,<<[->>+<[->->+<<]>[-<+>]<<]>>>.", stays: ",>,>,<<[->>+<[->->+<<]>[-<+>>>+>+>+>+>+>+<<<<<<<]<<]>>>.>.>.>.>.>.>."},
	{name: "versioned", shows: "if p[0] {\n  if p[0] - min(p[0], ", fires: ",>,<[->[->+>+<<]>[-<+>]>[->+<[->+<[->+<[->+<[->+<[->+<[-]]]]]]]<<<]>>>>.", stays: ",>,<[->[->+>+<<]>[-<+>]>[->+<[-]]<<<]>>>>."},
	{name: "dear first iteration stays as branches", shows: "  if p[1] {", fires: ",>,>,>,<<<[>[-<+>>+<[-<+>>>+<<[-<++>>[-]<[-<+>>>-<<[-<+>>++<[-<+>>>[-]<<[-]]]]]]]<-]>.>.>.", stays: ",>,>,>,<<<[>[-<+>>+<[-]]<-]>.>.>."},
	{name: "but only if its quickest path is cheap enough", shows: "  if p[1] {", fires: fiveRungs + "+<<<<-]>.>.>.>.", stays: fiveRungs + "+>+<<<<<-]>.>.>.>.>."},
	{name: "dear shortcut waits for a long run", shows: "- min(min(p[0], p[1]), 2)", fires: ",>,>,<<[->[->[->+>+<<]>[-<+>]<+<[->>>>+<<<<]]>>>>[-<<<<+>>>>]<<<<<]>>>>.", stays: ",>,>,<<[->[->+<[->>>>+<<<<]]>>>>[-<<<<+>>>>]<<<<<]>>."},
	{name: "idempotent body", shows: "!loop", fires: ",>,<[->[-]+++<]>.", stays: ",>,<[->[->++<]>[-<+>]<<]>."},
	{name: "select", shows: "nz(p[0])", fires: ",>,<[>++<[-]]>.", stays: ",>,<[>++.<[-]]"},
	{name: "flag of 0 or 1 still selects", shows: "nz(", fires: ",>>,<+<[>-<.[-]]>[>[-]++<-]>.", stays: ",>>,<+<[>-<.[-]]>[>++<-]>."},
	{name: "select in a loop gets its branch back", shows: "!nz(", fires: ",[>,[>++<[-]]>.<<-]", stays: ",[>>[-]<,[>++<[-]]>.<<-]"},
	{name: "multiply branches where -O1 does", shows: "if p[16] {", fires: anywhere + "[>[->+>+<<]>>>>>].", stays: anywhere + "[>>>+<<[->+>+<<]>>>>>]."},
	{name: "move branches, but not in a walk", shows: "if p[16] {", fires: anywhere + "[>[->>>>>>+<<<<<<]<.-]", stays: anywhere + "[>[->+<]>>>>>]."},
	{name: "move branches in a walk's first iteration", shows: "if p[16] {", fires: anywhere + "[[>[->+<]>>>>>]<,]", stays: anywhere + "[[>>[-]<[->+<]>>>>>]<,]"},
	{name: "counted walk branches on what is left of its count", shows: "] - 1 {", fires: anywhere + "[[-[->>+<<]>>]<,]", stays: anywhere + "[[-[->>>+<<<]>>]<,]"},
	{name: "second select of a cell branches too", shows: "!nz(", fires: ",>,>,>,<<<[>[>>+<<[-]]>[>+<[-]]>.<<<-]", stays: ",>,>,>,<<<[>>>[-]<<[>>+<<[-]]>[>+<[-]]>.<<<-]"},
	{name: "select leaves a store that the rest must follow", shows: "!nz(", fires: selectBeside("[->+>+<<]>>[-<<+>>]<<"), stays: selectBeside("[->+<]")},
	{name: "moves to one cell branch apart", shows: "!p[22] += p[16] + p[17]", fires: anywhere + "[>[->>>>>>+<<<<<<]>[->>>>>+>+<<<<<<]<<.-]", stays: anywhere + "[>[->>>>>>+<<<<<<]>[->>>>>+>+<<<<<<]>>>>>+<<<<<<<.-]"},
	{name: "copy has no branch where -O1 has none", shows: "!if p", fires: ",>,>,>,<<<[>[->+>+<<]>>[-<<+>>]<<<.-]", stays: ",>,>,>,<<<[>[->+>+<<]>>[[-]<<+>>]<<<.-]"},
	{name: "select that decides itself", shows: "!nz(", fires: ",>,<[->[->+>+<<]>[-<+>]>[<<+++>>[-]]<<<]>.", stays: ",>,<[[->>+>+<<<]>>[-<<+>>]>-[<<+++>>[-]]<<<->[->+++<]>[-<+>]<<]>."},
	{name: "product waits for its count", shows: "if p[0] {", fires: ",>,<[->[->+>+<<]>>[-<<+>>]<<<]>>.", stays: ",>+++<[->[->+>+<<]>>[-<<+>>]<<<]>>."},
	{name: "products are not written out", shows: "loop", fires: "+++++++++>,>,<<[->[->>+<<]>>[-<[-<+>>>+<<]>>[-<<+>>]<]<<<]>.", stays: "+++++++++>,>,<<[->[->>+<<]>[-<+>]>[-<+>]<<<]>."},
	{name: "backs off", shows: "back off", fires: ",>,>>,<<<[->[->+>+<<]>[-<+>]>[<<+++>>[-]]<<<]>.", stays: ",>,<[->[->+++<]>[-<+>]<<]>."},
	{name: "failed division is not tried again at once", shows: "counts by", fires: ",>,>,<<[->-[>+>>]>[+[-<+>]>+>>]<<<<<]>>>.", stays: ",>,>>,<<<[->[->+>+<<]>[-<+>]>[<<+++>>[-]]<<<]>."},
	{name: "division that is sure to be brief goes straight to its loop", shows: "\nloop p[0]", fires: ">,>,<<++++" + divides, stays: ">,>,<<+++++" + divides},
	{name: "so does one that counts up", shows: "\nloop p[0]", fires: ">,>,<<----[+" + divides[2:], stays: ">,>,<<-----[+" + divides[2:]},
	{name: "brief division that is proved has no loop", shows: "!loop", fires: ",[>+<[-]]>++>++<" + divides, stays: ",[>+<[-]]>++>,<" + divides},
	{name: "shortcut with one test says so", shows: "(shortcut)", fires: ",>,<" + divides, stays: ",>,>,<<" + divides},
	{name: "brief constant count goes past its shortcuts", shows: "counts by -1", fires: anywhere + "[-]++++" + countsDown, stays: anywhere + "[-]+++++" + countsDown},
	{name: "a count of 1 has its own rule", shows: "counts by -1", fires: anywhere + "[-]++" + countsDown, stays: anywhere + "[-]+" + countsDown},
	{name: "brief constant count that goes up", shows: "counts by +1", fires: anywhere + "[-]--[+" + countsDown[2:], stays: anywhere + "[-]++[+" + countsDown[2:]},
	{name: "stores around a skipped loop merge", shows: "p[12] += 3\n  write", fires: anywhere + "[>]<<<+>>" + flagLoop + "<<++>[->>>+<[.>-]>[->]<<<<]<.[<]", stays: anywhere + "[>]<<<+>>" + flagLoop + "<<.++>[->>>+<[.>-]>[->]<<<<]<.[<]"},
	{name: "if/else by moving", shows: "!move", fires: ",>+<[.>-]>[<+.>->]<<.", stays: ",>+>,<<[.>-]>[<+.>->]<<."},
	{name: "divide by moving", shows: "div(p[0], p[1])", fires: ",>,<[->-[>+>>]>[+[-<+>]>+>>]<<<<<]>>>.", stays: ",>,<[->-[>+>>]>[++[-<+>]>+>>]<<<<<]>>>."},
	{name: "divide, mirrored", shows: "div(p[5], p[4])", fires: ">>>>,>,[-<-[<+<<]<[+[->+<]<+<<]>>>>>]<<<.", stays: ">>>>,>,[--<-[<+<<]<[+[->+<]<+<<]>>>>>]<<<."},
	{name: "divide by ten, proved", shows: "!loop", fires: ",>++++++++++<[->-[>+>>]>[+[-<+>]>+>>]<<<<<]>>>.", stays: ",>,<[->-[>+>>]>[+[-<+>]>+>>]<<<<<]>>>."},
	{name: "divide by flags", shows: "div(", fires: ",>,<[->->+>+<<[>>-<<[->>>+<<<]]>>>[-<<<+>>>]<[-<[-<+>]>>>+<<]<<<]>>>>>.", stays: ",>,<[->->+>+<<[>>-<<[->>>+<<<]]>>>[-<<<+>>>]<[-<[-<++>]>>>+<<]<<<]>>>>>."},
	{name: "shortcut with one test leaves a count of 1 to its loop", shows: "and p[2] - 1 {", fires: ">>,>>>,<<<[>+>>[<<[-]>>[-<<<<<+>>>>>]]<<<<<[->>>>>+<<<<<]>>>[<[-]+>>+<-]>>-<<<-]>>.", stays: ">>,>>>,<<<[>+>>[<<[-]>>[-<<<<<+>>>>>]]<<<<<[->>>>>+<<<<<]>>>[<[-]+>>+<-]<-]>>."},
	{name: "minimum", shows: "min(p[0], p[1])", fires: ",>,<[->[->>+<<[->+<]]>[-<+>]<<]>>>.", stays: ",>,<[->[->>+<<[->++<]]>[-<+>]<<]>>>."},
	{name: "ladder as arithmetic", shows: "min(p[0], 3)", fires: ",[->+<[->+<[->+<[.[-]]]]]>.", stays: ",[->+<[->+.<[->+<[.[-]]]]]>."},
	{name: "ladder keeps its first branch", shows: "if p[0] {\n  p[0] -= min(", fires: ",[->+<[->+<[->+<[.[-]]]]]>.", stays: ",[->+<[->+.<[->+<[.[-]]]]]>."},
	{name: "ladder as a table", shows: "lookup([0 1 0 2]", fires: ",[->+<[->-<[->++<[.[-]]]]]>.", stays: ",[->+<[+>-<[->++<[.[-]]]]]>."},
	{name: "costly ladder leaves small counts to its rungs", shows: "if p[0] - min(p[0], 5) {", fires: "," + strings.Repeat("[->+>[-]>+++>-<<<<[->[-]>+>+>++<<<<", 4) + "[.[-]]]]]]]]]]>.>.>.>.", stays: "," + strings.Repeat("[->+<[->++<", 4) + "[.[-]]]]]]]]]]>.>.>.>."},
	{name: "thread", shows: "\n  if p[16] {\n    write", fires: anywhere + ">[-]<[>>[>]<<[-]]>[.[-]]", stays: anywhere + "[>>[>]<<[-]]>[.[-]]"},
	{name: "fixed walk", shows: "!scan", fires: ">+>+>+>+>+>+>>,[<<[<]>[>]>.,]", stays: ">+>+>+>,>+>+>>,[<<[<]>[>]>.,]"},
	{name: "walk to a constant index", shows: "!move", fires: ",[>++++++[[>+<-]>-]>+.<<<<<<<<,]", stays: ",[>,[[>+<-]>-]>+.<<<<<<<<,]"},
	{name: "predicted markers", shows: "p[10] - 1 == 0 and p[12] - 1 == 0", fires: markers("") + overMarkers, stays: markers(",") + overMarkers},
	{name: "if/else that turns back", shows: "= nz(", fires: anywhere + ">>>>[>>+<<<]>>>[>]<[-<+>]<.", stays: anywhere + ">>>[>>+<<<]>>>[>]<[-<+>]<."},
	{name: "scan for two digits", shows: "sweep", fires: anywhere + isNotZero + "[+>>>>" + isNotZero + "].", stays: anywhere + isNotZero + "[+>>>>.<+>" + isNotZero + "]."},
	{name: "scan", shows: "by +3 for 0", fires: ",[>,]<[>>>].", stays: ",[>,]<[>>>+<+>]."},
	{name: "scan that looks behind", shows: "by -4 for 0", fires: anywhere + "[>>>>>>>>+-<<<<<<<<<<<<].", stays: anywhere + "[<<<<<<<<+->>>>]."},
	{name: "scan that looks off the tape", shows: "scan", fires: ",>,<[<+->>].", stays: ",>,<[>>+-<].", level: bfx.O1},
	{name: "scan for a value", shows: "for -1", fires: ">>>>>-<<<<<,+[->+].", stays: ">>>>>-<<<<<,+[->++]."},
	{name: "found value is not stored", shows: "!= -1", fires: anywhere + "+[->+]-<+[-<+]->[.>]", stays: anywhere + "+[->+]-<+[-<+]->[-]-[.>]"},
	{name: "found value is stored after a read", shows: "!] = 0", fires: anywhere + "[>][-]<[<]>[.>]", stays: anywhere + "[>],[-]<[<]>[.>]"},
	{name: "rescan", shows: "skipping", fires: anywhere + "[>>]+[<<].", stays: anywhere + "[>>]<<-[<<]."},
	{name: "rescan after a sweep", shows: "skipping", fires: anywhere + "[>+>]<<[<<].", stays: anywhere + "[->>]<<[<<]."},
	{name: "sweep", shows: "sweep", fires: anywhere + "[-<<].", stays: anywhere + "[-<<+]."},
	{name: "carry", shows: "p[18] = p[16]", fires: anywhere + "[>[->>+<<]<<<]>>>.", stays: anywhere + "[>[->>>>+<<<<]<<<]>>>."},
	{name: "guard", shows: "guard", fires: anywhere + "[->>>>>>>>+<<<<<<<<].", stays: ",[->>>>>>>>+<<<<<<<<]."},
	{name: "guard that must fail", shows: "!guard", fires: ",>,<[>[-<<+>>]<.-]", stays: ",[>,],>,<[>[-<<+>>]<.-]"},
	{name: "guard that spares only a check", shows: "!guard", fires: anywhere + "[>[" + farAdd + "[-]]>>>].", stays: anywhere + "[>[-" + farAdd + "]>>>]."},
	{name: "dropped guard lets stores merge", shows: "!p[17] -= 1", fires: anywhere + "[>[" + farAdd + "[-]]>+[->+]-].", stays: anywhere + "[>[-" + farAdd + ".]>+[->+]-]."},
	{name: "guard sinks below its only test", shows: "if p[16] {\n  guard", fires: anywhere + "[<]>[-" + farAdd + ".]>[<]", stays: anywhere + "[<]>[-" + farAdd + ".]+>[<]"},
	{name: "guard sinks with its trim", shows: "\n  if p[13] {\n    guard", fires: anywhere + "[->[>>>]<<<[-" + farAdd + ".]<<<[<<<]>>].", stays: anywhere + "[->[>>>]<<<[-" + farAdd + ".]+<<<[<<<]>>]."},
	{name: "guard of a sweep sinks", shows: "if p[15] {\n  guard left", fires: anywhere + "[<],[>[" + farSubtract + "[-]]>>].", stays: anywhere + "[>[" + farSubtract + "[-]]>>]."},
	{name: "guard that spares many checks", shows: "guard", fires: anywhere + "[>[" + farAdd + "[-]]>+.>+.>+.>+.>+.>].", stays: anywhere + "[>[" + farAdd + "[-]]>+>]."},
	{name: "fallback has ifs for loops that run once", shows: "!loop p[16]", fires: anywhere + ">[" + farAdd + ".[-]]>[" + farAdd + "-].", stays: anywhere + ">[" + farAdd + ".-]>[" + farAdd + "-]."},
	{name: "fallback knows its own constants", shows: "!loop p[17]", fires: anywhere + ">[" + farAdd + ".-]>[-]+[.>+<-]", stays: anywhere + ">[" + farAdd + ".-]>[-]+[.>+<+]"},
	{name: "fallback drops a scan that starts on its target", shows: "!scan", fires: anywhere + ">[" + farAdd + ".-]>[-]>[-][>]<[<]", stays: anywhere + ">[" + farAdd + ".-]>[-]>[-]+[>]<[<]"},
	{name: "fallback tests a range where -O1 has no branch", shows: "  guard right p[21] {", fires: anywhere + ">>>>>>>>>>.<<<<<<<<<<" + movesPastAFallback, stays: anywhere + movesPastAFallback},
	{name: "fallback's closed form has a known count", shows: "!]*p[", fires: anywhere + ">[" + farAdd + ".-]>[-]+++" + product, stays: anywhere + ">[" + farAdd + ".-]>" + product},
	{name: "wide multiply has a branch", shows: "if p[0] {", fires: ",[-" + strings.Repeat(">+", 8) + "<<<<<<<<]>.", stays: ",[-" + strings.Repeat(">+", 7) + "<<<<<<<]>.", level: bfx.O1},
	{name: "checks merge", shows: "!check right p[23]", fires: anywhere + ">>>>>>>+>+>+.", stays: anywhere + ">>>>>>>+>+.>+."},
	{name: "if/else by a flag", shows: "} else {", fires: ",>+<[.>-<[-]]>[<++.>-]", stays: ",>+<[.>+<[-]]>[<++.>[-]]"},
	{name: "facts survive a main loop", shows: "!move", fires: ",[>+<[.>-]>[<+.>->]<<,]", stays: ",[>+<[.>-]>[<+.>->]>,<<<>>,<<,]"},
	{name: "speculation", shows: "p[25] == 0 {", fires: anywhere + ">>>>>>>>,>+<[.>-]>[<+.>->]<<.", stays: anywhere + ">>>>>>>>,>+<[.>-]<[<+.>->]<<."},
	{name: "countdown", shows: "!loop", fires: ">+>>,>,<[->-[>]<<]<[>>-<]>>>.", stays: ">+>>,>,<[->--[>]<<]<[>>-<]>>>."},
	{name: "carry into the next digit", shows: "!loop", fires: ",>,<[->+>+<[>-]>[->>+<]<<<]>>>>.", stays: ",>,<[->++>+<[>-]>[->>+<]<<<]>>>>."},
	{name: "count of two digits", shows: "!loop", fires: twoDigits("+"), stays: twoDigits(".")},
	{name: "chain", shows: "p[0] - 7 == 0", fires: "," + strings.Repeat(">+<[>-]>[->>+.<]<<-", 8), stays: "," + strings.Repeat(">+<[>-]>[->>+.<]<<-.", 8)},
	{name: "nest", shows: "if p[0] - 7 {", fires: ",>+<" + strings.Repeat("[-", 8) + "[-]>-<" + strings.Repeat("]>[->+.<]<", 8), stays: ",>+<" + strings.Repeat("[-.", 8) + "[-]>-<" + strings.Repeat("]>[->+.<]<", 8)},
	{name: "seek", shows: "seek", fires: ",[-[->>+<<]>>]+.", stays: ",[-[->>++<<]>>]+."},
	{name: "seek, two digits", shows: "seek n = min(p[2]", fires: ">" + twoDigitWalk, stays: ">" + strings.Replace(twoDigitWalk, "[->+<]", "[->++<]", 1)},
	{name: "deferred markers", shows: "defer markers", fires: ",[-[->>+<<]>>>+<]>[-<<]+.", stays: ",[-[->>+<<]>>>+<]>[<<]+."},
	{name: "vector scan", shows: "for 0 (vector)", fires: anywhere + "[>>>].", stays: anywhere + "[>>>>>>>>>]."},
	{name: "vector sweep", shows: "by -2 (vector)", fires: anywhere + "[>+<<<]>.", stays: anywhere + "[>[-<<+>>]<<<]>."},
	{name: "cached ends", shows: "use ends", fires: anywhere + "[->[>>>]<<<.[<<<]>>].", stays: anywhere + "[->[>>>]<<<.[<<<]>]."},
	{name: "ends of an array that a plain loop walks back", shows: "use ends", fires: anywhere + "[->[>>>]<<<[.<<<]>>].", stays: anywhere + "[->[>>>]<<<[.>>>]<<<<]."},
	{name: "one trim up to the next move", shows: "!trim ends 0 right p[10]", fires: anywhere + "[->[>>>]<<<-.<<<-.[<<<]>>].", stays: anywhere + "[->[>>>]<<<-.[>>>]<<<-.[<<<]>>]."},
	{name: "trim waits for its shortcut", shows: "== 0 {\n          trim", fires: anywhere + "[->>-[>>>]<<<[<<<]>].", stays: anywhere + "[->>-.[>>>]<<<[<<<]>]."},
	{name: "trim expects the walks of a failed speculation", shows: "left p[16], or the nearer", fires: anywhere + "[>+>>[>][>]<[<]<<-].", stays: anywhere + "[>+>>[>]<[<]<<-]."},
	{name: "ends beside a seek", shows: "use ends", fires: anywhere + "[->[>>>]>>,[[->>>+<<<]>>>-]<<[<<<]>>].", stays: anywhere + "[->[>>>]>>>,[[->>>+<<<]>>>-]<<<[<<<]>>]."},
	{name: "ends after a bookmark", shows: "bookmark 0 (vector, use ends 0)", fires: anywhere + "[->[>>>]<<<[<<<]>>].", stays: anywhere + "[->[>>>]<<<[<<<]>]."},
	{name: "ends of two arrays", shows: "use ends 1", fires: anywhere + "[->[>>>]<<<.[<<<]>[>>>]<<<.[<<<]>].", stays: anywhere + "[->[>>>]<<<.[<<<]>>>[>>>]<<<.[<<<]>>]."},
	{name: "ends in a loop that runs once", shows: "use ends 1", fires: anywhere + "[>[>>>]<<<-[<<<]>>>[>>>]<[-]].", stays: anywhere + "[>[>>>]<<<.[<<<]>>[-]]."},
	{name: "cached zeros", shows: "cache zeros", fires: ",[-" + farDrag(256) + "]+.", stays: ",[-" + farDrag(255) + "]+."},
	{name: "promoted cells", shows: "(promote p[0] p[1])", fires: ",[->+.<]", stays: ",[->+.]"},
	{name: "borrowed registers", shows: "\n  loop p[6] (promote", fires: ",[" + busyLoop + ">>>>>" + busyLoop + "<<<<<,]", stays: ",[" + busyLoop + ">>>>>>,[.-]<<<<<<,]"},
	{name: "registers go to cells that are read", shows: "p[0] p[7]", fires: ",[" + setsFive + setsFive + ">>>>>>>+<<<<<<<-]>.>.>.>.>.>>.", stays: ",[" + setsFive + setsFive + ">>>>>>>[-]+<<<<<<<-]>.>.>.>.>.>>."},
	{name: "branch over a running sum", shows: "{\n  if p[16] {", fires: anywhere + "[>[-<<<<+>>>>]<<<]<.", stays: anywhere + "[>[-<<<<+>>>>]>]<."},
	{name: "running sum at most four iterations ahead", shows: "{\n  if p[16] {", fires: anywhere + "[>[-<<<<<<<<+>>>>>>>>]<<<]<.", stays: anywhere + "[>[-<<<<<<<<<<+>>>>>>>>>>]<<<]<."},
	{name: "running sum is carried through its branch", shows: "(carry p[16]) {\n  if p[16] {", fires: anywhere + "[>[-<<+>>]<<<]<.", stays: anywhere + "[>[-<+>]<<<]<."},
	{name: "dragged value has no branch", shows: "!\n  if p[16] {", fires: anywhere + "[>[-<<+>>]<-[-<<+>>]<<]<.", stays: anywhere + "[>[-<<+>>]<<<]<."},
	{name: "first iteration parts a move from its constant", shows: "p[23] += p[21]\n", fires: anywhere + "[-" + countedTrip + "]", stays: anywhere + countedTrip},
	{name: "move joins the branch of a select", shows: "    p[2] += p[1]", fires: ",>,<[>[->+>[-]<<]>.>.+<<<,]", stays: ",>,<[>[->+>[-]<<]>+.>.+<<<,]"},
	{name: "nested ifs share a branch", shows: "if min(p[", fires: ",[>,>,>[-]>[-]<<<[>" + ifSet + "<[-]]>.>>>.<<<<<-]", stays: ",[>,>,>[-]>[-]<<<[>" + ifSet + ">>>>+<<<<<[-]]>.>>>.>.<<<<<<-]"},
	{name: "branch on a minimum's operand", shows: "  if p[1] {", fires: ",>,>,<<[->[+>+<[+>+<[+>+<[++[->+<]]]]]>.[-<+>]<<]", stays: ",>,>,<<->[+>+<[+>+<[+>+<[++[->+<]]]]]>.[-<+>]<<"},
	{name: "multiples join a minimum's branch", shows: "if p[3] {\n    p[4] += 2*p[3],", fires: ">,[>,>," + countsPast + "<<<-]", stays: ">,[>,>," + strings.Replace(countsPast, ">++<]", ">++<]>+<", 1) + "<<<-]"},
	{name: "the operand that is read most branches", shows: "\n  if p[3] {\n    p[7] +=", fires: ">,>,>,<<[>,>," + countsPast + "<<<-]>.>.", stays: ">,>,>,<<[>,>," + strings.Replace(countsPast, ">++<]", "]", 1) + "<<<-]>.>."},
	{name: "select that keeps its cell in one arm", shows: "if p[3] {", fires: ">,[>>,<+>[<[-]>[-]]+<.<[>>>>]<]", stays: ">,[>>,<[-]+>[<[-]>[-]]+<.<[>>>>]<]"},
	{name: "but not on a computed flag", shows: "if p[3]", fires: ">,[>>,<+>[<[-]>[-]]+<.<[>>>>]<]", stays: ">,[>>,<+>-[<[-]>[-]]+<.<[>>>>]<]"},
	{name: "nor if its cell is in a register", shows: "if p[3]", fires: ">,[>>,<+>[<[-]>[-]]+<.<[>>>>]<]", stays: ">,[>>,<+>[<[-]>[-]]+<.<-]"},
	{name: "select in a walk's first iteration", shows: "if p[22] {", fires: anywhere + "[->>>>>" + negatingWalk + "<<<<[.<<<<]<].", stays: anywhere + ">>>>>" + negatingWalk + "<<<<[.<<<<]<."},
	{name: "first iteration of a vector sweep", shows: "move +4\n", fires: anywhere + "[->>>>>[>[->>+<<]>>>]<<<<[<<<<]<].", stays: anywhere + "[->>>>>[>+>>>]<<<<[<<<<]<]."},
	{name: "speculation is skipped with its loop", shows: "if p[14] {\n  if on tape", fires: anywhere + "[>]<<+>" + flagLoop + "<.+[<]", stays: anywhere + "[>]<," + flagLoop + "<.+[<]"},
	{name: "speculation is skipped on what its loop would test", shows: "if p[13] + p[14] {\n  if on tape", fires: anywhere + "[>]<<[->+<]>" + flagLoop + "<.+[<]", stays: anywhere + "[>]<<[->+<.]>" + flagLoop + "<.+[<]"},
	{name: "speculation is skipped with two loops", shows: "p[14] == 0 and p[13] == 0 {", fires: anywhere + "[>]<" + flagLoop + "<[->>>+<[.>-]>[->]<<<<]<+[<]", stays: anywhere + "[>]<" + flagLoop + "<,[->>>+<[.>-]>[->]<<<<]<+[<]"},
	{name: "speculation is skipped past a loop that stays put", shows: "p[14] and p[14] == 0 {", fires: anywhere + "[>]<<[.-]>" + flagLoop + "<+[<]", stays: anywhere + "[>]<<[.->+<]>" + flagLoop + "<+[<]"},
	{name: "a loop's speculation is split from an if's", shows: "{\n  if on tape", fires: anywhere + "[>]<<<<<<<<" + ifElse + ">>>" + flagLoop + "<<<<[<]", stays: anywhere + "[>]<<<<<<<<" + ifElse + ">>>" + widerFlagLoop + "<<<<[<]"},
	{name: "a loop's speculation is split from a later if's", shows: "if p[14] {\n  if on tape", fires: anywhere + "[>]<" + flagLoop + "<<<" + ifElse + "[<]", stays: anywhere + "[>]<" + widerFlagLoop + "<<<" + ifElse + "[<]"},
	{name: "a region of many statements is not split", shows: "{\n  if on tape", fires: anywhere + "[>]<<<<<<<<" + strings.Repeat(",", 50) + ifElse + ">>>" + flagLoop + "<<<<[<]", stays: anywhere + "[>]<<<<<<<<" + strings.Repeat(",", 70) + ifElse + ">>>" + flagLoop + "<<<<[<]"},
	{name: "no fact is lost to a split", shows: "{\n  if on tape", fires: anywhere + "[>]<<<<<<<<" + ifElse + ">>>" + flagLoop + "<<<<[.-]>[<]", stays: anywhere + "[>]<<<<<<<<" + ifElse + ">>>" + flagLoop + "<<[.-]<<[<]"},
	{name: "nor is a flag that a walk starts on", shows: "if p[10] {\n  if p[12] == 0", fires: anywhere + "[>]<<<<<<<<[-]<[>+<[-]]>>>>" + flagLoop + "<<<<<[<]", stays: anywhere + "[>]<<<<<<<<[-]<[>+<[-]]>>>>" + flagLoop + "<<<[<]"},
	{name: "nor is the zero that a scan found", shows: "{\n  if on tape", fires: anywhere + "[>]<<<<<<<<" + ifElse + ">>>" + flagLoop + "<<<<[<]", stays: anywhere + "[>]<<<<" + ifElse + ">>>" + flagLoop + "<<<<[<]"},
	{name: "speculation for a loop's body backs off", shows: "(back off)", fires: anywhere + "[>]<<<<" + ifElse + ">>>" + widerFlagLoop + "[<]", stays: anywhere + "[>]<<<" + ifElse + "[<]"},
	{name: "only a quick region backs off", shows: "(back off)", fires: anywhere + "[>]<<<<" + ifElse + ">>>" + widerFlagLoop + "[<]", stays: anywhere + "[>]<<<<" + ifElse + strings.Repeat(",.", 30) + ">>>" + widerFlagLoop + "[<]"},
	{name: "speculation with little beside its loop", shows: "if p[14] {\n  if on tape", fires: anywhere + "[>]<<+>" + flagLoop + "<+[<]", stays: anywhere + "[>]<<+>" + flagLoop + "<" + strings.Repeat("+.", 40) + "[<]"},
	{name: "outer select branches first", shows: "if p[3] {\n    if p[2] {", fires: ">,[>,>,[<[<<+>>[-]]>[-]]<.<<.>-]", stays: ">,[>,>,<[>[<<<+>>>[-]]<[-]]>.<<<.>-]"},
	{name: "carried cell", shows: "carry p[16]", fires: anywhere + "[>[-<<+>>]<<<]>.", stays: anywhere + "[>[-<+>]<<<]>."},
	{name: "dead store", shows: "!p[0] += 1", fires: ",.+,.", stays: ",.+.,."},
}

func TestRewrites(t *testing.T) {
	for _, c := range rewrites {
		t.Run(c.name, func(t *testing.T) {
			t.Parallel()
			for _, text := range []string{c.fires, c.stays} {
				options := bfx.Options{Level: c.level, CellBits: c.bits, EvalSteps: bfx.NoEval, Format: bfx.IR}
				result, err := bfx.Compile([]byte(text), options)
				require.NoError(t, err)
				wanted, absent := strings.CutPrefix(c.shows, "!")
				require.Equal(t, text == c.fires, strings.Contains(string(result.Output), wanted) != absent, "%s\n%s", text, result.Output)
				options.Format = bfx.Executable
				requireRunsAsInterpreted(t, text, options)
			}
		})
	}
}

func requireRunsAsInterpreted(t *testing.T, text string, options bfx.Options) {
	result, err := bfx.Compile([]byte(text), options)
	require.NoError(t, err)
	compared := 0
	for _, input := range []string{"", "\x06\x04\x02\x01\x03", "\x02\x06\x00\x01", "\x00\x02\x03\x00", "\xfe\x07\x01\x01"} {
		// Some near misses never end on some inputs.
		if want, ended := testkit.Interpret(t, text, []byte(input), machineOf(options), false); ended {
			got := testkit.Run(t, result.Output, []byte(input))
			require.Equal(t, []string{want.Stdout, fmt.Sprint(want.Status)}, []string{got.Stdout, fmt.Sprint(got.Status)}, "%s on %q", text, input)
			compared++
		}
	}
	require.Positive(t, compared)
}

func machineOf(options bfx.Options) machine.Machine {
	return machine.Machine{Bits: cmp.Or(options.CellBits, 8), Tape: 30_000}
}

func irOf(t *testing.T, text string, options bfx.Options) string {
	options.Format = bfx.IR
	result, err := bfx.Compile([]byte(text), options)
	require.NoError(t, err)
	return string(result.Output)
}

func TestACellIsCarriedIntoAGuardThatFollowsOtherCode(t *testing.T) {
	text := testkit.Read(t, "../../../testdata/cliffs/sum-carried-to-a-guard.b")
	require.Regexp(t, `\(carry p\[47\]\) \{\s+if p\[37\] \{[^{}]*\}\s+guard`, irOf(t, string(text), bfx.Options{}))
}

func TestKeepModeReadsTheOldValue(t *testing.T) {
	require.Contains(t, irOf(t, ",.+,.", bfx.Options{EOF: bfx.EOFKeep}), "p[0] += 1")
}

func TestEvaluate(t *testing.T) {
	const counting = "++++++++[>++++++++<-]>[.-]"
	require.True(t, strings.HasPrefix(irOf(t, counting, bfx.Options{}), `print "@?>=`))
	require.Contains(t, irOf(t, counting, bfx.Options{EvalSteps: bfx.NoEval}), "loop")
	require.Contains(t, irOf(t, counting+",.", bfx.Options{}), "resume\nread")
	require.NotContains(t, irOf(t, counting+"+[<+]", bfx.Options{}), "resume", "a program that faults is left alone")

	// Every budget stops the run somewhere else, in loops that hold cells in registers too.
	const nested = "++++[>+++++[>+++[>+.<-]<-]>>>>+>+[<]<<<<.-],."
	for steps := 60; steps < 900; steps += 13 {
		requireRunsAsInterpreted(t, nested, bfx.Options{EvalSteps: steps})
		requireRunsAsInterpreted(t, counting, bfx.Options{EvalSteps: steps})
	}
	require.Contains(t, irOf(t, nested, bfx.Options{EvalSteps: 100}), "  resume")
}

func TestLayoutMovesOnlyWalksThatWereRare(t *testing.T) {
	const hidden = "++++++++++[[->+<]+.>-]<[<]>>>>>>>>>>>>" // a walk that writes is not followed
	for body, rare := range map[string]bool{">>[>+>]<<": true, ">>+[>+>]<<-<<": false, ">>[.-]<<": false} {
		text := ">" + hidden + "-[" + body + strings.Repeat("-.", 9) + "],"
		require.Equal(t, rare, strings.Contains(irOf(t, text, bfx.Options{EvalSteps: 1500}), "(rare"), body)
		requireRunsAsInterpreted(t, text, bfx.Options{EvalSteps: 1500})
	}
}

// The interpreter cannot check these: they stand for up to 2^64 passes.
func TestClosedFormsAtFullWidth(t *testing.T) {
	for _, c := range []struct {
		name, text, want string
		bits             int
	}{
		{"odd step", ",[--->+<]>#", "[12297829382473034411]", 64},
		{"triangular", ",--[[->+>+<<]>[-<+>]<-]>>#", "[2147483648]", 32},
		{"triangular", ",--[[->+>+<<]>[-<+>]<-]>>#", "[9223372036854775808]", 64},
		{"halving", ",--[->>+<[->->+<<]>[-<+>]<<]>>>#", "1 0 [9223372036854775807]", 64},
		{"even step", ",---[-->+<]>#", "[9223372036854775807]", 64},
		{"divide", ",-->++++++++++<[->-[>+>>]>[+[-<+>]>+>>]<<<<<]>>>#", "5 5 [1844674407370955161]", 64},
	} {
		var stderr strings.Builder
		_, err := bfx.Run(t.Context(), []byte(c.text), bfx.Options{CellBits: c.bits, HashDump: true}, bfx.Streams{In: strings.NewReader("\x01"), Err: &stderr})
		require.NoError(t, err)
		require.Contains(t, stderr.String(), c.want, c.name)
	}
}

func TestDeepLoops(t *testing.T) {
	const depth = 700
	text := ">," + strings.Repeat("[->+", depth) + "." + strings.Repeat("<]", depth) + ">."
	require.Contains(t, irOf(t, text, bfx.Options{}), "begin")
	// The hang is skipped, so the code after its deep loop must still count as reachable.
	afterHang := ",-[+[]" + strings.Repeat("[", depth) + "-" + strings.Repeat("]", depth) + "]>[-]<,[>+<.[-]]>."
	for _, level := range []bfx.Level{bfx.O0, bfx.O1, bfx.O2, bfx.Os} {
		requireRunsAsInterpreted(t, text, bfx.Options{Level: level})
		requireRunsAsInterpreted(t, "[-]+"+afterHang[1:], bfx.Options{Level: level})
	}
}

func TestAFormerNameStillMeansItsPass(t *testing.T) {
	const text = anywhere + "[>>]+[<<]."
	result, err := bfx.Compile([]byte(text), bfx.Options{DumpAfter: []string{"rewinds"}})
	require.NoError(t, err)
	require.Equal(t, "rewinds", result.Dumps[0].Pass)
	require.Contains(t, result.Dumps[0].IR, "skipping")
	require.NotContains(t, irOf(t, text, bfx.Options{DisabledPasses: []string{"rewinds"}}), "skipping")
}
