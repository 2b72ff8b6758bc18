package dielsweep_test

import (
	"os/exec"
	"strings"
	"testing"
)

// Each of these libraries takes long to compile, or costs something in every process that links it.
func TestHeavyLibrariesAreLinkedOnlyWhereNeeded(t *testing.T) {
	const coordinator, worker = "./cmd/coordinator", "./cmd/worker"
	dependencies := map[string]string{}
	for _, c := range []struct {
		library, neededBy string
		keptOutOf         []string
	}{
		{"nats-io/nats-server", coordinator, []string{worker, "./internal/testkit/worker"}},
		{"gonum.org/v1/plot", coordinator, []string{worker}},
		{"prometheus/client_golang", worker, []string{coordinator}},
		{"apache/arrow", worker, []string{"./sweep"}},
		{"nats-io/nats.go", worker, []string{"./sweep"}},
		{"xuri/excelize", "./sweep", []string{"./solvers"}},
	} {
		for _, name := range append(c.keptOutOf, c.neededBy) {
			if dependencies[name] == "" {
				list, err := exec.Command("go", "list", "-deps", name).Output()
				check(t, err)
				dependencies[name] = string(list)
			}
			if got, want := strings.Contains(dependencies[name], c.library), name == c.neededBy; got != want {
				t.Errorf("%s imports %s: %v, want %v", name, c.library, got, want)
			}
		}
	}
}
