package facts

// Value prediction: which walks always have the same length, and what they meet on the way.
// It comes from two rehearsals (rehearsal.go), and only what they agree on is predicted.

import (
	"iter"
	"slices"

	"bfx/internal/core/ir"
)

// predictions has what was seen of each loop before end. Most rehearsals are soon given up, so its pages are made on demand.
type predictions struct {
	pages []*loopsSeen
	end   int
}

type loopsSeen [1 << 8]loopSeen

func predict(p *ir.Program, shapes []shape, onTape ir.Range) predictions {
	if !slices.Contains(shapes, moves|strides) {
		return predictions{}
	}
	all := newRehearsal(p, shapes, onTape, 2).program()
	if fixed, others := all.count(); fixed > others {
		all.narrow(newRehearsal(p, shapes, onTape, 1).program())
	}
	// Where many walks vary, there is little to gain, and those that did not may have agreed by chance.
	const fewOthers = 4
	fixed, others := all.count()
	if fixed <= others {
		return predictions{}
	}
	for i, loop := range all.each() {
		// One that never moves twice may be an if, on a value that happened not to change.
		if loop.walk == nil || loop.walk == varied || !loop.walked && (!isScan(p.Script, i) || fixed < fewOthers*others) {
			loop.walk = nil
		} else {
			all.markFeeders(i)
		}
	}
	return all
}

// at is the entry for the loop at i.
func (p *predictions) at(i int) *loopSeen {
	page := &p.pages[i/len(loopsSeen{})]
	if *page == nil {
		*page = new(loopsSeen)
	}
	return &(*page)[i%len(loopsSeen{})]
}

// of is a copy of that, which is empty if nothing is predicted.
func (p *predictions) of(i int) loopSeen {
	if i >= p.end {
		return loopSeen{}
	}
	return *p.at(i)
}

func (p *predictions) each() iter.Seq2[int, *loopSeen] {
	return func(yield func(int, *loopSeen) bool) {
		for i := 0; i < p.end && (p.pages[i/len(loopsSeen{})] == nil || yield(i, p.at(i))); i++ {
		}
	}
}

// count is how many walks have one length, and how many do not.
func (p *predictions) count() (fixed, others int) {
	for _, loop := range p.each() {
		if loop.walked && (loop.walk == nil || loop.walk == varied) {
			others++
		} else if loop.walked {
			fixed++
		}
	}
	return fixed, others
}

// narrow keeps what another rehearsal agrees with.
func (p *predictions) narrow(other predictions) {
	p.end = min(p.end, other.end)
	for i, loop := range p.each() {
		seen := other.of(i)
		loop.sighting, loop.walked, loop.walk = loop.and(seen.sighting), loop.walked || seen.walked, loop.walk.and(seen.walk)
	}
}

func (p *predictions) markFeeders(walk int) {
	for i := int(p.at(walk).feeder); i != 0 && i < walk && p.at(i).isConst && !p.at(i).feedsWalk; i = int(p.at(i).feeder) {
		p.at(i).feedsWalk = true
	}
}
