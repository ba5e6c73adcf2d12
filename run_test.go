package bfx_test

import (
	"context"
	"errors"
	"io"
	"os"
	"strings"
	"testing"
	"testing/iotest"
	"time"

	"github.com/stretchr/testify/require"

	"bfx"
	"bfx/internal/core/machine"
	"bfx/internal/test/testkit"
)

// runner runs a program, and fills in the outcome for the streams that are left nil.
type runner func(ctx context.Context, text string, streams bfx.Streams) (testkit.Outcome, error)

type writerFunc func([]byte) (int, error)

func (f writerFunc) Write(p []byte) (int, error) { return f(p) }

type readerFunc func([]byte) (int, error)

func (f readerFunc) Read(p []byte) (int, error) { return f(p) }

var errBroken = errors.New("broken")

const (
	echo    = ",[.,]"
	printsA = "++++++++[>++++++++<-]>+."
)

func ends(text string, streams func() bfx.Streams, want testkit.Outcome) func(*testing.T, runner) {
	return func(t *testing.T, run runner) {
		got, err := run(t.Context(), text, streams())
		require.NoError(t, err)
		require.Equal(t, want, got)
	}
}

func isCancelled(text string, streams func(*io.PipeReader, *io.PipeWriter) bfx.Streams) func(*testing.T, runner) {
	return func(t *testing.T, run runner) {
		r, w := io.Pipe()
		defer func() { _ = r.Close() }()
		ctx, cancel := context.WithTimeout(t.Context(), 100*time.Millisecond)
		defer cancel()
		_, err := run(ctx, text, streams(r, w))
		require.ErrorIs(t, err, context.DeadlineExceeded)
	}
}

func failingIn() bfx.Streams {
	return bfx.Streams{In: io.MultiReader(strings.NewReader("ab"), iotest.ErrReader(errBroken))}
}

func failingOut() bfx.Streams {
	return bfx.Streams{Out: writerFunc(func([]byte) (int, error) { return 0, errBroken })}
}

var (
	writeError = testkit.Outcome{Stderr: "write error\n", Status: 4}
	longText   = strings.Repeat("0123456789", 7_000)
)

