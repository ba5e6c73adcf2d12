package opt

// The builder turns a region's steps into nodes by running them on expressions.
// Stores wait in one parallel assignment for as long as they can, so a value that
// passes through scratch cells never touches them:
//
//	[->+>+<<]>>[-<<+>>]   =>   p[1] += p[0]        if p[2] is known to be zero
//
// It does in one walk what multiplies, values, closed-forms and selects would each
// rebuild the whole tree for, and leaves out whichever of those is disabled.

import (
	"slices"

	"bfx/frontend/internal/analysis"
	"bfx/frontend/internal/facts"
	"bfx/internal/core/ir"
	"bfx/internal/core/source"
)

type builder struct {
	*optimizer
	script ir.Script
	// pending are the stores that have yet to reach memory, which is what the tape describes.
	pending ir.Stores
	room    analysis.Arena[ir.Store] // for pending
	out     []ir.Node
	tests   []*ir.Expr // of the branches that it is inside
	piece   *facts.Piece
	onTape  ir.Range // the cells that need no test
	// The passes whose work it does.
	multiplies, values, closedForms, selects bool
}

func newBuilder(o *optimizer) *builder {
	return &builder{
		optimizer: o, script: o.program.Script,
		multiplies: o.fuses("multiplies"), values: o.fuses("values"), closedForms: o.fuses("closed-forms"), selects: o.fuses("selects"),
	}
}

func (b *builder) region(piece *facts.Piece, onTape ir.Range) []ir.Node {
	b.piece, b.onTape, b.tape.Room.Used = piece, onTape, analysis.Level{}
	nodes, _ := b.nested(nil, work{steps: piece.Steps.First}, func() {
		if b.tape.Fresh = piece.Fresh; abs(piece.Start.At) <= b.limits.Offset {
			b.tape.Set(piece.Start.At, piece.Here)
		}
		for _, s := range piece.Speculations {
			b.tape.Set(s.Cell, analysis.Exactly(s.Amount))
		}
	})
	return nodes
}

// work is code to build: stores, then steps, then nodes that hold no loops.
type work struct {
	stores ir.Stores
	steps  *facts.Step
	nodes  []ir.Node
}

// nested builds a list of its own, as though the pending stores had been made and those in carried
// were pending. assume adds what else is known there. It returns the list and what that does to the tape.
func (b *builder) nested(carried ir.Stores, w work, assume func()) (nodes []ir.Node, changes analysis.Changes) {
	const roomy = 32
	pending, out, onTape, used := b.pending, b.out, b.onTape, b.room.Used
	changes = b.tape.Try(func() {
		b.tape.Run(pending)
		b.pending, b.out = b.room.Take(roomy)[:0], nil
		b.pending = append(b.pending, carried...)
		assume()
		audit := b.audit(carried, w)
		b.build(w, audit)
		b.flush()
		audit.end()
	})
	nodes, b.pending, b.out, b.onTape, b.room.Used = b.out, pending, out, onTape, used
	return nodes, changes
}

func (b *builder) flush() {
	if len(b.pending) == 0 {
		return
	}
	block := &ir.Block{Stores: slices.Clone(b.pending)}
	for _, store := range b.pending {
		block.Span = block.Span.Join(store.Span)
	}
	b.tape.Run(b.pending)
	b.pending, b.out = b.pending[:0], append(b.out, block)
}

func (b *builder) emit(n ir.Node) {
	b.flush()
	b.out = append(b.out, n)
}

// value is what cell holds now, in terms of memory.
func (b *builder) value(cell int) *ir.Expr {
	if value := b.pending.Value(cell); value != nil {
		return value
	}
	if v := b.tape.Get(cell); v.IsConst() && b.values {
		return b.g.Const(v.Lo)
	}
	return b.g.Cell(cell)
}

