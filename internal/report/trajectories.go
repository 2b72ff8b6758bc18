package report

import (
	"slices"

	"github.com/dielsweep/dielsweep/internal/report/chart"
)

// pairs zips two lists, as far as both go.
func pairs(x, y []float64) []chart.XY {
	points := make([]chart.XY, min(len(x), len(y)))
	for i := range points {
		points[i] = chart.XY{X: x[i], Y: y[i]}
	}
	return points
}

// legend names the curves of a sheet of the family's points, and says which are not ok.
func (s *sheet) legend(f family) (keys []chart.Key) {
	for k := range f.points {
		if text := s.title(k, f.by); text != "" {
			keys = append(keys, chart.Key{Text: text, Sample: f.stroke(k)})
		}
	}
	return keys
}

// trajectories shows the abundances of a march in time.
func (b *builder) trajectories() error {
	const time = "trajectory_time"
	if !b.data.Has(time) {
		return nil
	}
	by, names := b.overlay, []string{"trajectory_resource", "trajectory_prey", "trajectory_predator"}
	if by == nil {
		by = b.x
	}
	family := newFamily(by, b.anchor, mostOverlaid)
	s, err := b.read(family.points, append(names, time)...)
	if err != nil || !s.lists(time) {
		return err
	}
	f := &chart.Figure{Heading: settings(b.anchor, b.others(by)...), Columns: 3, Height: 130, Legend: s.legend(family)}
	x := chart.Axis{Label: withUnit("Time", b.output(time).Unit), Max: slices.Max(s.table.Column(time).Numbers)}
	for i, name := range names {
		panel := chart.Panel{Title: [...]string{"Resource in the mixed layer", "Prey", "Predators"}[i], X: x}
		panel.Y = outputAxis(b.output(name), s.table.Column(name).Numbers).Padded()
		panel.Y.Label = withUnit("Mean concentration", b.output(name).Unit)
		for k := range family.points {
			panel.Add(chart.Line{Stroke: family.stroke(k), Points: pairs(s.list(k, time), s.list(k, name))})
		}
		f.Panels = append(f.Panels, panel)
	}
	return b.add(trajectoriesFigure, "The march in time", "The three levels of the food chain, from their starting values.", f)
}
