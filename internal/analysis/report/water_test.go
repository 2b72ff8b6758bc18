package report

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/dielsweep/dielsweep/internal/design/sweep"
	"github.com/dielsweep/dielsweep/internal/design/water/watertest"
	"github.com/dielsweep/dielsweep/internal/store/dataset"
	"github.com/dielsweep/dielsweep/internal/testkit"
)

// solveInWater runs a sweep in the casts st40 and st140, whose food peaks at those depths.
func solveInWater(t *testing.T, text string) *dataset.Dataset {
	t.Helper()
	dir := t.TempDir()
	for _, peak := range []float64{40, 140} {
		if err := os.WriteFile(filepath.Join(dir, fmt.Sprintf("st%g.csv", peak)), []byte(watertest.Table(peak)), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	return testkit.Solve(t, testkit.Must(sweep.Parse(filepath.Join(dir, "sweep.yaml"), []byte(text+"\nwater: st*.csv"), testkit.Models))(t))
}

func TestDistributionsAreDrawnBesideTheirWater(t *testing.T) {
	d := solveInWater(t, "model: habitat\nfixed: {b_max: 0.01}\ncases: {table: \"season,sigma\\nMay,0.6\\nDec,0.3\", labels: season}")
	r := drawReport(t, d, Options{At: []string{"season=Dec"}})
	wantTexts(t, findFigure(t, r, "water"), "st40", "st140", "season = Dec", "Oxygen (µmol/kg)", "day", "night", "Prey")

	// The food, and with it the prey at night, lie at 40 m on the left and at 140 m on the right.
	images := rasters(t, findFigure(t, r, "section"))
	for name, panel := range map[string]int{"food": 1, "prey at night": 6} {
		img := images[2*panel]
		strength := func(x, depth float64) float64 {
			return math.Abs(float64(colorAt(img, x, depth/300).G) - float64(colorAt(img, x, 0.98).G))
		}
		if strength(0.1, 42) < strength(0.1, 142)+50 || strength(0.9, 142) < strength(0.9, 42)+50 {
			t.Errorf("the section of %s has its layers in the wrong place", name)
		}
	}

	if one := svgTexts(t, findFigure(t, drawReport(t, d, Options{At: []string{"cast=st140"}}), "water")); slices.Contains(one, "st40") {
		t.Errorf("--at cast=st140 shows %q", one)
	}
}

func TestWaterIsDrawnWithQuartilesOrWithoutAnimals(t *testing.T) {
	r := drawReport(t, solveInWater(t, "model: continuous\nfixed: {time_steps: 12}"), Options{})
	wantTexts(t, findFigure(t, r, "water"), "Temperature (°C)", "Local mean time (h)")
	wantTexts(t, findFigure(t, r, "section"), "Prey at noon", "Prey at midnight")
	if slices.Contains(svgTexts(t, findFigure(t, r, "water")), "Food (file's unit)") {
		t.Error("food is drawn, which the model does not use")
	}
	for _, text := range []string{"outputs: scalars", "sample: {design: lhs, n: 4, vary: {Q10: {from: 1, to: 3}}}"} {
		wantTexts(t, findFigure(t, drawReport(t, solveInWater(t, "model: habitat\n"+text), Options{}), "water"), "st140", "Light (share)")
	}
}
