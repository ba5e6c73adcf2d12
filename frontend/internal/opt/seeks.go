package opt

// seeks turns a counted walk into one jump. Programs reach an array's element by
// dragging an index along, with whatever else they need there:
//
//	loop p[0] { p[0] = 0, p[1] = 0, p[5] += p[0] - 1, p[6] += p[1]; move +5 }
//	=> seek n = p[0] times +5; over zeros at p[5]; over zeros at p[6]; set p[1] = p[1]
//	   loop p[0] { ... }
//
// If the cells that it meets are zero, the window of dragged cells is a balanced loop,
// whose steady path has a closed form. What is left for each iteration is to look that they are
// zero, and to write a marker or shift the array by, with no iteration waiting for another.
// The loop stays, for when they are not. See defermarkers.go for markers that are soon erased.

import (
	"slices"

	"bfx/frontend/internal/analysis"
	"bfx/internal/core/ir"
)

// shortestSeek is the shortest walk that is worth a Seek's tests.
const shortestSeek = 8

func (o *optimizer) seeks(nodes []ir.Node) []ir.Node {
	if !ir.EffectsOf(nodes...).Has(ir.Moves) {
		return nodes
	}
	out := make([]ir.Node, 0, len(nodes))
	for _, n := range nodes {
		if loop, ok := n.(*ir.Loop); ok {
			if faster, ok := ir.Try(o.g, func() ([]ir.Node, bool) { return o.withSeek(loop) }); ok {
				o.remarks.became(loop.Span, ir.Sought, "it walks a counted distance, in one jump if it meets only zeros")
				out = append(out, faster...)
				continue
			}
		}
		first, second := ir.Children(n)
		out = append(out, ir.WithChildren(n, o.seeks(first), o.seeks(second)))
	}
	return out
}

// pathsOfWalk returns the paths through one iteration of a walk.
func (o *optimizer) pathsOfWalk(loop *ir.Loop) (paths []analysis.Path, stride int) {
	if stride = usualStride(loop); stride == 0 || len(loop.Body) == 1 {
		return nil, 0
	}
	work := loop.Body[:len(loop.Body)-1]
	if usualSize(work) > o.limits.ShortcutBody {
		return nil, 0
	}
	return o.PathsThrough(&ir.Loop{Cell: loop.Cell, Body: work}), stride
}

// usualStride is how far every iteration moves unless a speculation fails, or 0.
func usualStride(loop *ir.Loop) int {
	move, ok := lastOf(loop.Body).(*ir.Move)
	if !ok || abs(move.By) > ir.MaxStride || slices.ContainsFunc(loop.Body[:len(loop.Body)-1], mayMove) {
		return 0
	}
	return move.By
}

// mayMove reports whether n can move the pointer even if no speculation fails.
func mayMove(n ir.Node) bool {
	if branch, ok := n.(*ir.If); ok && branch.Speculative {
		return ir.EffectsOf(branch.Then...).Has(ir.Moves)
	}
	return ir.EffectsOf(n).Has(ir.Moves)
}

// usualSize leaves out the fallbacks of nodes.
func usualSize(nodes []ir.Node) (size int) {
	for _, n := range nodes {
		usual, _ := ir.Children(n)
		branch, isIf := n.(*ir.If)
		if _, isGuard := n.(*ir.Guard); !isGuard && (!isIf || !branch.Speculative) {
			usual = list(n)
		}
		size += ir.EffectsOf(usual...).Size
	}
	return size
}

func (o *optimizer) withSeek(loop *ir.Loop) ([]ir.Node, bool) {
	paths, stride := o.pathsOfWalk(loop)
	var accelerated []ir.Node
	for _, p := range paths {
		seek, s := o.slide(loop, stride, p, nil)
		if seek == nil || s.exits == nil {
			continue
		}
		if seek.Count = o.tripCountOf(s); len(s.exits) == 1 && slices.Equal(seek.Count.Cells, []int{loop.Cell}) {
			for i, store := range seek.Window {
				if value := o.g.ReplaceCell(store.Value, ir.TripCount, seek.Count); value.IsConst() {
					seek.Window[i].Value = value
				}
			}
			return list(seek, loop), true
		}
		// The count has several digits. A steady path runs the lowest down, and a plain iteration borrows.
		if seek.Blocked = list(loop); len(accelerated) < o.limits.Accelerated {
			accelerated = append(accelerated, seek)
		}
	}
	body := slices.Concat(accelerated, list(ir.When(loop.Origin, o.g.Cell(loop.Cell), loop.Body...)))
	return list(ir.WithChildren(loop, body, nil)), accelerated != nil
}

// slide returns the Seek along a path, all but its Count, or nil. The columns are taken
// to hold zeros, except that the tested one may hold deferred markers.
func (o *optimizer) slide(loop *ir.Loop, stride int, p analysis.Path, deferral *ir.Deferral) (*ir.Seek, steadyPath) {
	g, columns := o.g, o.Columns(p, loop.Cell, stride)
	if columns == nil {
		return nil, steadyPath{}
	}
	p.Stores = o.Slid(p.Stores, columns, stride)
	var met ir.Stores
	for i := range columns {
		if columns[i].Shifts = columns[i].Depth(stride) > 0 && onlyLeftBehind(p, columns[i].Far, i); !columns[i].Shifts {
			met = met.Set(ir.Store{Cell: columns[i].Far, Value: g.Const(0)})
		}
	}
	if deferral != nil {
		met = met.Set(ir.Store{Cell: loop.Cell, Value: g.Const(deferral.Marker)}).Set(ir.Store{Cell: loop.Cell + stride, Value: g.Const(deferral.Marker)})
	}
	p, ok := p.Rewritten(func(e *ir.Expr) *ir.Expr { return g.After(met, e) })
	if !ok {
		return nil, steadyPath{}
	}
	s, ok := o.steadyPathOf(p, o.limits.Window)
	if !ok || !takeLeftBehind(g, &s.Stores, columns) {
		return nil, s
	}
	all, _, ok := o.Power(s.Stores, g.Cell(ir.TripCount))
	if !ok {
		return nil, s
	}
	seek := &ir.Seek{Origin: loop.Origin, Stride: stride, Tests: s.fixed, Least: shortestSeek, Cells: s.Cells.With(loop.Cell + stride), Columns: columns}
	for _, column := range columns {
		for cell := column.Near; cell != column.Far; cell += stride {
			value := g.After(knownBy(g, s.fixed), g.After(all, g.Cell(cell)))
			seek.Window = append(seek.Window, ir.Store{Cell: cell, Value: value, Span: loop.Span})
		}
		seek.Least = max(seek.Least, column.Depth(stride))
	}
	return seek, s
}

// onlyLeftBehind reports whether all that p does with a cell is to leave it in a column.
func onlyLeftBehind(p analysis.Path, cell, column int) bool {
	misread := func(s ir.Store) bool { return s.Value.Reads(cell) != (s.Cell == analysis.LeftBehind(column)) }
	return !slices.ContainsFunc(p.Stores, misread) && !slices.ContainsFunc(p.Tests, func(t ir.Test) bool { return t.Value.Reads(cell) })
}

// takeLeftBehind moves what each column is left with from stores to columns, if it is a marker or a shift.
func takeLeftBehind(g *ir.Algebra, stores *ir.Stores, columns []ir.Column) bool {
	for i, column := range columns {
		left := stores.Value(analysis.LeftBehind(i))
		if columns[i].Marker = left.Const; column.Shifts && left != g.Cell(column.Far) || !column.Shifts && !left.IsConst() {
			return false
		}
	}
	*stores = (*stores)[:len(*stores)-len(columns)]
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
