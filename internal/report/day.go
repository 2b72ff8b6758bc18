package report

import (
	"math"
	"slices"

	"github.com/dielsweep/dielsweep/internal/report/chart"
)

// This file has the figures of the model in continuous time and depth.

const hoursPerDay = 24

func clockAxis() chart.Axis {
	a := chart.Axis{Label: "Local mean time (h)", Max: hoursPerDay}
	for hour := 0.0; hour <= hoursPerDay; hour += 6 {
		a.Ticks = append(a.Ticks, chart.Tick{Value: hour, Label: chart.Number(hour, 2)}, chart.Tick{Value: hour + 3})
	}
	return a
}

// every returns the stride that leaves no more of n values than a figure can show.
func every(n int) int { return 1 + n/(2*mapLevels) }

// fields shows both densities over time and depth, as Thygesen and Patterson's Fig. 2 does.
func (b *builder) fields() error {
	if !b.data.Has("prey_density") {
		return nil
	}
	for _, point := range b.overlaid() {
		s, err := b.read(b.x.through(point, b.x.levels(3)), "field_time", "field_depth", "prey_density", "predator_density")
		if err != nil {
			return err
		}
		f := &chart.Figure{Heading: settings(point, b.others(b.x)...), Columns: 2, Height: 200}
		if len(s.points) > 1 {
			f.Height = 130
		}
		for i := range s.points {
			f.Panels = append(f.Panels, fieldPanels(s, i, s.title(i, b.x))...)
		}
		const caption = "The share of each population in a metre of depth over one day, on a square-root colour scale."
		if err := b.add(fieldsFigure, "Densities over the day", caption, f); err != nil {
			return err
		}
	}
	return nil
}

func fieldPanels(s *sheet, i int, title string) []chart.Panel {
	times, depths := s.list(i, "field_time"), s.list(i, "field_depth")
	if len(times) == 0 || len(depths) == 0 {
		return nil
	}
	var columns [2][]profile
	var densest float64
	stride := every(len(times))
	for k, who := range species {
		field := s.list(i, who.column+"_density")
		for t := 0; t < len(times) && (t+1)*len(depths) <= len(field); t += stride {
			p := newProfile(depths, field[t*len(depths):][:len(depths)])
			columns[k], densest = append(columns[k], p), max(densest, p.densest())
		}
	}
	bar, deepest := densityBar(densityLabel, densest), 1.05*(depths[0]+depths[len(depths)-1])
	panels := make([]chart.Panel, len(species))
	for k, who := range species {
		tiles := chart.Tiles{{To: chart.XY{X: hoursPerDay, Y: deepest}, Color: bar.Color(0)}}
		for c, p := range columns[k] {
			from := 0.0
			if c > 0 {
				from = (times[(c-1)*stride] + times[c*stride]) / 2
			}
			to := float64(hoursPerDay)
			if c+1 < len(columns[k]) {
				to = (times[c*stride] + times[(c+1)*stride]) / 2
			}
			tiles = p.paint(tiles, from, to, bar)
		}
		panels[k] = chart.Panel{Title: join(", ", who.title, title), X: clockAxis(), Y: depthAxis(deepest), Layers: []chart.Layer{tiles}}
	}
	panels[1].Bar = bar
	return panels
}

func quartileColumns() (names []string) {
	for _, who := range species {
		names = append(names, who.column+"_depth_q25", who.column+"_depth_q50", who.column+"_depth_q75")
	}
	return names
}

// band draws a median within its quartiles, with a gap wherever the median is NaN.
func band(stroke chart.Stroke, lower, median, upper []chart.XY) (layers []chart.Layer) {
	for from, to := 0, 0; to <= len(median); to++ {
		if to == len(median) || math.IsNaN(median[to].Y) {
			back := slices.Clone(upper[from:to])
			slices.Reverse(back)
			layers, from = append(layers, chart.Area{Color: stroke.Color, Faint: true, Corners: append(back, lower[from:to]...)}), to+1
		}
	}
	return append(layers, chart.Line{Stroke: stroke, Points: median})
}

