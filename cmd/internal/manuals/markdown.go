package main

// cobra reads help as Markdown, which it is not, and leaves out what a flag takes.

import (
	"regexp"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

var (
	special = regexp.MustCompile("[][\\\\*_<>`#]")
	table   = regexp.MustCompile(`(?m)(^  .*\n)+`)
)

func escape(text string) string { return special.ReplaceAllString(text, `\$0`) }

// inMarkdown rewrites the help of a command and of those under it.
func inMarkdown(command *cobra.Command) {
	paragraphs, tables := table.Split(command.Long, -1), table.FindAllString(command.Long, -1)
	command.Long = escape(paragraphs[0])
	for i, rows := range tables {
		command.Long += "\n```\n" + rows + "```\n\n" + escape(paragraphs[i+1])
	}
	command.LocalNonPersistentFlags().VisitAll(func(f *pflag.Flag) {
		takes, usage := pflag.UnquoteUsage(f)
		if choices := strings.Split(takes, "|"); len(choices) > 1 {
			usage = strings.Join(choices, ", ") + ": " + usage
		}
		f.Usage = escape(usage)
	})
	for _, under := range command.Commands() {
		inMarkdown(under)
	}
}
