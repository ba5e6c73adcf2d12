package endtoend

// What the usual tools make of the output.

import (
	"debug/elf"
	"fmt"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"bfx"
	"bfx/internal/test/testkit"
)

func TestFilesAreWellFormed(t *testing.T) {
	t.Parallel()
	for _, text := range []string{"", letterA, ">,[>,]<[.<]<."} {
		for _, options := range []bfx.Options{
			{}, {Level: bfx.O0}, {Level: bfx.Os}, {Debug: true}, {Level: bfx.Os, Debug: true}, {Format: bfx.Object}, {Format: bfx.Object, Debug: true},
		} {
			folder, data := t.TempDir(), compile(t, text, options)
			testkit.Write(t, folder, "p", data)
			for _, command := range [][]string{{"readelf", "-a", "-w", "--enable-checks", "p"}, {"objdump", "-xd", "p"}} {
				said := testkit.Tool(t, folder, command[0], command[1:]...)
				said.Stderr = regexp.MustCompile(`.*has a size of zero.*\n`).ReplaceAllString(said.Stderr, "")
				require.Empty(t, said.Stderr, "%+v", options)
				require.NotContains(t, said.Stdout, "(bad)")
			}
			requireLintFree(t, data)
			stacks := 0
			for _, segment := range openELF(t, data).Progs {
				require.NotEqual(t, elf.PF_W|elf.PF_X, segment.Flags&(elf.PF_W|elf.PF_X))
				if segment.Type == elf.PT_GNU_STACK {
					stacks++
				}
			}
			require.Equal(t, options.Format == bfx.Executable, stacks == 1)
		}
	}
}

const debugged = `,
>++
<[->+<]
>.
`

func gdb(t *testing.T, folder string, commands ...string) string {
	args := []string{"-batch", "-nx", "-iex", "set debuginfod enabled off"}
	for _, command := range commands {
		args = append(args, "-ex", command)
	}
	testkit.Write(t, folder, "prog.b", []byte(debugged))
	testkit.Write(t, folder, "input", []byte{5})
	said := testkit.Tool(t, folder, "gdb", append(args, "p")...)
	require.Empty(t, said.Stderr)
	return said.Stdout
}

func TestGDB(t *testing.T) {
	t.Parallel()
	folder := t.TempDir()
	testkit.Write(t, folder, "p", compile(t, debugged, bfx.Options{Name: "prog.b", Level: bfx.O0, Debug: true, CellBits: 16}))
	said := gdb(t, folder, "break prog.b:1", "run <input", "step", "print tape[0]", "step", "print cell", "print ptr", "list 3,3", "step", "print tape[0]@2")
	require.Regexp(t, `(?s)\n2\t>\+\+\n\$1 = 5\n3\t<\[->\+<\]\n\$2 = 2\n\$3 = 1\n3\t<.*4\t>\.\n\$4 = \{0, 7\}`, said)

	for _, level := range []bfx.Level{bfx.O1, bfx.O2, bfx.Os} {
		testkit.Write(t, folder, "p", compile(t, debugged, bfx.Options{Name: "prog.b", Level: level, Debug: true, CellBits: 16}))
		said = gdb(t, folder, "break prog.b:4", "run <input", "print tape[1]", "print &cell == &tape[ptr]")
		require.Contains(t, said, "prog.b:4\n4\t>.\n$1 = 7\n$2 = 1\n", level)
	}
}

func TestBacktraceFromTheRuntime(t *testing.T) {
	t.Parallel()
	for _, options := range []bfx.Options{{Level: bfx.O0}, {}, {Level: bfx.Os}, {Format: bfx.Object}, {Format: bfx.Object, Tape: 1 << 30}} {
		options.Name, options.Debug = "prog.b", true
		folder, executable, outermost := t.TempDir(), compile(t, debugged, options), `_start \(\) at prog.b:1\n`
		if options.Format == bfx.Object {
			executable, outermost = throughLinker(t, "bfd", callOnce, executable), `bf_main \(\) at prog.b:1\n#3 .* in main \(\)\n`
		}
		testkit.Write(t, folder, "p", executable)
		said := gdb(t, folder, "break prog.b:1", "run <input", "catch syscall read", "continue", "backtrace", "delete",
			"break prog.b:4", "continue", "print/d tape[1]", "catch syscall write", "continue", "backtrace")
		require.Regexp(t, `\n#0 .* in transfer \(\)\n#1 .* in get \(\)\n#2 .* in `+outermost+`Breakpoint`, said, "%+v", options)
		require.Contains(t, said, "$1 = 7\n")
		require.NotContains(t, said, "??", "%+v", options)
	}
}

