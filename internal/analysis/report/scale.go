package report

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/dielsweep/dielsweep/internal/analysis/report/chart"
	"github.com/dielsweep/dielsweep/internal/analysis/views"
	"github.com/dielsweep/dielsweep/schema"
)

func withUnit(name, unit string) string {
	if unit == "" {
		return name
	}
	return name + " (" + unit + ")"
}

// formatQuantity formats a value to four digits, followed by its unit.
func formatQuantity(v float64, unit string) string {
	return strings.TrimSpace(chart.FormatNumber(v, 4) + " " + unit)
}

// paramAxis returns an axis for a parameter. The caller sets its range.
func paramAxis(p *schema.Param, log bool) chart.Axis {
	a := chart.Axis{
		Label: withUnit(p.Name, p.Unit), Description: shortDescription(p),
		Dates: p.Kind == schema.Date, Integers: p.Kind == schema.Int,
	}
	if log {
		a.Scale = chart.Log
	}
	return a
}

// shortDescription returns the first clause of the description of a parameter, with a capital letter, for use in an
// axis label.
func shortDescription(p *schema.Param) string {
	clause, _, _ := strings.Cut(p.Doc, ";")
	clause, _, _ = strings.Cut(clause, ",")
	clause, _, _ = strings.Cut(clause, " (")
	if len(strings.Fields(clause)) < 3 {
		return "" // so short a description would only repeat the name
	}
	runes := []rune(clause)
	return strings.ToUpper(string(runes[:1])) + string(runes[1:])
}

// depthAxis returns an axis that runs down from the surface to maxDepth.
func depthAxis(maxDepth float64) chart.Axis {
	if maxDepth <= 0 {
		maxDepth = 1
	}
	return chart.Axis{Label: "Depth (m)", Max: maxDepth, Downward: true}
}

const hoursPerDay = 24

// clockAxis returns an axis of the time of day, with a label every six hours and a minor tick between labels.
func clockAxis(label string) chart.Axis {
	a := chart.Axis{Label: label, Max: hoursPerDay}
	for hour := 0.0; hour <= hoursPerDay; hour += 6 {
		a.Ticks = append(a.Ticks, chart.Tick{Value: hour, Label: chart.FormatNumber(hour, 2)})
		a.Ticks = append(a.Ticks, chart.Tick{Value: hour + 3})
	}
	return a
}

// listAxis returns the chart axis for an output that is the axis of some lists. Its range holds the coordinates.
func listAxis(o *views.Output, coordinates []float64) chart.Axis {
	a := chart.Axis{
		Label: withUnit(cmp.Or(o.Label, o.Name), o.Unit), Integers: o.Kind == schema.Int, Downward: o.IsDepth(), Max: 1,
	}
	if o.Role == schema.Hour {
		return clockAxis(a.Label)
	}
	if coordinates = sortedFinite(coordinates); len(coordinates) == 0 {
		return a
	}
	a.Min, a.Max = coordinates[0], coordinates[len(coordinates)-1]
	switch {
	case isConstant(coordinates):
		a.Min, a.Max = rangeAround(a.Min)
	case o.Log && a.Max > 0:
		a.Scale, a.Min = chart.Log, minPositive(coordinates)
	case a.Downward:
		a.Min = min(a.Min, 0)
	}
	return a
}

// minPositive returns the smallest positive value. The values must be sorted, and the last must be positive.
func minPositive(sorted []float64) float64 {
	return sorted[slices.IndexFunc(sorted, func(v float64) bool { return v > 0 })]
}

// sortedFinite returns a sorted copy of the values, without NaN and infinities.
func sortedFinite(values []float64) []float64 {
	kept := slices.DeleteFunc(slices.Clone(values), func(v float64) bool { return math.IsNaN(v) || math.IsInf(v, 0) })
	slices.Sort(kept)
	return kept
}

// isConstant reports whether sorted values, of which there is at least one, differ only by rounding error.
func isConstant(sorted []float64) bool {
	lo, hi := sorted[0], sorted[len(sorted)-1]
	return hi-lo <= 1e-10*max(math.Abs(lo), math.Abs(hi))
}

