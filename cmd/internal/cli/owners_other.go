//go:build !unix

package cli

import (
	"io/fs"
	"os"
)

func copyOwners(*os.File, string, fs.FileInfo, bool) kept { return kept{true, true, true} }
