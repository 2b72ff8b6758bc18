//go:build !unix

package cli

import "os"

// interruptWhenOrphaned waits until the parent with this ID has died, and then ends this process, because on Windows a
// process cannot signal itself. The rows that were committed are kept.
func interruptWhenOrphaned(parent int) {
	if p, err := os.FindProcess(parent); err == nil {
		_, _ = p.Wait() // How it ended makes no difference.
	}
	os.Exit(ExitUnfinished)
}
