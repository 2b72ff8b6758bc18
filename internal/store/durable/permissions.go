package durable

import (
	"io/fs"
	"os"
)

// ownerBits are the permissions of a file's owner.
const ownerBits fs.FileMode = 0o700

// inheritPermissions gives f the group, mode and owner of the file that it will replace, as far as this process may.
// Access control lists are not copied.
//
// The file must have been created with no more than [ownerBits], and still be empty. Permissions are checked only when
// a file is opened, so anyone who opened it while it was too open could go on to read all that is written to it.
//
// Failures are ignored, because some file systems, such as FAT, have no owners or modes. A step that fails leaves the
// file no more open than the old one.
func inheritPermissions(f *os.File, old fs.FileInfo) {
	mode := old.Mode().Perm()
	user, group, known := ownerOf(old)
	if known && !setGroup(f, group) {
		mode = modeForAnotherGroup(mode)
	}
	_ = f.Chmod(mode)
	if known {
		_ = f.Chown(user, -1) // Only root may give a file away. Anyone else becomes the new owner.
	}
}

// setGroup tries to give f a group, and reports whether it then has that group.
func setGroup(f *os.File, group int) bool {
	_ = f.Chown(-1, group) // A file system may refuse even when the file has the group already.
	info, err := f.Stat()
	if err != nil {
		return false
	}
	_, got, _ := ownerOf(info)
	return got == group
}

// modeForAnotherGroup narrows the mode of a file that cannot keep its group. A change of group moves users between the
// classes "group" and "others", so each class keeps only the permissions that both had.
func modeForAnotherGroup(mode fs.FileMode) fs.FileMode {
	shared := (mode >> 3) & mode & 0o7
	return mode&ownerBits | shared<<3 | shared
}
