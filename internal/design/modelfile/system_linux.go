package modelfile

import (
	"io/fs"
	"os"
	"syscall"
)

// dieWithParent has the kernel kill the child when this process dies. That covers a container that has no shell, in
// which [guardScript] cannot run.
func dieWithParent(attr *syscall.SysProcAttr) { attr.Pdeathsig = syscall.SIGKILL }

// sameVersion reports whether two stats are of the same file with the same time of last status change. That time
// reveals an edit even if the time of modification was set back afterwards, as `cp -p` does.
func sameVersion(a, b fs.FileInfo) bool {
	return os.SameFile(a, b) && a.Sys().(*syscall.Stat_t).Ctim == b.Sys().(*syscall.Stat_t).Ctim
}
