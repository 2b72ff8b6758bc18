package report

import (
	"errors"
	"image/color"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/dielsweep/dielsweep/internal/analysis/report/chart"
	"github.com/dielsweep/dielsweep/internal/analysis/views"
	"github.com/dielsweep/dielsweep/internal/input"
	"github.com/dielsweep/dielsweep/internal/testkit"
	"github.com/dielsweep/dielsweep/schema"
)

// voracity is a grid axis along which the model habitat passes through all of its regimes.
const voracity = "b_max: {from: 0.01, to: 100, points: 9, scale: log}"

func TestFiguresFollowTheShapeOfTheSweep(t *testing.T) {
	const inputs = "vary: {b_max: {from: 0.05, to: 1, scale: log}, sigma: {from: 0.3, to: 0.7}}"
	for _, c := range []struct {
		name, sweep, figures string
		first                []string // texts that the first figure must have
	}{
		{"one point", "model: habitat", "depths", []string{"Depth (m)", "Prey", "night"}},
		{"one point of scalars", "model: habitat\noutputs: [scalars]", "", nil},
		{"one axis", "model: habitat\ngrid: {" + voracity + "}", "regimes depths curves",
			[]string{"0.01", "100", "migrating"}},
		{"scalars", "model: habitat\ngrid: {" + voracity + "}\noutputs: [scalars]", "regimes curves", nil},
		{"ragged profiles", "model: habitat\ngrid: {M: [40, 2, 7, 13, 21], H: [100, 300]}",
			"regimes maps depths curves", nil},
		{"four axes", "model: foodchain\ngrid: {K0: [1e2, 1e4], " + voracity +
			", sigma: [0.3, 0.5, 0.7], P_bar: [30, 300]}\noutputs: [scalars]",
			"regimes maps curves", []string{"K0 = 100, P_bar = 300", voracityLabel, "Daylight share of the day, sigma"}},
		{"variants", "model: foodchain\ngrid: {variant: [A, B, C], K0: [10, 1e2, 1e3, 1e4, 1e5]}",
			"regimes depths depths-2 depths-3 curves", []string{"B", "extinct"}},
		{"all extinct", "model: foodchain\nfixed: {variant: C}\ngrid: {K0: [1, 2, 3, 4, 5]}", "regimes curves",
			[]string{"extinct"}},
		{"no effect", "model: continuous\nfixed: {time_steps: 24}\ngrid: {T0: [20, 25]}\noutputs: [scalars]",
			"regimes curves", nil},
		{"time integration", "model: foodchain\nfixed: {days: 5, dt: 0.5}\ngrid: {variant: [B, C]}",
			"regimes depths trajectories curves", nil},
		{"strategies", "model: habitat\ngrid: {M: [5, 130]}\noutputs: [scalars, strategies]",
			"regimes strategies curves", nil},
		{"fields", "model: continuous\noutputs: [scalars, profiles, fields]", "fields day",
			[]string{"Local mean time (h)", "Depth (m)"}},
		{"dark nights", "model: continuous\nfixed: {light: daylength, lux_night: 0}", "day",
			[]string{"undefined in total darkness"}},
		{"dates", "model: continuous\nfixed: {time_steps: 24}\n" +
			"grid: {date: {from: 2017-01-01, to: 2017-12-31, step: 28}}",
			"regimes depths curves day", []string{"Jan 2017"}},
		{"payoffs", "model: twolayer\ngrid: {p: [0.1, 0.11]}",
			"payoffs regimes curves", []string{"p = 0.11", "Advantage of staying, ΔS (1/day)"}},
		{"extreme values", "model: twolayer\nfixed: {A: 2}\ngrid: {beta_s: [1e-300, 1, 1e307], gamma: [1e-300, 1e308]}",
			"payoffs regimes maps curves", nil},
		{"sobol", "model: habitat\nsample: {design: sobol, n: 16, second_order: true, " + inputs + "}",
			"indices scatter", []string{"total, ST", "b_max × sigma"}},
		{"morris", "model: habitat\nsample: {design: morris, n: 16, " + inputs + "}",
			"indices scatter", []string{"mean size, μ*", "Elementary effect (1/day)"}},
		{"sample in a grid", "model: habitat\ngrid: {z0: [40, 60]}\nsample: {design: lhs, n: 30, " + inputs + "}",
			"indices indices-2 scatter", []string{"z0 = 40", "PRCC"}},
		{"a model without a paper", "model: probe\ngrid: {x: [0, 1, 2]}", "regimes lists curves",
			[]string{"low", "thin", "high"}},
	} {
		t.Run(c.name, func(t *testing.T) {
			t.Parallel()
			r := drawReport(t, solve(t, c.sweep), Options{})
			if figureNames(r) != c.figures {
				t.Fatalf("figures %q, want %q", figureNames(r), c.figures)
			}
			if c.first != nil {
				wantTexts(t, r.Figures[0], c.first...)
			}
		})
	}
}

