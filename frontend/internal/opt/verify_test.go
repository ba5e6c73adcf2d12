package opt_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"bfx"
	"bfx/frontend/internal/opt"
	"bfx/internal/core/ir"
)

type plantedRule = func(*ir.Algebra, ir.Node) ([]ir.Node, bool)

// changing is the rule that changes a copy of each node of one kind.
func changing[N any, P interface {
	*N
	ir.Node
}](change func(g *ir.Algebra, n P)) plantedRule {
	return func(g *ir.Algebra, n ir.Node) ([]ir.Node, bool) {
		old, ok := n.(P)
		if !ok {
			return nil, false
		}
		changed := *old
		change(g, &changed)
		return []ir.Node{P(&changed)}, true
	}
}

func dropping[N ir.Node](_ *ir.Algebra, n ir.Node) ([]ir.Node, bool) {
	_, ok := n.(N)
	return nil, ok
}

// storing is the rule that gives another value to each store to a cell.
func storing(cell int, value func(g *ir.Algebra, old *ir.Expr) *ir.Expr) plantedRule {
	return changing(func(g *ir.Algebra, n *ir.Block) {
		n.Stores = n.Stores.Map(func(s ir.Store) *ir.Expr {
			if s.Cell != cell {
				return s.Value
			}
			return value(g, s.Value)
		})
	})
}

func plusOne(g *ir.Algebra, old *ir.Expr) *ir.Expr { return g.AddConst(old, 1) }

const trip = ",[-[->>+<<]>>>+<]>[-<<]+."

func TestVerifyFindsPlantedFaults(t *testing.T) {
	for _, c := range []struct {
		name, before, text string
		rule               plantedRule
		says               string
	}{
		{"a store that is read later", "scans", ",[->+<],[.,]>.", storing(1, plusOne), "leaves p[1] = "},
		{"only the largest value", "scans", ",[->+<]>.", storing(1, func(g *ir.Algebra, old *ir.Expr) *ir.Expr {
			return g.Min(old, g.Const(g.Mask-1))
		}), "outputs 254, where the old code outputs 255"},
		{"deep in a program that never gets there", "scans", ",[>,]" + strings.Repeat("-[", 60) + ",[->+<]>.<" + strings.Repeat("[-]].", 60), dropping[*ir.Write], "the old code outputs"},
		{"a lost check", "scans", ",[>,]", dropping[*ir.Check], "the old code steps off the right edge"},
		{"a lost hang", "scans", ",[-->+<]>.", dropping[*ir.Hang], "where the old code never ends"},
		{"a loop that no longer ends", "scans", ",[>,[.,]<-]", storing(0, func(g *ir.Algebra, _ *ir.Expr) *ir.Expr { return g.Const(1) }), "leaves p[0] = 1"},
		{"another stride", "sweeps", anywhere + "[>>].", changing(func(_ *ir.Algebra, n *ir.Scan) { n.Stride = 1 }), ""},
		{"a column that is not tested", "defer-markers", ",[-[->>+<<]>[->>+<<]>]>.", changing(func(_ *ir.Algebra, n *ir.Seek) {
			n.Columns, n.Window = n.Columns[:1], n.Window[:1]
		}), ""},
		{"markers that are never written", "scans", trip, func(_ *ir.Algebra, n ir.Node) ([]ir.Node, bool) {
			back, ok := n.(*ir.Seek)
			return nil, ok && back.Count == nil
		}, ""},
		{"a skip that starts too soon", "sweeps", anywhere + "[>>]>>+>><<<<>>>>[<<].", changing(func(_ *ir.Algebra, n *ir.Scan) {
			if n.Rescan != nil {
				n.Rescan = &ir.Rescan{Slot: n.Rescan.Slot}
			}
		}), ""},
		{"ends that are not trimmed", "promote-cells", anywhere + "[->[>>>]<<<<<<->>>.[<<<]>>].", dropping[*ir.Trim], ""},
		{"a register that is not written back", "carry-cells", ",[->+.<]>.", changing(func(_ *ir.Algebra, n *ir.Loop) {
			n.Promoted = []ir.Promotion{{Cell: 0, Written: true}, {Cell: 1}}
		}), "outputs"},
		{"vectors for iterations that depend on each other", "cache-ends", anywhere + "[>[-<<+>>]<<<]>.", changing(func(_ *ir.Algebra, n *ir.Sweep) {
			n.Vector = &ir.Record{First: -1, Constants: []uint64{0, 0}}
		}), ""},
	} {
		t.Run(c.name, func(t *testing.T) {
			options := bfx.Options{Name: "p.b", Verify: true}
			_, err := bfx.Compile([]byte(c.text), options)
			require.NoError(t, err)
			opt.Plant(t, c.before, c.rule)
			_, err = bfx.Compile([]byte(c.text), options)
			var d *bfx.Diagnostic
			require.ErrorAs(t, err, &d)
			require.Regexp(t, `^p\.b:1:\d+: error: internal error: the pass planted `, d.Error())
			require.Equal(t, "internal-error", d.Code)
			require.Regexp(t, `^with p at cell -?\d+, (p\[-?\d+\] = \d+, )*zeros elsewhere`, d.Hint)
			require.Contains(t, d.Hint, c.says)
		})
	}
}

// Two cells double until only their top bits are left, and the loop then ends.
func TestVerifyTakesNoDoublingForACycle(t *testing.T) {
	_, err := bfx.Compile([]byte(",[<,]<<<<<<[-]+<[-]>>[[-<+<+>>]<<[->>+<<]>>->[-<+<+>>]<<[->>+<<]>]<[.<]"), bfx.Options{Verify: true, CellBits: 64, Start: 499, Tape: 1000})
	require.NoError(t, err)
}

func TestVerifyLetsAnUnreadCellDiffer(t *testing.T) {
	const text = ",[->+<],[.,]>,."
	opt.Plant(t, "scans", storing(1, plusOne))
	result, err := bfx.Compile([]byte(text), bfx.Options{Verify: true, Format: bfx.IR, DisabledPasses: []string{"dead-stores"}})
	require.NoError(t, err)
	require.Contains(t, string(result.Output), "p[1] = p[0] + 1")
	_, err = bfx.Compile([]byte(text), bfx.Options{Verify: true, EOF: bfx.EOFKeep})
	require.Error(t, err, "a read may keep the cell")
}
