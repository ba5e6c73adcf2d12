package main

import (
	"strings"
	"testing"

	"github.com/spf13/pflag"
	"github.com/stretchr/testify/require"

	"bfx/cmd/internal/cli"
	"bfx/internal/test/testkit"
)

func oneLine(text string) string { return strings.Join(strings.Fields(text), " ") }

func TestManPagesSayAllThatHelpDoes(t *testing.T) {
	share, root := t.TempDir(), cli.NewCommand()
	require.NoError(t, write(share))
	for _, command := range append(root.Commands(), root) {
		name := strings.ReplaceAll(command.CommandPath(), " ", "-")
		page := testkit.Tool(t, share, "groff", "-man", "-Tascii", "-P-cbou", "-rLL=400n", "-rHY=0", "-ww", "man/man1/"+name+".1").Stdout
		require.Contains(t, oneLine(page), oneLine(command.Long), name)
		for line := range strings.Lines(command.Long + "\n" + command.Example + "\n") {
			if strings.HasPrefix(line, "  ") {
				require.Contains(t, page, line, "%s keeps its tables and examples", name)
			}
		}
		command.LocalFlags().VisitAll(func(f *pflag.Flag) {
			takes, usage := pflag.UnquoteUsage(f)
			if require.Contains(t, oneLine(page), usage, name); strings.Contains(takes, "|") {
				require.Contains(t, page, strings.ReplaceAll(takes, "|", ", "), name)
			}
		})
	}
}
