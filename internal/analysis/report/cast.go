package report

import (
	"image/color"
	"math"
	"slices"

	"github.com/dielsweep/dielsweep/internal/analysis/report/chart"
	"github.com/dielsweep/dielsweep/internal/design/water"
)

const minLight = 1e-8 // the share of the surface's light at which its axis ends

var (
	rawColor   = color.RGBA{R: 0xBB, G: 0xBB, B: 0xBB, A: 0xFF}
	castStyles = [...]struct {
		label string
		color color.RGBA
	}{
		water.Temperature: {"Temperature (°C)", chart.Vermilion},
		water.Food:        {"Food (file's unit)", chart.Green},
		water.Light:       {"Light (share)", chart.Orange},
		water.Oxygen:      {"Oxygen (µmol/kg)", chart.Blue},
	}
)

// CastFigure draws the cleaned profiles of each cast over its measurements, in a row of panels.
func CastFigure(casts []*water.Cast) *chart.Figure {
	f := &chart.Figure{Columns: len(water.Quantities), Height: 170, Width: 620, Legend: []chart.LegendEntry{
		{Text: "measured", Symbol: chart.Markers{Shape: chart.Dot, Color: rawColor}},
		{Text: "cleaned", Symbol: chart.Stroke{Color: chart.Slate}},
		{Text: "extrapolated", Symbol: chart.Stroke{Color: chart.Slate, Dash: chart.Dashed}},
	}}
	for _, c := range casts {
		measuredTo := 0.0
		for _, q := range water.Quantities {
			measuredTo = max(measuredTo, c.Profile(q).End)
		}
		first := len(f.Panels)
		for _, q := range water.Quantities {
			f.Panels = append(f.Panels, castPanel(c, q, min(1000, 1.25*measuredTo+25)))
		}
		if len(casts) == 1 {
			f.Heading = c.Name
		} else {
			f.Panels[first].Title = c.Name
		}
	}
	return f
}

// castPanel draws one quantity from the surface to a depth.
func castPanel(c *water.Cast, q water.Quantity, bottom float64) chart.Panel {
	profile, style := c.Profile(q), castStyles[q]
	p := chart.Panel{X: chart.Axis{Label: style.label, Max: 1}, Y: depthAxis(bottom)}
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
	measured := chart.Line{Stroke: chart.Stroke{Color: style.color, Width: 1.1}}
	extrapolated := chart.Line{Stroke: chart.Stroke{Color: style.color, Width: 1.1, Dash: chart.Dashed}}
	for _, at := range castCurve(c, q, bottom) {
		if at.Y <= profile.End {
			measured.Points = append(measured.Points, at)
		}
		if at.Y >= profile.End {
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

// castCurve returns a profile as value against depth, down to bottom or to where light leaves its axis.
func castCurve(c *water.Cast, q water.Quantity, bottom float64) []chart.XY {
	profile := c.Profile(q)
	depths := append(slices.Clone(c.Depth), profile.End, bottom)
	slices.Sort(depths)
	var curve []chart.XY
	for _, z := range depths[:slices.Index(depths, bottom)+1] {
		at := c.Locate(z)
		v := profile.At(at)
		if q == water.Light {
			above, below := profile.Values[at.Interval], profile.Values[at.Interval+1]
			v = above * math.Pow(below/above, at.Share)
		}
		if q == water.Light && v < minLight && len(curve) > 0 {
			last := curve[len(curve)-1]
			return append(curve, chart.XY{X: minLight, Y: last.Y + (z-last.Y)*math.Log(last.X/minLight)/math.Log(last.X/v)})
		}
		curve = append(curve, chart.XY{X: v, Y: z})
	}
	return curve
}
