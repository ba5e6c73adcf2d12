//go:build unix

package cli

import (
	"io/fs"
	"os"
	"syscall"
)

// copyOwners gives file the old one's group, access list and owner, as far as it may.
func copyOwners(file *os.File, oldPath string, old fs.FileInfo, executable bool) (k kept) {
	stat, ok := old.Sys().(*syscall.Stat_t)
	if !ok {
		return k
	}
	k.group = file.Chown(-1, int(stat.Gid)) == nil
	k.list = copyAccessList(file, oldPath, k.group, executable)
	k.owner = file.Chown(int(stat.Uid), -1) == nil // only root may give a file away
	return k
}
