package eval

import (
	"cmp"
	"math"
	"slices"

	"bfx/internal/core/ir"
)

// translator turns nodes into operations.
type translator struct {
	g *ir.Algebra
	// profiles says to count how often loops and branches are entered. Such a run is short, so most code waits until it is reached.
	profiles bool
	costs    Costs // nil unless they are wanted

	code      []op
	sites     []site
	heads     map[int]place // of each loop, by its first operation
	tables    []*ir.Table
	targets   [][]int32
	expected  [][]expectation
	counters  []*int
	profile   Profile
	reach     int // the furthest that any operation looks or steps
	registers int
	postponed []func()
	fused     int   // how much of code
	linked    int   // likewise
	linkedAt  *op   // where code was then
	deep      []int // the jump out of each open Begin
	landings  []landing
	skips     map[*ir.If]int32 // the operation that may skip each shortcut
	cost      int              // of the operations since the innermost loop began, apart from those of its own loops
	block
}

func (t *translator) here() int32 { return int32(len(t.code)) }

func (t *translator) emit(o op) int {
	t.cost++
	return t.uncharged(o)
}

// uncharged is emit for an operation that costs no fuel.
func (t *translator) uncharged(o op) int {
	t.code = append(t.code, o)
	return len(t.code) - 1
}

// land makes jumps go to the next operation.
func (t *translator) land(jumps ...int) {
	for _, i := range jumps {
		t.code[i].c = t.here()
	}
}

// cell is an offset as an operand.
func (t *translator) cell(offset int) int32 {
	t.reach = max(t.reach, offset+1, 1-offset)
	return int32(offset)
}

func (t *translator) site(s site) int32 {
	t.sites = append(t.sites, s)
	return int32(len(t.sites) - 1)
}

// counted is test, which goes on if n is entered. A profile counts how often it does.
func (t *translator) counted(n ir.Node, test func()) {
	if !t.profiles {
		test()
		return
	}
	counts := cmp.Or(t.profile[n], &Counts{})
	t.profile[n] = counts
	t.count(&counts.Reached, 1)
	test()
	t.count(&counts.Entered, 1)
}

func (t *translator) count(counter *int, by int) {
	t.uncharged(op{code: count, a: t.counter(counter), k: uint64(by)})
}

func (t *translator) counter(counter *int) int32 {
	t.counters = append(t.counters, counter)
	return int32(len(t.counters) - 1)
}

// eager is the most nodes that a profiling run translates before it needs them.
const eager = 64

func (t *translator) list(l *list, from int) {
	for i := from; i < len(l.nodes); {
		if t.profiles && i >= from+eager {
			t.later(len(l.nodes)-i, func() { t.list(l, i) })
			return
		}
		if cases, ok := t.g.Chain(l.nodes[i:]); ok {
			t.chain(cases, place{l, i})
			i += len(cases.List)
		} else if seek, tested, ok := ir.LeadingSeek(l.nodes[i:]); ok && seek.Count != nil && !t.profiles {
			t.seekAndWalk(seek, tested, place{l, i})
			i += 2
		} else if hasBookmarkAfterCheck(l.nodes[i:]) {
			t.node(l.nodes[i+1], place{l, i + 1})
			t.node(l.nodes[i], place{l, i})
			i += 2
		} else {
			t.node(l.nodes[i], place{l, i})
			i++
		}
	}
}

// hasBookmarkAfterCheck reports one that would keep the check from fusing with a loop's test. It touches no cell, so it can go first.
func hasBookmarkAfterCheck(nodes []ir.Node) bool {
	if len(nodes) < 3 {
		return false
	}
	_, checks := nodes[0].(*ir.Check)
	_, marks := nodes[1].(*ir.Bookmark)
	_, scans := nodes[2].(*ir.Scan)
	return checks && marks && !scans
}

func (t *translator) arm(nodes []ir.Node, parent place, second, rare bool) {
	l := &list{nodes, parent, second}
	if size := ir.EffectsOf(nodes...).Size; size > 1 && rare || size > eager && t.profiles {
		t.later(size, func() { t.list(l, 0) })
	} else {
		t.list(l, 0)
	}
}

