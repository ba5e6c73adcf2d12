// Package analysis is what a pass may ask about the IR. It changes nothing.
//
//	tape.go       What can this cell hold here? With ranges.go, and this expression?
//	transfer.go   What is known after this node? With branches.go, and where two paths meet?
//	watch.go      Which of those cells did some work ask about?
//	writes.go     Which cells does this loop change?
//	ontape.go     Which cells are certainly on the tape?
//	summary.go    What does this loop-free code do, as one assignment?
//	power.go      What does that assignment do when it runs n times?
//	paths.go      Which paths lead through this loop's body?
//	columns.go    What does a moving loop carry along, and what does it leave?
package analysis

import "bfx/internal/core/ir"

// Analyzer remembers what it has worked out, which stays true because nodes never change.
type Analyzer struct {
	g          *ir.Algebra
	writeCache map[ir.Node]Writes
	summaries  map[*ir.If]summary
	drafts     Arena[Write]
}

// New returns an analyzer for IR whose expressions come from g.
func New(g *ir.Algebra) *Analyzer {
	return &Analyzer{g: g, writeCache: map[ir.Node]Writes{}, summaries: map[*ir.If]summary{}}
}

func list(nodes ...ir.Node) []ir.Node { return nodes }
