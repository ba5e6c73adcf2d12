package cli

import (
	"errors"
	"os"

	"golang.org/x/sys/unix"
)

// copyAccessList also removes the list that a new file takes from its folder. A list
// speaks of the file's group, and so cannot go to a file that has another.
func copyAccessList(file *os.File, oldPath string, sameGroup, executable bool) bool {
	const name, longest = "system.posix_acl_access", 1 << 16
	absent := func(err error) bool { return errors.Is(err, unix.ENODATA) || errors.Is(err, unix.ENOTSUP) }
	list := make([]byte, longest)
	size, err := unix.Getxattr(oldPath, name, list)
	if absent(err) {
		err = unix.Fremovexattr(int(file.Fd()), name)
		return err == nil || absent(err)
	}
	if err != nil || !sameGroup {
		return false
	}
	// After a version come entries of a tag, permissions and an id; see linux/posix_acl_xattr.h.
	const firstPermissions, entrySize, read, execute = 6, 8, 4, 1
	for i := firstPermissions; i < size && executable; i += entrySize {
		if list[i]&read != 0 {
			list[i] |= execute
		}
	}
	return unix.Fsetxattr(int(file.Fd()), name, list[:size], 0) == nil
}
