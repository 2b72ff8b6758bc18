package foodchain_test

import (
	"testing"

	"github.com/dielsweep/dielsweep/solvers/internal/layered/layeredtest"
)

func TestVariantAMatchesReference(t *testing.T) {
	layeredtest.CheckEquilibria(t, model, "foodchain-a.csv")
}

func TestSteadyStatesMatchReference(t *testing.T) {
	layeredtest.CheckRelative(t, model, "foodchain-bc.csv", 1e-4)
}