// daySeries follows one point through its day, as Thygesen and Patterson's Figs. 3 and 4 do.
func (b *builder) daySeries() error {
	if !b.data.Has("surface_light") {
		return nil
	}
	quartiles := quartileColumns()
	s, err := b.read([]int{b.anchor}, append(quartiles, "time", "surface_light", "depth_limit", "encounter_rate", "prey_log_light", "predator_log_light")...)
	if err != nil || !s.lists("time") {
		return err
	}
	series := func(name string) (points []chart.XY) {
		all := pairs(s.list(0, "time"), s.list(0, name))
		for i := 0; i < len(all); i += every(len(all) / 3) {
			points = append(points, all[i])
		}
		return points
	}
	plain := func(title, quantity, name string) chart.Panel {
		y := outputAxis(b.output(name), s.list(0, name)).Padded()
		y.Label = withUnit(quantity, b.output(name).Unit)
		return chart.Panel{
			Title: title, X: clockAxis(), Y: y,
			Layers: []chart.Layer{chart.Line{Stroke: chart.Stroke{Color: chart.Black, Width: 1.2}, Points: series(name)}},
		}
	}
	f := &chart.Figure{Heading: s.title(0, b.dims...), Columns: 2, Height: 130}
	depths := chart.Panel{Title: "Median depth and quartiles", X: clockAxis(), Y: depthAxis(1.05 * slices.Max(s.list(0, "depth_limit")))}
	seen := chart.Panel{Title: "Light at the animals' depths", X: clockAxis()}
	seen.Y = outputAxis(b.output("prey_log_light"), slices.Concat(s.list(0, "prey_log_light"), s.list(0, "predator_log_light"))).Padded()
	seen.Y.Label = withUnit("Mean log illuminance", b.output("prey_log_light").Unit)
	for k, who := range species {
		depths.Add(band(speciesStrokes[k], series(quartiles[3*k]), series(quartiles[3*k+1]), series(quartiles[3*k+2]))...)
		seen.Add(chart.Line{Stroke: speciesStrokes[k], Points: series(who.column + "_log_light")})
		explain(f, who.title, speciesStrokes[k])
	}
	if !s.lists("prey_log_light") {
		seen.Add(chart.Note("undefined in total darkness"))
	}
	limit := chart.Stroke{Color: chart.Slate, Dash: chart.Dotted, Width: 0.8}
	depths.Add(chart.Line{Stroke: limit, Points: series("depth_limit")})
	explain(f, "Deepest animal", limit)
	f.Panels = []chart.Panel{plain("Light at the surface", "Illuminance", "surface_light"), depths, seen, plain("Encounters", "Prey eaten", "encounter_rate")}
	return b.add(dayFigure, "One day", "Light, depth and feeding over 24 hours. A band holds the middle half of a population.", f)
}

// quartilesAlong shows where the animals are at noon and at midnight, along the first axis.
func (b *builder) quartilesAlong() error {
	if b.x == nil || !b.x.numeric() || !b.data.Has("prey_depth_q50") {
		return nil
	}
	x, quartiles := b.x.lay(lineLevels/2), quartileColumns()
	for _, point := range b.overlaid() {
		s, err := b.read(x.through(point, x.shown), append(quartiles, "time")...)
		if err != nil {
			return err
		}
		if !s.lists("time") {
			continue
		}
		var deepest float64
		at := func(name string, hour float64) (points []chart.XY) {
			for i, level := range x.shown {
				times, depths, depth := s.list(i, "time"), s.list(i, name), math.NaN()
				if t, _ := slices.BinarySearch(times, hour); len(depths) > 0 && !s.flawed(i) {
					depth = depths[min(t, len(depths)-1)]
					deepest = max(deepest, depth)
				}
				points = append(points, chart.XY{X: x.position(level), Y: depth})
			}
			return points
		}
		f := &chart.Figure{Heading: settings(point, b.others(b.x)...), Columns: 2, Height: 160}
		var marks flawMarks
		b.flawsOn(&marks, point, b.x, nil, nil)
		for k, who := range species {
			panel := chart.Panel{Title: who.title, X: x.scale}
			for phase, stroke := range []chart.Stroke{{Color: chart.Orange}, {Color: chart.Blue, Dash: chart.Dashed}} {
				hour := [2]float64{hoursPerDay / 2, 0}[phase]
				panel.Add(band(stroke, at(quartiles[3*k], hour), at(quartiles[3*k+1], hour), at(quartiles[3*k+2], hour))...)
				explain(f, [2]string{"Noon", "Midnight"}[phase], stroke)
			}
			marks.put(f, &panel)
			f.Panels = append(f.Panels, panel)
		}
		for k := range f.Panels {
			f.Panels[k].Y = depthAxis(1.05 * max(deepest, 1))
		}
		caption := "The median depth of each population, in a band that holds its middle half." + x.thinned()
		if err := b.add(depthsFigure, "Depth distributions along "+b.x.name, caption, f); err != nil {
			return err
		}
	}
	return nil
}
