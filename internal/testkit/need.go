package testkit

import (
	"os"
	"os/exec"
	"testing"
)

// Need skips the test if a program is not on the PATH. Where the variable CI is set it fails the test instead,
// because CI installs every program and must not skip tests unnoticed.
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
