package solvers_test

import (
	"errors"
	"testing"

	"github.com/dielsweep/dielsweep/solvers"
)

func TestModelsDeclareValidViews(t *testing.T) {
	for _, m := range solvers.All() {
		if err := errors.Join(m.Spec().CheckViews(), m.Spec().CheckResolution()); err != nil {
			t.Errorf("%s: %v", m.Spec().Name, err)
		}
	}
}
