package facts

// How a rehearsal notes what a walk meets. Generated code makes the same few walks
// over and over, so one that has met only constants is replayed, not followed again.

import (
	"slices"

	"bfx/frontend/internal/analysis"
	"bfx/internal/core/ir"
)

type watcher struct {
	// cells are those of the walk being watched, which began on the cell start. watched is how many have been.
	cells    []cellSeen
	start    int
	watched  int32
	watching bool
	replays  map[walkStart]replay
}

// walkStart tells most walks apart.
type walkStart struct {
	commands, cell int
	value          sighting
}

// replay is what a loop has done, and so what any with the same commands does on the same cells.
type replay struct {
	loop int
	*walkSeen
}

// watch follows a walk that may be predicted. Steps along one that still can be are free, and each new
// one earns fuel. One that cannot costs some, so that a program with few fixed walks is soon given up.
func (r *rehearsal) watch(i int) {
	const reward, penalty, mostLent = 1 << 11, 1 << 10, 1 << 16
	loop := r.seen.at(i)
	record := &loop.walk
	if r.imagining {
		record = &loop.imagined
	}
	if *record == varied {
		r.walk(i)
		return
	}
	isNew, fuel, lent := *record == nil, r.fuel, min(r.spareFuel, mostLent)
	r.fuel += lent
	*record = (*record).and(r.sightOf(i))
	spent := fuel + lent - r.fuel
	switch r.fuel = fuel - spent; {
	case *record == varied && loop.walked:
		r.fuel -= penalty
	case *record != varied:
		if isNew && loop.walked {
			spent += reward
		}
		earned := min(spent, r.spareFuel)
		r.fuel, r.spareFuel = r.fuel+earned, r.spareFuel-earned
	}
}

func (r *rehearsal) sightOf(i int) *walkSeen {
	key := walkStart{int(r.script[i].Arg), r.at, r.look(r.at)}
	if known, ok := r.replays[key]; ok && r.script.SameLoop(i, known.loop) && known.isClosedOn(r.tape, r.at) {
		for _, c := range known.result {
			r.tape.Set(r.at+c.Cell, c.Interval)
		}
		r.at, r.fuel, r.seen.at(i).walked = r.at+known.distance, r.fuel-len(known.cells)/4, r.seen.at(i).walked || known.trips > 1
		return known.walkSeen
	}
	r.watched++
	r.watching, r.start, r.cells = true, r.at, r.cells[:0]
	r.touch(r.at, true)
	trips, isKnown := r.walk(i)
	if r.watching = false; !isKnown || !r.goesOn() {
		return varied
	}
	sight := &walkSeen{trips: trips, distance: r.at - r.start, cells: slices.Clone(r.cells), isClosed: true}
	for _, c := range sight.cells {
		now := r.tape.Get(r.start + int(c.offset))
		if sight.isClosed = sight.isClosed && c.isConst; sight.isClosed && now != c.in(r.tape) {
			sight.result = append(sight.result, analysis.Change{Cell: int(c.offset), Value: analysis.Value{Interval: now, Proved: true}})
		}
	}
	if sight.isClosed {
		slices.SortFunc(sight.result, func(a, b analysis.Change) int { return a.Cell - b.Cell })
		r.replays[key] = replay{i, sight}
	}
	return sight
}

func (r *rehearsal) look(cell int) sighting {
	v := r.tape.Get(cell)
	if value, ok := small(v.Lo, r.tape.All().Hi); ok && v.IsConst() {
		return sighting{true, true, value}
	}
	return sighting{seen: true}
}

// touch notes a cell for the walk at hand. Unless it is tested or zero, it is data, which no walk depends on.
func (r *rehearsal) touch(cell int, tested bool) {
	if p := &r.places[cell-r.near.Lo]; r.watching && p.walk != r.watched {
		s := r.look(cell)
		s.isConst = s.isConst && (tested || s.value == 0)
		p.walk, r.cells = r.watched, append(r.cells, cellSeen{int32(cell - r.start), s})
	}
}

// overMarkers is the quick way through a scan, as far as it meets one value.
func (r *rehearsal) overMarkers(stride int) (trips int) {
	marker, seen := r.tape.Get(r.at), r.look(r.at)
	for ; marker.NonZero() && r.near.With(r.at+stride) == r.near && r.tape.Get(r.at+stride) == marker; trips++ {
		if r.at += stride; r.watching {
			r.cells = append(r.cells, cellSeen{int32(r.at - r.start), seen})
		}
	}
	r.fuel -= trips / 4
	return trips
}

func isScan(script ir.Script, loop int) bool { return script.Partner(loop) == loop+1 }
