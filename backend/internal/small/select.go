package small

// Selection writes the program as a string of symbols. A symbol has no labels
// in it, so two loops that do the same are the same string.

import (
	"slices"

	"bfx/asm"
	. "bfx/asm/x86"
	"bfx/internal/core/ir"
	"bfx/internal/core/source"
)

type symbolKind uint8

const (
	instruction    symbolKind = iota
	call                      // a routine
	openAtTest                // jmp to the loop's test
	openUnlessZero            // jz past the loop
	openEntered               // nothing: the cell is known not to be zero
	closeWithTest             // the instruction, then jnz to the top
	closeOnFlags              // jnz to the top
	closeOnce                 // nothing: the cell is known to be zero
)

type symbol struct {
	kind    symbolKind
	inst    Inst
	routine int
}

// item is one use of a symbol.
type item struct {
	symbol int32
	cell   int32 // from rbx, for debuggers
	span   source.Span
	blame  blame
}

// alphabet numbers the symbols.
type alphabet struct {
	symbols []symbol
	sizes   []int // in bytes, with jumps short and calls direct
	numbers map[symbol]int32
}

const directCall, shortJump = 5, 2

func length(inst Inst) int { return len(asm.Encode(inst)) }

func newAlphabet() *alphabet { return &alphabet{numbers: map[symbol]int32{}} }

func (a *alphabet) number(s symbol) int32 {
	if number, ok := a.numbers[s]; ok {
		return number
	}
	size := 0
	switch s.kind {
	case instruction:
		size = length(s.inst)
	case call:
		size = directCall
	case openAtTest, openUnlessZero, closeOnFlags:
		size = shortJump
	case closeWithTest:
		size = length(s.inst) + shortJump
	}
	a.numbers[s] = int32(len(a.symbols))
	a.symbols, a.sizes = append(a.symbols, s), append(a.sizes, size)
	return a.numbers[s]
}

// anchoring says on which loops' cells the pointer is put.
type anchoring uint8

const (
	onEveryLoop anchoring = iota
	onMovingLoops
	whenOutOfReach
)

type selector struct {
	host     Host
	g        *ir.Algebra
	alphabet *alphabet
	anchor   anchoring
	size     Size
	items    []item
	span     source.Span
	guard

	at int // the cell that rbx is on
	// What the last item showed about one cell.
	about   int
	finding finding
}

type finding uint8

const (
	nothing finding = iota
	inFlags
	isZero
	notZero
)

// selectItems also returns how far apart, in bytes, two accesses in a row can be.
func selectItems(p *ir.Program, host Host, a *alphabet, anchor anchoring) (items []item, reach int) {
	s := &selector{host: host, g: p.Algebra, alphabet: a, anchor: anchor, size: Size(p.Machine.CellBytes())}
	s.list(p.Body)
	s.settle()
	return s.items, (s.travel + 2*s.widest + 1) * int(s.size)
}

func (s *selector) add(sym symbol, cell int) {
	s.items = append(s.items, item{symbol: s.alphabet.number(sym), cell: int32(cell - s.at), span: s.span})
	s.widest = max(s.widest, cell-s.at, s.at-cell)
}

func (s *selector) do(cell int, op Op, args ...Operand) {
	s.add(symbol{inst: NewInst(op, args...)}, cell)
	s.finding = nothing
}

func (s *selector) call(service Service, cell int) {
	s.add(symbol{kind: call, routine: int(service)}, cell)
	s.finding = nothing
}

// transfer is a read or a write. Its routine touches the cell before anything else.
func (s *selector) transfer(service Service, cell int) {
	s.settleAllBut(cell)
	s.moveTo(cell)
	s.call(service, cell)
	s.accessed(cell)
}

func (s *selector) found(cell int) finding {
	if s.about != cell {
		return nothing
	}
	return s.finding
}

func (s *selector) memory(cell int) Operand { return Mem(s.size, RBX, (cell-s.at)*int(s.size)) }

func (s *selector) inReach(cell int) bool { return FitsInt8(s.memory(cell).Value) }

func (s *selector) moveTo(cell int) {
	if cell == s.at {
		return
	}
	before := s.finding
	s.travel += max(cell-s.at, s.at-cell)
	s.addTo(EBX, int64(cell-s.at)*int64(s.size), s.at)
	if s.at = cell; before != inFlags {
		s.finding = before
	}
}

func (s *selector) addTo(target Operand, amount int64, cell int) {
	switch amount {
	case 1:
		s.do(cell, INC, target)
	case -1:
		s.do(cell, DEC, target)
	case 128:
		s.do(cell, SUB, target, Imm(-128))
	default:
		s.do(cell, ADD, target, Imm(amount))
	}
}

