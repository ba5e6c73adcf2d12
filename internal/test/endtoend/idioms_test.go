package endtoend

import (
	"slices"
	"strings"

	"bfx/internal/test/generate"
)

func values(all ...byte) []byte { return all }

// padded is some values, and then zeros up to a length.
func padded(length int, first ...byte) []byte {
	return append(first, make([]byte, length-len(first))...)
}

// array is a zero record, so many copies of another, and a zero record.
func array(length int, record ...byte) []byte {
	return slices.Concat(make([]byte, len(record)), slices.Repeat(record, length), make([]byte, len(record)))
}

const (
	// The digits are cells 1 and 4, and cell 0 says how many of them are not zero.
	testDigits = "[-]++>>+<[>-]>[-<<->>>]>>+<[>-]>[-<<<<<->>>>>>]<<<<<<"
	// isNotZero makes cell 0 hold -1 unless cells -1 and 2 are both zero.
	isNotZero  = "[-]>[-]<+<[>-]>[->+>[<-]<[<]>[-<+>]]<-"
	borrow     = ">>+<[>-]>[->>-<]<<-<"
	copyBack   = "[->+>+<<]>>[-<<+>>]<<"
	markedWalk = "[-[->>>>+<<<<]>+>>>]"
	// countedTrip counts its strides in cell 2 of each record, and comes back by that count.
	countedTrip = "[-[->>>>+<<<<]>>[->>>>+<<<<]>>>>+<<]>>>+.<[-[-<<<<+>>>>]<<<<]<<"
)

