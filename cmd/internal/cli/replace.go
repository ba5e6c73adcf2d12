package cli

// Replacing a file whole, where its links lead, and for no more readers than it had.

import (
	"cmp"
	"crypto/rand"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"syscall"
)

// replaceFile writes a new file beside the old and renames it into place. A failure
// leaves the old file, and a program that is running from it runs on.
func replaceFile(path string, data []byte, executable bool) error {
	path, old, err := followLinks(path)
	if err != nil {
		return err
	}
	mode := fs.FileMode(0o666) // the umask narrows it
	switch {
	case old != nil:
		mode = 0o600 // until it has the old file's owners
	case executable:
		mode = 0o777
	}
	folder, _ := filepath.Split(path)
	temporary := folder + ".bfx-" + rand.Text()
	file, err := os.OpenFile(temporary, os.O_WRONLY|os.O_CREATE|os.O_EXCL, mode)
	if err != nil {
		return err
	}
	keepsReaders := true
	if _, err = file.Write(data); err == nil && old != nil {
		keepsReaders = inheritAccess(file, path, old, executable)
	}
	if err = cmp.Or(err, file.Sync(), file.Close()); err == nil {
		err = os.Rename(temporary, path)
	}
	if err != nil {
		_ = os.Remove(temporary) // the first error is the one to report
	} else if !keepsReaders {
		note(path + " could not keep its owner, group or access list, so some who could read it may not now")
	}
	return err
}

// followLinks returns the path that a write to path would reach, and the file there, if any.
// It never cleans a path: `..` after a linked folder is for the system to resolve.
func followLinks(path string) (target string, info fs.FileInfo, err error) {
	const maxLinks = 40 // as Linux has it
	for range maxLinks {
		info, err := os.Lstat(path)
		switch {
		case errors.Is(err, fs.ErrNotExist):
			return path, nil, nil
		case err != nil || info.Mode()&fs.ModeSymlink == 0:
			return path, info, err
		}
		folder, _ := filepath.Split(path)
		if path, err = os.Readlink(path); err != nil {
			return "", nil, err
		}
		if !filepath.IsAbs(path) {
			path = folder + path
		}
	}
	return "", nil, syscall.ELOOP
}

// kept is what a new file could take over from an old one.
type kept struct {
	owner, group bool
	// list is false if the old file's access list, or its lack of one, could not be had.
	list bool
}

// inheritAccess gives file the access of the old one, or less. Whoever could read that can run an executable.
func inheritAccess(file *os.File, oldPath string, old fs.FileInfo, executable bool) (keepsReaders bool) {
	const group, others, read = 0o070, 0o007, 0o444
	wanted := old.Mode().Perm() & 0o666
	if executable {
		wanted |= wanted&read>>2 | old.Mode().Perm()&0o111
	}
	mode, k := wanted, copyOwners(file, oldPath, old, executable)
	switch {
	case !k.list:
		mode &^= group | others
	case !k.group: // anyone may have changed from one of the two classes to the other
		both := mode >> 3 & mode & others
		mode = mode&^(group|others) | both<<3 | both
	}
	_ = file.Chmod(mode) // some file systems have no modes; the file then stays private
	return mode&read == wanted&read && (k.owner || mode&read == read)
}
