package endtoend

import (
	"bytes"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	pprof "github.com/google/pprof/profile"
	"github.com/stretchr/testify/require"

	"bfx"
	"bfx/backend"
	"bfx/frontend"
	"bfx/internal/test/corpus"
	"bfx/internal/test/testkit"
)

// hottest is a pattern for the first row of a report.
const hottest = `remark\n *\d+\.\d% +\d+\.\d% +`

// hotScan reads a count and an array. It scans that each way 255 times the count, on lines 3 and 4.
const hotScan = ",>>>>,[>,]<[<]<<<\n[>-[>>>\n[>]<\n[<]<<-]<-]"

var longArray = strings.Repeat("a", 20_000)

func TestProfiler(t *testing.T) {
	t.Parallel()
	command, folder := buildCommand(t, "0"), t.TempDir()
	profile := func(t *testing.T, text string, flags ...string) testkit.Outcome {
		return testkit.Tool(t, "", command, slices.Concat([]string{"profile", testkit.Write(t, folder, "p.b", []byte(text))}, flags)...)
	}

	t.Run("time in a routine goes to the loop that called it", func(t *testing.T) {
		for flag, input := range map[string]string{"--disable-pass=cache-ends,skip-rescans": "\xff", "-O0": "\x08", "-Os": "\x08", "--portable": "\x02"} {
			// With vectors, a shorter array gives barely enough samples for a report.
			report := profile(t, hotScan, flag, "--tape=100000", "--input-text", input+strings.Repeat(longArray, 4)).Stderr
			require.Regexp(t, hottest+`\S+p.b:[34]:1 +\[[<>]\] +(became a scan|stayed a loop)`, report, flag)
		}
	})

	t.Run("time in a fallback is marked", func(t *testing.T) {
		// The branch that is never taken names a cell left of the tape.
		const text = ",[>,]+++[>-[>-[>-[>+[->+++<]>[-<+>]<<-]<-]<-]>>>>>>[<<<<<<<<+>>>>>>>>-]<<<<<<<-]>>>>."
		for _, flag := range []string{"-O2", "--portable"} {
			report := profile(t, text+"!", flag, "--bang", "--eval-steps=0").Stderr
			require.Regexp(t, hottest+`\S+p.b:1:18 +\S+ +in a fallback`, report, flag)
		}
	})

	t.Run("it reports however the program ends", func(t *testing.T) {
		for flag, size := range map[string]string{"-O2": "100M", "--portable": "1M"} {
			way := command + " profile " + flag
			require.Regexp(t, `(?s)^Profile: .*until the program was stopped.*<inline>:1:2 +\[\.\] +stayed a loop: it does input or output\n.*141\n$`,
				shell(t, `{ $1 -e '+[.]'; echo $? >&2; } | head -c $2 >/dev/null`, way, size))
			require.Regexp(t, `(?s)^<inline>:1:\d+: error: off the right edge.*Profile: .*\[>\+\].*\n3\n$`, shell(t, `$1 --tape=$2 -e '+[>+]'; echo $?`, way, size))
			require.Regexp(t, `(?s)^write error\n.*\n4\n$`, shell(t, `$1 -e '+[.]' >/dev/full; echo $?`, way))

			c := converseWith(t, command, "profile", flag, "--circular", "-e", "++++++++++.[>[-]+]")
			c.press("", "\n")
			c.press(ctrlC, "Profile: ")
			require.EqualError(t, c.command.Wait(), "signal: interrupt")
		}
	})

	t.Run("waiting is not time", func(t *testing.T) {
		require.Regexp(t, `^aProfile: the run was too short`, shell(t, `{ sleep 0.3; printf a; } | $1 profile -e ,.`, command))
	})

	t.Run("a stack is the loops around", func(t *testing.T) {
		path := filepath.Join(t.TempDir(), "p.pprof")
		profile(t, hotScan, "--portable", "--input-text", "\x01"+longArray, "--pprof", path)
		parsed, err := pprof.ParseData(testkit.Read(t, path))
		require.NoError(t, err)
		var stack []string
		for _, location := range slices.MaxFunc(parsed.Sample, func(a, b *pprof.Sample) int { return int(a.Value[0] - b.Value[0]) }).Location {
			stack = append(stack, location.Line[0].Function.Name)
		}
		require.Regexp(t, `^loop_[34]_1 loop_2_4 loop_2_1 program$`, strings.Join(stack, " "))
	})

	t.Run("real programs", func(t *testing.T) {
		for _, c := range slices.Concat(testkit.Corpus(t), testkit.Beside(t, corpus.Field)) {
			if !slices.Contains([]string{"mandelbrot", "gol", "elvm-queens"}, c.Name) {
				continue
			}
			path := filepath.Join(t.TempDir(), "p.pprof")
			run := exec.Command(command, slices.Concat([]string{"profile", "--pprof", path, c.Path}, c.Flags)...)
			var report bytes.Buffer
			run.Stdin, run.Stderr = bytes.NewReader(testkit.Read(t, c.Input)), &report
			output, err := run.Output()
			require.NoError(t, err)
			require.Equal(t, c.Expected, output, c.Name)
			for line := range strings.Lines(report.String()) {
				require.Less(t, len(line), len(c.Path)+200)
			}
			if c.Name == "gol" {
				require.Regexp(t, hottest+`\S+gol.b:(121|146):13 `, report.String())
				require.Regexp(t, `flat% .*\n.* loop_(121|146)_13\n`, testkit.Tool(t, "", "go", "tool", "pprof", "-top", path).Stdout)
				require.Regexp(t, `ms +\S+ms +124: +>>>>>\[\[-\]`, testkit.Tool(t, "", "go", "tool", "pprof", "-list", "loop_121_13$", path).Stdout)
			}
		}
	})
}

func TestProfiledCodeIsWhatBuildWrites(t *testing.T) {
	t.Parallel()
	for _, one := range testkit.Corpus(t) {
		if one.Set != corpus.Speed {
			continue
		}
		text := testkit.Read(t, one.Path)
		for _, options := range []bfx.Options{{}, {Circular: true}, {Level: bfx.O1}} {
			built, err := bfx.Compile(text, options)
			require.NoError(t, err)
			c, err := options.Config(t.Context())
			require.NoError(t, err)
			c.Profiled = true
			src, err := frontend.Read(text, c)
			require.NoError(t, err)
			program, err := frontend.Optimize(t.Context(), src, c, nil)
			require.NoError(t, err)
			profiled, err := backend.Emit(t.Context(), src, program, c)
			require.NoError(t, err)
			require.True(t, bytes.Equal(built.Output, profiled.Bytes), "%s with %+v", one.Name, options)
		}
	}
}
