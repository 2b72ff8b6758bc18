package cli

import (
	"bufio"
	"fmt"
	"os"
	"os/exec"
	"runtime/debug"
	"strings"
	"sync"
	"syscall"
	"testing"

	"github.com/spf13/cobra"

	"github.com/dielsweep/dielsweep/internal/input"
)

const endingVariable = "TEST_ENDING"

var allocation []byte

func recurse(depth int) int { return recurse(depth+1) + 1 } //nolint:staticcheck // endless on purpose

const aborted = 128 + int(syscall.SIGABRT)

// endings are the ways in which a command can end, by what each prints.
var endings = map[string]struct {
	code int
	run  func(*cobra.Command) error
}{
	"panic: in a goroutine": {aborted, func(*cobra.Command) error {
		go panic("in a goroutine")
		select {}
	}},
	"unlock of unlocked mutex": {aborted, func(*cobra.Command) error {
		new(sync.Mutex).Unlock()
		return nil
	}},
	"stack overflow": {aborted, func(*cobra.Command) error {
		debug.SetMaxStack(1 << 20)
		return fmt.Errorf("%d", recurse(0))
	}},
	"out of memory": {aborted, func(*cobra.Command) error {
		if err := syscall.Setrlimit(syscall.RLIMIT_AS, &syscall.Rlimit{Cur: 1 << 36, Max: 1 << 36}); err != nil {
			return err
		}
		allocation = make([]byte, 1<<37)
		return fmt.Errorf("got %d bytes", len(allocation))
	}},
	"a mistake": {ExitBadInput, func(*cobra.Command) error { return input.Errorf("a mistake") }},
	"stopped in order": {ExitUnfinished, func(c *cobra.Command) error {
		ctx, stop := InterruptContext(c)
		defer stop()
		fmt.Println("ready")
		<-ctx.Done()
		return fmt.Errorf("stopped in order")
	}},
}

func TestCrashIsNotTakenForBadInput(t *testing.T) {
	if ending, ok := endings[os.Getenv(endingVariable)]; ok {
		root := &cobra.Command{Use: "program", RunE: func(c *cobra.Command, _ []string) error { return ending.run(c) }}
		root.SetArgs([]string{})
		os.Exit(Execute(root))
	}
	container := &syscall.SysProcAttr{Cloneflags: syscall.CLONE_NEWPID}
	if os.Getuid() != 0 {
		container.Cloneflags |= syscall.CLONE_NEWUSER
	}
	for place, attributes := range map[string]*syscall.SysProcAttr{"plain": nil, "as process 1": container} {
		for message, ending := range endings {
			t.Run(place+"/"+message, func(t *testing.T) {
				status, log := endWith(t, message, attributes)
				code := status.ExitStatus()
				if status.Signaled() {
					code = 128 + int(status.Signal())
				}
				if code != ending.code || !strings.Contains(log, message) {
					t.Errorf("exit code %d, want %d:\n%s", code, ending.code, log)
				}
			})
		}
	}
}

// endWith runs an ending in a process that is allowed core files, and sees that it leaves none.
func endWith(t *testing.T, ending string, attributes *syscall.SysProcAttr) (syscall.WaitStatus, string) {
	program, err := os.Executable()
	if err != nil {
		t.Fatal(err)
	}
	var log strings.Builder
	c := exec.Command("sh", "-c", `ulimit -Sc "$(ulimit -Hc)"; exec "$0" -test.run=TestCrashIsNotTakenForBadInput`, program)
	c.Dir, c.Env, c.Stderr, c.SysProcAttr = t.TempDir(), []string{endingVariable + "=" + ending}, &log, attributes
	out, err := c.StdoutPipe()
	if err != nil {
		t.Fatal(err)
	}
	if err := c.Start(); err != nil {
		if attributes != nil && os.Getenv("CI") == "" {
			t.Skipf("this test needs a PID namespace: %v", err)
		}
		t.Fatal(err)
	}
	if line, _ := bufio.NewReader(out).ReadString('\n'); line == "ready\n" {
		_ = c.Process.Signal(syscall.SIGTERM) // its exit code tells
	}
	_ = c.Wait() // as above
	if left, err := os.ReadDir(c.Dir); err != nil || len(left) > 0 {
		t.Errorf("the process left %v (%v)", left, err)
	}
	return c.ProcessState.Sys().(syscall.WaitStatus), log.String()
}
