package endtoend

// Every program goes through every format, and the tools that take it, and is run.

import (
	"bytes"
	"context"
	"debug/elf"
	"fmt"
	"os/exec"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"bfx"
	"bfx/internal/core/config"
	"bfx/internal/test/corpus"
	"bfx/internal/test/testkit"
)

// throughNASM assembles and links a program's -S output, at the addresses that bfx itself uses.
func throughNASM(t *testing.T, text string, options bfx.Options) (direct, linked []byte) {
	folder := t.TempDir()
	direct = compile(t, text, options)
	options.Format = bfx.Assembly
	testkit.Write(t, folder, "p.asm", compile(t, text, options))
	if options.Level == bfx.Oz {
		testkit.Tool(t, folder, "nasm", "-f", "bin", "-Werror", "p.asm", "-o", "p")
		return direct, testkit.Read(t, folder, "p")
	}
	testkit.Tool(t, folder, "nasm", "-f", "elf64", "-Werror", "p.asm")
	require.Empty(t, testkit.Tool(t, folder, "ld", "p.o", "-o", "p").Stderr)
	if ours := openELF(t, direct); len(ours.Sections) > 0 {
		args := []string{"p.o", "-o", "same", "-z", "noseparate-code"}
		for _, name := range []string{".text", ".rodata", ".bss"} {
			args = append(args, fmt.Sprintf("--section-start=%s=%#x", name, ours.Section(name).Addr))
		}
		testkit.Tool(t, folder, "ld", args...)
		theirs := openELF(t, testkit.Read(t, folder, "same"))
		require.True(t, bytes.Equal(sectionData(t, ours, ".text"), sectionData(t, theirs, ".text")), "nasm and the encoder differ")
	}
	return direct, testkit.Read(t, folder, "p")
}

func openELF(t *testing.T, data []byte) *elf.File {
	file, err := elf.NewFile(bytes.NewReader(data))
	require.NoError(t, err)
	return file
}

func sectionData(t *testing.T, file *elf.File, name string) []byte {
	data, err := file.Section(name).Data()
	require.NoError(t, err)
	return data
}

func TestCasesThroughNASM(t *testing.T) {
	eachCase(t, func(t *testing.T, c corpus.Case, text string, options bfx.Options) {
		_, linked := throughNASM(t, text, options)
		requireExpected(t, c, linked, "-O2")
		if heavy(c) || len(text) > 20_000 {
			return
		}
		options.EvalSteps = bfx.NoEval
		for _, options.Level = range []bfx.Level{bfx.O0, bfx.O2, bfx.Os} {
			_, linked = throughNASM(t, text, options)
			requireExpected(t, c, linked, options.Level.String())
		}
		if options.Level = bfx.Oz; refusedAtOz(options) {
			return
		}
		for _, options.EvalSteps = range []int{0, bfx.NoEval} {
			direct, assembled := throughNASM(t, text, options)
			require.Equal(t, direct, assembled)
		}
	})
}

var (
	cCompilers = []string{"gcc", "clang"}
	linkers    = []string{"bfd", "lld"}
)

// throughC builds a program's C output. Compilers take minutes to optimize a long one.
func throughC(t *testing.T, compiler, text string, options bfx.Options, flags ...string) []byte {
	folder := t.TempDir()
	options.Format = bfx.C
	limits := config.DefaultLimits()
	limits.Statements = []int{limits.Statements, 1 + len(text)%40}[len(text)%2] // so that short programs are split too
	code, level := compileUnder(t, limits, text, options), "-O1"
	if len(code) > 200_000 {
		level = "-O0"
	}
	testkit.Write(t, folder, "p.c", code)
	testkit.Tool(t, folder, compiler, slices.Concat([]string{"-std=c99", level, "-Wall", "-Wextra", "-Werror", "p.c", "-o", "p"}, flags)...)
	return testkit.Read(t, folder, "p")
}

func TestCasesThroughC(t *testing.T) {
	eachCase(t, func(t *testing.T, c corpus.Case, text string, options bfx.Options) {
		for _, compiler := range cCompilers {
			requireExpected(t, c, throughC(t, compiler, text, options), compiler)
		}
	})
}

// throughLinker links a program's object with a main that calls it.
func throughLinker(t *testing.T, linker, main string, object []byte) []byte {
	folder := t.TempDir()
	testkit.Need(t, "ld."+linker)
	testkit.Write(t, folder, "p.o", object)
	testkit.Write(t, folder, "main.c", []byte("int bf_main(void);\n"+main))
	require.Empty(t, testkit.Tool(t, folder, "gcc", "-fuse-ld="+linker, "p.o", "main.c", "-o", "p").Stderr)
	return testkit.Read(t, folder, "p")
}

