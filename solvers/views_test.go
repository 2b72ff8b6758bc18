package solvers_test

import (
	"testing"

	"github.com/dielsweep/dielsweep/solvers"
)

func TestModelsDeclareSoundViews(t *testing.T) {
	for _, m := range solvers.All() {
		if err := m.Spec().CheckViews(); err != nil {
			t.Errorf("%s: %v", m.Spec().Name, err)
		}
	}
}
