package opt

// travels turns a counted walk into one jump. Programs reach an array's element by
// dragging an index along, with whatever else they need there:
//
//	loop p[0] { p[0] = 0, p[1] = 0, p[5] += p[0] - 1, p[6] += p[1]; move +5 }
//	=> travel n = p[0] times +5; over clear p[5]; over clear p[6]; carry p[1] to p[1]
//	   loop p[0] { ... }
//
// If the cells that it meets are zero, the window of dragged cells is a balanced loop,
// whose streak has a closed form. What is left for each pass is to look that they are
// zero, and to write a mark or shift the array by, with no pass waiting for another.
// The loop stays, for when they are not. See trails.go for marks that are soon erased.

import (
	"slices"

	"bfx/frontend/internal/analysis"
	"bfx/internal/core/ir"
)

// fewestHops is the shortest walk that repays a Travel's tests.
const fewestHops = 8

func (o *optimizer) travels(nodes []ir.Node) []ir.Node {
	if !ir.EffectsOf(nodes...).Has(ir.Moves) {
		return nodes
	}
	out := make([]ir.Node, 0, len(nodes))
	for _, n := range nodes {
		if loop, ok := n.(*ir.Loop); ok {
			if faster, ok := ir.Try(o.g, func() ([]ir.Node, bool) { return o.withTravel(loop) }); ok {
				out = append(out, faster...)
				continue
			}
		}
		first, second := ir.Children(n)
		out = append(out, ir.WithChildren(n, o.travels(first), o.travels(second)))
	}
	return out
}

// passesOf returns the ways through one pass of a loop that moves by a fixed stride.
func (o *optimizer) passesOf(loop *ir.Loop) (paths []analysis.Path, stride int) {
	if stride = usualStride(loop); stride == 0 || len(loop.Body) == 1 {
		return nil, 0
	}
	work := loop.Body[:len(loop.Body)-1]
	if usualSize(work) > o.limits.ShortcutBody {
		return nil, 0
	}
	return o.PathsThrough(&ir.Loop{Cell: loop.Cell, Body: work}), stride
}

// usualStride is how far every pass moves unless a guess fails, or 0.
func usualStride(loop *ir.Loop) int {
	move, ok := lastOf(loop.Body).(*ir.Move)
	if !ok || abs(move.By) > ir.MaxStride || slices.ContainsFunc(loop.Body[:len(loop.Body)-1], mayMove) {
		return 0
	}
	return move.By
}

// mayMove reports whether n can move the pointer even if no guess fails.
func mayMove(n ir.Node) bool {
	if guess, ok := n.(*ir.If); ok && guess.Expected {
		return ir.EffectsOf(guess.Then...).Has(ir.Moves)
	}
	return ir.EffectsOf(n).Has(ir.Moves)
}

// usualSize leaves out the fallbacks of nodes.
func usualSize(nodes []ir.Node) (size int) {
	for _, n := range nodes {
		usual, _ := ir.Children(n)
		branch, isIf := n.(*ir.If)
		if _, isGuard := n.(*ir.Guard); !isGuard && (!isIf || !branch.Expected) {
			usual = list(n)
		}
		size += ir.EffectsOf(usual...).Size
	}
	return size
}

func (o *optimizer) withTravel(loop *ir.Loop) ([]ir.Node, bool) {
	paths, stride := o.passesOf(loop)
	var streaks []ir.Node
	for _, p := range paths {
		travel, s := o.slide(loop, stride, p, nil)
		if travel == nil || s.distances == nil {
			continue
		}
		if travel.Count = o.lengthOf(s); len(s.distances) == 1 && slices.Equal(travel.Count.Cells, []int{loop.Cell}) {
			for i, store := range travel.Window {
				if value := o.g.ReplaceCell(store.Value, ir.Passes, travel.Count); value.IsConst() {
					travel.Window[i].Value = value
				}
			}
			return list(travel, loop), true
		}
		// The count has several digits. A streak runs the lowest down, and a plain pass borrows.
		if travel.Blocked = list(loop); len(streaks) < o.limits.Streaks {
			streaks = append(streaks, travel)
		}
	}
	body := slices.Concat(streaks, list(ir.When(loop.Origin, o.g.Cell(loop.Cell), loop.Body...)))
	return list(ir.WithChildren(loop, body, nil)), streaks != nil
}

