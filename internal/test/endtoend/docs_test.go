package endtoend

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"bfx/internal/test/testkit"
)

var consoleBlock = regexp.MustCompile("(?s)```console\n(.*?)```")

// TestDocs runs each `$` line of each console block, a page's in one folder,
// and requires the page to show what they print. -update rewrites the pages.
func TestDocs(t *testing.T) {
	t.Parallel()
	testkit.Need(t, "gcc") // one example links with it
	bin := t.TempDir()
	testkit.Tool(t, "", "go", "build", "-o", bin, "./cmd/bfx")
	pages, err := filepath.Glob("docs/*.md")
	require.NoError(t, err)
	commands := 0
	for _, page := range append(pages, "README.md") {
		folder, text := t.TempDir(), string(testkit.Read(t, page))
		require.NoError(t, os.CopyFS(folder, os.DirFS("testdata/programs")))
		current := consoleBlock.ReplaceAllStringFunc(text, func(block string) string {
			rerun := "```console\n"
			for line := range strings.Lines(block) {
				if script, ok := strings.CutPrefix(line, "$ "); ok {
					command := exec.Command("sh", "-c", script)
					command.Dir, command.Env = folder, append(os.Environ(), "PATH="+bin+":"+os.Getenv("PATH"))
					output, _ := command.CombinedOutput() // some examples show a failure
					if rerun, commands = rerun+line+string(output), commands+1; !strings.HasSuffix(rerun, "\n") {
						rerun += "\n"
					}
				}
			}
			return rerun + "```"
		})
		if *update {
			require.NoError(t, os.WriteFile(page, []byte(current), 0o644))
		} else {
			require.Equal(t, current, text, "%s is out of date; run `make docs`", page)
		}
	}
	require.Greater(t, commands, 15)
}
