package generate

import (
	"testing"

	"github.com/stretchr/testify/require"
)

// A find of the benchmark's search is known by its seed, and its time is divided by the iterations.
func TestHotLoopsRepeatAsOftenAsAsked(t *testing.T) {
	const loops = 40
	endsEarly := 0
	for seed := range uint64(loops) {
		loop := NewHotLoop(seed)
		require.Equal(t, loop, NewHotLoop(seed))
		for wanted, granted := range map[int]int{0: 1, 200: 200, 600: 510, 200_000: 3 * 255 * 255} {
			input, iterations := loop.Input(wanted)
			require.Equal(t, granted, iterations)
			counts := input[len(loop.values):]
			require.Equal(t, granted, int(counts[0])*int(counts[1])*int(counts[2]))
		}
		few, _ := loop.Input(600)
		_, ends := endOf(loop.Source, few)
		require.True(t, ends, "seed %d", seed)
		many, _ := loop.Input(1_000_000)
		if _, ends := endOf(loop.Source, many); ends {
			endsEarly++
		}
	}
	require.Less(t, endsEarly, loops/10, "only a loop that goes astray late may stop repeating")
}