func TestOnePointListsItsOutputs(t *testing.T) {
	r := drawReport(t, solve(t, "model: habitat\nfixed: {b_max: 0.1995}"), Options{})
	wantOnPage(t, r, "<td>migrating</td>", "<td>0.023")
}

func TestCasesWithoutLabels(t *testing.T) {
	const text = "model: habitat\ncases: cases.csv\noutputs: [scalars]"
	curves := func(table string) Figure {
		return findFigure(t, drawReport(t, solveCases(t, text, table), Options{}), "curves")
	}
	wantTexts(t, curves("b_max\n10\n0.01\n0.1\n"), voracityLabel, "0.01", "10")
	wantTexts(t, curves("b_max,sigma\n10,0.3\n0.01,0.5\n"), "case", "1", "2")
}

// The grid has only three values in a decade, so the colours can change at the right places only if the refined
// boundaries are used.
func TestRegimesChangeAtTheRefinedBoundaries(t *testing.T) {
	d := solve(t, "model: habitat\nrefine: {along: b_max}\n"+
		"grid: {sigma: [0.65, 0.66], b_max: {from: 100, to: 0.001, points: 16, scale: log}}")
	across := firstPanel(t, findFigure(t, drawReport(t, d, Options{}), "regimes"))
	upward := firstPanel(t, findFigure(t, drawReport(t, d, Options{X: "σ"}), "regimes"))
	colors := map[string]string{"surface": "orange", "migrating": "sky", "deep": "blue"}
	for bMax, regime := range map[float64]string{
		0.0182: "surface", 0.0195: "migrating", 1.49: "migrating", 1.59: "deep",
	} {
		share := (math.Log10(bMax) + 3) / 5
		if got := fillAt(across, share, 0.75); got != chart.ColorsByName[colors[regime]] {
			t.Errorf("across, b_max = %g has the colour %v, not that of %s", bMax, got, regime)
		}
		if got := fillAt(upward, 0.25, 1-share); got != chart.ColorsByName[colors[regime]] {
			t.Errorf("upward, b_max = %g has the colour %v, not that of %s", bMax, got, regime)
		}
	}
}

func TestDepthRunsDownward(t *testing.T) {
	d := solve(t, "model: habitat\ngrid: {b_max: [0.17, 0.18, 0.19, 0.2, 0.21]}\n"+
		"outputs: [scalars, profiles, strategies]")
	r := drawReport(t, d, Options{})
	panels, strategy := rasters(t, findFigure(t, r, "depths")), rasters(t, findFigure(t, r, "strategies"))[2]
	preyByDay, preyAtNight := panels[0], panels[3] // a colour bar ends the first row
	const shallow, deep = 35.0 / 300, 195.0 / 300
	dense := func(c color.RGBA) bool { return c.R < 150 }
	if !dense(colorAt(preyByDay, 0.5, deep)) || dense(colorAt(preyByDay, 0.5, shallow)) {
		t.Error("by day the prey are not drawn near 195 m")
	}
	if !dense(colorAt(preyAtNight, 0.5, shallow)) || dense(colorAt(preyAtNight, 0.5, deep)) {
		t.Error("at night the prey are not drawn near 35 m")
	}
	if colorAt(strategy, deep, shallow) == chart.White || colorAt(strategy, shallow, deep) != chart.White {
		t.Error("the strategy matrix does not have day across and night downward")
	}
}

func TestFlagsChooseAxesOutputsAndSlices(t *testing.T) {
	d := solve(t, "model: foodchain\ngrid: {variant: [A, C], "+voracity+
		", sigma: [0.3, 0.7], K0: [1e2, 1e3, 1e4], M: [20]}\noutputs: [scalars]")
	r := drawReport(t, d, Options{
		X: "k0", Y: "sigma", At: []string{"variant=c", "b_max=0.3"}, Outputs: []string{"Prey_Mean"},
	})
	wantTexts(t, findFigure(t, r, "maps"), "variant = C, b_max = 0.3162, M = 20",
		"Carrying capacity of the resource at the surface, K0 (1/m³)", "prey_mean (1/m³)")
	wantOnPage(t, r, "no b_max = 0.3;")

	for want, o := range map[string]Options{
		"did you mean b_max":     {X: "bmx"},
		"eta is not an axis":     {Y: "eta"},
		"only one value":         {X: "M"},
		"given twice":            {X: "K0", At: []string{"K0=100"}},
		"gives K0 twice":         {At: []string{"K0=100", "K0=1000"}},
		"write name=value":       {At: []string{"K0"}},
		"nearest value is 10000": {At: []string{"K0=1e5"}},
		"choose from A, C":       {At: []string{"variant=B"}},
		"not a number":           {At: []string{"K0=many"}},
		"did you mean prey_mean": {Outputs: []string{"prey_man"}},
		"prey_day is a list":     {Outputs: []string{"2 * prey_day"}},
		"close the bracket":      {Outputs: []string{"log10(overlap"}},
		"no axis to run across":  {Y: "K0", At: []string{"variant=A", "b_max=1", "sigma=0.3"}},
	} {
		_, err := New(d, testkit.Models, o)
		if _, isInput := errors.AsType[*input.Error](err); !isInput || !strings.Contains(err.Error(), want) {
			t.Errorf("%+v: got %v, want an input error with %q", o, err, want)
		}
	}
}