func (b *builder) set(cell int, value *ir.Expr, span source.Span) {
	if value.IsConst() && b.values && b.tape.Get(cell) == analysis.Exactly(value.Const) {
		value = b.g.Cell(cell)
	}
	b.pending = b.pending.Set(ir.Store{Cell: cell, Value: value, Span: span})
}

func (b *builder) makeRoom(stores int) {
	if len(b.pending)+stores > b.limits.Stores {
		b.flush()
	}
}

func (b *builder) build(w work, audit *audit) {
	if w.stores != nil {
		b.assign(w.stores)
	}
	for step, used := w.steps, b.tape.Room.Used; step != nil; step, b.tape.Room.Used = step.Next, used {
		switch step.Kind {
		case facts.Run:
			b.run(step)
		case facts.Branch:
			b.branch(step)
		case facts.Loop:
			b.loop(step)
		case facts.Countdown:
			b.countdown(step)
		case facts.Walk:
			for _, c := range step.Changed {
				b.makeRoom(1)
				b.set(c.Cell, b.g.Const(c.Lo), b.script.LoopSpan(step.From))
			}
		case facts.Section:
			b.section(step)
		case facts.Arrival:
			b.arrival(step)
		}
		audit.after(step)
	}
	b.runNodes(w.nodes)
}

func (b *builder) run(step *facts.Step) {
	for i, cell := step.From, step.Cell; i < step.To; i++ {
		c := b.script[i]
		switch cell += int(c.Move); c.Op {
		case ir.Add:
			b.makeRoom(1)
			b.set(cell, b.g.AddConst(b.value(cell), uint64(c.Arg)), c.Span)
		case ir.OpenMultiply:
			b.multiply(cell, i)
			i = b.script.Partner(i)
		default:
			b.doIO(c, cell)
		}
	}
}

func (b *builder) doIO(c ir.Command, cell int) {
	if value := b.value(cell); c.Op == ir.Output && value.IsConst() && b.values {
		// Stores are silent and always end, so the output may go ahead of them.
		text, ok := lastOf(b.out).(*ir.Print)
		if !ok {
			text = &ir.Print{}
			b.out = append(b.out, text)
		}
		text.Text, text.Span = append(text.Text, byte(value.Const)), text.Span.Join(c.Span)
		return
	}
	if b.emit(c.IO(cell)); c.Op == ir.Input {
		b.tape.Set(cell, b.tape.All())
	}
}

func (b *builder) multiply(counter, i int) {
	body, span := b.script[i+1:b.script.Partner(i)], b.script.LoopSpan(i)
	if b.value(counter).Is(0) {
		b.remarks.becameBy("values", span, ir.Dead, zeroAtEntry)
		return
	}
	if !b.multiplies || len(body) >= b.limits.Stores {
		if !b.wideMultiply(counter, i, false) {
			b.plainMultiply(counter, i)
		}
		return
	}
	b.remarks.becameBy("multiplies", span, ir.Multiplied, onlyAdds)
	if _, known := b.decided(b.value(counter)); !known && analysis.IsWideMultiply(len(body), b.g) {
		b.choose(ir.Origin{Span: span}, b.g.Cell(counter), nil, work{stores: b.g.Multiply(b.script, i, counter)}, work{})
		return
	}
	b.makeRoom(len(body))
	if !b.fits(counter, body) {
		b.flush()
	}
	count, sign, cell := b.value(counter), -b.script.CounterStep(i), counter
	for _, c := range body {
		if cell += int(c.Move); cell != counter {
			b.set(cell, b.g.AddScaled(b.value(cell), count, uint64(c.Arg*sign)), span)
		}
	}
	b.set(counter, b.g.Const(0), span)
}

// fits reports whether a multiply loop can work on the pending values. A value that is
// only moved or copied is computed once, but one that joins a sum is computed again.
func (b *builder) fits(counter int, body ir.Script) bool {
	size, cell := b.value(counter).Size, counter
	for _, c := range body {
		if cell += int(c.Move); cell != counter && size > 0 {
			if other := b.value(cell).Size; other > 0 && size+other > b.inlined() {
				return false
			}
		}
	}
	return true
}

