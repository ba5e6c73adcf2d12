// Package opt is the optimizer: a table of passes over the IR, one file each.
//
// Every pass is correct on any IR that reaches it, so any of them may be left
// out. Their order matters for the result's speed, and in one way for safety:
// dead-stores makes the arms of a Guard differ in cells that nobody reads, so
// no pass that comes after it carries values across one.
package opt

import (
	"maps"
	"slices"

	"bfx/internal/core/config"
	"bfx/internal/core/ir"
)

// goals is a set of the pipelines that a pass belongs to.
type goals uint8

const (
	quick goals = 1 << iota // -O1
	fast                    // -O2
	small                   // -Os and -Oz
	// fused marks a pass whose work the regions pass does as it goes, when that runs.
	fused
	// needed marks a pass that has some work to do even when it is disabled.
	needed
)

var goalOf = [...]goals{config.O0: 0, config.O1: quick, config.O2: fast, config.Os: small, config.Oz: small}

type pass struct {
	name    string
	goals   goals
	summary string
	run     func(*optimizer, []ir.Node) []ir.Node
}

// pipeline is the passes, in order. One that runs again has its summary once.
var pipeline = []pass{
	{"offsets", quick | fast | small | fused, "name cells by offset instead of moving the pointer", (*optimizer).offsets},
	{"regions", fast, "follow the pointer and the cells through if/else and loops; test each region's range once", (*optimizer).regions},
	{"checks", quick | small, "drop the tape checks that earlier ones imply", (*optimizer).checks},
	{"clears", small, "turn [-] into a store", (*optimizer).clears},
	{"dead-loops", small, "drop loops that start on a zero", (*optimizer).deadLoops},
	{"multiplies", quick | fast | fused, "turn clear and multiply loops into stores", (*optimizer).multiplies},
	{"values", fast | fused, "fold known values and ranges; drop dead loops; find loops that run once", (*optimizer).values},
	{"closed-forms", fast | fused, "replace counted loops by polynomials, carries included", (*optimizer).closedForms},
	{"selects", fast | fused, "turn short ifs into stores that other passes can merge", (*optimizer).selects},
	{"ladders", fast, "turn ladders of ifs into arithmetic", (*optimizer).ladders},
	{"shortcuts", fast, "divide, compare and take minimums in one step, behind a run-time test", (*optimizer).shortcuts},
	{"checks", fast, "", (*optimizer).checks},
	{"thread-branches", fast, "fold values again, keeping what is known on the path that skips a moving if", (*optimizer).threadBranches},
	{"selects", fast, "", (*optimizer).selects},
	{"dispatch", fast, "line up a chain of counted-down tests, for a jump table", (*optimizer).dispatch},
	{"seeks", fast, "jump to the end of a counted walk, if it meets only zeros", (*optimizer).seeks},
	{"defer-markers", fast, "leave out the markers that a walk back would erase", (*optimizer).deferMarkers},
	{"scans", quick | fast, "turn loops that only search into scans", (*optimizer).scans},
	{"skip-rescans", fast, "let a scan skip the cells that the loop before it crossed", (*optimizer).skipRescans},
	{"sweeps", fast, "check a walk before and after, not in each iteration", (*optimizer).sweeps},
	{"forward-stores", fast, "use what a sweep's previous iteration stored", (*optimizer).forwardStores},
	{"rotate-walks", fast, "let a walk test its markers, not a flag that it makes from them", (*optimizer).rotateWalks},
	{"checks", quick | fast | small, "", (*optimizer).checks},
	{"dead-stores", fast | small, "drop stores that nothing reads", (*optimizer).deadStores},
	{"fallbacks", fast | needed, "optimize the code that runs when a region's test fails", (*optimizer).fallbacks},
	{"evaluate", fast, "run the program up to its first read", (*optimizer).evaluate},
	// These only add hints, for native code.
	{"layout", fast, "move the walks that evaluation seldom entered out of line", (*optimizer).layout},
	{"shortcuts", fast, "", (*optimizer).backOff},
	{"vectorize", quick | fast, "let a long scan or sweep go a vector at a time", (*optimizer).vectorize},
	{"cache-ends", quick | fast, "remember the ends of an array that a loop keeps crossing", (*optimizer).cacheEnds},
	{"cache-zeros", fast, "remember the zeros that a seek with a long stride has tested", (*optimizer).cacheZeros},
	{"promote-cells", quick | fast, "keep a balanced loop's busiest cells in registers", (*optimizer).promoteCells},
	// This one hides stores from the others, so only those that must see its branches come later.
	{"selects", fast, "", (*optimizer).reverseSelects},
	{"checks", fast, "", (*optimizer).cheapenGuards},
	{"carry-cells", quick | fast, "hand values from one iteration of a walk to the next in registers", (*optimizer).carryCells},
}

// formerNames keeps every name that was ever released working. An empty one is for a pass that is gone.
var formerNames = map[string]string{
	"branches": "regions", "guards": "regions", "hot-loops": "", "invariants": "", "batch-trips": "", "shuttles": "", "sink-checks": "", "skips": "",
	"travels": "seeks", "trails": "defer-markers",
	"threads": "thread-branches", "rewinds": "skip-rescans", "carries": "forward-stores",
}

// Named returns today's name for a pass.
func Named(name string) (current string, ok bool) {
	if current, ok := formerNames[name]; ok {
		return current, true
	}
	return name, slices.ContainsFunc(pipeline, func(p pass) bool { return p.name == name })
}

// Describe lists the passes in the order that they first run.
func Describe() (passes []config.Pass) {
	for _, first := range pipeline {
		if first.summary == "" {
			continue
		}
		described := config.Pass{Name: first.name, Summary: first.summary}
		for _, level := range []config.Level{config.O1, config.O2, config.Os, config.Oz} {
			if slices.ContainsFunc(pipeline, func(p pass) bool { return p.name == first.name && p.goals&goalOf[level] != 0 }) {
				described.Levels = append(described.Levels, level)
			}
		}
		for _, former := range slices.Sorted(maps.Keys(formerNames)) {
			if formerNames[former] == first.name {
				described.Former = append(described.Former, former)
			}
		}
		passes = append(passes, described)
	}
	return passes
}
