package ir

// A shortcut does many iterations of a loop at once, if its tests hold. The loop's own body follows it.

// BriefLoop is the most iterations that one mispredicted test of a shortcut could outlast.
const BriefLoop = 4

// IsShortcut reports an If that may go straight to its Else. No pass assumes anything there.
func IsShortcut(n Node) bool {
	branch, ok := n.(*If)
	if !ok {
		return false
	}
	_, isPlain := branch.OnlyTest()
	return !isPlain && !branch.Speculative
}

// LeadingShortcut returns the one that nodes begin with.
func LeadingShortcut(nodes []Node) (n *If, ok bool) {
	if len(nodes) == 0 || !IsShortcut(nodes[0]) {
		return nil, false
	}
	return nodes[0].(*If), true
}

// PastShortcuts is what runs of nodes when their leading shortcuts all fail, up to the end of any Else.
func PastShortcuts(nodes []Node) []Node {
	for shortcut, ok := LeadingShortcut(nodes); ok; shortcut, ok = LeadingShortcut(nodes) {
		if nodes = nodes[1:]; len(shortcut.Else) > 0 {
			nodes = shortcut.Else
		}
	}
	return nodes
}

// IsCounted reports whether the cell of a loop with shortcuts is a count, and so no flag.
func (n *Loop) IsCounted() bool {
	_, isRetested := Retest(n.Cell, PastShortcuts(n.Body))
	return isRetested || n.UnaidedStep() != 0
}

// UnaidedStep is the first constant that an iteration without shortcuts plainly adds to the loop's cell, or 0.
func (n *Loop) UnaidedStep() uint64 {
	body := PastShortcuts(n.Body)
	if retest, ok := Retest(n.Cell, body); ok {
		body = retest.Then
	}
	for _, inner := range body {
		if block, ok := inner.(*Block); ok {
			for _, store := range block.Stores {
				if step, adds := store.Addend(); adds && store.Cell == n.Cell {
					return step
				}
			}
		}
	}
	return 0
}

// Retest returns the If that is all of nodes, if it only asks whether shortcuts have used up a loop's cell.
// Only such a cell is a count; others may be flags.
func Retest(cell int, nodes []Node) (n *If, ok bool) {
	if len(nodes) != 1 {
		return nil, false
	}
	if n, ok = nodes[0].(*If); !ok || len(n.Else) > 0 {
		return nil, false
	}
	tested, ok := n.OnCell()
	return n, ok && tested == cell
}
