//go:build unix

package cli

import (
	"os"
	"syscall"
	"time"
)

// interruptWhenOrphaned waits until the parent with this ID has died, and then sends this process SIGTERM.
func interruptWhenOrphaned(parent int) {
	for os.Getppid() == parent {
		time.Sleep(100 * time.Millisecond)
	}
	_ = syscall.Kill(os.Getpid(), syscall.SIGTERM) // A process may always signal itself.
}
