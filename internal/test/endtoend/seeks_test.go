package endtoend

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"bfx/internal/core/config"
	"bfx/internal/core/machine"
	"bfx/internal/test/generate"
)

// The counts lie on either side of one and of two long rounds, for each stride.
func TestSeekSeesDirtAtEveryStride(t *testing.T) {
	const records = 68
	for _, m := range []struct{ stride, bits int }{{2, 8}, {3, 8}, {4, 8}, {-4, 8}, {-2, 16}} {
		t.Run(fmt.Sprint(m), func(t *testing.T) {
			t.Parallel()
			width := max(m.stride, -m.stride)
			cells := records * width
			text := strings.Repeat(",>", cells-1) + "," + left(cells-1) + "[-" + drag(width) + ">" + drag(width) + right(width-1) + "]>."
			if m.stride < 0 {
				text = right(cells-1) + mirror(text)
			}
			var inputs [][]byte
			for _, count := range []int{15, 16, 17, 20, 21, 31, 32, 33, 41, 65} {
				for dirty := 1; dirty <= count+1; dirty++ {
					tape := padded(cells, byte(count), 7)
					tape[dirty*width+1] = 100
					inputs = append(inputs, tape)
				}
			}
			c := generate.Case{Source: text, Machine: machine.Machine{Bits: m.bits, Tape: cells}}
			require.Contains(t, assemblyOf(t, text, optionsOf(c), config.DefaultLimits()), "few_strides")
			require.Len(t, requireCaseAgrees(t, c, config.DefaultLimits(), inputs...), len(inputs))
		})
	}
}
