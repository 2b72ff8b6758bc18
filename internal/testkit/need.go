package testkit

import (
	"os"
	"os/exec"
	"testing"
)

// Need skips a test for want of a program, or fails it where CI is set.
func Need(t testing.TB, program string) {
	t.Helper()
	_, err := exec.LookPath(program)
	switch {
	case err == nil:
	case os.Getenv("CI") != "":
		t.Fatal(err)
	default:
		t.Skip(err)
	}
}
