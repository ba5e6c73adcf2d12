package endtoend

import (
	"bytes"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"bfx"
	"bfx/internal/test/corpus"
	"bfx/internal/test/testkit"
)

// runEagerly has the page's worker compile the operations at every loop, as it otherwise does only in a long run.
func (p studyPage) runEagerly(text string, flags []string, input []byte) (output []byte, ending string) {
	typed := make([]int, len(input))
	for i, value := range input {
		typed[i] = int(value)
	}
	answer := p.MustEval(`async (source, flags, typed) => {
		const output = [];
		const answered = runner.ask({ do: "run", flags, eager: true }, source, (news) => output.push(...(news.output ?? [])));
		runner.tell({ typed: Uint8Array.from(typed) });
		runner.tell({});
		const { ending, crash, problems } = await answered;
		return { output, ending: ending ?? crash ?? problems[0].message };
	}`, text, append([]string{}, flags...), typed)
	for _, value := range answer.Get("output").Arr() {
		output = append(output, byte(value.Int()))
	}
	return output, answer.Get("ending").Str()
}

func requireCompiledOperationsAgree(t *testing.T, page studyPage) {
	compared := 0
	for seed := uint64(0); compared < testkit.Effort(40, 400); seed++ {
		c := caseOf(seed)
		want, ended := reference(t, c, false)
		if m := c.Machine; ended && !m.Metered() && !c.Bang {
			flags := []string{
				fmt.Sprint("--cell-bits=", m.Bits), "--eof=" + []string{"zero", "minus-one", "keep"}[m.EOF], fmt.Sprint("--circular=", m.Circular),
				fmt.Sprint("--start=", m.Start-m.Origin()), fmt.Sprint("--tape=", m.Tape),
			}
			if m.Unbounded {
				flags[len(flags)-1] = "--tape=unbounded"
			}
			output, ending := page.runEagerly(c.Source, flags, c.Input)
			require.Equal(t, want.Stdout, string(output), "seed %d: %s", seed, ending)
			_, fault, _ := strings.Cut(strings.Split(want.Stderr, "\n")[0], ": error")
			require.Equal(t, want.Status == 0, ending == "The program has ended.", "seed %d: %s", seed, ending)
			require.Contains(t, ending, fault, "seed %d", seed)
			compared++
		}
	}
	requireCompiledWordTestsAgree(t, page)
	cliffs, err := corpus.Load("testdata/cliffs")
	require.NoError(t, err)
	for _, c := range slices.Concat(testkit.Corpus(t), testkit.Beside(t, corpus.Field), cliffs) {
		if slices.Contains(strings.Fields("factor hanoi long life prime16 pidigits16 squaresums32 bfi bfbf prime-double walk-ends-after-5"), c.Name) {
			output, ending := page.runEagerly(string(testkit.Read(t, c.Path)), c.Flags, testkit.Read(t, c.Input))
			require.Equal(t, c.Expected, output, "%s: %s", c.Name, ending)
		}
	}
}

// Each iteration breaks a speculation on many cells at another of them. See TestPortableTestsEveryCellOfAWord.
func requireCompiledWordTestsAgree(t *testing.T, page studyPage) {
	const ifElses, cells = 6, 3 * 6
	// Compiled code takes over only at a jump back, and I/O leaves it. So a walk of two iterations comes after the reads.
	const walk = ",>,>,<<[->>>>+>+>+<<<<<]<<"
	text := right(500) + ",[" + strings.Repeat(",->", cells) + walk + left(cells) + strings.Repeat(ifElseOnZeros+">>>", ifElses) + strings.Repeat("<.", cells) + ",]"
	var input []byte
	for dirty := range cells {
		for _, value := range []byte{0, 1, 2, 129} {
			iteration := append(bytes.Repeat([]byte{1}, 1+cells+2), 0)
			iteration[1+dirty] = value
			input = append(input, iteration...)
		}
	}
	for _, bits := range []int{8, 16, 64} {
		var want bytes.Buffer
		_, err := bfx.Interpret(t.Context(), []byte(text), bfx.Options{CellBits: bits}, bfx.Streams{In: bytes.NewReader(input), Out: &want})
		require.NoError(t, err)
		output, ending := page.runEagerly(text, []string{fmt.Sprint("--cell-bits=", bits)}, input)
		require.Equal(t, want.Bytes(), output, "%d bits: %s", bits, ending)
	}
}
