package report

import (
	"cmp"
	"slices"

	"github.com/dielsweep/dielsweep/internal/analysis/report/chart"
	"github.com/dielsweep/dielsweep/internal/analysis/views"
	"github.com/dielsweep/dielsweep/schema"
)

// zipXY pairs the elements of x and y, up to the length of the shorter.
func zipXY(x, y []float64) []chart.XY {
	points := make([]chart.XY, min(len(x), len(y)))
	for i := range points {
		points[i] = chart.XY{X: x[i], Y: y[i]}
	}
	return points
}

// legend returns an entry for each curve of a family, with the text of [pointTable.title]. The table must hold the
// family's points.
func (s *pointTable) legend(f curveFamily, outputs []string) (entries []chart.LegendEntry) {
	for k := range f.points {
		if text := s.title(k, outputs, f.by); text != "" {
			entries = append(entries, chart.LegendEntry{Text: text, Symbol: f.stroke(k)})
		}
	}
	return entries
}

// storedAxis returns the first axis of a list, or nil if it has none or the directory does not store it.
func storedAxis(o *views.Output) *views.Output {
	if len(o.Axes) > 0 && o.Axes[0].Stored {
		return o.Axes[0]
	}
	return nil
}

// coordinates returns the values of a list's axis at entry i. If there is no stored axis, they count from 1.
func (s *pointTable) coordinates(i int, o *views.Output) []float64 {
	if axis := storedAxis(o); axis != nil {
		return s.list(i, axis.Name)
	}
	positions := make([]float64, len(s.list(i, o.Name)))
	for k := range positions {
		positions[k] = float64(k + 1)
	}
	return positions
}

// isVertical reports whether a list runs along depth. It is then drawn with depth downwards and its values across.
func isVertical(o *views.Output) bool {
	axis := storedAxis(o)
	return axis != nil && axis.IsDepth()
}

// curve returns a list at entry i as the points of a curve, thinned to about as many as a panel can show. Quartiles are
// thinned by a stride, so that the edges of a band keep the same coordinates as its median.
func (s *pointTable) curve(i int, o *views.Output) []chart.XY {
	points := zipXY(s.coordinates(i, o), s.list(i, o.Name))
	if len(o.Axes) > 0 && o.Axes[0].Role == schema.Hour || o.IsQuartile() {
		points = everyNth(points, strideFor(len(points)/3))
	} else {
		points = envelope(points)
	}
	if isVertical(o) {
		for k, p := range points {
			points[k] = chart.XY{X: p.Y, Y: p.X}
		}
	}
	return points
}

func everyNth(points []chart.XY, stride int) (kept []chart.XY) {
	for i := 0; i < len(points); i += stride {
		kept = append(kept, points[i])
	}
	return kept
}

// envelope thins a very long curve by cutting it into bins, and keeping the lowest and the highest point of each.
// Keeping every nth point instead could hide an oscillation.
func envelope(points []chart.XY) (kept []chart.XY) {
	const maxBins = 2000
	if len(points) <= 2*maxBins {
		return points
	}
	byValue := func(a, b chart.XY) int { return cmp.Compare(a.Y, b.Y) }
	for bin := range slices.Chunk(points, len(points)/maxBins+1) {
		first, second := slices.MinFunc(bin, byValue), slices.MaxFunc(bin, byValue)
		if second.X < first.X {
			first, second = second, first
		}
		kept = append(kept, first, second)
	}
	return kept
}