const callOnce = "int main(void) { return bf_main(); }"

func TestCasesThroughLinkers(t *testing.T) {
	eachCase(t, func(t *testing.T, c corpus.Case, text string, options bfx.Options) {
		options.Format = bfx.Object
		object := compile(t, text, options)
		for _, linker := range linkers {
			requireExpected(t, c, throughLinker(t, linker, callOnce, object), linker)
		}
	})
}

func TestCasesPassELFLint(t *testing.T) {
	eachCase(t, func(t *testing.T, _ corpus.Case, text string, options bfx.Options) {
		for _, options.Format = range []bfx.Format{bfx.Executable, bfx.Object} {
			for _, options.Debug = range []bool{false, true} {
				requireLintFree(t, compile(t, text, options))
			}
		}
	})
}

func requireLintFree(t *testing.T, file []byte) {
	folder := t.TempDir()
	testkit.Write(t, folder, "p", file)
	require.Equal(t, testkit.Outcome{Stdout: "No errors\n"}, testkit.Tool(t, folder, "eu-elflint", "--strict", "p"))
}

func TestTapesOfGigabytesLink(t *testing.T) {
	t.Parallel()
	const text = ">,[>,]<[.<]#<+"
	for _, options := range []bfx.Options{{Tape: 1 << 30, CellBits: 16}, {Tape: 1 << 30, CellBits: 64, Level: bfx.O0}} {
		options.Name, options.HashDump = "p.b", true
		want := testkit.Run(t, compile(t, text, options), []byte("ab"))
		require.Equal(t, "ba", want.Stdout)
		for _, compiler := range cCompilers {
			require.Equal(t, want, testkit.Run(t, throughC(t, compiler, text, options), []byte("ab")), compiler)
		}
		options.Format = bfx.Object
		for _, linker := range linkers {
			require.Equal(t, want, testkit.Run(t, throughLinker(t, linker, callOnce, compile(t, text, options)), []byte("ab")), linker)
		}
	}
}

func TestObjectPaysOnlyForTheTapeThatItTouches(t *testing.T) {
	t.Parallel()
	// A tape that was kept, or not cleared, would pass the address space or change the output.
	const main = "int main(void) { int status = 0; for (int i = 0; i < 100 && !status; i++) status = bf_main(); return status; }"
	object := compile(t, letterA, bfx.Options{Format: bfx.Object, Tape: 1 << 30, EvalSteps: bfx.NoEval, Level: bfx.O1})
	path := testkit.Write(t, t.TempDir(), "p", throughLinker(t, "bfd", main, object))
	command := exec.Command("sh", "-c", `ulimit -v 2000000 && exec "$0"`, path)
	output, err := command.Output()
	require.NoError(t, err)
	require.Equal(t, strings.Repeat("A", 100), string(output))
	require.Less(t, command.ProcessState.SysUsage().(*syscall.Rusage).Minflt, int64(5000), "pages touched")
	require.Equal(t, "no memory for the tape\n4\n", shell(t, `ulimit -v 500000; "$1"; echo $?`, path))
}

func TestCStaysWithinTheNestingThatC99Promises(t *testing.T) {
	t.Parallel()
	const depth = 280
	nestedTests := "," + strings.Repeat("[>+<[-]]>[-<+++>]<-", 30) + "."
	for _, text := range []string{">," + strings.Repeat("[->+.", depth) + strings.Repeat("<[-]]", depth), nestedTests} {
		for _, level := range []bfx.Level{bfx.O0, bfx.O2} {
			options := bfx.Options{Level: level}
			want := testkit.Run(t, compile(t, text, options), []byte{2})
			require.Equal(t, want, testkit.Run(t, throughC(t, "clang", text, options, "-fbracket-depth=63"), []byte{2}))
		}
	}
}

func TestEndlessLoopsNeverEndInC(t *testing.T) {
	t.Parallel()
	for _, compiler := range cCompilers {
		for _, level := range []bfx.Level{bfx.O0, bfx.O1, bfx.O2} {
			deep := "," + strings.Repeat("[", 70) + ">+<" + strings.Repeat("]", 70) + "+."
			for _, text := range []string{",[>+<]+.", ",[>[>]<[<]>]+.", deep} {
				executable := throughC(t, compiler, ">"+text, bfx.Options{Level: level, Unchecked: true}, "-O2", "-std=c17")
				_, err := testkit.TryRun(executable, []byte{3}, 100*time.Millisecond)
				require.ErrorIs(t, err, context.DeadlineExceeded, "%.20s at %s under %s", text, level, compiler)
			}
		}
	}
}