func (b *builder) inlined() int { return min(b.limits.Inlined, b.limits.ExprSize) }

// wideMultiply runs the loop at i as several assignments, if it only adds constants.
func (b *builder) wideMultiply(counter, i int, checked bool) bool {
	closed, ok := b.multiplyAt(i, counter, checked)
	if ok {
		b.choose(ir.Origin{Span: b.script.LoopSpan(i)}, b.g.Cell(counter), nil, work{nodes: closed}, work{})
	}
	return ok
}

func (b *builder) plainMultiply(counter, i int) {
	b.flush()
	step := &facts.Step{Kind: facts.Run, Cell: counter, From: i + 1, To: b.script.Partner(i)}
	forget := func() {
		cell := counter
		for _, c := range b.script[step.From:step.To] {
			cell += int(c.Move)
			b.tape.Set(cell, b.tape.All())
		}
	}
	forget()
	body, _ := b.nested(nil, work{steps: step}, func() {})
	loop := &ir.Loop{Origin: ir.Origin{Span: b.script.LoopSpan(i)}, Cell: counter, Body: body}
	if b.remarks.stays(loop.Span); !b.multiplies {
		b.remarks.declined("", loop, "multiplies is turned off")
	}
	b.emit(loop)
	b.tape.Set(counter, analysis.Exactly(0))
}

// assign runs a parallel assignment, whose values are in terms of the cells as they are now.
func (b *builder) assign(stores ir.Stores) {
	b.makeRoom(len(stores))
	var few [64]*ir.Expr
	values := few[:0]
	substitute := func() bool {
		values = values[:0]
		return b.g.Attempt(func() {
			for _, store := range stores {
				values = append(values, b.substituted(store.Value))
			}
		})
	}
	ok := substitute()
	for i := 0; ok && i < len(stores); i++ {
		_, copies := stores[i].Value.AsCellPlusConst()
		ok = copies || values[i].Size <= max(b.inlined(), stores[i].Value.Size)
	}
	if !ok {
		b.flush()
		ok = substitute()
	}
	for i, store := range stores {
		if ok {
			store.Value = values[i]
		}
		b.set(store.Cell, store.Value, store.Span)
	}
}

func (b *builder) substituted(e *ir.Expr) *ir.Expr {
	if cell, ok := e.AsCellPlusConst(); ok {
		return b.g.AddConst(b.value(cell), e.Const)
	}
	return b.g.Rewrite(e, func(a *ir.Atom) *ir.Expr {
		switch {
		case a.Kind == ir.CellAtom:
			return b.value(a.Cell)
		case a.Kind != ir.NonZeroAtom || !b.values:
			return nil
		}
		x := b.substituted(a.X)
		switch v := b.tape.Bounds(x); {
		case v.NonZero():
			return b.g.Const(1)
		case v.Hi <= 1 && a != e.MultiplyingFlag(): // a select would become a product, which is slower and gets no branch
			return x
		}
		return b.g.NonZero(x)
	})
}

func (b *builder) countdown(step *facts.Step) {
	origin := ir.Origin{Span: b.script.LoopSpan(step.From)}
	b.remarks.became(origin.Span, ir.Closed, "it counts cells down together, until the first is zero")
	var tripCount *ir.Expr
	for _, d := range step.Exits {
		stepsToZero := b.stepsToZero(b.g.AddConst(b.g.Cell(d.Cell), d.Amount), d.Step)
		if tripCount == nil {
			tripCount = stepsToZero
		} else {
			tripCount = b.g.Min(tripCount, stepsToZero)
		}
	}
	var stores ir.Stores
	for _, increment := range step.Increments {
		stores = stores.Set(ir.Store{Cell: increment.Cell, Value: b.g.AddScaled(b.g.Cell(increment.Cell), tripCount, increment.Amount), Span: origin.Span})
	}
	b.assign(stores)
}