func (t *translator) node(n ir.Node, at place) {
	if _, isBlock := n.(*ir.Block); !isBlock {
		t.charge(at, 1)
	}
	switch n := n.(type) {
	case *ir.Block:
		t.assignment(n.Stores, at)
	case *ir.Move:
		t.emit(op{code: move, b: int32(n.By)})
	case *ir.Check:
		o := offTape(n.Bounds())
		o.code, o.c = check, t.site(site{node: n})
		t.emit(o)
	case *ir.Tick:
		t.emit(op{code: tick, k: uint64(n.Count), c: t.site(site{node: n})})
	case *ir.Trap:
		t.emit(op{code: trap, a: int32(n.Amount), k: uint64(max(n.Amount, -n.Amount)), c: t.site(site{node: n})})
	case *ir.Wrap:
		o := offTape(ir.Bounds{Range: ir.NoCells.With(int(t.cell(n.Cell))), Edges: ir.BothEdges})
		o.code, o.c = check, t.site(site{node: n})
		t.emit(o)
	case *ir.If:
		t.branch(n, at)
	case *ir.Guard:
		t.either(n.Fast, n.Slow, at, true, t.emit(offTape(n.Bounds)))
	case *ir.Fallback:
		t.list(&list{nodes: n.Code, parent: at}, 0)
	case *ir.Loop:
		t.loop(n, at)
	case *ir.Sweep:
		t.sweep(n, at)
	case *ir.Scan:
		t.scan(n, at)
	case *ir.Bookmark:
		t.emit(op{code: bookmark, a: int32(n.Cell), b: int32(n.Slot)})
	case *ir.Seek:
		t.land(t.seek(n, at)...)
	case *ir.Materialize, *ir.Trim: // nothing is ever deferred or cached
	case *ir.Begin:
		t.open(n, at)
	case *ir.End:
		t.close(n, at)
	case *ir.Read:
		t.cell(n.Cell)
		t.handOver(n, at)
	case *ir.Write:
		t.cell(n.Cell)
		t.handOver(n, at)
	case *ir.Print, *ir.Dump, *ir.Hang:
		t.handOver(n, at)
	case *ir.Resume: // only evaluation makes one
		panic(ir.Unexpected(n))
	}
}

// handOver leaves a node to the driver.
func (t *translator) handOver(n ir.Node, at place) {
	t.emit(op{code: handOver, c: t.site(site{node: n, place: at})})
}

// open starts a deep loop. Evaluation at compile time stops there.
func (t *translator) open(n *ir.Begin, at place) {
	if t.profiles {
		t.handOver(n, at)
		return
	}
	t.deep = append(t.deep, t.emit(op{code: jumpIfIs, a: t.cell(n.Cell)}))
}

func (t *translator) close(n *ir.End, at place) {
	if t.profiles {
		t.handOver(n, at)
		return
	}
	begin := t.deep[len(t.deep)-1]
	t.emit(op{code: repeat, a: t.cell(n.Cell), c: int32(begin + 1), k: eager})
	t.land(begin)
	t.deep = t.deep[:len(t.deep)-1]
}

func offTape(b ir.Bounds) op {
	o := op{code: jumpIfOff, a: math.MaxInt32, b: math.MinInt32}
	if b.Edges&ir.LeftEdge != 0 {
		o.a = int32(b.Lo)
	}
	if b.Edges&ir.RightEdge != 0 {
		o.b = int32(b.Hi)
	}
	return o
}