func TestGDBStopsOnLinesThatFoldAway(t *testing.T) {
	t.Parallel()
	folder := t.TempDir()
	testkit.Write(t, folder, "p", compile(t, "+++++\n>++\n<[->+<]\n>\n", bfx.Options{Name: "prog.b", Debug: true}))
	said := gdb(t, folder, "break prog.b:3", "run", "print/d tape[0]@2", "print ptr", "step", "print/d tape[0]@2")
	require.Regexp(t, `(?s)prog.b:3\n.*\$1 = \{5, 2\}\n\$2 = 1\n4\t.*\$3 = \{0, 7\}`, said)
}

func TestLineDirectivesReachGDB(t *testing.T) {
	t.Parallel()
	folder := t.TempDir()
	testkit.Write(t, folder, "p.asm", compile(t, debugged, bfx.Options{Name: "prog.b", Level: bfx.O0, Debug: true, Format: bfx.Assembly}))
	testkit.Tool(t, folder, "nasm", "-f", "elf64", "-g", "p.asm")
	testkit.Tool(t, folder, "ld", "p.o", "-o", "p")
	require.Contains(t, gdb(t, folder, "break prog.b:3", "run <input"), "3\t<[->+<]\n")
}

func TestSymbolsAndAddr2line(t *testing.T) {
	t.Parallel()
	folder, data := t.TempDir(), compile(t, ",\n\n  [.-]", bfx.Options{Name: "prog.b", Debug: true})
	testkit.Write(t, folder, "p", data)
	symbols, err := openELF(t, data).Symbols()
	require.NoError(t, err)
	addresses := map[string]uint64{}
	for _, symbol := range symbols {
		addresses[symbol.Name] = symbol.Value
	}
	for _, name := range []string{"_start", "tape", "put", "get", "loop_3_3"} {
		require.Contains(t, addresses, name)
	}
	for _, tool := range []string{"addr2line", "eu-addr2line"} { // the second goes by .debug_aranges
		require.Contains(t, testkit.Tool(t, folder, tool, "-e", "p", fmt.Sprintf("%#x", addresses["loop_3_3"])).Stdout, "prog.b:3")
	}
}

const caller = `#include <stdio.h>
int put(void), tape(void);
int main(void) {
    for (int i = 0; i < 3; i++) { /* an optimized loop keeps i in a register that the callee must save */
        int first = put(), second = tape();
        printf("(%d %d %d)", i, first, second);
        fflush(stdout);
    }
}
`

func TestObjectsLinkIntoC(t *testing.T) {
	t.Parallel()
	for _, options := range []bfx.Options{{}, {Level: bfx.O0, Debug: true}, {Level: bfx.Os}} {
		folder := t.TempDir()
		options.Format = bfx.Object
		// Their names are also those of the runtime's own symbols.
		for symbol, text := range map[string]string{"put": ">,[>,]<[<]" + letterA, "tape": "+++[>++++++++++++++++<-]>.[<+]"} {
			options.Symbol = symbol
			testkit.Write(t, folder, symbol+".o", compile(t, text, options))
		}
		testkit.Write(t, folder, "main.c", []byte(caller))
		require.Empty(t, testkit.Tool(t, folder, "gcc", "-O2", "-pie", "-fPIE", "-g", "main.c", "put.o", "tape.o", "-o", "p").Stderr)
		got := testkit.Run(t, testkit.Read(t, folder, "p"), nil)
		require.Equal(t, "A0(0 0 3)A0(1 0 3)A0(2 0 3)", got.Stdout)
		require.Equal(t, 3, strings.Count(got.Stderr, "off the left edge"))
	}
}

func TestListingShowsAddressBytesInstructionAndSource(t *testing.T) {
	listing := string(compile(t, ",\n [->+<]>.", bfx.Options{Format: bfx.Listing}))
	require.Regexp(t, `\n004[0-9a-f]{5}  0f b6 0b +movzx ecx, byte ptr \[rbx\] +; 2:2  \[->\+<\]\n`, listing)
}
