//go:build unix && !linux

package modelfile

import (
	"io/fs"
	"os"
	"syscall"
)

// dieWithParent does nothing on these systems, which rely on [guardScript] alone.
func dieWithParent(*syscall.SysProcAttr) {}

// sameVersion reports whether two stats are of the same file, and not of one that has replaced it.
func sameVersion(a, b fs.FileInfo) bool { return os.SameFile(a, b) }