// unless returns the jumps that are taken when a test fails.
func (t *translator) unless(tests []ir.Test) (jumps []int) {
	const many = 8
	if len(tests) >= many {
		var expected []expectation
		tests = slices.SortedStableFunc(slices.Values(tests), func(a, b ir.Test) int { return slices.Compare(a.Value.Cells, b.Value.Cells) })
		tests = slices.DeleteFunc(tests, func(test ir.Test) bool {
			cell, ok := test.Value.AsCellPlusConst()
			if ok = ok && test.Zero; ok {
				expected = t.expect(expected, cell, -test.Value.Const&t.g.Mask)
			}
			return ok
		})
		jumps = append(jumps, t.emit(op{code: jumpIfAny, a: int32(len(t.expected))}))
		t.expected, t.cost = append(t.expected, expected), t.cost+len(expected)/4
	}
	for _, test := range tests {
		if a := test.Value.AsAtom(); a != nil && a.Kind == ir.MinAtom && !test.Zero { // two tests take fewer operations
			jumps = append(jumps, t.unless([]ir.Test{{Value: a.X}, {Value: a.Y}})...)
			continue
		}
		var o op
		onCell, inRegister := jumpIfIs, jumpIfZero
		if test.Zero {
			onCell, inRegister = jumpIfNot, jumpIfSet
		}
		if cell, ok := test.Value.AsCellPlusConst(); ok {
			o = op{code: onCell, a: t.cell(cell), k: -test.Value.Const}
		} else if x, y, ok := t.g.AsExcess(test.Value); ok && !test.Zero && y.IsConst() && y.Const < t.g.Mask {
			t.begin()
			o = op{code: jumpIfBelow, a: t.value(x), k: y.Const + 1}
		} else {
			t.begin()
			o = op{code: inRegister, a: t.value(test.Value)}
		}
		jumps = append(jumps, t.emit(o))
	}
	return jumps
}

// hasTested reports that an If has just found a cell not to be zero. A profile still counts each test.
func (t *translator) hasTested(cell int, at place) bool {
	const furthestBack = 4
	isWork := func(n ir.Node) bool { _, isCheck := n.(*ir.Check); return !isCheck }
	if t.profiles || at.index > furthestBack || slices.ContainsFunc(at.list.nodes[:at.index], isWork) || at.list.parent.list == nil {
		return false
	}
	switch around := at.list.parent; n := around.list.nodes[around.index].(type) {
	case *ir.If:
		tested, ok := n.OnCell()
		return ok && tested == cell && !at.list.second || n.Speculative && t.hasTested(cell, around)
	case *ir.Guard, *ir.Fallback:
		return t.hasTested(cell, around)
	default:
		return false
	}
}

func (t *translator) branch(n *ir.If, at place) {
	if cell, ok := n.OnCell(); ok && t.hasTested(cell, at) {
		t.arm(n.Then, at, false, false)
		return
	}
	var failed []int
	t.counted(n, func() {
		if n.Bounds.Edges != 0 {
			failed = append(failed, t.emit(offTape(n.Bounds)))
		}
		failed = append(failed, t.unless(n.Tests)...)
	})
	failed = append(failed, t.passed(n)...)
	t.either(n.Then, n.Else, at, n.Speculative, failed...)
}

// either goes on with first, and takes the jumps to second.
func (t *translator) either(first, second []ir.Node, at place, rare bool, jumps ...int) {
	if rare && len(second) > 0 { // out of line, so that the usual path needs no jump
		t.arm(first, at, false, false)
		done := t.here()
		t.postponed = append(t.postponed, func() { t.stub(jumps, done, func() { t.list(&list{second, at, true}, 0) }) })
		return
	}
	if t.arm(first, at, false, false); len(second) > 0 {
		over := t.emit(op{code: jump})
		t.land(jumps...)
		t.arm(second, at, true, false)
		jumps = []int{over}
	}
	t.land(jumps...)
}

// finish adds the code that was put off until after the rest.
func (t *translator) finish() {
	for i := 0; i < len(t.postponed); i++ {
		t.postponed[i]()
	}
	if t.postponed = t.postponed[:0]; !t.profiles && t.costs == nil {
		t.fuse()
	}
	t.link()
}

// link gives jumps their targets as pointers. Every operation waits for the jump before it, and an index would take twice as long.
func (t *translator) link() {
	t.code = slices.Grow(t.code, 1) // so that there is an operation after the last to point at
	if t.linkedAt != &t.code[0] {
		t.linkedAt, t.linked = &t.code[0], 0
	}
	for ; t.linked < len(t.code); t.linked++ {
		if o := &t.code[t.linked]; o.c >= 0 && int(o.c) < len(t.code) {
			o.target = &t.code[o.c]
		}
	}
}

