package foodchain_test

import (
	"testing"

	"github.com/dielsweep/dielsweep/solvers/internal/foodchain"
	"github.com/dielsweep/dielsweep/solvers/internal/layered/layeredtest"
)

func TestVariantAMatchesReference(t *testing.T) {
	layeredtest.CheckEquilibria(t, foodchain.Model{}, "foodchain-a.csv")
}

func TestSteadyStatesMatchReference(t *testing.T) {
	layeredtest.CheckRelative(t, foodchain.Model{}, "foodchain-bc.csv", 1e-4)
}
