package modelfile

import (
	"io/fs"
	"os"
	"syscall"
)

// dieWithParent covers a container that has no shell for the guard.
func dieWithParent(attr *syscall.SysProcAttr) { attr.Pdeathsig = syscall.SIGKILL }

// sameVersion also sees an edit whose time of modification was set back, as by `cp -p`.
func sameVersion(a, b fs.FileInfo) bool {
	return os.SameFile(a, b) && a.Sys().(*syscall.Stat_t).Ctim == b.Sys().(*syscall.Stat_t).Ctim
}
