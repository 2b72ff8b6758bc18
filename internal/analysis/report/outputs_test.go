package report

import (
	"errors"
	"slices"
	"strings"
	"testing"

	"github.com/dielsweep/dielsweep/internal/analysis/report/chart"
	"github.com/dielsweep/dielsweep/internal/input"
	"github.com/dielsweep/dielsweep/internal/testkit"
)

// In the model lake, harvest is a + b, mysid_centre is 10 a, and the state is turbid where a is 2 or more.
const (
	lakePlane  = "model: lake\noutputs: [scalars]\ngrid: {a: [1, 2, 3], b: [10, 20, 30]}"
	lakeInputs = "n: 64, vary: {a: {from: 1, to: 3}, b: {from: 1, to: 3}}}"
)

func TestExpressionsAreDrawnOverAGrid(t *testing.T) {
	r := drawReport(t, solve(t, lakePlane), Options{Outputs: []string{"max(harvest - a, 0),log10(harvest - 11)"}})
	wantTexts(t, findFigure(t, r, "curves"), "max(harvest - a, 0)", "log10(harvest - 11)")
	images := rasters(t, findFigure(t, r, "maps"))
	for _, x := range []float64{0.1, 0.9} { // the first expression is just b
		if colorAt(images[0], x, 0.9) != chart.Viridis.At(0) || colorAt(images[0], x, 0.1) != chart.Viridis.At(1) {
			t.Errorf("at %g of its width, the map does not rise with b alone", x)
		}
	}
	if colorAt(images[2], 0.1, 0.9) != chart.NoData || colorAt(images[2], 0.5, 0.9) == chart.NoData {
		t.Error("the map is not blank just at the logarithm of 0")
	}
}

func TestChoicesAndConditionsAreDrawnAsClassMaps(t *testing.T) {
	const condition = `harvest < 21.5 && state != "turbid"`
	r := drawReport(t, solve(t, lakePlane), Options{Outputs: []string{"state,ice", condition}})
	if want := "regimes regimes-2 regimes-3"; figureNames(r) != want {
		t.Fatalf("figures %q, want %q", figureNames(r), want)
	}
	wantTexts(t, findFigure(t, r, "regimes-2"), "ice:", "open")
	f := findFigure(t, r, "regimes-3")
	wantTexts(t, f, condition+":", "false", "true")
	panel := firstPanel(t, f)
	for at, holds := range map[chart.XY]bool{{X: 0.1, Y: 0.5}: true, {X: 0.1, Y: 0.1}: false, {X: 0.5, Y: 0.9}: false} {
		if (fillAt(panel, at.X, at.Y) == chart.Green) != holds {
			t.Errorf("is the condition drawn as true at %v? Want %t", at, holds)
		}
	}
	wantOnPage(t, r, "Map of harvest &lt; 21.5 &amp;&amp; state != &#34;turbid&#34;")
}

func TestExpressionInheritsTheWarningsOfItsOutputs(t *testing.T) {
	r := drawReport(t, solve(t, lakePlane+"\nfixed: {warn_at: 3}"), Options{Outputs: []string{"-harvest,harvest > 1"}})
	for _, name := range []string{"regimes-2", "maps", "curves"} {
		wantTexts(t, findFigure(t, r, name), "warning")
	}
}

func TestExpressionAtOnePointIsListed(t *testing.T) {
	r := drawReport(t, solve(t, "model: lake"), Options{Outputs: []string{"harvest * 21"}})
	wantOnPage(t, r, "harvest * 21</th><td>42</td>")
}

func TestIndicesOfChoicesAndExpressions(t *testing.T) {
	o := Options{Outputs: []string{"state", "log10(harvest)"}}
	r := drawReport(t, solve(t, "model: lake\nsample: {design: sobol, "+lakeInputs), o)
	f := findFigure(t, r, "indices")
	wantTexts(t, f, "state", "log10(harvest)")
	// The state depends on a alone, whose row is the upper one.
	if panel := firstPanel(t, f); fillAt(panel, 0.5, 0.35) != chart.Orange || fillAt(panel, 0.5, 0.8).A != 0 {
		t.Error("the state's variance is not all put down to a")
	}
	wantTexts(t, findFigure(t, r, "scatter"), "state", "clear", "turbid")

	r = drawReport(t, solve(t, "model: lake\nsample: {design: lhs, "+lakeInputs), o)
	wantTexts(t, findFigure(t, r, "indices"), "state", "Share of the variance", "first order, S1")
	wantTexts(t, findFigure(t, r, "indices-2"), "log10(harvest)", "PRCC")

	o.Outputs = []string{"state"}
	r = drawReport(t, solve(t, "model: lake\nsample: {design: morris, "+lakeInputs), o)
	if slices.Contains(svgTexts(t, findFigure(t, r, "indices")), "spread, σ") {
		t.Error("the legend names a statistic that a choice does not have")
	}
}

func TestCellWithoutIndicesIsExplained(t *testing.T) {
	d := solve(t, "model: lake\ngrid: {length: [1, 9]}\nsample: {design: sobol, "+lakeInputs)
	wantOnPage(t, drawReport(t, d, Options{Outputs: []string{"harvest > length + 3"}}), "at length=9: it is constant")
}

func TestAnalysisDecidesWhichNamesASampleHas(t *testing.T) {
	d := solve(t, "model: lake\nsample: {design: sobol, "+lakeInputs)
	o := Options{Outputs: []string{"harvst"}}
	_, err := New(d, testkit.Models, o)
	if _, isInput := errors.AsType[*input.Error](err); !isInput || !strings.Contains(err.Error(), "mean harvest") {
		t.Errorf("got %v, want an input error with a suggestion", err)
	}

	// The boundary has a figure for each width, but not for each x. Its indices do not depend on the width.
	d = solve(t, "model: probe\noutputs: [scalars]\ngrid: {x: [0, 1, 2], width: [1, 2]}\nrefine: {along: x, where: sum > 1.5}\n"+
		"sample: {design: sobol, n: 16, vary: {y: {from: 0, to: 1}, claim: {from: 0, to: 1}}}")
	r := drawReport(t, d, Options{Outputs: []string{"boundary"}})
	if figureNames(r) != "indices indices-2" {
		t.Errorf("the boundary gives the figures %q", figureNames(r))
	}
	wantTexts(t, findFigure(t, r, "indices-2"), "boundary", "width = 2")
	wantTexts(t, findFigure(t, drawReport(t, d, Options{}), "indices"), "boundary", "width = 1")
}
