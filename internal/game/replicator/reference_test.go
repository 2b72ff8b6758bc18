package replicator_test

import (
	"math"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/dielsweep/dielsweep/internal/game/replicator"
	"github.com/dielsweep/dielsweep/internal/testkit/reftest"
)

func TestReferenceTable(t *testing.T) {
	replicator.EachKernel(t, func(t *testing.T) {
		for _, row := range reftest.Table(t, "habitat-replicator.csv") {
			setting := map[string]float64{}
			for _, s := range row.Settings {
				name, text, _ := strings.Cut(s, "=")
				if v, err := strconv.ParseFloat(text, 64); err == nil {
					setting[name] = v
				}
			}
			layers := int(setting["M"])
			g := replicator.Habitat(layers, setting["b_max"])
			e, err := new(replicator.Workspace).Run(t.Context(), g,
				replicator.Options{Lambda: 0.1, Floor: 1e-200, MaxSteps: int64(setting["max_steps"])})
			if err != nil {
				t.Fatal(err)
			}

			preyFitness, predatorFitness := replicator.DenseFitness(g, e.Prey, e.Predator)
			_, preyDay := replicator.Marginals(e.Prey, layers)
			predatorNight, _ := replicator.Marginals(e.Predator, layers)
			depth := make([]float64, layers)
			for i := range depth {
				depth[i] = (float64(i) + 0.5) * 300 / float64(layers)
			}
			for name, got := range map[string]float64{
				"prey_fitness":         floats.Dot(preyFitness, e.Prey),
				"predator_fitness":     floats.Dot(predatorFitness, e.Predator),
				"prey_depth_day":       floats.Dot(depth, preyDay),
				"predator_depth_night": floats.Dot(depth, predatorNight),
			} {
				if want := row.Float(t, name); !(math.Abs(got/want-1) <= 1e-8) {
					t.Errorf("%s: %s = %.10g, want %.10g", row.Name(), name, got, want)
				}
			}
		}
	})
}
