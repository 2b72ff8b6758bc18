package report

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/dielsweep/dielsweep/internal/analysis/report/chart"
	"github.com/dielsweep/dielsweep/internal/design/water/watertest"
	"github.com/dielsweep/dielsweep/internal/store/dataset"
)

// solveInWater runs a sweep in two casts, st40 and st140, whose food peaks at 40 m and at 140 m.
func solveInWater(t *testing.T, text string) *dataset.Dataset {
	t.Helper()
	casts := map[string]string{"st40.csv": watertest.CSV(40), "st140.csv": watertest.CSV(140)}
	return solveWithFiles(t, text+"\nwater: st*.csv", casts)
}

func TestDistributionsAreDrawnBesideTheirWater(t *testing.T) {
	d := solveInWater(t, "model: habitat\nfixed: {b_max: 0.01}\n"+
		`cases: {table: "season,sigma\nMay,0.6\nDec,0.3", labels: season}`)
	r := drawReport(t, d, Options{At: []string{"season=Dec"}})
	wantTexts(t, findFigure(t, r, "water"), "st40", "st140", "season = Dec", "Oxygen (µmol/kg)", "day", "night", "Prey")

	// The food, and with it the prey at night, lie at 40 m on the left and at 140 m on the right.
	images := rasters(t, findFigure(t, r, "section"))
	for name, panel := range map[string]int{"food": 1, "prey at night": 6} {
		img := images[2*panel] // each panel is followed by its colour bar
		strength := func(x, depth float64) float64 {
			return math.Abs(float64(colorAt(img, x, depth/300).G) - float64(colorAt(img, x, 0.98).G))
		}
		if strength(0.1, 42) < strength(0.1, 142)+50 || strength(0.9, 142) < strength(0.9, 42)+50 {
			t.Errorf("the section of %s has its layers in the wrong place", name)
		}
	}

	r = drawReport(t, d, Options{At: []string{"cast=st140"}})
	if one := svgTexts(t, findFigure(t, r, "water")); slices.Contains(one, "st40") {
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
		wantTexts(t, findFigure(t, drawReport(t, solveInWater(t, "model: habitat\n"+text), Options{}), "water"),
			"st140", "Light (share)")
	}
}

func TestWaterLeavesTheColoursToTheAnimals(t *testing.T) {
	r := drawReport(t, solveInWater(t, "model: habitat\noutputs: [scalars]"), Options{})
	for _, s := range shapes(t, findFigure(t, r, "water")) {
		if c := s.stroke; c.R != c.G || c.G != c.B {
			t.Fatalf("the water has a line of the colour %v", c)
		}
	}
}

func TestWaterFigureEndsBelowTheAnimals(t *testing.T) {
	// A layer pays only above 150 m, so there are no animals between that depth and the floor.
	d := solveInWater(t, `model:
  name: shallows
  parameters: {H: 1000, M: 100}
  let: {temperature: 10}
  species:
    krill: {abundance: 1, gain: 1 - z / 150, loss: krill * temperature / 1000}
`)
	f := findFigure(t, drawReport(t, d, Options{}), "water")
	if texts := svgTexts(t, f); slices.Contains(texts, "400") {
		t.Errorf("the axis of depth runs far below the animals: %q", texts)
	}
	if !strings.Contains(f.Caption, "reaches to 1000 m") {
		t.Errorf("the caption is %q", f.Caption)
	}
	for _, s := range shapes(t, f) {
		if s.fill == chart.Blue && len(s.parts[0]) == 3 {
			t.Error("an arrowhead marks the empty layers below the frame")
		}
	}
}
