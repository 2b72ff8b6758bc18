package report

import (
	"image/color"
	"math"
	"slices"

	"github.com/dielsweep/dielsweep/internal/analysis/report/chart"
	"github.com/dielsweep/dielsweep/internal/design/water"
)

// minLight is the fraction of the surface light at which a logarithmic axis of light ends.
const minLight = 1e-8

var (
	// rawColor is the grey of the measurements as they were before cleaning.
	rawColor = color.RGBA{R: 0xBB, G: 0xBB, B: 0xBB, A: 0xFF}
	// The water is drawn in black, which leaves every colour to the animals beside it.
	cleanedStroke      = chart.Stroke{Color: chart.Black, Width: 1.1}
	extrapolatedStroke = chart.Stroke{Color: chart.Black, Width: 1.1, Dash: chart.Dashed}
	// castLabels gives the axis label of each quantity that a cast can measure.
	castLabels = [...]string{
		water.Temperature: "Temperature (°C)",
		water.Food:        "Food (file's unit)",
		water.Light:       "Light (share)",
		water.Oxygen:      "Oxygen (µmol/kg)",
	}
)

// CastFigure draws each cast as a row of panels, one for each quantity, with the cleaned profile over the raw
// measurements.
func CastFigure(casts []*water.Cast) *chart.Figure {
	f := &chart.Figure{Columns: len(water.Quantities), Height: 170, Width: 620, Legend: castLegend()}
	for _, c := range casts {
		first := len(f.Panels)
		for _, q := range water.Quantities {
			f.Panels = append(f.Panels, castPanel(c, q, castAxisDepth(c)))
		}
		if len(casts) == 1 {
			f.Heading = c.Name
		} else {
			f.Panels[first].Title = c.Name
		}
	}
	return f
}

// castLegend returns the legend that explains a [castPanel].
func castLegend() []chart.LegendEntry {
	return []chart.LegendEntry{
		{Text: "measured", Symbol: chart.Markers{Shape: chart.Dot, Color: rawColor}},
		{Text: "cleaned", Symbol: cleanedStroke},
		{Text: "extrapolated", Symbol: extrapolatedStroke},
	}
}

// castAxisDepth returns the depth down to which a cast is drawn, if no prediction sets it. It is somewhat below the
// deepest measurement, so that the extrapolation is visible, but at most 1000 m.
func castAxisDepth(c *water.Cast) float64 {
	measuredTo := 0.0
	for _, q := range water.Quantities {
		measuredTo = max(measuredTo, c.Profile(q).End)
	}
	return min(1000, 1.25*measuredTo+25)
}

// castPanel draws one quantity of a cast, from the surface down to the depth bottom.
func castPanel(c *water.Cast, q water.Quantity, bottom float64) chart.Panel {
	profile := c.Profile(q)
	p := chart.Panel{X: chart.Axis{Label: castLabels[q], Max: 1}, Y: depthAxis(bottom)}
	if !profile.Measured() {
		p.X.Ticks = []chart.Tick{}
		p.Add(chart.Message("no " + q.String()))
		return p
	}
	raw := chart.Markers{Shape: chart.Dot, Color: rawColor}
	var shown []float64
	for i, z := range profile.RawDepth {
		if z <= bottom {
			raw.Points = append(raw.Points, chart.XY{X: profile.RawValues[i], Y: z})
			shown = append(shown, profile.RawValues[i])
		}
	}
	measured, extrapolated := chart.Line{Stroke: cleanedStroke}, chart.Line{Stroke: extrapolatedStroke}
	for _, at := range castCurve(c, q, bottom) {
		if at.Y <= profile.End {
			measured.Points = append(measured.Points, at)
		}
		if at.Y >= profile.End && profile.End < bottom {
			extrapolated.Points = append(extrapolated.Points, at)
		}
		shown = append(shown, at.X)
	}
	p.X.Min, p.X.Max = slices.Min(shown), slices.Max(shown)
	if q == water.Light {
		p.X.Scale, p.X.Min = chart.Log, max(p.X.Min, minLight)
	} else if p.X.Min == p.X.Max {
		p.X.Min, p.X.Max = rangeAround(p.X.Min)
	}
	p.X = p.X.Padded()
	p.Add(raw, measured, extrapolated)
	return p
}

// castCurve returns a cleaned profile, with the value as X and the depth as Y, down to the depth bottom. A curve of
// light ends earlier, where it falls to [minLight].
func castCurve(c *water.Cast, q water.Quantity, bottom float64) []chart.XY {
	profile := c.Profile(q)
	depths := append(slices.Clone(c.Depth), profile.End, bottom)
	slices.Sort(depths)
	var curve []chart.XY
	for _, z := range depths[:slices.Index(depths, bottom)+1] {
		at := c.Locate(z)
		v := profile.At(at)
		if q == water.Light { // light decays exponentially, so it is interpolated in its logarithm
			above, below := profile.Values[at.Interval], profile.Values[at.Interval+1]
			v = above * math.Pow(below/above, at.Share)
		}
		if q == water.Light && v < minLight && len(curve) > 0 {
			last := curve[len(curve)-1]
			end := last.Y + (z-last.Y)*math.Log(last.X/minLight)/math.Log(last.X/v)
			return append(curve, chart.XY{X: minLight, Y: end})
		}
		curve = append(curve, chart.XY{X: v, Y: z})
	}
	return curve
}
