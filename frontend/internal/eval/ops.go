// Package eval runs the IR. It serves `run --portable` (portable.go) and evaluation
// at compile time (ahead.go). The head start of `run` has no time to wait for IR (script.go).
//
// A tree is slow to walk, so nodes are first turned into a flat list of small operations
// (translate.go, blocks.go, fuse.go). One loop runs those (machine.go), and hands whatever is rare
// or has to do with the outside to a driver (driver.go). In a browser, the loop gives way to compiled operations (jit_js.go).
package eval

import "bfx/internal/core/ir"

type opcode uint8

// p[x] is the cell at an offset, and r[x] a register. Jumps go to c.
const (
	addConst      opcode = iota // p[a] += k
	setConst                    // p[a] = k
	addCell                     // p[a] += k*p[b] + c
	moveCell                    // p[a] += k*p[b] + c, p[b] = small
	setCell                     // p[a] = k*p[b] + c
	addRegister                 // p[a] += k*r[b] + c
	loadConst                   // r[a] = k
	loadCell                    // r[a] = p[b] + k
	sumCell                     // r[a] += k*p[b]
	sumRegister                 // r[a] += k*r[b]
	multiply                    // r[a] = r[b]*r[c]
	nonZero                     // r[a] = nz(r[b])
	minimum                     // r[a] = min(r[b], r[c])
	cappedCell                  // r[a] = min(p[b] + c, k)
	divide                      // r[a] = div(r[b], r[c])
	modulo                      // r[a] = mod(r[b], r[c])
	lookUp                      // r[a] = tables[c][r[b]]
	jump                        // always
	jumpIfIs                    // if p[a] == k
	jumpIfNot                   // if p[a] != k
	jumpIfZero                  // if r[a] == 0
	jumpIfSet                   // if r[a] != 0
	jumpIfBelow                 // if r[a] < k
	jumpIfAny                   // of expected[a] is wrong
	jumpIfOff                   // unless p[a..b] is on the tape
	backOff                     // take 1 from counters[a], and jump unless that leaves it negative
	skipShortcuts               // if p[a] == b, or if k, which counts misses, says to
	pick                        // to entry p[a]*b + k of targets[c], if there is one
	repeat                      // if p[a] != 0, at a cost of k
	moveAndRepeat               // move by b first
	move                        // by b
	scan                        // by b until p[a] == k, at a cost of 1 a stride; if it lasts, by words that are small apart, unless that is 0
	bookmark                    // bookmarks[b] = the place of p[a]
	skipRescan                  // put p[a] a stride b beyond bookmarks[c]; if k, only if that is further
	count                       // counters[a] += k + b*fuel
	forgive                     // set the k of operation c to 0
	check                       // unless p[a..b] is on the tape, hand over sites[c]
	tick                        // unless k more steps are allowed, hand over sites[c]
	trap                        // unless p[0] + a*k fits, hand over sites[c]
	handOver                    // sites[c]

	// Superinstructions; see fuse.go. A test is a jumpIfIs, a guard is a jumpIfOff, and a stride is a moveAndRepeat.
	addAdd
	addSet
	setSet
	copyAdd
	moveSet
	addRegisters
	loadCap
	sumNonZero
	checkSet
	checkAdd
	checkRepeat
	checkTest
	checkGuardTest
	bookmarkTest
	guardTest
	addTest
	setTest
	checkStride
	addStride
	setStride
	moveStride
	addWalk
	setWalk
	copyWalk
	moveWalk
)

type op struct {
	code    opcode
	unfused opcode // if code is a superinstruction
	small   int16
	a, b, c int32
	k       uint64
	target  *op // of a jump; see link
}

// site is a node that the driver deals with, and where it stands.
type site struct {
	node  ir.Node // nil at the end of the program
	place place
	// later, if set, is code that is translated only once it is reached.
	later func()
	// Of a Seek: the registers that hold its count and its window, whether
	// this is its jump or its test, and where it goes on if that fails.
	registers []int32
	jumps     bool
	blocked   int32
	wait      *int // how many walks are to go there untested
}

// place is where a node is in the tree. One node may stand in several places.
type place struct {
	list  *list
	index int
}

// list is one arm of the node at parent, or the top level.
type list struct {
	nodes  []ir.Node
	parent place
	second bool
}
