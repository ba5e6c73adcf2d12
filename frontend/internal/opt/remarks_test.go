package opt_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"bfx/internal/core/config"
	"bfx/internal/core/machine"
	"bfx/internal/test/testkit"
)

// Each remark is on the loop that follows a caret.
func TestRemarks(t *testing.T) {
	const product, somewhere = ",>,<^[->[->+>+<<]>>[-<<+>>]<<<]>>.", ">>>>>>>>,[>,]"
	for _, c := range []struct {
		text, want string
		level      config.Level
		disabled   string
	}{
		{text: ",^[->+<]>.", want: "became stores: it only adds constants, so it is a multiply or a clear [multiplies]"},
		{text: ",^[->+<]>.", want: "became stores", level: config.O1},
		{text: ",^[->+<]>.", want: "stayed a loop: no pass runs at -O0", level: config.O0},
		{text: ",^[->+<]>.", want: "stayed a loop: closed-forms does not run at -Os", level: config.Os},
		{text: ",^[-].", want: "[clears]", level: config.Os},
		{text: product, want: "became a closed form"},
		{text: product, want: "became a shortcut: behind a test, one step stands for all iterations that go the same way", disabled: "closed-forms"},
		{text: product, want: "stayed a loop: closed-forms is turned off", disabled: "closed-forms shortcuts"},
		{text: product, want: "stayed a loop: closed-forms does not run at -O1", level: config.O1},
		{text: ",>+<^[->[->++<]>[-<+>]<<]>.", want: "stayed a loop: a cell that it changes is no polynomial in the trip count [closed-forms]"},
		{text: ",^[>[-]<[->++<]>[-<+>]>+<<]>>.", want: "its own cell does not change by a constant"},
		{text: ",>,<^[->-[>+>>]>[+[-<+>]>+>>]<<<<<]>.>.>.", want: "became a division"},
		{text: ",^[.-]", want: "stayed a loop: it does input or output"},
		{text: ",^[>,[.-]<-]", want: "stayed a loop: it does input or output"},
		{text: ",[-]^[.[.]]", want: "became no code: its cell is always zero here"},
		{text: ",[-][.^[.]]", want: "became no code: it went with the loop around it"},
		{text: ",^[.[-]]", want: "became an if"},
		{text: ",^[>+<[-]]>.", want: "[selects]"},
		{text: ",^[]", want: "became a hang"},
		{text: ",^[]", want: "became a hang", level: config.O1},
		{text: ",>+>+>+>+>+<<<<^[>]<<<<<<.", want: "became a move"},
		{text: somewhere + "<^[<]>.", want: "became a scan"},
		{text: somewhere + "<^[<]>.", want: "became a sweep", disabled: "scans"},
		{text: somewhere + "<^[<]>.", want: "stayed a loop: sweeps is turned off", disabled: "scans sweeps"},
		{text: somewhere + "<^[--<]>.", want: "became a sweep"},
		{text: somewhere + "<^[<++]>.", want: "it walks, and writes cells that later iterations test [sweeps]"},
		{text: somewhere + "<^[[<]>-]>.", want: "stayed a loop: it holds a walk"},
		{text: somewhere + ",^[-[->>+<<]>>]+.", want: "became a seek"},
	} {
		settings := testkit.Config(c.level, machine.Machine{Bits: 8, Tape: 30_000})
		settings.Profiled, settings.Disabled = true, strings.Fields(c.disabled)
		_, p := testkit.Frontend(t, c.text, settings)
		require.Contains(t, p.Remarks.On(int32(strings.Index(c.text, "^")+1)).String(), c.want, "%+v\n%s", c, p)
	}
}
