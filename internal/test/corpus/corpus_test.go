package corpus_test

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/require"

	"bfx/internal/test/corpus"
)

func TestANameMayStandOnlyOnce(t *testing.T) {
	const row = "\ttest\ta.b\t-\t-\t-\t0\n"
	load := func(second string) ([]corpus.Case, error) {
		folder := t.TempDir()
		require.NoError(t, os.WriteFile(filepath.Join(folder, "manifest.tsv"), []byte("columns\na"+row+second+row), 0o600))
		return corpus.Load(folder)
	}
	cases, err := load("b")
	require.NoError(t, err)
	require.Len(t, cases, 2)
	_, err = load("a")
	require.ErrorContains(t, err, "manifest.tsv:3: the name a is taken")
}
