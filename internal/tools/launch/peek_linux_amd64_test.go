package launch

import (
	"context"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

func pipeWith(t *testing.T, text string) (from, to *os.File) {
	from, to, err := os.Pipe()
	require.NoError(t, err)
	t.Cleanup(func() { _, _ = from.Close(), to.Close() })
	_, err = to.WriteString(text)
	require.NoError(t, err)
	return from, to
}

func TestPeekUsesNothingUp(t *testing.T) {
	path := filepath.Join(t.TempDir(), "input")
	require.NoError(t, os.WriteFile(path, []byte("-abc"), 0o600))
	file, err := os.Open(path)
	require.NoError(t, err)
	defer func() { _ = file.Close() }()
	pipe, writer := pipeWith(t, "-abc")
	require.NoError(t, writer.Close())

	for _, in := range []io.Reader{file, pipe, strings.NewReader("-abc")} {
		require.NoError(t, NewPreview(in).Close(1))
		preview := NewPreview(in)
		for _, beyond := range []int{0, 3} {
			input, ok := preview.Peek(beyond)
			require.True(t, ok)
			require.Equal(t, "abc", string(input))
		}
		require.NoError(t, preview.Close(2))
		_, ok := preview.Peek(0)
		require.False(t, ok)
		rest, err := io.ReadAll(in)
		require.NoError(t, err)
		require.Equal(t, "c", string(rest))
	}
}

func TestPeekNeverMakesUpAnEnd(t *testing.T) {
	pipe, writer := pipeWith(t, "a")
	done, cancel := context.WithCancel(t.Context())
	cancel()
	_, ok := peek(done, pipe, 1)
	require.False(t, ok)

	go func() { _, _ = writer.WriteString("b") }()
	input, ok := peek(t.Context(), pipe, 1)
	require.True(t, ok)
	require.Equal(t, "ab", string(input))

	long := strings.NewReader(strings.Repeat("a", 2*peekSize))
	input, _ = peek(t.Context(), long, 0)
	_, ok = peek(t.Context(), long, len(input))
	require.False(t, ok)

	zeros, err := os.Open("/dev/zero") // a device may have effects
	require.NoError(t, err)
	defer func() { _ = zeros.Close() }()
	_, ok = peek(t.Context(), zeros, 0)
	require.False(t, ok)
}
