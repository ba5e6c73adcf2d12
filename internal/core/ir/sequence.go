package ir

import (
	"slices"

	"bfx/internal/core/source"
)

// Sequence builds a list of nodes and merges neighbours on the way:
//
//	check 0; p[0] += 1; check 1; p[1] += 2; p[0] += 1
//	=> check 0..1; p[0] += 2, p[1] += 2
//
// A Check or a Print may move up past a Block, because a Block always ends and
// nobody sees the tape after a fault. A Check never moves past output.
type Sequence struct {
	algebra *Algebra
	nodes   []Node

	// The open tail, in the order that it runs.
	check *Check
	print *Print
	block *Block
	// Nodes are shared, so each of the three is copied before it first changes.
	ownCheck, ownPrint, ownBlock bool
}

// NewSequence returns an empty sequence with room for size nodes.
func NewSequence(g *Algebra, size int) Sequence {
	return Sequence{algebra: g, nodes: make([]Node, 0, size)}
}

// SequenceIn returns a sequence that goes on from nodes, in their memory.
func SequenceIn(g *Algebra, nodes []Node) Sequence { return Sequence{algebra: g, nodes: nodes} }

// Nodes ends the sequence.
func (s *Sequence) Nodes() []Node {
	s.flush()
	return s.nodes
}

// Settled returns the nodes so far, unless the last of them may yet merge with the next.
func (s *Sequence) Settled() (nodes []Node, ok bool) {
	return s.nodes, s.check == nil && s.print == nil && s.block == nil
}

// Append adds nodes to the end.
func (s *Sequence) Append(nodes ...Node) {
	for _, n := range nodes {
		switch n := n.(type) {
		case *Block:
			s.appendBlock(n)
		case *Check:
			s.appendCheck(n)
		case *Print:
			s.appendPrint(n)
		default:
			s.flush()
			s.nodes = append(s.nodes, n)
		}
	}
}

func (s *Sequence) flush() {
	if s.check != nil {
		s.nodes = append(s.nodes, s.check)
	}
	if s.print != nil {
		s.nodes = append(s.nodes, s.print)
	}
	if s.block != nil && len(s.block.Stores) > 0 {
		s.nodes = append(s.nodes, s.block)
	}
	*s = Sequence{algebra: s.algebra, nodes: s.nodes}
}

func (s *Sequence) appendPrint(next *Print) {
	if s.print == nil {
		s.print = next
		return
	}
	if !s.ownPrint {
		s.print, s.ownPrint = &Print{s.print.Origin, slices.Clone(s.print.Text)}, true
	}
	s.print.Text = append(s.print.Text, next.Text...)
	s.print.Span = s.print.Span.Join(next.Span)
}

func (s *Sequence) appendCheck(next *Check) {
	if s.print != nil || s.check != nil && (s.check.Edges != next.Edges || len(s.check.Steps) >= s.algebra.Limits.Stores) {
		s.flush()
	}
	if s.check == nil {
		s.check = next
		return
	}
	covered := s.check.Bounds().Range
	for _, step := range next.Steps {
		if covered.With(step.Cell) == covered {
			continue
		}
		covered = covered.With(step.Cell)
		if !s.ownCheck {
			s.check, s.ownCheck = &Check{s.check.Origin, slices.Clone(s.check.Steps), s.check.Edges}, true
		}
		s.check.Steps = append(s.check.Steps, step)
		s.check.Span = s.check.Span.Join(source.At(int(step.At)))
	}
}

func (s *Sequence) appendBlock(next *Block) {
	if len(next.Stores) == 0 {
		return
	}
	if s.block == nil || !s.merge(next) {
		if s.block != nil {
			s.flush()
		}
		s.block = next
	}
}

// merge declines when substitution would repeat more work than it saves.
func (s *Sequence) merge(next *Block) bool {
	first := s.block.Stores
	if len(first)+len(next.Stores) > s.algebra.Limits.Stores {
		return false
	}
	if only := next.Stores[0]; len(next.Stores) == 1 && s.ownBlock && isSimple(only) {
		only.Value = s.algebra.After(first, only.Value)
		s.block.Stores, s.block.Span = first.Set(only), s.block.Span.Join(next.Span)
		return true
	}
	const slack = 2
	var both Stores
	if !s.algebra.Attempt(func() { both = s.algebra.Compose(first, next.Stores) }) || both.Cost() > first.Cost()+next.Stores.Cost()+slack {
		return false
	}
	s.block, s.ownBlock = &Block{Origin{s.block.Span.Join(next.Span)}, both}, true
	return true
}

func isSimple(store Store) bool {
	_, adds := store.Addend()
	return adds || store.Value.IsConst()
}
