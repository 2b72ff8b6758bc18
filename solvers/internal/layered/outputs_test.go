package layered

import (
	"testing"

	"github.com/dielsweep/dielsweep/internal/game/nash"
	"github.com/dielsweep/dielsweep/schema"
)

func TestRegimeAndMigrantShare(t *testing.T) {
	var spec schema.Spec
	outputs := DeclareOutputs(&spec, true)
	column := Column{SurfaceLayers: 1}
	for _, test := range []struct {
		night, day float64 // shares in the surface zone
		regime     string
		migrants   float64
	}{
		{0.5, 0.5, "surface", 0},
		{1, 0.25, "migrating", 0.75},
		{0.25, 0.75, "reverse", 0},
		{0.375, 0.125, "deep", 0.25},
	} {
		prey := Population{Distribution: nash.Distribution{Night: []float64{test.night, 1 - test.night}, Day: []float64{test.day, 1 - test.day}}}
		regime, migrants := spec.Outputs[outputs.regime].Choices[column.regime(&prey)], column.MigrantShare(&prey)
		if regime != test.regime || migrants != test.migrants {
			t.Errorf("%+v: got %s and %g", test, regime, migrants)
		}
	}
}