var streamCases = map[string]func(*testing.T, runner){
	"no streams":              ends(",+.", func() bfx.Streams { return bfx.Streams{} }, testkit.Outcome{Stdout: "\x01"}),
	"In fails":                ends(echo, failingIn, testkit.Outcome{Stdout: "ab", Stderr: "read error\n", Status: 4}),
	"In would fail, later":    ends(",.,.", failingIn, testkit.Outcome{Stdout: "ab"}),
	"Out fails":               ends(printsA, failingOut, writeError),
	"Out fails for good":      ends("+[.]", failingOut, writeError),
	"Out fails before a step": ends(",.<+", failingOut, writeError),
	"Out writes short": ends(printsA, func() bfx.Streams {
		return bfx.Streams{Out: writerFunc(func([]byte) (int, error) { return 0, nil })}
	}, writeError),
	"Err fails": ends(",<+", func() bfx.Streams { return bfx.Streams{Err: failingOut().Out} }, testkit.Outcome{Status: 3}),
	"bytes come with the end": ends(echo, func() bfx.Streams {
		return bfx.Streams{In: iotest.DataErrReader(strings.NewReader(longText))}
	}, testkit.Outcome{Stdout: longText}),
	"In never gives anything": ends(echo, func() bfx.Streams {
		return bfx.Streams{In: readerFunc(func([]byte) (int, error) { return 0, nil })}
	}, testkit.Outcome{Stderr: "read error\n", Status: 4}),
	"cancelled while reading":   isCancelled(echo, func(r *io.PipeReader, _ *io.PipeWriter) bfx.Streams { return bfx.Streams{In: r} }),
	"cancelled while writing":   isCancelled("+[.]", func(_ *io.PipeReader, w *io.PipeWriter) bfx.Streams { return bfx.Streams{Out: w} }),
	"cancelled while computing": isCancelled("+[>+<]", func(r *io.PipeReader, _ *io.PipeWriter) bfx.Streams { return bfx.Streams{In: r} }),

	"In stays open, and loses nothing": func(t *testing.T, run runner) {
		r, w := io.Pipe()
		go func() { _, _ = w.Write([]byte("a")); _, _ = w.Write([]byte("b")) }()
		for _, want := range []string{"a", "b"} {
			ends(printsA, func() bfx.Streams { return bfx.Streams{In: r} }, testkit.Outcome{Stdout: "A"})(t, run)
			ends(",.", func() bfx.Streams { return bfx.Streams{In: r} }, testkit.Outcome{Stdout: want})(t, run)
		}
	},
	"Out is a pipe that was closed": func(t *testing.T, run runner) {
		r, w, err := os.Pipe()
		require.NoError(t, err)
		require.NoError(t, r.Close())
		ends("+[.]", func() bfx.Streams { return bfx.Streams{Out: w} }, writeError)(t, run)
		require.NoError(t, w.Close())
	},
	"a prompt comes before its read": func(t *testing.T, run runner) {
		var both strings.Builder
		in := readerFunc(func(p []byte) (int, error) { both.WriteString("?"); return copy(p, "x"), nil })
		_, err := run(t.Context(), printsA+",.<<+", bfx.Streams{In: in, Out: &both, Err: &both})
		require.NoError(t, err)
		advice := machine.Machine{Terse: strings.Contains(t.Name(), "-Os")}.Advice()
		require.Equal(t, "A?xp.b:1:29: error: off the left edge of the tape\n"+advice, both.String())
	},
	"unused input is given back": func(t *testing.T, run runner) {
		in := strings.NewReader("abc")
		ends(",.", func() bfx.Streams { return bfx.Streams{In: in} }, testkit.Outcome{Stdout: "a"})(t, run)
		require.Equal(t, 2, in.Len())
	},
}

func TestRunAndInterpretTreatStreamsAlike(t *testing.T) {
	type function func(context.Context, []byte, bfx.Options, bfx.Streams) (int, error)
	for name, way := range map[string]struct {
		function
		bfx.Options
	}{
		"Run": {bfx.Run, bfx.Options{}}, "Run at -Os": {bfx.Run, bfx.Options{Level: bfx.Os}}, "Run unbuffered": {bfx.Run, bfx.Options{Unbuffered: true}},
		"RunPortable": {bfx.RunPortable, bfx.Options{}}, "RunPortable unbuffered": {bfx.RunPortable, bfx.Options{Unbuffered: true}},
		"Interpret": {bfx.Interpret, bfx.Options{}}, "Interpret unbuffered": {bfx.Interpret, bfx.Options{Unbuffered: true}},
	} {
		way.Name = "p.b"
		run := func(ctx context.Context, text string, streams bfx.Streams) (testkit.Outcome, error) {
			var stdout, stderr strings.Builder
			if streams.Out == nil {
				streams.Out = &stdout
			}
			if streams.Err == nil {
				streams.Err = &stderr
			}
			status, err := way.function(ctx, []byte(text), way.Options, streams)
			return testkit.Outcome{Stdout: stdout.String(), Stderr: stderr.String(), Status: status}, err
		}
		for what, test := range streamCases {
			t.Run(name+"/"+what, func(t *testing.T) {
				t.Parallel()
				test(t, run)
			})
		}
	}
}

func TestInputAfterTheBangStaysRaw(t *testing.T) {
	for text, want := range map[string]string{
		",[.,]!\x83\x5b\xff\xfe": "\x83\x5b\xff\xfe", ",.,.,.,.!a\x00b\x00": "a\x00b\x00",
		"\xff\xfe,\x00.\x00!\x00z\x00": "z", // but that of a UTF-16 source is text
	} {
		var out strings.Builder
		_, err := bfx.Interpret(t.Context(), []byte(text), bfx.Options{Bang: true}, bfx.Streams{Out: &out})
		require.NoError(t, err)
		require.Equal(t, want, out.String())
	}
}