// chain picks the first case that applies. If that changes the cell, the rest are tested in turn.
func (t *translator) chain(cases ir.Cases, at place) {
	t.charge(at, 1)
	table := make([]int32, cases.Index(len(cases.List)-1)+1)
	t.emit(op{code: pick, a: t.cell(cases.Cell), b: int32(t.g.Signed(cases.Step)), k: -cases.List[0].Value * cases.Step, c: int32(len(t.targets))})
	t.targets = append(t.targets, table)
	ends, cost := []int{t.emit(op{code: jump})}, t.cost
	for i, c := range cases.List {
		other := t.unless(c.If.Tests)
		table[cases.Index(i)] = t.here()
		if t.arm(c.If.Then, place{at.list, at.index + i}, false, t.profiles); !ir.Uses(c.If.Then, cases.Cell) {
			ends = append(ends, t.emit(op{code: jump}))
		}
		t.land(other...)
	}
	t.land(ends...)
	for i := range table {
		table[i] = cmp.Or(table[i], t.here())
	}
	t.cost = cost + (t.cost-cost)/len(cases.List)
}

// repeat is a loop on cell around what body adds. It returns the loop's first operation.
func (t *translator) repeat(n ir.Node, cell int, at place, body func()) (top int) {
	var skip []int
	if !t.hasTested(cell, at) {
		t.counted(n, func() { skip = append(skip, t.emit(op{code: jumpIfIs, a: t.cell(cell)})) })
	}
	top, outer := len(t.code), t.cost
	t.cost = 1
	body()
	again := op{code: repeat, a: int32(cell), c: int32(top), k: uint64(t.cost)}
	if last := &t.code[len(t.code)-1]; last.code == move {
		*last = op{code: moveAndRepeat, a: again.a, b: last.b, c: again.c, k: again.k}
	}
	t.emit(again)
	t.land(skip...)
	t.cost = outer
	return top
}

func (t *translator) loop(n *ir.Loop, at place) {
	top := t.repeat(n, n.Cell, at, func() {
		t.charge(at, 1)
		t.maySkipShortcuts(n)
		t.arm(n.Body, at, false, false)
	})
	if t.profiles {
		t.heads[top] = at
	}
}

func (t *translator) sweep(n *ir.Sweep, at place) {
	var stopped []int
	t.cell(n.Cell + n.Stride)
	t.repeat(n, n.Cell, at, func() {
		if t.charge(at, 1); n.Within.Edges != 0 {
			stopped = append(stopped, t.emit(offTape(n.Within)))
		}
		for _, cell := range n.Zeros {
			stopped = append(stopped, t.emit(op{code: jumpIfNot, a: t.cell(cell)}))
		}
		t.list(&list{nodes: n.Body, parent: at}, 0)
		t.emit(op{code: move, b: int32(n.Stride)})
	})
	t.land(stopped...)
}

func (t *translator) scan(n *ir.Scan, at place) {
	var found []int
	t.cell(n.Cell + n.Stride)
	if r := n.Rescan; r != nil {
		for i := range r.FirstTests() {
			if i > 0 {
				t.emit(op{code: move, b: int32(n.Stride)})
			}
			found = append(found, t.emit(op{code: jumpIfIs, a: t.cell(n.Cell)}))
		}
		t.emit(op{code: skipRescan, a: int32(n.Cell), b: int32(n.Stride), c: int32(r.Slot), k: uint64(max(0, -r.Lead))})
	}
	if t.profiles {
		t.counted(n, func() { found = append(found, t.uncharged(op{code: jumpIfIs, a: t.cell(n.Cell), k: n.Target})) })
	}
	t.chargeFuel(at, func() { t.emit(op{code: scan, a: t.cell(n.Cell), b: int32(n.Stride), k: n.Target}) })
	t.land(found...)
}