func TestOutputAxisScaleAndRange(t *testing.T) {
	powers := func(from, to int) (values []float64) {
		for e := from; e <= to; e++ {
			values = append(values, math.Pow10(e))
		}
		return values
	}
	efficiency := schema.Output{Name: "transfer_efficiency", View: schema.View{Ceiling: 1}}
	for _, c := range []struct {
		output   schema.Output
		values   []float64
		scale    chart.Scale
		min, max float64
	}{
		{efficiency, []float64{0.01, 0.1, 0.3, 1e9, 1e14, math.NaN()}, chart.Linear, 0.01, 0.3},
		{efficiency, powers(9, 14), chart.Log, 1e9, 1e14},
		{schema.Output{Name: "overlap"}, powers(-9, 0), chart.Linear, 1e-9, 1},
		{schema.Output{Name: "prey_mean", Unit: "1/m³"}, append(powers(-2, 3), 0, 1e-25), chart.Log, 1e-2, 1e3},
		{schema.Output{Name: "prey_fitness", Unit: "1/day"}, append(powers(-3, 6), -1), chart.SignedLog, -1, 1e6},
		{schema.Output{Name: "prey_mean", Unit: "1/m³"}, []float64{100, 100 + 1e-13}, chart.Linear, 90, 110},
	} {
		a := outputAxis(&views.Output{Output: c.output}, c.values)
		if a.Scale != c.scale || a.Min != c.min || a.Max != c.max {
			t.Errorf("%s of %g: scale %d from %g to %g, want %d from %g to %g",
				c.output.Name, c.values, a.Scale, a.Min, a.Max, c.scale, c.min, c.max)
		}
	}
}

// A curve shows 400 of the 2001 values of x. The point that is not ok is not among them, and must be marked even so.
func TestPointsThatAreNotOKAreMarked(t *testing.T) {
	for fault, status := range map[string]string{"fail": "failed", "unconverged": "not_converged"} {
		r := drawReport(t, solve(t, "model: probe\nfixed: {fault: "+fault+
			", from: 2, to: 2}\ngrid: {x: {from: 0, to: 2000, step: 1}, y: [0, 1]}"), Options{})
		for _, name := range []string{"regimes", "maps", "curves"} {
			wantTexts(t, findFigure(t, r, name), status)
		}
		wantOnPage(t, r, "<dt>"+status+"</dt><dd>2</dd>", "x=2 y=0")
		clean := drawReport(t, solve(t, "model: probe\nfixed: {fault: "+fault+", from: 9, to: 9}\ngrid: {x: [0, 1]}"),
			Options{})
		if slices.Contains(svgTexts(t, findFigure(t, clean, "curves")), status) {
			t.Errorf("a sweep that is all ok has %s in its legend", status)
		}
	}
}

func TestExcludedPointsAreBlankAndDerivedParametersAreNamed(t *testing.T) {
	r := drawReport(t, solve(t, "model: lake\ngrid: {a: [1, 2, 3], b: [1, 2, 3]}\nderive: {length: 2 * a}\n"+
		"exclude: a + b < 3\noutputs: [scalars]"), Options{})
	wantOnPage(t, r, "8 of 8", "a &#43; b &lt; 3", "derived as 2 * a")
	regimes, heat := firstPanel(t, findFigure(t, r, "regimes")), rasters(t, findFigure(t, r, "maps"))[0]
	for name, at := range map[string]func(x, y float64) color.RGBA{
		"regimes": func(x, y float64) color.RGBA { return fillAt(regimes, x, y) },
		"maps":    func(x, y float64) color.RGBA { return colorAt(heat, x, y) },
	} {
		wantTexts(t, findFigure(t, r, name), "excluded, or no value")
		if at(0.1, 0.9) != chart.NoData || at(0.1, 0.5) == chart.NoData {
			t.Errorf("%s is not blank just where the point is excluded", name)
		}
	}
}

func TestSampledChoicesAndGroups(t *testing.T) {
	const vary = "variant: [A, C], K0: {from: 1e3, to: 1e4, group: food}, " +
		"g: {distribution: lognormal, median: 0.1, sdlog: 0.2, group: food}"
	d := solve(t, "model: foodchain\noutputs: [scalars]\nsample: {design: sobol, n: 16, vary: {"+vary+"}}")
	r := drawReport(t, d, Options{Outputs: []string{"prey_mean"}})
	wantTexts(t, findFigure(t, r, "indices"), "variant", "food")
	wantTexts(t, findFigure(t, r, "scatter"), "variant", "C", "at the surface, K0 (1/m³)", "the prey, g (m³/day)")
}
