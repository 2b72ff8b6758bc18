//go:build unix

package system

import (
	"flag"
	"fmt"
	"os"
	"os/exec"
	"testing"
)

var (
	// binDir is the temporary directory that holds the programs under test.
	binDir string
	// raceEnabled says whether the tests were built with -race. It is set in race_test.go.
	raceEnabled bool
)

func TestMain(m *testing.M) {
	// The tests spend most of their time waiting, so by default more of them run at once than there are cores.
	_ = flag.Set("test.parallel", "8") // the testing package has defined this flag
	flag.Parse()
	os.Exit(buildAndRun(m))
}

// buildAndRun builds the programs once for all tests, runs the tests, and returns the exit code.
func buildAndRun(m *testing.M) int {
	var err error
	if binDir, err = os.MkdirTemp("", "dielsweep-test"); err == nil {
		defer func() { _ = os.RemoveAll(binDir) }() // a leftover temporary directory fails no test
		err = buildPrograms()
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, "cannot build the programs:", err)
		return 1
	}
	return m.Run()
}

func buildPrograms() error {
	const coordinator, worker = "../../internal/testkit/coordinator", "../../internal/testkit/worker"
	const server = "github.com/nats-io/nats-server/v2"
	if !raceEnabled {
		return goBuild(coordinator, worker, server)
	}
	if err := goBuild("-race", coordinator, worker); err != nil {
		return err
	}
	return goBuild(server) // the server is not under test, and the race detector would only slow it down
}

// goBuild builds programs into binDir. Leaving out the debugging information makes linking much faster, and stack
// traces and race reports still name functions and lines.
func goBuild(args ...string) error {
	args = append([]string{"build", "-buildvcs=false", "-ldflags=-s -w", "-o", binDir}, args...)
	build := exec.Command("go", args...)
	build.Stdout, build.Stderr = os.Stdout, os.Stderr
	return build.Run()
}

// pathWithPrograms returns a setting of PATH under which a shell script finds the programs under test.
func pathWithPrograms() string { return "PATH=" + binDir + ":" + os.Getenv("PATH") }