// slide returns the Travel along a path, all but its Count, or nil. The lanes are taken
// to be clear, except that the tested one may hold a trail's marks.
func (o *optimizer) slide(loop *ir.Loop, stride int, p analysis.Path, trail *ir.Trail) (*ir.Travel, streak) {
	g, lanes := o.g, o.Lanes(p, loop.Cell, stride)
	if lanes == nil {
		return nil, streak{}
	}
	p.Stores = o.Slid(p.Stores, lanes, stride)
	var met ir.Stores
	for i := range lanes {
		if lanes[i].Shifts = lanes[i].Depth(stride) > 0 && onlyLeftBehind(p, lanes[i].Far, i); !lanes[i].Shifts {
			met = met.Set(ir.Store{Cell: lanes[i].Far, Value: g.Const(0)})
		}
	}
	if trail != nil {
		met = met.Set(ir.Store{Cell: loop.Cell, Value: g.Const(trail.Mark)}).Set(ir.Store{Cell: loop.Cell + stride, Value: g.Const(trail.Mark)})
	}
	p, ok := p.Rewritten(func(e *ir.Expr) *ir.Expr { return g.After(met, e) })
	if !ok {
		return nil, streak{}
	}
	s, ok := o.streakOf(p, o.limits.Window)
	if !ok || !takeLeftBehind(g, &s.Stores, lanes) {
		return nil, s
	}
	all, _, ok := o.Power(s.Stores, g.Cell(ir.Passes))
	if !ok {
		return nil, s
	}
	travel := &ir.Travel{Origin: loop.Origin, Stride: stride, Tests: s.fixed, Least: fewestHops, Cells: s.Cells.With(loop.Cell + stride), Lanes: lanes}
	for _, lane := range lanes {
		for cell := lane.Near; cell != lane.Far; cell += stride {
			value := g.After(knownBy(g, s.fixed), g.After(all, g.Cell(cell)))
			travel.Window = append(travel.Window, ir.Store{Cell: cell, Value: value, Span: loop.Span})
		}
		travel.Least = max(travel.Least, lane.Depth(stride))
	}
	return travel, s
}

// onlyLeftBehind reports whether all that p does with a cell is to leave it in a lane.
func onlyLeftBehind(p analysis.Path, cell, lane int) bool {
	misread := func(s ir.Store) bool { return s.Value.Reads(cell) != (s.Cell == analysis.LeftBehind(lane)) }
	return !slices.ContainsFunc(p.Stores, misread) && !slices.ContainsFunc(p.Tests, func(t ir.Test) bool { return t.Value.Reads(cell) })
}

// takeLeftBehind moves what each lane is left with from stores to lanes, if it is a mark or a shift.
func takeLeftBehind(g *ir.Algebra, stores *ir.Stores, lanes []ir.Lane) bool {
	for i, lane := range lanes {
		left := stores.Value(analysis.LeftBehind(i))
		if lanes[i].Mark = left.Const; lane.Shifts && left != g.Cell(lane.Far) || !lane.Shifts && !left.IsConst() {
			return false
		}
	}
	*stores = (*stores)[:len(*stores)-len(lanes)]
	return true
}

// knownBy is the cells that hold constants once tests have passed.
func knownBy(g *ir.Algebra, tests []ir.Test) (known ir.Stores) {
	for _, test := range tests {
		if cell, ok := test.Value.AsCellPlusConst(); ok && test.Zero {
			known = known.Set(ir.Store{Cell: cell, Value: g.Const(-test.Value.Const)})
		}
	}
	return known
}
