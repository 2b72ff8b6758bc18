package report

import (
	"bytes"
	"image/color"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/dielsweep/dielsweep/internal/analysis/report/chart"
)

// In the model probe, the regime changes from low to thin where x + y is 1, and from thin to high where it is 1.01.
// With more than twelve levels, each axis of this grid ends at its first and last value.
const probePlane = "model: probe\noutputs: [scalars]\n" +
	"grid: {x: {from: 0, to: 2, points: 14}, y: {from: 0, to: 0.6, points: 13}}\n"

func TestFillFollowsTheBoundaryBetweenTheLinesOfTheGrid(t *testing.T) {
	f := findFigure(t, drawReport(t, solve(t, probePlane+"refine: {along: x}"), Options{}), "regimes")
	if bytes.Contains(f.SVG, []byte("<image")) {
		t.Error("the map is an embedded image")
	}
	panel := firstPanel(t, f)
	for y := 0.003; y < 0.6; y += 0.013 {
		for sum, want := range map[float64]color.RGBA{0.998: chart.Orange, 1.005: chart.Green, 1.012: chart.Blue} {
			if got := fillAt(panel, (sum-y)/2, 1-y/0.6); got != want {
				t.Fatalf("x + y = %g has the colour %v at y = %g, want %v", sum, got, y, want)
			}
		}
	}
}

func TestRefinedConditionGetsAMapOfItsOwn(t *testing.T) {
	r := drawReport(t, solve(t, probePlane+"refine: {along: x, where: sum > 1.5}"), Options{})
	f := findFigure(t, r, "regimes-2")
	wantTexts(t, f, "sum > 1.5:", "false", "true")
	panel := firstPanel(t, f)
	if fillAt(panel, (1.498-0.33)/2, 0.45) != chart.Orange || fillAt(panel, (1.502-0.33)/2, 0.45) != chart.Green {
		t.Error("the colour does not change where x + y is 1.5")
	}
}

func TestMapOfAFineGridStaysSmall(t *testing.T) {
	t.Parallel()
	d := solve(t, "model: probe\noutputs: [scalars]\n"+
		"grid: {x: {from: 0, to: 1, points: 300}, y: {from: 0, to: 1, points: 299}}")
	r := drawReport(t, d, Options{Outputs: []string{"1e7 * sum^2 - floor(1e7 * sum^2) > 0.5"}})
	if smooth := findFigure(t, r, "regimes"); len(smooth.SVG) > 100_000 || strings.Contains(smooth.Caption, "shows") {
		t.Errorf("the map of the regimes has %d bytes, and the caption %q", len(smooth.SVG), smooth.Caption)
	}
	if noise := findFigure(t, r, "regimes-2"); len(noise.SVG) > 500_000 || !strings.Contains(noise.Caption, "shows") {
		t.Errorf("the map of noise has %d bytes, and the caption %q", len(noise.SVG), noise.Caption)
	}
}

func TestCurveJumpsAtTheRefinedBoundary(t *testing.T) {
	d := solve(t, "model: probe\ngrid: {x: {from: 0, to: 2, points: 14}}\nfixed: {y: 0.03}\n"+
		"refine: {along: x, where: sum >= 1}")
	f := findFigure(t, drawReport(t, d, Options{Outputs: []string{"min(floor(sum), 1)"}}), "curves")
	curve := strokedIn(firstPanel(t, f), chart.Blue)[0]
	i := slices.IndexFunc(curve, func(p chart.XY) bool { return p.Y < 0.5 })
	if i < 1 || math.Abs(curve[i-1].X-0.97/2) > 1e-3 || math.Abs(curve[i].X-0.97/2) > 1e-3 {
		t.Errorf("the curve does not jump at x = 0.97: %v", curve)
	}
}

func TestLabelledCasesAreNotJoined(t *testing.T) {
	d := solveCases(t, "model: lake\ncases: {file: cases.csv, labels: [site]}", "site,a\nbay,1\nfjord,5\nsound,3\n")
	panel := firstPanel(t, findFigure(t, drawReport(t, d, Options{}), "curves"))
	if lines := strokedIn(panel, chart.Blue); lines != nil {
		t.Errorf("the sites are joined by %v", lines)
	}
	if !slices.ContainsFunc(panel, func(s shape) bool { return s.fill == chart.Blue && len(s.parts) == 3 }) {
		t.Error("the sites do not have a dot each")
	}
}