// rangeAround returns the ends of an axis that has only the value v to show.
func rangeAround(v float64) (lo, hi float64) {
	if v == 0 {
		return -1, 1
	}
	return v - math.Abs(v)/10, v + math.Abs(v)/10
}

// outputAxis chooses the scale and the range that best show the bulk of an output's values. Any others are off the
// scale, where the charts mark them.
func outputAxis(o *views.Output, values []float64) chart.Axis {
	a := chart.Axis{Label: withUnit(o.Name, o.Unit), Integers: o.Kind == schema.Int, Downward: o.IsDepth()}
	values = sortedFinite(values)
	if len(values) == 0 {
		a.Max, a.Ticks = 1, []chart.Tick{}
		return a
	}
	// If some values are far above the ceiling that the model declares, keep only those below it.
	if o.Ceiling > 0 && values[len(values)-1] > 10*o.Ceiling {
		if n, _ := slices.BinarySearch(values, o.Ceiling); n > 0 {
			values = values[:n]
		}
	}
	a.Min, a.Max = values[0], values[len(values)-1]
	// An output that looks like a fraction from 0 to 1 stays on a linear scale, however small some values are.
	isShare := o.Unit == "" && a.Min >= 0 && a.Max > 0.01 && a.Max <= 1+1e-9 && !o.IsCertificate
	switch {
	case isConstant(values):
		a.Min, a.Max = rangeAround(a.Min)
	case o.Log && a.Max > 0:
		a.Scale, a.Min = chart.Log, minPositive(values)
	case a.Downward:
		a.Min = 0
	case !isShare && !isVertical(o): // a profile is all but 0 at most depths, and a logarithmic scale would show only that
		chooseScale(&a, values)
	}
	return a
}

// chooseScale makes an axis logarithmic if a linear one would crowd many of the values against 0. The values must not
// be constant.
func chooseScale(a *chart.Axis, values []float64) {
	largest := max(-a.Min, a.Max)
	var magnitudes []float64
	for _, v := range values {
		if v != 0 {
			magnitudes = append(magnitudes, math.Abs(v))
		}
	}
	slices.Sort(magnitudes)
	// A solver often returns tiny numbers in place of zeros. So if the smallest magnitudes, up to a quarter of all, lie
	// a factor of gap below the rest, ignore them.
	const gap = 1e3
	for i := len(magnitudes) / 4; i > 0; i-- {
		if magnitudes[i] > gap*magnitudes[i-1] {
			magnitudes = magnitudes[i:]
			break
		}
	}
	low, high := magnitudes[len(magnitudes)/10], magnitudes[len(magnitudes)*2/3]
	switch {
	case a.Min >= 0 && largest > 100*low:
		a.Scale, a.Min = chart.Log, max(magnitudes[0], low/gap)
	case a.Min < 0 && largest > 100*high:
		a.Scale, a.LinearWidth = chart.SignedLog, max(magnitudes[len(magnitudes)/3], high/gap)
	}
}

// outputColorBar returns a colour bar with the scale and the range of [outputAxis].
func outputColorBar(o *views.Output, values []float64) *chart.ColorBar {
	bar := &chart.ColorBar{Axis: outputAxis(o, values), Ramp: chart.Viridis}
	if values = sortedFinite(values); len(values) > 0 {
		if bar.Downward && !isConstant(values) {
			bar.Min = values[0] // an axis of depth starts at the surface, but a range of colours need not
		}
		bar.Under, bar.Over = bar.Min > values[0], bar.Max < values[len(values)-1]
	}
	if bar.Downward {
		bar.Ramp = slices.Clone(bar.Ramp)
		slices.Reverse(bar.Ramp) // so that deeper is darker
	}
	return bar
}

// densityColorBar returns the colour bar of a distribution. Its square-root scale keeps thinly spread animals visible
// beside a dense layer.
func densityColorBar(label string, maxDensity float64) *chart.ColorBar {
	if maxDensity == 0 {
		maxDensity = 1
	}
	axis := chart.Axis{Label: label, Max: maxDensity * 1.01, Scale: chart.Sqrt}
	return &chart.ColorBar{Axis: axis, Ramp: chart.Water}
}