func (s *selector) list(nodes []ir.Node) {
	var flat []openLoop
	for i, n := range nodes {
		s.span = n.Source()
		switch n := n.(type) {
		case *ir.Block:
			s.block(n.Stores, nodes[i+1:])
		case *ir.Move:
			s.at, s.about = s.at-n.By, s.about-n.By
			s.shiftOwed(n.By)
		case *ir.Check:
			s.check(n)
		case *ir.Read:
			s.transfer(Get, n.Cell)
		case *ir.Write:
			s.transfer(Put, n.Cell)
		case *ir.Dump:
			if s.settle(); n.Silent {
				s.do(n.Cell, NOP)
				break
			}
			s.moveTo(n.Cell)
			s.call(Dump, n.Cell)
		case *ir.Hang:
			s.settle()
			s.call(Hang, s.at)
		case *ir.Loop:
			s.loop(n, n.Cell, n.Body)
		case *ir.If:
			cell, _ := n.OnCell() // only `[]` is an If here, and its body never ends
			s.loop(n, cell, n.Then)
		case *ir.Begin:
			s.settleAllBut(n.Cell)
			s.moveTo(n.Cell)
			s.add(symbol{kind: openAtTest}, n.Cell)
			flat, s.finding = append(flat, s.enter(n)), nothing
		case *ir.End:
			open := flat[len(flat)-1]
			s.settleAllBut(n.Cell)
			s.moveTo(open.at)
			s.add(symbol{kind: closeWithTest, inst: s.test(n.Cell)}, n.Cell)
			s.leave(open, n.Cell, &s.items[len(s.items)-1])
			flat, s.finding = flat[:len(flat)-1], nothing
		case *ir.Print, *ir.Guard, *ir.Fallback, *ir.Scan, *ir.Sweep, *ir.Bookmark, *ir.Seek, *ir.Materialize, *ir.Trim, *ir.Resume, *ir.Wrap, *ir.Tick, *ir.Trap:
			panic(ir.Unexpected(n)) // of other levels and dialects
		}
	}
}

// maxDisplacement, in cells, keeps rbx near a cell that is on the tape. Moves
// wrap at 32 bits but addresses do not, so rbx must never be used while negative.
const maxDisplacement = 4096

// block takes stores that each add a constant or store one, so any order will do.
func (s *selector) block(stores ir.Stores, rest []ir.Node) {
	last := s.at // the cell whose flags are most likely to be of use
	if len(rest) > 0 {
		if loop, ok := rest[0].(*ir.Loop); ok {
			if last = loop.Cell; s.anchorsOn(loop, last) && stores.Value(last) != nil {
				s.moveTo(last)
			}
		}
	}
	if first, end := stores[0].Cell, stores[len(stores)-1].Cell; len(stores) > 2 && !s.inReach(first) && !s.inReach(end) {
		s.moveTo(stores[len(stores)/2].Cell)
	}
	ordered := slices.Clone(stores)
	if i := slices.IndexFunc(ordered, func(store ir.Store) bool { return store.Cell == last }); i >= 0 {
		ordered = append(slices.Delete(ordered, i, i+1), stores[i])
	}
	for _, store := range ordered {
		if s.span = store.Span; max(store.Cell-s.at, s.at-store.Cell) > maxDisplacement {
			s.moveTo(store.Cell)
		}
		constant, result := s.g.Signed(store.Value.Const), notZero
		switch {
		case !store.Value.IsConst():
			s.addTo(s.memory(store.Cell), constant, store.Cell)
			result = inFlags
		case constant == 0:
			s.do(store.Cell, MOV, s.memory(store.Cell), RDX.As(s.size))
			result = isZero
		default:
			s.do(store.Cell, MOV, s.memory(store.Cell), Imm(constant))
		}
		s.accessed(store.Cell)
		s.about, s.finding = store.Cell, result
	}
}

func (s *selector) test(cell int) Inst { return NewInst(CMP, s.memory(cell), RDX.As(s.size)) }

func (s *selector) anchorsOn(n ir.Node, cell int) bool {
	return s.anchor == onEveryLoop || !s.inReach(cell) || s.anchor == onMovingLoops && ir.EffectsOf(n).Has(ir.Moves)
}

func (s *selector) loop(n ir.Node, cell int, body []ir.Node) {
	if s.settleAllBut(cell); s.anchorsOn(n, cell) {
		s.moveTo(cell)
	}
	entered, entry := s.enter(n), s.found(cell)
	// How the loop opens depends on how it closes, so leave room for a test and a jump.
	opening := len(s.items)
	s.add(symbol{kind: openEntered}, cell)
	s.add(symbol{kind: openEntered}, cell)
	s.about, s.finding = cell, notZero
	s.list(body)
	s.span = source.At(int(n.Source().End) - 1)
	s.settleAllBut(cell)
	s.moveTo(entered.at)

	closing, open := symbol{kind: closeWithTest, inst: s.test(cell)}, openAtTest
	if end := s.found(cell); end == isZero {
		closing, open = symbol{kind: closeOnce}, openUnlessZero
	} else if end == inFlags && entry != nothing {
		closing, open = symbol{kind: closeOnFlags}, openUnlessZero
	}
	if entry == notZero {
		open = openEntered
	}
	s.add(closing, cell)
	s.items[opening+1].symbol = s.alphabet.number(symbol{kind: open})
	if open == openUnlessZero && entry != inFlags {
		s.items[opening].symbol = s.alphabet.number(symbol{inst: s.test(cell)})
		s.leave(entered, cell, &s.items[opening])
	} else {
		s.leave(entered, cell, &s.items[len(s.items)-1])
		s.items = slices.Delete(s.items, opening, opening+1)
	}
	s.about, s.finding = cell, isZero
}