// idioms has each shape that a pass or the backend looks for. Its IR shows that it was found.
var idioms = []struct {
	name, shows, code string
	tape              []byte
	at                int
}{
	{"run", "+= 2", "++>-<.>>+", values(3, 4, 5), 0},
	{"clear", "!loop", "[-]+>[+]", values(3, 250), 0},
	{"dead loop", "!loop", "[-][.-]>[-]<[>]", values(3, 4), 0},
	{"multiply", "3*", "[->+++>-<<]", values(5, 1, 9), 0},
	{"wide multiply", "!loop", "[-" + strings.Repeat(">+", 66) + left(66) + "]", values(5, 1, 9), 0},
	{"even step", "hang", "[-->+<]", values(6, 1), 0},
	{"copy", "!loop", ">>[-]<<" + copyBack, values(5, 1, 2), 0},
	{"swap", "!loop", "[->>+<<]>[-<+>]>[-<+>]", values(5, 7, 0), 0},
	{"product", "]*p[", "[->" + copyBack + "<]", values(4, 3, 1, 0), 0},
	{"triangular sum", "div(", "[" + copyBack + "-]", values(6, 1, 0), 0},
	{"sum of too high a degree", "loop", ">>>>[-]<<<<[>[->+>>+<<<]>>>[-<<<+>>>]<<" + copyBack + "<<[->+>>>+<<<<]>>>>[-<<<<+>>>>]<<<<-]", values(5, 1, 2, 3, 0), 0},
	{"closed form that is dear", "} else {", "[->" + copyBack + ">" + strings.Repeat("[->>+<<", 6) + "[-]" + strings.Repeat("]", 6) + "<<]", values(9, 4, 0, 0, 1), 0},
	{"dear first iteration", "lookup(", "[>[-<+>>+<[-<+>>>+<<[-<++>>[-]<[-<+>>>-<<[-<+>>++<[-<+>>>[-]<<[-]]]]]]]<-]", values(1, 4, 2, 3), 0},
	{"dear branch in a closed form", "} else {", "[->[>+>++>+++>->+>+>+>+>+<<<<<<<<<[-]]>>>>>>>>>>" + copyBack + left(11) + "]", padded(14, 9, 1), 0},
	{"halving", "div(", "[->>+<[->-<]>[-<+>>+<]<<]", values(9, 0, 0, 0), 0},
	{"halving by threes, upwards", "div(", "[+++>>+<[->->+<<]>[-<+>]<<]", values(229, 1, 0, 5), 0},
	{"halving in a walk", "div(", "[>[->>+<[->-<<<<<+>>>>]>[-<+>]<<]>>>]", array(6, 1, 5, 0, 0), 4},
	{"two cells that flip", "mod(", "[->[->>-<<]>>[-<<+>>>+<]<[->-<]>+++[-<+>]<<<]", values(7, 3, 4, 0, 1), 0},
	{"cell that flips", "*mod(", ">>[-]<<[->[->-<]>[-<+>]<-<]", values(7, 3, 0), 0},
	{"select that decides itself", "back off", "[->" + copyBack + ">[<+++>[-]]<<]", values(40, 250, 0, 0), 0},
	{"shortcut that applies late", "back off", "[->" + copyBack + ">[<+++>[-]]>>+<<<<]", values(90, 130, 0, 0, 7), 0},
	{"loops that share registers", "(promote", "[->[->+.>+.>+.<<<]++>>>>[->+.>+.>+.<<<]+++<<<<<]", values(3, 2, 1, 2, 3, 2, 4, 5, 6), 0},
	{"overwriting", "!loop", "[->[-]+++>+<<]", values(4, 9, 1), 0},
	{"short count", "!loop", "[-]+++[->[->>+<<]>[-<+>]>[-<+>]<<<]", values(1, 5, 7, 0), 0},
	{"long count", "", "[-]-[->[->>+<<]>[-<+>]>[-<+>]<<<]", values(1, 5, 7, 0), 0},
	{"count by a copy", "!loop", "[[-]>-[<+>>+<-]>[<+>-]>+<<<]", values(1, 4, 0, 2), 0},
	{"carry", "!loop", "[->+>+<[>-]>[->>+<]<<<]", values(9, 250, 0, 0, 3), 0},
	{"count of two digits", "", testDigits + "[" + borrow + ">>>>>>>+<<<<<<<" + testDigits + "]", padded(8, 0, 5, 0, 0, 1), 0},
	{"endless loop", "hang", "[>+<]", values(0, 1), 0},
	{"select by what is left of a count", "!loop", "[->>++<<[->>[-]<<[[-]]]]", values(1, 0, 4), 0},
	{"select by a flag", "nz(", ">[-]+<[>-<.[-]]>[>[-]++<-]<", values(0, 3, 5), 0},
	{"select", "nz(", "[>++<[-]]", values(3, 1), 0},
	{"if/else by a flag", "else", ">[-]+<[.>-<[-]]>[<++.>-]", values(3, 1), 0},
	{"if/else by moving", "else", ">+<[.>-]>[<+.>->]<<", values(3, 0, 0), 0},
	{"if/else in a loop", "else", "[->>+<[.>-]>[<++.>->]<<-<]", values(5, 2, 0, 0), 0},
	{"loop that walks on only one path", "", ">[-]+>[-]>>>>>>[-]+>[-]>[-]<<<<<<<<<<[>-]>>>>>[->>>[.>]<<<]<<<<[->]", padded(12, 1, 0, 0, 0, 0, 2, 3), 0},
	{"thread", "", ">[-]<[>>[>]<<[-]]>[.[-]]", values(1, 1, 2, 3, 0), 0},
	{"ladder", "min(", "[->+<[->+<[->+<[.[-]]]]]", values(2, 1), 0},
	{"ladder by a table", "lookup(", "[->+<[->[-]>+<<[->++<[->-<[.[-]]]]]]", values(3, 1, 1), 0},
	{"minimum", "min(", "[->[->>+<<[->+<]]>[-<+>]<<]", values(7, 4, 0, 0), 0},
	{"comparison in a loop", "if p[121] {\n      if p[121] - min(", "[->>>[-]>[-]<<<[>>>-<<[>]>+[-<<[-]+>+>>>+<+]<<<->-<]>>>>>>.[-<<<<<<+>>>>>>]<<<<<<<]", padded(9, 3, 0, 2, 0, 0, 0, 0, 4), 0},
	{"costly ladder", "if p[120] - min(", strings.Repeat("[->+>[-]>+++>-<<<<[->[-]>+>+>++<<<<", 4) + "[.[-]]]]]]]]]]", values(5, 1, 2, 3, 4), 0},
	{"ladder that is a select, in a loop", "if p[121] {", "[->[+>+<[+>+<[+>+<[++[->+<]]]]]>.[-<+>]<<]", values(4, 0, 253), 0},
	{"divide by moving", "div(", "[->-[>+>>]>[+[-<+>]>+>>]<<<<<]", padded(7, 23, 5), 0},
	{"divide behind one test", "div(", ">>[-]>[-]>[-]>[-]<<<<<[->-[>+>>]>[+[-<+>]>+>>]<<<<<]", padded(7, 4, 2), 0},
	{"divide four or five", "div(", ">>[-]<<[[-]>>+<<]++++>>[-<<+>>]<<[->-[>+>>]>[+[-<+>]>+>>]<<<<<]", padded(7, 1, 3), 0},
	{"divide by flags", "div(", "[->->+>+<<[>>-<<[->>>+<<<]]>>>[-<<<+>>>]<[-<[-<+>]>>>+<<]<<<]", padded(6, 23, 5), 0},
	{"countdown", "min(", "<<[-]+>>[->-[>]<<]<[->]", values(1, 0, 5, 9, 0), 2},
	{"countdown against its own next iteration", "min(", ">[-]>[-]<<[->+<[>-]>[->>+>]<<]", padded(6, 5), 0},
	{"countdown of nothing", "", ",[[-]>[-]>[-]<<+[>+<[>-]>[->]<<]]", padded(4), 0},
	{"countdown around an if/else", "", "<<[-]+>>[->>>>>+<[>>>+<<-]>[->]<<<<<-[>]<<]<[->]", padded(10, 1, 0, 5, 9), 2},
	{"chain", "- 7 == 0", ">[-]>[-]<<" + strings.Repeat(">+<[>-]>[->>+.<]<<-", 9), padded(4, 4), 0},
	{"nest", "- 7 {", ">[-]+<" + strings.Repeat("[-", 8) + "[-]>-<" + strings.Repeat("]>[->+.<]<", 8), values(4, 0, 1), 0},
	{"scan", "scan", "[>>]", array(20, 3, 1), 2},
	{"scan that looks behind", "scan", "[<<<<+->>>>>>]", array(20, 3, 1), 2},
	{"scan for a value", "for -1", "+[->+]-", append(array(20, 3), 255), 0},
	{"scan for a value, and back", "for -1", "+[->+]-<+[-<+]-", slices.Concat(values(255, 0), array(20, 3), values(255)), 1},
	{"scans that start on their targets, in a fallback", "if on tape", "[>+<[.>-]>[->]>[-][>]<<[-]-+[->+]-<-]", padded(8, 3, 0, 2, 1, 255), 0},
	{"move past a fallback", "guard", ">>>>>>>>>>.<<<<<<<<<<[<<]>>+<[->>>>>>+<[>-]>[->]<<<<<<<]>[<<<]>>>[>+<-]>.>[<<<<<<.>>>>>>[-]]", padded(14, 0, 0, 0, 0, 0, 0, 0, 2, 1, 3), 3},
	{"scan back from behind its bookmark", "use ends", "[->>>[>>>]<<<<<<[<<<]>>>>>>]", array(9, 3, 1, 0), 6},
	{"brief countdown", "counts by", "[-]+++[->-[>]<<]", padded(6, 0, 0, 9, 2), 2},
	{"speculation for two loops, in a loop", "== 0 and p[", "[>]<[<[->>>+<[.>-]>[<+.>->]<<<<]<[->>>>+<[.>-]>[->]<<<<<]>>-]", padded(9, 0, 2, 0, 3), 1},
	{"guard that sinks with its trim", "use ends", "[->>[>>>]<<<[-" + right(6) + "+" + left(6) + ".]<<<[<<<]>]", slices.Replace(array(7, 3, 1, 0), 1, 2, 3), 1},
	{"fixed scans", "!scan", ">[-]+>[-]+>[-]+>[-]+>[-]+>[-]<<<<<[>]+[<]", padded(8), 0},
	{"fixed count", "!loop", ">>[-]>>[-]>>[-]>>[-]>>[-]<<<<<<<<<<[-]+++++[[>>+<<-]>>-]", padded(12), 0},
	{"fixed count that carries a value", "!loop", ">>[-]>>[-]>>[-]>>[-]<<<<<<<<[-]++++[-" + drag(2) + ">" + drag(2) + ">]", padded(11, 0, 7), 0},
	{"scan for two digits", "while on tape", isNotZero + "[+>>>>" + isNotZero + "]", array(12, 1, 0, 0, 0), 5},
	{"scan for two digits over zeros", "and p[", isNotZero[8:] + "[+>>>>" + isNotZero[8:] + "]", array(12, 1, 0, 0, 0), 5},
	{"if/else that turns back", "nz(", "[>>+<<<]>>>[>]<[-<->]<", values(0, 3, 7, 0, 0), 1},
	{"scan back", "skipping", "[>>]+[<<]", array(10, 3, 1), 2},
	{"scan back over a sweep", "skipping", "[>+>]<<[<<]", array(10, 3, 1), 2},
	{"count across an array", "scan", "[->>[>>>]>>+<<<<<[<<<]>]", slices.Replace(array(5, 2, 1, 0), 1, 2, 4), 1},
	{"count after crossing an array", "scan", "[>>[>>>]>>+<<<<<[<<<]>-]", slices.Replace(array(5, 2, 1, 0), 1, 2, 4), 1},
	{"count inside an array", "use ends", "[" + left(12) + scanOut + ">+<" + sweepHome + right(12) + "-]", array(9, 3, 1, 0), 12},
	{"back and forth from the middle", "skipping", "[-<" + right(12) + "[>>>]" + scanHome + ">]", slices.Replace(array(9, 3, 1, 0), 1, 2, 4), 1},
	{"back and forth beside a seek", "use ends", "[-<" + scanOut + scanHome + ">>[[->>>+<<<]>>>-]<<" + scanHome + ">]", slices.Replace(array(11, 3, 1, 0), 1, 3, 4, 9), 1},
	{"sweep", "sweep", "[->+>]", array(45, 3, 1), 2},
	{"sweep with a test", "sweep", "[>[<<+>>[-]]>>]", array(10, 3, 1, 2), 3},
	{"sweep of one test", "sweep", "[>[>+>+>+>+>+>+<<<<<<[-]]>>>>>>>]", array(10, 3, 1, 0, 0, 0, 0, 0, 0), 8},
	{"sweep that may store", "  if p[", "[>[[-]>+<]>>]", array(10, 3, 1, 2), 3},
	{"walk that may store", "  if p[", "[>[[-]>>[-]<<]>>]", slices.Replace(array(10, 3, 0, 2), 19, 20, 1), 3},
	{"walk that may multiply", "  if p[", "[>[->+>++<<]>>>]", slices.Replace(array(10, 3, 0, 2, 1), 9, 10, 5), 4},
	{"selects that read each other", "  if p[", "[->[[-]>+<]>[->+>+<<]>[[-]<<+>>]>[-<<+>>]<<<<.]", values(5, 1, 0, 2, 0), 0},
	{"walk whose guard fails at first", "guard", "[>[-<<+>><<<<<<<+>>>>>>>]>[->>>+<<<]>]", slices.Concat(slices.Repeat(values(3, 0, 1), 3), array(6, 3, 1, 2)[3:]), 0},
	{"walk whose guard fails at last", "guard", "[>[-" + right(8) + "+" + left(8) + "]>[->>>+<<<]>]", slices.Concat(slices.Repeat(values(3, 1, 2), 4), array(3, 3, 0, 1)[3:]), 0},
	{"guards between scans", "guard", "[->>>[>>>]>[-" + right(6) + "+" + left(6) + "]+<<<<[<<<]>[-<<<+>>>]<<<+>]", slices.Concat(values(0, 0, 0, 4), array(5, 3, 1, 0)[1:]), 3},
	{"guard below its test", "{\n  guard", "[>]<[-" + right(7) + "+" + left(7) + ".]<[<]", padded(12, 0, 2, 3), 1},
	{"speculation below its test", "{\n  if on tape", "[>]<[->>+<[.>-]>[<+.>->]<<<]<[<]", padded(8, 0, 2, 3), 1},
	{"speculation that stores do without", "{\n  if on tape", "[>]<<+>[->>+<[.>-]>[<+.>->]<<<]<.+[<]", padded(8, 0, 2, 3), 1},
	{"speculation for two loops", "p[119] == 0 and p[118] == 0", "[>]<[->>+<[.>-]>[<+.>->]<<<]<[->>>+<[.>-]>[->]<<<<]<+[<]", padded(8, 0, 2, 3), 1},
	{"speculation that is split", "if p[115] {\n  if on tape", "[>]<<<<<<<<>+<[.>-]>[->]<<>>>[->>+<[.>-]>[<+.>->]<<<]<<<<[<]", padded(14, 0, 0, 0, 0, 0, 2, 0, 0, 3, 1, 0, 0, 0, 0), 13},
	{"speculation that backs off", "p[123] == 0 and p[126] == 0", "[>>+<[.>-]>[->]>[-<<<+>>>>>+<[.>-]>[<+.>->]<<<]>>>>]", slices.Concat(values(1, 2, 0, 0, 0, 0, 1, 0), array(3, 1, 1, 0, 0, 2, 0, 0, 0)[8:]), 0},
	{"speculation past a loop that stays put", "p[119] and p[119] + 1 == 0", "[>]<<[.-]>+[->>+<[.>-]>[<+.>->]<<<]<.+[<]", padded(8, 0, 2, 3), 1},
	{"guarded sweep below its test", "{\n  guard", "[<]>[>[" + left(5) + "+" + right(5) + "[-]]>>]", slices.Concat(make([]byte, 4), array(6, 3, 1, 2)), 6},
	{"selects of one cell", "!nz(", "[>[>>+<<[-]]>[>++<[-]]>.<<<-]", values(3, 1, 2, 5), 0},
	{"select inside a select", "!nz(", "[>>[<[>>+<<[-]]>[-]]>.[-<<+>>]<+<<-]", values(3, 1, 0, 5), 0},
	{"selects that only count together", "if min(", "[>>>[-]>[-]<<<[>[->+>+<<]>[-<+>]>[>+<[-]]<<<[-]]+>->>>.<<<<<-]", values(4, 1, 2), 0},
	{"select inside an if on zero", "if min(", "[>>>[-]>[-]<<<[->>+>+<<<]>>[-<<+>>]+>[<->[-]]<[-<[->+>+<<]>[-<+>]>[>+<[-]]<]<-<->>>>.<<<<<-]", values(4, 2, 1), 0},
	{"select that keeps its cell in one arm", "} else {", "[>>.<+>[<[-]>[-]]+<.>>[-<->]>[>]<<<<-]", values(4, 2, 0, 1, 0), 0},
	{"multiple beside a minimum", "+= 2*p[", "[>>>>[-]>[-]<<<[>>+<<<[>>>[-]<<<[->>>>+<<<<]]>>>>[-<<<<+>>>>]<[>>+<<-]<<<->->++<]>>>>+<<[-]<<<[-]>>.>>>.<<<<+++<++<-]", padded(7, 3, 5, 2), 0},
	{"select in a walk, in a loop", "move +4\n", "[->>>>>[>[-]+>[<->[-]]+>>]<<<<[.<<<<]<]", slices.Concat(values(3), array(3, 3, 1, 0, 0)), 0},
	{"select beside a move", "  if p[", "[>[->+>[-]<<]>.>.+<<+<-]", values(3, 0, 2, 5), 0},
	{"sum carried through its branch", "(carry", "[<[->>+<<]>>>]", array(12, 1, 64), 2},
	{"sum carried past a select", "(carry", "[>[->>>+<<<]>[<+>[-]]>]", array(12, 1, 5, 0, 1, 3, 2), 6},
	{"sum carried past an if", "(carry", "[>[->>>>+<<<<]>[>+<[-]]>>]", array(12, 1, 5, 0, 7, 1, 3, 2, 0), 8},
	{"sum carried past two arms that change it", "(carry", "[>[->>>>+<<<<]>>>>>[-]+<[>>[-]+<-<[-]]>[<+<<<[->>>+<<<]>>>>-]<<]", array(4, 1, 0, 0, 1, 1, 1, 0, 5, 1, 0, 3, 1), 12},
	{"value handed on and reused", "(carry", "[<[->>+>>+<<<<]>>>>[-<<<<+>>>>]<]", array(12, 1, 5), 2},
	{"running sum", "  if p[", "[>[->>>>+<<<<]>]", array(12, 1, 64), 2},
	{"moves to one cell", "  if p[", "[>[->>>+<<<]>[->>++>+<<<]>[->->>+<<<]>.<<<<-]", values(3, 1, 2, 5, 7), 0},
	{"walks that move, in a loop", "move +3\n", "[->>>>[>[->+<]>>]<<<[>>[-<<<<+>>>>]<<<<<]<]", slices.Concat(values(3), array(4, 3, 1, 0)), 0},
	{"vector sweep that moves, in a loop", "move +4\n", "[->>>>>[>[->>+<<]>>>]<<<<[<<<<]<]", slices.Concat(values(3), array(40, 3, 1, 0, 2)), 0},
	{"shifting sweep", "sweep", "[>[-<<+>>]>]", array(45, 3, 1), 2},
	{"back and forth", "sweep", "[-<" + scanOut + "<<<-" + sweepHome + sweepOut + scanHome + ">]", slices.Replace(array(9, 3, 1, 0), 1, 2, 4), 1},
	{"out by a scan and home by a loop", "use ends", "[-<" + scanOut + "<<<[>.+<<<<]>]", slices.Replace(array(9, 3, 1, 0), 1, 2, 4), 1},
	{"stores that share a trim", "use ends", "[-<" + scanOut + "<<<-.<<<-.>>>[-]" + scanHome + scanHome + ">]", slices.Replace(array(9, 3, 1, 0), 1, 2, 4), 1},
	{"counted walk", "over zeros", "[-" + drag(2) + ">" + drag(2) + ">]", padded(30, 12, 7), 0},
	{"short counted walks, in a loop", "] - 1 {", "[->>>>+[-" + drag(2) + ">+>]<[-<<]<<<]", padded(24, 3, 0, 0, 0, 2), 0},
	{"short walks that count their strides, in a loop", "] - 1 {", "[->>>>>+++[-" + drag(2) + "<" + drag(2) + ">>+>]<[-[-<<+>>]<<]<<<<]", padded(24, 3), 0},
	{"far walk", "cache zeros", "[-" + drag(256) + right(256) + "]", padded(8, 9), 0},
	{"walk of two digits", "seek n = min", testDigits + "[[-]" + borrow + ">>>>[->+<]<<<[->+<]" + testDigits + "]", padded(30, 0, 20), 0},
	{"lasting markers", "; leave", "[-" + drag(2) + "+>>]>+<<<[<<]", padded(30, 0, 0, 12), 2},
	{"shifting walk", "; shift", "[->>" + drag(-3) + "<" + drag(1) + "<" + drag(1) + ">]", slices.Concat(values(0, 20, 7), slices.Repeat(values(1, 2, 3), 8)), 1},
	{"shifting walk beside a column", "; shift", "[->>>>" + drag(-6) + "<<" + drag(2) + "<<" + drag(2) + ">>]", slices.Concat(values(0, 0, 20, 9, 7, 8), slices.Repeat(values(1, 2, 3), 15)), 2},
	{"wide shifting walk", "; shift", "[->>" + drag(-4) + ">" + drag(-4) + "<<" + drag(2) + "<" + drag(2) + ">>]", slices.Concat(values(0, 0, 12, 7), slices.Repeat(values(1, 2, 3), 9)), 2},
	{"shifting walk of two depths", "; shift", "[->>" + drag(-4) + ">" + drag(-6) + "<<<" + drag(2) + "<" + drag(2) + ">>>]", slices.Concat(values(0, 0, 0, 7, 20), slices.Repeat(values(1, 2, 3), 15)), 4},
	{"shifting walk with a gap", "; shift", "[->>" + drag(-4) + ">>>" + drag(-4) + "<<<<" + drag(2) + "<" + drag(2) + ">>]", slices.Concat(values(0, 0, 12, 7), slices.Repeat(values(1, 2, 3), 11)), 2},
	{"walk twice", "over zeros", ">[-<+>>+<]>[-<+>]<<" + countedTrip + right(33) + "," + left(33) + ">[-<+>]<" + countedTrip, padded(70, 0, 15), 0},
	{"round trip", "defer markers", markedWalk + ">>+<<<<<[->" + drag(-4) + "<<<<<]", padded(64, 0, 0, 0, 0, 13), 4},
	{"round trip that counts its way back", "", markedWalk + ">>+<<<<<[->" + drag(-4) + "<<<<<[>-<[->>+<<]]>>[-<<+>>]<<]", padded(64, 0, 0, 0, 0, 13), 4},
	{"round trip that shifts on its way back", "", markedWalk + ">>+<<<<<[->" + drag(-4) + "<<<" + drag(4) + "<<]", padded(64, 0, 0, 0, 0, 13), 4},
	{"round trip, and a scan back", "", markedWalk + "<<<[-<<<<]>>>>[>>>>]<<<<[<<<<]", padded(64, 0, 0, 0, 0, 13), 4},
	{"round trip with a load", "defer markers", outerTrip(6, loadElement), append(padded(77, 12), 9), 0},
	{"round trip that speculates", "materialize", markedWalk + ">>>+<[>-]>[<+>->]<<<<<<<[-<<<<]", padded(66, 0, 0, 0, 0, 13), 4},
	{"round trip inside another", "defer markers 1", outerTrip(12, innerTrip("+")), padded(200, 10, 10), 0},
}

func ownIdioms() (all []generate.Idiom) {
	for _, i := range idioms {
		all = append(all, generate.Idiom{Name: i.name, Code: i.code, Tape: i.tape, At: i.at})
	}
	return all
}
