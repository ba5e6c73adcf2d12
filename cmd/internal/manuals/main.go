// Command manuals writes the man pages and shell completions under a prefix.
package main

import (
	"errors"
	"log"
	"os"
	"path/filepath"

	"github.com/spf13/cobra/doc"

	"bfx"
	"bfx/cmd/internal/cli"
)

func main() {
	if len(os.Args) != 2 {
		log.Fatal("usage: manuals PREFIX")
	}
	if err := write(filepath.Join(os.Args[1], "share")); err != nil {
		log.Fatal(err)
	}
}

func write(share string) error {
	man, bash := filepath.Join(share, "man/man1"), filepath.Join(share, "bash-completion/completions")
	zsh, fish := filepath.Join(share, "zsh/site-functions"), filepath.Join(share, "fish/vendor_completions.d")
	for _, folder := range []string{man, bash, zsh, fish} {
		if err := os.MkdirAll(folder, 0o755); err != nil {
			return err
		}
	}
	root := cli.NewCommand()
	forMan := cli.NewCommand()
	inMarkdown(forMan)
	return errors.Join(
		doc.GenManTree(forMan, &doc.GenManHeader{Source: "bfx " + bfx.Version, Manual: "bfx manual"}, man),
		root.GenBashCompletionFileV2(filepath.Join(bash, "bfx"), true),
		root.GenZshCompletionFile(filepath.Join(zsh, "_bfx")),
		root.GenFishCompletionFile(filepath.Join(fish, "bfx.fish"), true),
	)
}
