package endtoend

import (
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"bfx/internal/core/config"
	"bfx/internal/core/machine"
	"bfx/internal/test/generate"
)

const (
	holdsBookmark  = "mov r14, rbx"
	storesBookmark = "bookmark_0], rax"
)

// Each walk crosses records of 16 cells. Then comes code that may want the bookmark's register, and a scan back.
func TestBookmarkOutlivesTheCodeBeforeItsScan(t *testing.T) {
	const stride, records = 16, 8
	out, back := "["+right(stride)+"]", left(stride)+"["+left(stride)+"]"
	// Both need all their cells in registers at once.
	rotation := func(cells int) string { return strings.Repeat(">[-<+++>]", cells) + left(cells) }
	var products string
	for i := range 10 {
		products += ">[-" + right(11-i) + "+>+" + left(12-i) + "]"
	}
	for name, c := range map[string]struct{ code, shows string }{
		"nothing":            {out, holdsBookmark},
		"input, output":      {out + ">,.<", holdsBookmark},
		"wide block":         {out + ">" + rotation(stride-3) + "<", holdsBookmark},
		"after a wide block": {left(9) + rotation(10) + right(9) + out, holdsBookmark}, // the walk's cell is left in that register
		"long sums":          {out + products + left(10), holdsBookmark},
		"sweep":              {"[>[->+<]" + right(stride-1) + "]", holdsBookmark},
		"second bookmark":    {out + back + right(stride) + out, holdsBookmark},
		"promoted loop":      {out + ">[>+<-.]<", storesBookmark},
		"seek":               {"[-[-" + right(stride) + "+" + left(stride) + "]+" + right(stride) + "]", storesBookmark},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			const cells = stride * records
			r := rand.New(rand.NewPCG(1, 1))
			var inputs [][]byte
			for length := range 4 * records {
				tape := make([]byte, cells+1)
				for i := range tape {
					if tape[i] = byte(r.IntN(4)); i%stride == 0 {
						tape[i] = byte(min(1, i) * min(1, max(0, length%records+1-i/stride)))
					}
				}
				inputs = append(inputs, tape)
			}
			text := strings.Repeat(",>", cells-1) + "," + left(cells-1-stride) + c.code + back + strings.Repeat(".>", cells-1) + "."
			for _, source := range []string{text, right(cells-1) + mirror(text)} {
				for _, bits := range []int{8, 64} {
					program := generate.Case{Source: source, Machine: machine.Machine{Bits: bits, Tape: cells}}
					require.Contains(t, assemblyOf(t, source, optionsOf(program), config.DefaultLimits()), c.shows)
					statuses := requireCaseAgrees(t, program, config.DefaultLimits(), inputs...)
					require.Contains(t, statuses, machine.StatusOK)
					require.Contains(t, statuses, machine.StatusOffTape)
				}
			}
		})
	}
}

// Evaluation stops at the read, so the executable starts between the bookmark and its scan.
func TestResumingBeforeAScanToABookmark(t *testing.T) {
	c := generate.Case{Source: "+>+>>>-[[->>+<<]+>>-]<<[<<]<<[>>>>[>>]>,.<<<[<<]<<.,]>.>.", Input: []byte{7, 1, 8, 0}, Machine: machine.Machine{Bits: 8, Tape: 600}}
	options := optionsOf(c)
	options.DisabledPasses = []string{"regions"} // which would follow the walks by itself
	assembly := assemblyOf(t, c.Source, options, config.DefaultLimits())
	require.Contains(t, assembly, "resume")
	require.Contains(t, assembly, storesBookmark)
	want, ended := reference(t, c, false)
	require.True(t, ended)
	compileAndCompare(t, c, options, config.DefaultLimits(), want)
}
