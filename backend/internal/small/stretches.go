package small

// Cutting a guarded program into stretches that each have one position; see
// runtime/locate.go. A cut in a subroutine is made once but counts at every call, so
// each goes in the outermost routine that parts the two accesses it must part.

import (
	"cmp"
	"math"
)

// shared is what two blames both allow.
func (b blame) shared(other blame) blame {
	keep := func(offset int32) int32 {
		if offset == other.run || offset == other.loop {
			return offset
		}
		return 0
	}
	return blame{keep(b.run), keep(b.loop)}
}

// routines is the main code and then the subroutines.
func (p *Plan) routines() [][]item { return append([][]item{p.main}, p.subroutines...) }

// callee is the index among routines of the one that an item calls, or 0.
func (p *Plan) callee(it item) int {
	if s := p.alphabet.symbols[it.symbol]; s.kind == call && s.routine >= int(serviceCount) {
		return s.routine - int(serviceCount) + 1
	}
	return 0
}

// walk visits the items as they were before outlining: for each, the places just
// before it from the outermost call inward, and then its blame.
func (p *Plan) walk(place func(cut *bool, depth int), access func(blame)) {
	routines, blames := p.routines(), p.blames
	var visit func(routine, depth int)
	visit = func(routine, depth int) {
		for i, it := range routines[routine] {
			place(&p.cuts[routine][i], depth)
			if callee := p.callee(it); callee != 0 {
				visit(callee, depth+1)
				continue
			}
			if blames[0] != (blame{}) {
				access(blames[0])
			}
			blames = blames[1:]
		}
	}
	visit(0, 0)
}

// cut makes each stretch as long as it can be.
func (p *Plan) cut() {
	routines := p.routines()
	for _, routine := range routines {
		p.cuts = append(p.cuts, make([]bool, len(routine)))
	}
	var allowed blame // by every access of this stretch; none at first
	var outermost *bool
	least := math.MaxInt
	p.walk(func(cut *bool, depth int) {
		if *cut {
			allowed = blame{}
		} else if depth <= least {
			outermost, least = cut, depth
		}
	}, func(b blame) {
		both := allowed.shared(b)
		if both == (blame{}) {
			if allowed != (blame{}) { // otherwise b is the first of its stretch already
				*outermost = true
			}
			both = b
		}
		allowed, least = both, math.MaxInt
	})
	p.counts = make([][]int, len(routines))
	for routine := range routines {
		p.count(routines, routine)
	}
}

// positions has one for each stretch. One that cannot fault repeats the one before.
func (p *Plan) positions() []int32 {
	positions := []int32{0}
	var allowed blame
	p.walk(func(cut *bool, _ int) {
		if *cut {
			positions, allowed = append(positions, positions[len(positions)-1]), blame{}
		}
	}, func(b blame) {
		allowed = cmp.Or(allowed, b).shared(b)
		positions[len(positions)-1] = cmp.Or(allowed.run, allowed.loop) - 1
	})
	return positions
}

// count fills in a routine's counts, and returns their sum.
func (p *Plan) count(routines [][]item, routine int) (sum int) {
	if p.counts[routine] == nil {
		for i, it := range routines[routine] {
			cuts := 0
			if p.cuts[routine][i] {
				cuts++
			}
			if callee := p.callee(it); callee != 0 {
				cuts += p.count(routines, callee)
			}
			p.counts[routine] = append(p.counts[routine], cuts)
		}
	}
	for _, cuts := range p.counts[routine] {
		sum += cuts
	}
	return sum
}
