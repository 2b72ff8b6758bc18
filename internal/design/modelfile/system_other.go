//go:build unix && !linux

package modelfile

import (
	"io/fs"
	"os"
	"syscall"
)

func dieWithParent(*syscall.SysProcAttr) {}

func sameVersion(a, b fs.FileInfo) bool { return os.SameFile(a, b) }
